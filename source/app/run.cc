#include "app/run.h"

#include "base/describe.h"
#include "case/setup/problem_setup.h"

#include <iomanip>

namespace isofront {

Run::Run(const Parameters& parameters, bool resumes, Console& console, Held held)
    : console_(console),
      resumes_(resumes),
      checkpoints_(parameters),
      saved_(read_checkpoint(parameters)),
      case_(saved_ ? Case(parameters, *saved_, held) : Case(parameters, Team::everyone(), held)) {
  for (const std::string& note : case_.notes())
    console.note(note);
  pass_on_warnings();
}

std::optional<Archive> Run::read_checkpoint(const Parameters& parameters) {
  const Team team = Team::everyone();
  if (!resumes_ || parameters.text("Problem") == "arrival time" ||
      !team.any(std::filesystem::exists(parameters.text("Output/Directory"))))
    return std::nullopt;
  claim_.emplace(parameters);
  team.meet();
  return checkpoints_.read(console_);
}

void Run::pass_on_warnings() {
  for (const std::string& warning : case_.warnings())
    console_.warn(warning);
}

void Run::start() {
  if (!claim_)
    claim_.emplace(case_.parameters());
  if (saved_) {
    console_.say(message("Resuming from t = ", case_.time(), '.'));
    ending_.resumed_from = case_.time();
  } else {
    if (resumes_ && !has_arrival_times())
      console_.warn("there is no checkpoint in " + directory() + "; starting from the beginning");
    claim_->move_results_aside(console_);
  }
  output_ = std::make_unique<OutputDirectory>(case_, std::exchange(saved_, std::nullopt));
  if (has_arrival_times())
    return write_arrival_times();
  for (const std::string& loss : output_->losses())
    console_.warn(loss);
  console_.start(case_.dimension(), case_.statistics());
  guarded([&] {
    if (!ending_.resumed_from)
      write(true);
    if (case_.is_finished())
      finish();
  });
}

void Run::step(double until) {
  guarded([&] {
    const double before = case_.time();
    case_.step(until);
    pass_on_warnings();
    write(std::ranges::binary_search(case_.frame_times(), case_.time()) || case_.is_finished());
    if (checkpoints_.is_due(before, case_.time()) ||
        (checkpoints_.are_wanted() && case_.is_finished()))
      write_checkpoint();
    console_.progress(case_.statistics(), case_.end());
    if (case_.is_finished())
      finish();
  });
}

void Run::pause() {
  guarded([&] {
    write_checkpoint();
    write_ending("interrupted");
  });
}

/// They have one row and one solution. Without an end of their own, the last isochrone is a point.
void Run::write_arrival_times() {
  {
    const StageTimer timer(seconds_, "write");
    output_->add_row();
    output_->add_solution();
    while (!case_.is_finished()) {
      case_.step();
      if (!case_.is_finished() || end_time(case_.parameters(), 0) > 0)
        output_->add_front(case_.front());
    }
    case_.write_results(directory());
  }
  write_ending("finished");
  claim_.reset();
  console_.say(message("Reached ", std::llround(case_.figure("reached").value()), " of ",
                       case_.statistics().vertices,
                       " vertices by T = ", case_.figure("T_max").value(), ", in ",
                       std::setprecision(2), case_.seconds()["march"], " s."));
  Figures rest = case_.results();
  rest.erase(rest.begin(), std::ranges::find(rest, "T_max", &Figures::value_type::first) + 1);
  console_.show(rest);
  console_.say("Results are in " + directory() +
               "; open report.html, or solution.pvd in ParaView.");
}

void Run::write(bool with_frame) {
  const StageTimer timer(seconds_, "write");
  output_->add_row();
  if (with_frame)
    output_->add_frame();
}

void Run::write_checkpoint() {
  const StageTimer timer(seconds_, "write");
  const Archive archive = Archive::to_save(case_.team());
  case_.save(archive);
  output_->save(archive);
  checkpoints_.write(archive);
}

void Run::write_ending(const std::string& status) {
  ending_.status = status;
  ending_.warnings = console_.warnings();
  output_->finish(seconds_, ending_);
}

void Run::finish() {
  case_.write_results(directory());
  pass_on_warnings();
  write_ending("finished");
  case_.team().meet();
  claim_.reset();
  const double corrections =
      case_.statistics().mass ? case_.figure("mass_correction_total").value() : 0;
  console_.finish(case_.statistics(), case_.results(), corrections, directory());
}

void Run::guarded(const std::function<void()>& work) {
  try {
    case_.team().together(work);
  } catch (const std::bad_alloc&) {
    fail(message("at t = ", case_.time(), ": ", out_of_memory));
  } catch (const std::exception& error) {
    fail(error.what());
  }
}

void Run::fail(const std::string& cause) {
  ending_.failure = cause;
  try {
    case_.team().together([&] { write_ending("failed"); });
  } catch (const std::bad_alloc&) {
    console_.warn("there is no memory left for the report");
  } catch (const std::exception& second) {
    if (second.what() != cause)
      console_.warn(second.what());
  }
  claim_.reset();
  throw RunError(message(cause, "\nThe frames so far are in ", directory()));
}

}  // namespace isofront
