#include "app/run_case.h"

#include "app/interruption.h"
#include "app/run.h"
#include "base/message.h"

#include <iomanip>

namespace isofront {
namespace {

// The first steps are often short, so the longest of them is the measure.
void estimate(Case& subject, Console& console) {
  constexpr std::size_t most_steps = 8;
  constexpr double most_seconds = 2;
  const Statistics& now = subject.statistics();
  console.say(message("The case is valid. It starts with ", now.vertices, " vertices, ",
                      now.band_vertices, " of them in the band."));
  StageSeconds stages;
  const double& seconds = stages["trial"];
  double longest = 0;
  while (!subject.is_finished() && now.step < most_steps &&
         subject.team().max(seconds) < most_seconds) {
    const StageTimer timer(stages, "trial");
    subject.step();
    for (const std::string& warning : subject.warnings())
      console.warn(warning);
    longest = std::max(longest, now.dt);
  }
  const auto taken = static_cast<double>(now.step);
  const double steps =
      taken + (subject.is_finished() ? 0 : std::ceil((subject.end() - now.time) / longest));
  console.estimate(steps, taken > 0 ? seconds / taken * steps : 0, subject.frame_times().size() + 1,
                   (subject.dimension() == 2 ? 110.0 : 270.0) * static_cast<double>(now.vertices));
}

void set_up_and_run(const Parameters& parameters, RunMode mode, Console& console) {
  Run run(parameters, mode == RunMode::resume, console, Held::halo);
  Case& subject = run.subject();
  if (mode == RunMode::set_up)
    return;
  if (mode == RunMode::validate && run.has_arrival_times())
    return console.say(message("The case is valid. It has ", subject.statistics().vertices,
                               " vertices, and takes ", std::setprecision(2),
                               subject.seconds()["march"], " s."));
  if (mode == RunMode::validate)
    return estimate(subject, console);
  if (run.has_arrival_times())
    return run.start();

  const InterruptionGuard interruption;
  run.start();
  while (!subject.is_finished()) {
    if (interruption.is_asked_to_stop()) {
      run.pause();
      throw Interrupted(message("interrupted at t = ", subject.time(),
                                "; --resume goes on from the checkpoint in ",
                                parameters.text("Output/Directory")));
    }
    run.step();
  }
}

}  // namespace

void run_case(const Parameters& parameters, RunMode mode, Console& console) {
  Team::everyone().together([&] { set_up_and_run(parameters, mode, console); });
}

}  // namespace isofront
