#include <isofront/geometry/integrals.h>
#include <isofront/mesh/distribute.h>
#include <isofront/simulation/simulation.h>

#include "geometry/front/corner_zeros.h"
#include "geometry/front/fit_checks.h"
#include "geometry/front/front_patches.h"
#include "geometry/front/front_share.h"
#include "mesh/pieces.h"
#include "mesh/root_parts.h"
#include "simulation/front_step.h"
#include "simulation/initial_state.h"
#include "simulation/saved_state.h"
#include "simulation/stepping.h"

namespace isofront {

template <int dim>
struct Simulation<dim>::State {
  /// Without values in `phi`, it starts from the initial function.
  State(Mesh<dim> mesh, std::vector<double> phi, Problem<dim> given)
      : problem(checked(std::move(given), mesh)) {
    constexpr int most_passes = 10;
    if (const StageTimer timer(seconds, "initialise");
        auto shared = fitted_to_team(mesh, problem.team, ghost_rings(problem), problem.held)) {
      if (!phi.empty())
        phi = shared->carried(phi);
      mesh = std::move(shared->mesh);
    }
    const bool has_values = !phi.empty();
    start_on(std::move(mesh), std::move(phi));
    // While the physics asks for another mesh, the initial state is made again on that.
    for (int pass = 0; pass < most_passes && advice.cell_size; ++pass) {
      const auto count = [&] { return static_cast<double>(level_set->mesh().total_vertices()); };
      const double before = count();
      start_on(level_set->mesh(), has_values ? level_set->whole_phi() : std::vector<double>());
      if (std::abs(count() - before) < 0.02 * before)
        break;
    }

    bool has_changed = false;
    if (fields) {
      const StageTimer timer(seconds, "initialise");
      has_changed =
          fields->settle(front_step.scene_for_fields(parts(), time()), problem.time.duration());
    }
    if (has_changed && problem.physics)
      show_physics();

    const StageTimer timer(seconds, "initialise");
    if (keeps_volume())
      volume_keeper.emplace(problem.motion, *level_set, time());

    // A motion that cannot be followed shows now, before the first step.
    level_set->check_motion(time(), inputs());
    level_set->normal_speeds(time(), inputs());
  }

  State(Adaptation<dim> loaded, const Archive& saved, Problem<dim> given)
      : problem(checked(std::move(given), loaded.mesh)) {
    const StageTimer timer(seconds, "initialise");
    front_step.archive(saved);
    ask_advice();
    level_set = saved_level_set(std::move(loaded), problem, saved, advice.next_phi, seconds);
    if (problem.motion.regions_move)
      level_set->impose_regions(time());
    if (make_fields())
      fields->restore(level_set->front(), saved);
    if (keeps_volume())
      volume_keeper.emplace(problem.motion, saved.part("volume"));
    follow_advice();
  }

  void save(const Archive& archive) {
    front_step.archive(archive);
    isofront::save(*level_set, advice.next_phi, archive);
    if (fields)
      fields->save(archive);
    if (volume_keeper)
      volume_keeper->archive(archive.part("volume"));
  }

  double time() const { return stepper.clock().time(); }

  /// Returns whether the problem has any.
  bool make_fields() {
    const FieldSetOptions<dim>& options = problem.fields;
    if (problem.surface_quantity || !options.fields.empty() || !options.reactions.empty() ||
        !options.measures.empty() || options.readings)
      fields.emplace(options, problem.surface_quantity, problem.motion, problem.team);
    return fields.has_value();
  }

  const FieldSet<dim>& field_set() const {
    if (!fields)
      throw InputError("the problem has no fields");
    return *fields;
  }

  std::span<const double> quantity() const {
    return fields ? fields->surface_quantity() : std::span<const double>();
  }

  bool keeps_volume() const {
    return problem.motion.preserve_volume || problem.level_set.volume_correction ||
           problem.motion.keeps_bodies;
  }

  void start_on(Mesh<dim> mesh, std::vector<double> phi) {
    {
      const StageTimer timer(seconds, "initialise");
      level_set =
          initial_level_set(std::move(mesh), std::move(phi), problem, advice.cell_size, seconds);
      if (redistances_at_start(problem)) {
        // An optimizer, which gives each next phi, magnifies any change of its start. It starts
        // from the vertices alone, so that a released parameter file still leads to its design.
        const bool is_led = problem.motion.is_coupled && problem.motion.is_at_rest();
        level_set->redistance(is_led || !problem.initial_function ? nullptr
                                                                  : constrained_function(problem));
        front_step.count_initial_redistancing();
      }
      if (problem.motion.regions_move)
        level_set->impose_regions(time());
      make_fields();
      level_set->rebalance(problem.physics || (fields && fields->plan().has_bulk) ? 1 : 0);
      if (fields)
        fields->start(front_step.scene_for_fields(parts(), time()));
      seconds["redistance"] = 0;  // The first ones are part of "initialise".
      seconds.erase("balance");
    }
    if (problem.physics)
      show_physics();
    if (advice.cut_out || advice.filled_in) {
      level_set->reshape(advice.cut_out, advice.filled_in);
      if (make_fields())
        fields->start(front_step.scene_for_fields(parts(), time()));
      show_physics();
    }
  }

  void set_phi(std::span<const double> phi, double new_time) {
    check_values_fit(level_set->mesh(), phi);
    if (fields && !fields->plan().fields.empty())
      throw InputError(
          "fields and a surface quantity cannot follow a new phi; start a new simulation");
    const bool jumps = new_time != time();
    if (jumps &&
        (problem.physics || !(new_time >= problem.time.start && new_time <= problem.time.end)))
      throw InputError(message(
          "cannot go on at t = ", new_time, " in a problem ",
          problem.physics ? "with physics"
                          : message("from t = ", problem.time.start, " to ", problem.time.end)));
    if (jumps) {
      front_step.set_time(new_time);
      level_set->set_time(new_time);
    }
    if (!level_set->replace(phi) && !jumps)
      return;
    if (problem.motion.regions_move) {
      level_set->lift_regions();
      level_set->impose_regions(time());
    }
    if (level_set->redistance_if_due())
      front_step.count_redistancing();
    advice.next_phi.clear();
    if (make_fields()) {
      fields->start(front_step.scene_for_fields(parts(), time()));
      fields->settle(front_step.scene_for_fields(parts(), time()), problem.time.duration());
    }
    if (keeps_volume())
      volume_keeper.emplace(problem.motion, *level_set, time());
  }

  void show_physics() {
    const StageTimer timer(seconds, "physics");
    const FieldView<dim> field = level_set->field();
    const Front<dim>& front = *level_set->front();
    problem.physics({level_set->mesh(), level_set->whole_phi(), front, quantity(), time(),
                     [&] { return rounded_shape_operators(field, front); },
                     [&] {
                       return stepper.clock().steps() == 0 && problem.initial_function
                                  ? zeros_near_corners(field, front, problem.initial_function)
                                  : std::vector<Point<dim>>();
                     },
                     problem.motion.contact_angles});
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
    std::vector<char> lines;
    for (const std::string& warning : advice.warnings)
      lines.insert(lines.end(), warning.c_str(), warning.c_str() + warning.size() + 1);
    lines = problem.team.joined(std::move(lines));
    for (std::size_t first = 0; first < lines.size(); first += std::strlen(&lines[first]) + 1)
      stepper.warnings().add(&lines[first], &lines[first]);
  }

  void follow_advice() {
    if (!(advice.largest_step > 0 && advice.next_stop > time()))
      throw RunError("the physics asks for a step that is not positive");
    if (!advice.next_phi.empty() &&
        (!problem.motion.is_at_rest() || (fields && fields->plan().is_carried()) ||
         advice.next_phi.size() != level_set->mesh().n_vertices()))
      throw RunError(
          "a next phi needs a value at each vertex, a motion at rest, and no surface quantity or "
          "other field that is carried");
    level_set->domain().sizing().request(advice.cell_size);
  }

  StepParts<dim> parts() { return {*level_set, fields, volume_keeper, advice}; }
  StepInputs inputs() { return parts().inputs(time()); }

  void step(double until) {
    front_step.take(parts(), until);
    if (problem.physics)
      show_physics();
  }

  Problem<dim> problem;
  StageSeconds seconds = {
      {"move", 0}, {"band", 0}, {"adapt", 0}, {"surface", 0}, {"redistance", 0}};
  std::unique_ptr<LevelSet<dim>> level_set;
  std::optional<FieldSet<dim>> fields;
  std::optional<VolumeKeeper<dim>> volume_keeper;
  Advice<dim> advice;
  Stepper stepper{problem.time};
  FrontStep<dim> front_step{problem, stepper, seconds};
};

template <int dim>
Simulation<dim>::Simulation(Mesh<dim> mesh, Problem<dim> problem) {
  const Team team = problem.team;
  set_up_together(team, [&] {
    state_ = std::make_unique<State>(std::move(mesh), std::vector<double>(), std::move(problem));
  });
}

template <int dim>
Simulation<dim>::Simulation(Mesh<dim> mesh, std::vector<double> phi, Problem<dim> problem) {
  const Team team = problem.team;
  problem.initial_function = nullptr;
  set_up_together(team, [&] {
    check_values_fit(mesh, phi);
    state_ = std::make_unique<State>(std::move(mesh), std::move(phi), std::move(problem));
  });
}

template <int dim>
Simulation<dim>::Simulation(const Archive& saved, Problem<dim> problem) {
  const Team team = problem.team;
  load_together(team, saved, [&] {
    auto loaded =
        load_from_pieces<dim>(saved.to_load().part("mesh"), ghost_rings(problem), problem.held);
    state_ = std::make_unique<State>(std::move(loaded), saved.to_load(), std::move(problem));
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
  step_together(state_->problem.team, state_->stepper.clock().steps() + 1, time(), until,
                state_->problem.time.end, [&] { state_->step(until); });
}

template <int dim>
void Simulation<dim>::run() {
  while (!is_finished())
    step(state_->problem.time.end);
}

template <int dim>
void Simulation<dim>::set_phi(std::span<const double> phi, double time) {
  state_->problem.team.together([&] { state_->set_phi(phi, time); });
}

template <int dim>
bool Simulation<dim>::is_finished() const {
  return time() >= state_->problem.time.end || state_->advice.is_finished;
}

template <int dim>
void Simulation<dim>::save(const Archive& archive) const {
  state_->save(archive.to_save_of(state_.get()));
}

template <int dim>
double Simulation<dim>::time() const {
  return state_->time();
}

template <int dim>
const Mesh<dim>& Simulation<dim>::mesh() const {
  return state_->level_set->mesh();
}

template <int dim>
std::vector<double> Simulation<dim>::phi() const {
  return state_->level_set->whole_phi();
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
  return state_->quantity();
}

template <int dim>
std::vector<double> Simulation<dim>::field_on_front(const std::string& name) const {
  return state_->field_set().on_front(name);
}

template <int dim>
std::vector<double> Simulation<dim>::field_at_vertices(const std::string& name) const {
  return state_->field_set().at_vertices(name, mesh(), state_->level_set->field().values);
}

template <int dim>
Figures Simulation<dim>::field_figures() const {
  return state_->fields ? state_->fields->figures() : Figures();
}

template <int dim>
Statistics Simulation<dim>::statistics() const {
  const FieldView<dim> field = state_->level_set->field();
  Statistics result = statistics_of(mesh(), field.band.size() - field.band.share().ghosts().size());
  state_->front_step.report(*state_->level_set, result);
  result.band_bytes = mesh().team().sum(state_->level_set->band_bytes());
  result.area = area(front());
  result.components = front().n_components;
  const std::vector<double> freedom = state_->level_set->freedom();
  result.free_area = freedom.empty() ? result.area : integrate_front(front(), freedom);
  if (state_->problem.surface_quantity)
    result.mass = state_->fields->quantity(0)->balance();
  if (state_->fields)
    result.field_unknowns = state_->fields->n_unknowns();
  if (state_->volume_keeper) {
    result.volume_correction = state_->volume_keeper->correction();
    result.body_corrections = state_->volume_keeper->body_corrections();
  }
  result.relaxation = state_->level_set->domain().sizing().relaxation();
  return result;
}

template <int dim>
const std::vector<std::string>& Simulation<dim>::warnings() const {
  return state_->stepper.warnings().texts();
}

template <int dim>
const StageSeconds& Simulation<dim>::seconds() const {
  return state_->seconds;
}

template class Simulation<2>;
template class Simulation<3>;

}  // namespace isofront
