#include <isofront/geometry/integrals.h>
#include <isofront/mesh/distribute.h>
#include <isofront/simulation/simulation.h>

#include "geometry/corner_zeros.h"
#include "geometry/front_patches.h"
#include "geometry/front_share.h"
#include "mesh/pieces.h"
#include "simulation/initial_state.h"
#include "simulation/saved_state.h"
#include "simulation/stepping.h"
#include "simulation/volume_keeper.h"
#include "surface/surface_quantity.h"

namespace isofront {

namespace {

template <int dim>
std::vector<double> whole_phi(const FieldView<dim>& field) {
  double far =
      field.band.max([&](Index row) { return std::abs(field.values[field.band.vertex(row)]); });
  if (far == 0)
    far = field.mesh.bounds()[0].distance(field.mesh.bounds()[1]);
  std::vector<double> values(field.values.begin(), field.values.end());
  for (Index vertex = 0; vertex < values.size(); ++vertex)
    if (!field.band.contains(vertex))
      values[vertex] = field.is_inside(vertex) ? -far : far;
  return values;
}

}  // namespace

template <int dim>
struct Simulation<dim>::State {
  State(Mesh<dim> mesh, Problem<dim> given) : problem(checked(std::move(given), mesh)) {
    constexpr int most_passes = 10;
    if (!problem.team.is_alone()) {
      const StageTimer timer(seconds, "initialise");
      mesh = distribute(mesh, problem.team, ghost_rings(problem)).mesh;
    }
    start_on(std::move(mesh));
    // While the physics asks for another mesh, the initial state is made again on that.
    for (int pass = 0; pass < most_passes && advice.cell_size; ++pass) {
      const auto count = [&] { return static_cast<double>(level_set->mesh().total_vertices()); };
      const double before = count();
      start_on(level_set->mesh());
      if (std::abs(count() - before) < 0.02 * before)
        break;
    }

    const StageTimer timer(seconds, "initialise");
    if (problem.surface_quantity)
      quantity.emplace(*problem.surface_quantity, level_set->mesh(), level_set->front(),
                       problem.motion);
    if (keeps_volume())
      volume_keeper.emplace(problem.motion, *level_set);

    // A motion that cannot be followed shows now, before the first step.
    level_set->check_motion(0, inputs());
    level_set->normal_speeds(0, inputs());
  }

  State(Adaptation<dim> loaded, const Archive& saved, Problem<dim> given)
      : problem(checked(std::move(given), loaded.mesh)) {
    const StageTimer timer(seconds, "initialise");
    archive_counts(saved);
    ask_advice();
    level_set = saved_level_set(std::move(loaded), problem, saved, advice.next_phi, seconds);
    if (problem.surface_quantity)
      quantity.emplace(*problem.surface_quantity, level_set->front(), problem.motion,
                       saved.part("surface"));
    if (keeps_volume())
      volume_keeper.emplace(problem.motion, saved.part("volume"));
    follow_advice();
  }

  void save(const Archive& archive) {
    archive_counts(archive);
    isofront::save(*level_set, advice.next_phi, archive);
    if (quantity)
      quantity->archive(archive.part("surface"));
    if (volume_keeper)
      volume_keeper->archive(archive.part("volume"));
  }

  void archive_counts(const Archive& archive) {
    archive("time", time);
    archive("last step", last_step);
    archive("steps", steps);
    archive("redistancings", redistancings);
  }

  bool keeps_volume() const {
    return problem.motion.preserve_volume || problem.level_set.volume_correction;
  }

  void start_on(Mesh<dim> mesh) {
    {
      const StageTimer timer(seconds, "initialise");
      level_set = initial_level_set(std::move(mesh), problem, advice.cell_size, seconds);
      redistancings = 0;
      if (problem.level_set.redistancing == Redistancing::always ||
          (problem.level_set.redistancing == Redistancing::automatic &&
           !problem.starts_as_distance))
        redistance();
      rebalance();
      seconds["redistance"] = 0;  // The first ones are part of "initialise".
      seconds.erase("balance");
    }
    if (problem.physics)
      show_physics(problem.surface_quantity
                       ? sample_on(*level_set->front(), problem.surface_quantity->initial_value, 0)
                       : std::vector<double>());
  }

  void show_physics(std::span<const double> on_front) {
    const StageTimer timer(seconds, "physics");
    const FieldView<dim> field = level_set->field();
    const Front<dim>& front = *level_set->front();
    problem.physics({level_set->mesh(), whole_phi(field), front, on_front, time,
                     [&] { return rounded_shape_operators(field, front); },
                     [&] {
                       return steps == 0
                                  ? zeros_near_corners(field, front, problem.initial_function)
                                  : std::vector<Point<dim>>();
                     }});
    ask_advice();
    follow_advice();
  }

  void ask_advice() {
    if (!problem.advice)
      return;
    advice = problem.advice();
    advice.largest_step = problem.team.min(advice.largest_step);
    advice.next_stop = problem.team.min(advice.next_stop);
    advice.is_finished = problem.team.any(advice.is_finished);
  }

  void follow_advice() {
    if (!(advice.largest_step > 0 && advice.next_stop > time))
      throw RunError("the physics asks for a step that is not positive");
    if (!advice.next_phi.empty() && (!problem.motion.is_at_rest() || quantity ||
                                     advice.next_phi.size() != level_set->mesh().n_vertices()))
      throw RunError(
          "a next phi needs a value at each vertex, a motion at rest, and no surface quantity");
    level_set->sizing().request(advice.cell_size);
  }

  StepInputs inputs() const {
    StepInputs result{.next_phi = advice.next_phi};
    if (quantity)
      result.quantity = quantity->values();
    if (volume_keeper)
      result.added_speed = volume_keeper->added_speed(*level_set, result.quantity, time);
    return result;
  }

  void step(double until) {
    if (advice.next_stop < until * (1 - same_time_tolerance))
      until = advice.next_stop;
    const double largest =
        std::min(advice.largest_step,
                 quantity ? quantity->largest_step(problem.time.end) : advice.largest_step);
    const TakenStep taken = level_set->advance(time, until, largest, inputs());
    time = taken.length == until - time ? until : time + taken.length;
    last_step = taken.length;
    ++steps;
    const bool has_stopped = time >= advice.next_stop * (1 - same_time_tolerance);
    if (problem.level_set.redistancing == Redistancing::always ||
        (problem.level_set.redistancing == Redistancing::automatic &&
         (has_stopped || (problem.motion.needs_distance && steps % 10 == 0) ||
          level_set->is_distorted())))
      redistance();
    if (volume_keeper) {
      const StageTimer timer(seconds, "move");
      volume_keeper->restore(*level_set, time);
    }
    if (quantity) {
      const StageTimer timer(seconds, "surface");
      quantity->advance(level_set->field(), level_set->front(), problem.motion, time, taken);
    }
    rebalance();
    if (problem.physics)
      show_physics(quantity ? quantity->values() : std::span<const double>());
  }

  // Physics works on all vertices.
  void rebalance() {
    if (level_set->rebalance(problem.physics ? 1 : 0) && quantity)
      quantity->reorder(level_set->front());
  }

  void redistance() {
    level_set->redistance();
    ++redistancings;
  }

  Problem<dim> problem;
  StageSeconds seconds = {
      {"move", 0}, {"band", 0}, {"adapt", 0}, {"surface", 0}, {"redistance", 0}};
  std::unique_ptr<LevelSet<dim>> level_set;
  std::optional<SurfaceQuantity<dim>> quantity;
  std::optional<VolumeKeeper<dim>> volume_keeper;
  Advice<dim> advice;
  double time = 0;
  double last_step = 0;
  std::size_t steps = 0;
  std::size_t redistancings = 0;
};

template <int dim>
Simulation<dim>::Simulation(Mesh<dim> mesh, Problem<dim> problem) {
  const Team team = problem.team;
  set_up_together(team,
                  [&] { state_ = std::make_unique<State>(std::move(mesh), std::move(problem)); });
}

template <int dim>
Simulation<dim>::Simulation(const Archive& saved, Problem<dim> problem) {
  const Team team = problem.team;
  load_together(team, saved, [&] {
    auto loaded = load_from_pieces<dim>(saved.part("mesh"), ghost_rings(problem));
    state_ = std::make_unique<State>(std::move(loaded), saved, std::move(problem));
  });
}

template <int dim>
Simulation<dim>::Simulation(Simulation&&) noexcept = default;

template <int dim>
Simulation<dim>& Simulation<dim>::operator=(Simulation&&) noexcept = default;

template <int dim>
Simulation<dim>::~Simulation() = default;

template <int dim>
void Simulation<dim>::step(double until) {
  step_together(state_->problem.team, state_->steps + 1, time(), until, state_->problem.time.end,
                [&] { state_->step(until); });
}

template <int dim>
void Simulation<dim>::run() {
  while (!is_finished())
    step(state_->problem.time.end);
}

template <int dim>
bool Simulation<dim>::is_finished() const {
  return time() >= state_->problem.time.end || state_->advice.is_finished;
}

template <int dim>
void Simulation<dim>::save(const Archive& archive) const {
  state_->save(archive);
}

template <int dim>
double Simulation<dim>::time() const {
  return state_->time;
}

template <int dim>
const Mesh<dim>& Simulation<dim>::mesh() const {
  return state_->level_set->mesh();
}

template <int dim>
std::vector<double> Simulation<dim>::phi() const {
  return whole_phi(state_->level_set->field());
}

template <int dim>
const Front<dim>& Simulation<dim>::front() const {
  return *state_->level_set->front();
}

template <int dim>
Curvatures Simulation<dim>::curvatures() const {
  return isofront::curvatures(state_->level_set->field(), front());
}

template <int dim>
std::vector<double> Simulation<dim>::normal_speeds() const {
  return state_->level_set->normal_speeds(time(), state_->inputs());
}

template <int dim>
std::span<const double> Simulation<dim>::surface_quantity() const {
  return state_->quantity ? state_->quantity->values() : std::span<const double>();
}

template <int dim>
Statistics Simulation<dim>::statistics() const {
  const FieldView<dim> field = state_->level_set->field();
  Statistics result = statistics_of(mesh(), field.band.size() - field.band.share().ghosts().size());
  result.step = state_->steps;
  result.time = time();
  result.dt = state_->last_step;
  result.band_bytes = mesh().team().sum(state_->level_set->band_bytes());
  result.volume = volume(mesh(), field.values, front());
  result.area = area(front());
  result.components = front().n_components;
  result.redistancings = state_->redistancings;
  if (state_->quantity)
    result.mass = state_->quantity->balance();
  if (state_->volume_keeper)
    result.volume_correction = state_->volume_keeper->correction();
  result.relaxation = state_->level_set->sizing().relaxation();
  return result;
}

template <int dim>
const StageSeconds& Simulation<dim>::seconds() const {
  return state_->seconds;
}

template class Simulation<2>;
template class Simulation<3>;

}  // namespace isofront
