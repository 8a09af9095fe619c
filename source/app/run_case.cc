#include "app/run_case.h"

#include "app/checkpoints.h"
#include "app/directory_claim.h"
#include "app/interruption.h"
#include "app/output_directory.h"
#include "base/describe.h"
#include "case/setup/problem_setup.h"

#include <iomanip>

namespace isofront {
namespace {

void pass_on_warnings(const Case& subject, Console& console) {
  for (const std::string& warning : subject.warnings())
    console.warn(warning);
}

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
    pass_on_warnings(subject, console);
    longest = std::max(longest, now.dt);
  }
  const auto taken = static_cast<double>(now.step);
  const double steps =
      taken + (subject.is_finished() ? 0 : std::ceil((subject.end() - now.time) / longest));
  console.estimate(steps, taken > 0 ? seconds / taken * steps : 0, subject.frame_times().size() + 1,
                   (subject.dimension() == 2 ? 110.0 : 270.0) * static_cast<double>(now.vertices));
}

/// They have one row and one solution. Without an end of their own, the last isochrone is a point.
void write_arrival_times(Case& subject, Console& console) {
  const Parameters& parameters = subject.parameters();
  const DirectoryClaim claim(parameters);
  claim.move_results_aside(console);
  OutputDirectory output(subject);
  StageSeconds seconds;
  {
    const StageTimer timer(seconds, "write");
    output.add_row();
    output.add_solution();
    while (!subject.is_finished()) {
      subject.step();
      if (!subject.is_finished() || end_time(parameters, 0) > 0)
        output.add_front(subject.front());
    }
    subject.write_results(parameters.text("Output/Directory"));
  }
  output.finish(seconds, {.warnings = console.warnings()});
  console.say(message("Reached ", std::llround(subject.figure("reached").value()), " of ",
                      subject.statistics().vertices,
                      " vertices by T = ", subject.figure("T_max").value(), ", in ",
                      std::setprecision(2), subject.seconds()["march"], " s."));
  Figures rest = subject.results();
  rest.erase(rest.begin(), std::ranges::find(rest, "T_max", &Figures::value_type::first) + 1);
  console.show(rest);
  console.say("Results are in " + parameters.text("Output/Directory") +
              "; open report.html, or solution.pvd in ParaView.");
}

/// Takes a case to its end, with its output and its checkpoints.
class Run {
 public:
  /// All must outlive this object.
  Run(Case& subject, Checkpoints& checkpoints, const std::optional<Archive>& saved,
      Console& console)
      : case_(subject), checkpoints_(checkpoints), console_(console), output_(subject, saved) {
    if (saved)
      ending_.resumed_from = subject.time();
    for (const std::string& loss : output_.losses())
      console_.warn(loss);
  }

  void execute(const InterruptionGuard& interruption) {
    console_.start(case_.dimension(), case_.statistics());
    try {
      case_.team().together([&] {
        step_through(interruption);
        finish();
      });
    } catch (const Interrupted&) {
      ending_.status = "interrupted";
      finish();
      throw;
    } catch (const std::bad_alloc&) {
      fail(message("at t = ", case_.time(), ": ", out_of_memory));
    } catch (const std::exception& error) {
      fail(error.what());
    }
    const double corrections =
        case_.statistics().mass ? case_.figure("mass_correction_total").value() : 0;
    console_.finish(case_.statistics(), case_.results(), corrections, directory());
  }

 private:
  const std::string& directory() const { return case_.parameters().text("Output/Directory"); }

  void step_through(const InterruptionGuard& interruption) {
    if (!ending_.resumed_from)
      write(true);
    while (!case_.is_finished()) {
      const double before = case_.time();
      if (interruption.is_asked_to_stop()) {
        write_checkpoint();
        throw Interrupted(message("interrupted at t = ", before,
                                  "; --resume goes on from the checkpoint in ", directory()));
      }
      case_.step();
      pass_on_warnings(case_, console_);
      write(std::ranges::binary_search(case_.frame_times(), case_.time()) || case_.is_finished());
      if (checkpoints_.is_due(before, case_.time()) ||
          (checkpoints_.are_wanted() && case_.is_finished()))
        write_checkpoint();
      console_.progress(case_.statistics(), case_.end());
    }
    case_.write_results(directory());
    pass_on_warnings(case_, console_);
  }

  void write(bool with_frame) {
    const StageTimer timer(seconds_, "write");
    output_.add_row();
    if (with_frame)
      output_.add_frame();
  }

  void write_checkpoint() {
    const StageTimer timer(seconds_, "write");
    const Archive archive = Archive::to_save(case_.team());
    case_.save(archive);
    output_.save(archive);
    checkpoints_.write(archive);
  }

  void finish() {
    ending_.warnings = console_.warnings();
    output_.finish(seconds_, ending_);
  }

  [[noreturn]] void fail(const std::string& cause) {
    ending_.status = "failed";
    ending_.failure = cause;
    try {
      case_.team().together([&] { finish(); });
    } catch (const std::bad_alloc&) {
      console_.warn("there is no memory left for the report");
    } catch (const std::exception& second) {
      if (second.what() != cause)
        console_.warn(second.what());
    }
    throw RunError(message(cause, "\nThe frames so far are in ", directory()));
  }

  Case& case_;
  Checkpoints& checkpoints_;
  Console& console_;
  OutputDirectory output_;
  StageSeconds seconds_;
  Ending ending_;
};

void set_up_and_run(const Parameters& parameters, RunMode mode, Console& console) {
  const Team team = Team::everyone();
  const bool has_arrival_times = parameters.text("Problem") == "arrival time";
  const std::string& directory = parameters.text("Output/Directory");
  Checkpoints checkpoints(parameters);
  std::optional<DirectoryClaim> claim;
  std::optional<Archive> saved;
  if (mode == RunMode::resume && !has_arrival_times &&
      team.any(std::filesystem::exists(directory))) {
    claim.emplace(parameters);
    team.meet();
    saved = checkpoints.read(console);
  }
  Case subject = saved ? Case(parameters, *saved) : Case(parameters, team);
  for (const std::string& note : subject.notes())
    console.note(note);
  pass_on_warnings(subject, console);
  if (mode == RunMode::set_up)
    return;
  if (mode == RunMode::validate && has_arrival_times)
    return console.say(message("The case is valid. It has ", subject.statistics().vertices,
                               " vertices, and takes ", std::setprecision(2),
                               subject.seconds()["march"], " s."));
  if (mode == RunMode::validate)
    return estimate(subject, console);
  if (has_arrival_times)
    return write_arrival_times(subject, console);

  const InterruptionGuard interruption;
  if (!claim)
    claim.emplace(parameters);
  if (saved)
    console.say(message("Resuming from t = ", subject.time(), '.'));
  else if (mode == RunMode::resume)
    console.warn("there is no checkpoint in " + directory + "; starting from the beginning");
  if (!saved)
    claim->move_results_aside(console);
  Run run(subject, checkpoints, saved, console);
  saved.reset();
  run.execute(interruption);
}

}  // namespace

void run_case(const Parameters& parameters, RunMode mode, Console& console) {
  Team::everyone().together([&] { set_up_and_run(parameters, mode, console); });
}

}  // namespace isofront
