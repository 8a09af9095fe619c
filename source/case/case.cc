#include <isofront/case/case.h>

#include "base/describe.h"
#include "case/computation.h"
#include "case/measures/measured_row.h"
#include "case/saved_settings.h"
#include "case/setup/output_setup.h"
#include "case/stop_condition.h"
#include "io/output/checkpoint_file.h"
#include "io/text.h"
#include "simulation/stepping.h"

namespace isofront {
namespace {

std::unique_ptr<Computation> computation_of(CaseInputs& inputs) {
  if (inputs.is("arrival time"))
    return arrival_time(inputs);
  for (const char* const part : {"Arrival time/", "Exact solution/Arrival time"})
    inputs.parameters.refuse_changes(part, "this needs 'Problem = arrival time'");
  if (inputs.is("denoising"))
    return denoising(inputs);
  return inputs.is("many phases") ? many_phases(inputs) : moving_front(inputs);
}

}  // namespace

struct Case::State {
  State(Parameters parameters, const Team& team, Held held)
      : reading(std::in_place, seconds, "read"), inputs(std::move(parameters), team, held) {
    reading.reset();
    warnings = inputs.remarks.warnings;
    if (inputs.front)
      std::ranges::copy(inputs.front->warnings(), std::back_inserter(warnings));
    computation = computation_of(inputs);
    // Only now, so that no formula of a measure bears on the steps.
    row.emplace(inputs.parameters);
    frames = isofront::frame_times(inputs.parameters, computation->end());
    warn_of_cut_steps();
  }

  void warn(const std::string& text) {
    if (std::ranges::count(warnings, text) == 0)
      warnings.push_back(text);
  }

  void warn_of_cut_steps() {
    const std::string path = "Time/Fixed step";
    const double fixed = inputs.parameters.number(path, Parameters::Range::not_negative);
    for (const double time : frames)
      if (fixed > 0 && std::abs(std::remainder(time, fixed)) > 1e-6 * fixed)
        return warn(message(inputs.parameters.name_of(path), ": a step is cut short",
                            " for the frame at t = ", time,
                            "; choose a step that divides Output/Interval and Time/End"));
  }

  void warn_of_repeated_columns(const Figures& columns) {
    for (const auto& [name, value] : columns)
      if (std::ranges::count(columns, name, &Figures::value_type::first) > 1)
        warn(message("there are two columns named ", in_quotes(name), "; give yours another name"));
  }

  void measure(const Case& subject, bool has_just_resumed = false) {
    const StageTimer timer(seconds, "measure");
    statistics = computation->statistics();
    for (const std::string& text : computation->warnings())
      warn(text);
    if (statistics.relaxation > 1 && !std::exchange(has_warned_of_cap, true))
      warn(message(inputs.parameters.name_of("Adaptivity/Maximum vertices"),
                   ": from t = ", statistics.time,
                   " on, the tolerance and the cell sizes are relaxed to keep this"));
    if (computation->boundary_gap() > 0 && !std::exchange(has_warned_of_gap, true))
      warn(message(
          inputs.parameters.name_of("Mesh/Curved boundary"),
          ": some cells are thinner than the boundary bends, so new vertices stay short of it, "
          "so far by up to ",
          computation->boundary_gap(), "; mesh it more finely along the wall"));
    if (statistics.mass && !has_just_resumed)
      total_correction += statistics.mass->correction;
    row->update(subject, has_just_resumed ? std::nullopt : std::optional(computation->figures()));
    const Figures columns = subject.row();
    warn_of_repeated_columns(columns);
    has_stopped =
        meets_stop_condition(inputs.parameters, columns, statistics.time) && statistics.step > 0;
  }

  void archive_own(const Archive& archive) {
    archive("output/total correction", total_correction);
    row->archive(archive.part("output/figures"));
  }

  StageSeconds seconds;
  std::optional<StageTimer> reading;
  CaseInputs inputs;
  SavedSettings settings{inputs.parameters};
  std::unique_ptr<Computation> computation;
  std::optional<MeasuredRow> row;
  std::vector<double> frames;
  Statistics statistics;
  std::vector<std::string> warnings;
  double total_correction = 0;
  bool has_warned_of_cap = false;
  bool has_warned_of_gap = false;
  bool has_stopped = false;
  bool has_failed = false;
};

Case::Case(Parameters parameters, const Team& team)
    : Case(std::move(parameters), team, Held::root_mesh_and_front) {}

Case::Case(Parameters parameters, const Archive& saved)
    : Case(std::move(parameters), saved, Held::root_mesh_and_front) {}

Case::Case(Parameters parameters, const Team& team, Held held) {
  set_up_together(team, [&] {
    state_ = std::make_unique<State>(std::move(parameters), team, held);
    state_->computation->start();
    state_->measure(*this);
  });
}

Case::Case(Parameters parameters, const Archive& saved, Held held) {
  const Archive loaded = saved.to_load();
  set_up_together(loaded.team(), [&] {
    state_ = std::make_unique<State>(std::move(parameters), loaded.team(), held);
    state_->settings.check_fit(loaded);
    try {
      state_->archive_own(loaded);
      state_->computation->restore(loaded);
    } catch (const InputError& error) {
      throw InputError(message("the checkpoint does not fit: ", error.what()));
    }
    state_->measure(*this, true);
    if (end() < time())
      throw this->parameters().error("Time/End",
                                     message("the checkpoint is already at t = ", time()));
  });
}

Case Case::resumed(Parameters parameters, const std::filesystem::path& checkpoint,
                   const Team& team) {
  std::optional<Archive> saved;
  team.together([&] {
    check_readable(checkpoint);
    try {
      saved = read_checkpoint(checkpoint, team);
    } catch (const DamagedCheckpoint& error) {
      throw InputError(message(checkpoint.string(), " is damaged: ", error.what()));
    }
  });
  return {std::move(parameters), saved.value()};
}

Case::Case(Case&&) noexcept = default;
Case& Case::operator=(Case&&) noexcept = default;
Case::~Case() = default;

void Case::step(double until) {
  if (state_->has_failed)
    throw InputError("the case cannot go on after a failure");
  if (is_finished() || !(until > time()))
    throw InputError(
        message("cannot step from t = ", time(),
                is_finished() ? ": the case is finished" : message(" towards t = ", until)));
  state_->has_failed = true;
  team().together([&] {
    state_->computation->step(std::min(until, *std::ranges::upper_bound(frame_times(), time())));
    state_->measure(*this);
  });
  state_->has_failed = false;
}

void Case::advance_to(double time) {
  while (!is_finished() && !(this->time() >= time))
    step(time);
}

const Parameters& Case::parameters() const {
  return state_->inputs.parameters;
}

const Team& Case::team() const {
  return state_->inputs.team;
}

int Case::dimension() const {
  return state_->computation->dimension();
}

double Case::end() const {
  return state_->computation->end();
}

bool Case::is_finished() const {
  return state_->has_stopped || state_->computation->is_finished();
}

const std::vector<double>& Case::frame_times() const {
  return state_->frames;
}

const Statistics& Case::statistics() const {
  return state_->statistics;
}

Figures Case::row() const {
  using Place = Measure::Place;
  return state_->row->columns({Place::state, Place::results, Place::steps, Place::last});
}

Figures Case::results() const {
  return state_->row->columns({Measure::Place::results, Measure::Place::last});
}

Figures Case::summary() const {
  Figures all = row();
  if (statistics().mass)
    all.emplace_back("mass_correction_total", state_->total_correction);
  if (!state_->inputs.is("arrival time"))
    all.emplace_back("redistancings", statistics().redistancings);
  if (parameters().flag("Mesh/Curved boundary"))
    all.emplace_back("boundary_gap", state_->computation->boundary_gap());
  if (statistics().field_unknowns > 0)
    all.emplace_back("field_unknowns", statistics().field_unknowns);
  all.emplace_back("cell_size", state_->computation->cell_size());
  return all;
}

std::optional<double> Case::figure(const std::string& name) const {
  std::string names;
  for (const auto& [known, value] : summary()) {
    if (known == name)
      return value;
    names += (names.empty() ? "" : ", ") + known;
  }
  throw InputError("there is no figure " + in_quotes(name) + "; this case has " + names);
}

MeshFrame Case::solution() const {
  return state_->computation->solution();
}

FrontFrame Case::front() const {
  return state_->computation->front();
}

template <int dim>
const Simulation<dim>* Case::simulation() const {
  return std::get<dim - 2>(state_->computation->simulations());
}

std::vector<std::string> Case::phase_names() const {
  return state_->computation->phase_names();
}

const std::vector<std::string>& Case::warnings() const {
  return state_->warnings;
}

const std::vector<std::string>& Case::notes() const {
  return state_->inputs.remarks.notes;
}

StageSeconds Case::seconds() const {
  StageSeconds all = state_->computation->seconds();
  all.insert(state_->seconds.begin(), state_->seconds.end());
  return all;
}

void Case::save(const Archive& archive) const {
  if (archive.is_loading() || archive.team().size() != team().size())
    throw InputError("a case needs an archive to save to, of its own team");
  if (state_->has_failed)
    throw InputError("the case cannot be saved after a failure");
  const Archive own = archive.of(state_.get());
  state_->settings.save(own);
  state_->archive_own(own);
  state_->computation->save(own);
}

void Case::save(const std::filesystem::path& checkpoint) const {
  team().together([&] {
    const Archive archive = Archive::to_save(team());
    save(archive);
    write_checkpoint(checkpoint, archive);
  });
}

void Case::write_results(const std::filesystem::path& directory) const {
  team().together([&] {
    for (const std::string& text : state_->computation->write_results(directory))
      state_->warn(text);
  });
}

template const Simulation<2>* Case::simulation() const;
template const Simulation<3>* Case::simulation() const;

}  // namespace isofront
