#include <isofront/phases/phase_simulation.h>

#include "base/describe.h"
#include "base/input_errors.h"
#include "phases/moving_overlay.h"
#include "phases/moving_regions.h"
#include "phases/network.h"
#include "phases/tiling_share.h"
#include "simulation/initial_state.h"
#include "simulation/stepper.h"
#include "simulation/stepping.h"

#include <numeric>

namespace isofront {
namespace {

template <int dim>
void check_phases(const Regions<dim>& regions) {
  const std::size_t count = regions.initial_functions.size();
  if (count < 2 || count > most_regions)
    throw InputError(message("there must be from 2 to ", most_regions, " regions"));
  if (std::ranges::any_of(regions.initial_functions, std::logical_not<>()))
    throw InputError("a region has no initial function");
  for (const auto& [pair, speed] : regions.speeds)
    if (std::max(pair.first, pair.second) >= count || pair.first == pair.second ||
        !std::isfinite(speed))
      throw InputError("a speed must be finite, and belong to two different regions");
  if (!(regions.curvature_coefficient >= 0 && std::isfinite(regions.curvature_coefficient)))
    throw InputError("the curvature coefficient must be finite and not negative");
  const auto is_pair = [&](const std::pair<Index, Index>& pair) {
    return std::max(pair.first, pair.second) < count && pair.first != pair.second;
  };
  for (const auto* factors : {&regions.tensions, &regions.mobilities})
    for (const auto& [pair, factor] : *factors)
      if (!is_pair(pair) || !(factor > 0 && std::isfinite(factor)))
        throw InputError(
            "a tension or a mobility must be positive, and belong to two different regions");
  for (const auto& [pair, function] : regions.speed_functions)
    if (!is_pair(pair) || !function)
      throw InputError("a speed function must not be empty, and belong to two different regions");
  if (!regions.keeps_volume.empty() &&
      (regions.keeps_volume.size() != count || regions.curvature_coefficient == 0))
    throw InputError(
        "to keep volumes, each region needs a flag, and the curvature coefficient must be "
        "positive");
}

template <int dim>
void check_phases(const Overlay<dim>& overlay) {
  const std::size_t count = overlay.functions.size();
  if (count < 1 || count > most_overlaid_functions)
    throw InputError(message("there must be from 1 to ", most_overlaid_functions, " functions"));
  for (const auto& [initial_function, motion] : overlay.functions)
    if (!initial_function || motion.hamiltonian || motion.mask || motion.source ||
        motion.preserve_volume)
      throw InputError(
          "each function needs an initial function, and moves by a velocity and a normal speed "
          "alone");
  if (!overlay.phases.empty() && (overlay.phases.size() != std::size_t{1} << count ||
                                  std::ranges::max(overlay.phases) >= overlay.phases.size()))
    throw InputError("each of the 2^m patterns of signs needs a phase below 2^m");
  if (overlay.level_set.scheme == Scheme::semi_lagrangian)
    throw OptionError("Level set/Scheme", "'semi lagrangian' is for one front");
  if (overlay.level_set.volume_correction)
    throw OptionError("Level set/Volume correction", "this is for one front");
}

}  // namespace

template <int dim>
struct PhaseSimulation<dim>::State {
  explicit State(PhaseProblem<dim> given) : problem(std::move(given)) {
    check_time_and_size(problem.time, problem.finest_cell_size);
    if (problem.tolerance != 0 &&
        !(problem.tolerance > 0 && problem.finest_cell_size > 0 && problem.phases.index() == 0))
      throw OptionError("Adaptivity/Tolerance",
                        "this must be positive, and is for regions with a finest cell size");
    if (problem.time.start != 0)
      throw InputError("many phases start at time 0");
    std::visit([](const auto& kind) { check_phases(kind); }, problem.phases);
  }

  bool has_regions() const { return problem.phases.index() == 0; }

  /// The sum of tension times area if that alone moves the interfaces, and so must fall; else 0.
  double falling_energy() const {
    const Regions<dim>* const regions = std::get_if<0>(&problem.phases);
    if (regions == nullptr || regions->curvature_coefficient == 0 || regions->velocity ||
        !regions->speeds.empty() || !regions->speed_functions.empty())
      return 0;
    return wall_area(phases->tiling(), regions->tensions);
  }

  void step(double until) {
    const double before = falling_energy();
    stepper.step(until, [&](const StepRequest& request) { return phases->advance(request); });
    if (const double after = falling_energy(); before > 0 && after > 1.02 * before)
      stepper.warnings().add(
          "growing interfaces",
          message("at t = ", stepper.clock().time(), ", the interfaces gained ",
                  std::lround(100 * (after / before - 1)),
                  "% of their energy, which tension cannot do; they may have wrinkled, or a phase "
                  "may be too thin for the cells"));
  }

  PhaseProblem<dim> problem;
  StageSeconds seconds = {{"move", 0}, {"adapt", 0}};
  std::unique_ptr<MovingPhases<dim>> phases;
  Stepper stepper{problem.time};
};

template <int dim>
PhaseSimulation<dim>::PhaseSimulation(Mesh<dim> mesh, PhaseProblem<dim> problem)
    : state_(std::make_unique<State>(std::move(problem))) {
  State& state = *state_;
  set_up_together(state.problem.team, [&] {
    const StageTimer timer(state.seconds, "initialise");
    if (state.has_regions())
      state.phases =
          std::make_unique<MovingRegions<dim>>(std::move(mesh), state.problem, state.seconds);
    else
      state.phases =
          std::make_unique<MovingOverlay<dim>>(std::move(mesh), state.problem, state.seconds);
  });
}

template <int dim>
PhaseSimulation<dim>::PhaseSimulation(const Archive& given, PhaseProblem<dim> problem)
    : state_(std::make_unique<State>(std::move(problem))) {
  const Archive saved = given.to_load();
  State& state = *state_;
  load_together(state.problem.team, saved, [&] {
    const StageTimer timer(state.seconds, "initialise");
    state.stepper.archive(saved);
    if (state.has_regions())
      state.phases = std::make_unique<MovingRegions<dim>>(saved, state.stepper.clock().time(),
                                                          state.problem, state.seconds);
    else
      state.phases = std::make_unique<MovingOverlay<dim>>(saved, state.problem, state.seconds);
  });
}

template <int dim>
PhaseSimulation<dim>::PhaseSimulation(PhaseSimulation&&) noexcept = default;

template <int dim>
PhaseSimulation<dim>& PhaseSimulation<dim>::operator=(PhaseSimulation&&) noexcept = default;

template <int dim>
PhaseSimulation<dim>::~PhaseSimulation() = default;

template <int dim>
void PhaseSimulation<dim>::step(double until) {
  State& state = *state_;
  step_together(state.problem.team, state.stepper.clock().steps() + 1, time(), until,
                state.problem.time.end, [&] { state.step(until); });
}

template <int dim>
void PhaseSimulation<dim>::run() {
  while (!is_finished())
    step(state_->problem.time.end);
}

template <int dim>
bool PhaseSimulation<dim>::is_finished() const {
  return time() >= state_->problem.time.end;
}

template <int dim>
void PhaseSimulation<dim>::save(const Archive& archive) const {
  const Archive own = archive.to_save_of(state_.get());
  state_->stepper.archive(own);
  state_->phases->save(own);
}

template <int dim>
double PhaseSimulation<dim>::time() const {
  return state_->stepper.clock().time();
}

template <int dim>
const Mesh<dim>& PhaseSimulation<dim>::mesh() const {
  return state_->phases->mesh();
}

template <int dim>
const std::vector<Index>& PhaseSimulation<dim>::phases() const {
  return state_->phases->tiling().labels;
}

template <int dim>
const std::vector<double>& PhaseSimulation<dim>::volumes() const {
  return state_->phases->tiling().volumes;
}

template <int dim>
Network<dim> PhaseSimulation<dim>::network() const {
  return network_of(mesh(), state_->phases->tiling());
}

template <int dim>
Statistics PhaseSimulation<dim>::statistics() const {
  const MovingPhases<dim>& moving = *state_->phases;
  Statistics result = statistics_of(mesh(), moving.own_rows());
  state_->stepper.clock().report(result);
  result.volume = std::accumulate(volumes().begin(), volumes().end(), 0.0);
  result.area = wall_area(moving.tiling());
  result.components = std::ranges::count_if(volumes(), [](double volume) { return volume > 0; });
  result.redistancings = moving.redistancings();
  result.relaxation = moving.sizing().relaxation();
  return result;
}

template <int dim>
const std::vector<std::string>& PhaseSimulation<dim>::warnings() const {
  return state_->stepper.warnings().texts();
}

template <int dim>
const StageSeconds& PhaseSimulation<dim>::seconds() const {
  return state_->seconds;
}

template class PhaseSimulation<2>;
template class PhaseSimulation<3>;

}  // namespace isofront
