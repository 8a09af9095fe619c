#include "simulation/front_step.h"

#include "geometry/front/body_sizes.h"

namespace isofront {

template <int dim>
StepInputs StepParts<dim>::inputs(double time) const {
  StepInputs result{.next_phi = advice.next_phi};
  if (fields)
    result.quantity = fields->surface_quantity();
  if (volume_keeper)
    result.added_speed = volume_keeper->added_speed(level_set, result.quantity, time);
  return result;
}

template <int dim>
FrontStep<dim>::FrontStep(const Problem<dim>& problem, Stepper& stepper, StageSeconds& seconds)
    : problem_(problem),
      seconds_(seconds),
      stepper_(stepper),
      clock_(stepper.clock()),
      warnings_(stepper.warnings()),
      scan_(problem.formulas, problem.time),
      budget_(problem.motion),
      health_(problem, warnings_) {
  scan_.watch(problem.motion);
  if (problem.surface_quantity && !problem.motion.is_coupled) {
    scan_.watch(problem.surface_quantity->source);
    scan_.watch(problem.surface_quantity->diffusivity);
  }
}

template <int dim>
void FrontStep<dim>::take(const StepParts<dim>& parts, double until) {
  if (parts.advice.next_stop < until * (1 - same_time_tolerance))
    until = parts.advice.next_stop;
  volume_defect_ = parts.advice.next_phi.empty() ? std::optional(0.0) : std::nullopt;
  stepper_.step(until, [&](const StepRequest& request) { return advance(parts, request); });
}

template <int dim>
TakenStep FrontStep<dim>::advance(const StepParts<dim>& parts, StepRequest request) {
  std::optional<StageTimer> timer(std::in_place, seconds_, "check");
  const StepInputs inputs = parts.inputs(request.time);
  if (problem_.motion.regions_move) {
    if (!request.is_fixed)
      request.bound.lower_to(regions_bound(parts.level_set, request));
    parts.level_set.lift_regions();
  }
  budget_.open(parts.level_set, inputs, request.time);
  if (parts.volume_keeper)
    parts.volume_keeper->open(parts.level_set, request.time);
  request.carries_fields = parts.fields && parts.fields->interpolates_between_fronts();
  if (request.is_fixed)
    check_fixed_step(parts.advice, request.until - request.time);
  else
    limit(parts, request);
  timer.reset();

  TakenStep taken = checked_move(parts.level_set, request, inputs);
  const double time = request.time_after(taken.length);
  complete(parts, taken, time);
  if (!request.is_fixed)
    health_.watch_pace(taken, budget_.after(), time);
  return taken;
}

template <int dim>
void FrontStep<dim>::limit(const StepParts<dim>& parts, StepRequest& request) {
  request.bound.lower_to({parts.advice.largest_step, StepLimit::physics});
  request.bound.lower_to(feedback_bound(parts.advice));
  scan_.restrict(request, *parts.level_set.front(), clock_.last_step());
  if (parts.fields)
    request.bound.lower_to(fields_bound(*parts.fields, request));
}

// A region that came and went within a step would be missed, so steps grow slowly.
template <int dim>
StepBound FrontStep<dim>::regions_bound(const LevelSet<dim>& level_set,
                                        const StepRequest& request) {
  constexpr double fewest_steps = 50;
  const double longest = std::min(problem_.time.duration() / fewest_steps,
                                  regions_step_ > 0 ? 2 * regions_step_ : HUGE_VAL);
  const double tried = std::min(longest, request.until - request.time);
  const double step = level_set.step_for_regions(request.time, tried);
  regions_step_ = step < tried ? std::max(step, 1e-6 * problem_.time.duration()) : longest;
  return {regions_step_, StepLimit::time_dependence};
}

// Physics starts with short steps, which say nothing of its stability.
template <int dim>
void FrontStep<dim>::check_fixed_step(const Advice<dim>& advice, double length) {
  if (length > advice.largest_step * (1 + same_time_tolerance) && clock_.steps() > 8)
    warnings_.add("physics step",
                  message("at t = ", clock_.time(), ", the Fixed step is past the limit of ",
                          advice.largest_step,
                          " that the physics states, and may be unstable; choose a shorter one"));
}

// G takes the paths of a normal speed as straight, unless the user has chosen how long they are.
template <int dim>
StepBound FrontStep<dim>::fields_bound(FieldSet<dim>& fields, const StepRequest& request) const {
  constexpr int n_samples = 64;
  constexpr double negligible = 1e-6;
  for (std::size_t f = 0; f < fields.plan().fields.size() && clock_.steps() == 0; ++f) {
    if (!fields.plan().fields[f].quantity.source || problem_.motion.is_coupled)
      continue;
    SurfaceQuantity<dim>& quantity = *fields.quantity(f);
    for (const Formula& formula : problem_.formulas)
      quantity.foresee_source(pulse_times(formula, problem_.time.end), 1);
    std::vector<double> times(n_samples);
    for (int k = 0; k < n_samples; ++k)
      times[k] = problem_.time.start + problem_.time.duration() * (k + 0.5) / n_samples;
    quantity.foresee_source(times, negligible);
  }
  const bool is_chosen =
      problem_.level_set.scheme == Scheme::semi_lagrangian && std::isfinite(problem_.time.cfl);
  return fields.bound(
      request, {budget_.before().mean_speed(), budget_.before().cell,
                problem_.motion.normal_speed && !is_chosen, !problem_.motion.has_only_velocity()});
}

// Speeds that G or physics feed are extrapolated from the steps before. So steps start short, grow
// by a factor of 2 at most, and keep what the change of speed adds below a share of h^2 / R. Only
// a front at rest has no time scale but that of the run.
template <int dim>
StepBound FrontStep<dim>::feedback_bound(const Advice<dim>& advice) {
  constexpr double tolerance = 0.25;
  constexpr double first_share = 0.125;
  const Motion<dim>& motion = problem_.motion;
  const FrontFlux<dim>& flux = budget_.before();
  bool is_fed = motion.is_coupled && motion.depends_on_time && !motion.is_at_rest();
  if (is_fed && std::isfinite(advice.largest_step)) {
    if (clock_.steps() == 0)
      return {first_share * advice.largest_step, StepLimit::physics};
    is_fed = false;
  }
  if (!(is_fed || motion.uses_quantity()) || flux.front->empty())
    return {};
  const double speed = flux.mean_speed();
  const double change = std::abs(speed - std::exchange(last_mean_speed_, speed));
  if (feedback_step_ == 0)
    feedback_step_ = speed > 0 ? first_share * flux.cell / speed : problem_.time.duration() / 1000;
  else
    feedback_step_ = std::min(std::max(feedback_step_, 2 * clock_.last_step()),
                              flux.cell * std::sqrt(tolerance * clock_.last_step() /
                                                    (change * body_radius(*flux.front))));
  return {feedback_step_, is_fed ? StepLimit::physics : StepLimit::surface_quantity};
}

// Once a fault has outlasted both remedies, further tries would only cost time.
template <int dim>
TakenStep FrontStep<dim>::checked_move(LevelSet<dim>& level_set, StepRequest request,
                                       const StepInputs& inputs) {
  constexpr int last_try = 2;
  for (int tries = 0;; ++tries) {
    TakenStep taken = level_set.move(request, inputs);
    const StageTimer timer(seconds_, "check");
    budget_.integrate(level_set, inputs, request.time, request.time_after(taken.length),
                      taken.substeps > 0);
    const std::string fault =
        warnings_.has("fault") ? "" : health_.fault_of(level_set, budget_, taken.length);
    if (fault.empty())
      return taken;
    if (tries == last_try) {
      warnings_.add("fault", message("in the step from t = ", request.time, ", ", fault,
                                     ", also when it was taken again, shorter and monotone; choose "
                                     "smaller cells there, or a smoother speed"));
      return taken;
    }
    level_set.take_back();
    request.bound = {taken.length / 2, StepLimit::retaken};
    request.is_monotone = tries + 1 == last_try;
  }
}

template <int dim>
void FrontStep<dim>::complete(const StepParts<dim>& parts, const TakenStep& taken, double time) {
  constexpr std::size_t steps_on_distance = 10;
  auto& [level_set, fields, volume_keeper, advice] = parts;
  level_set.settle(time);
  if (problem_.motion.regions_move) {
    const StageTimer timer(seconds_, "band");
    const double before = budget_.volume(level_set);
    level_set.impose_regions(time);
    budget_.explain(budget_.volume(level_set) - before);
  }
  if (advice.cut_out || advice.filled_in) {
    const StageTimer timer(seconds_, "band");
    const double before = budget_.volume(level_set);
    level_set.reshape(advice.cut_out, advice.filled_in);
    budget_.explain(budget_.volume(level_set) - before);
  }
  if (level_set.redistance_if_due(
          time >= advice.next_stop * (1 - same_time_tolerance) ||
          (problem_.motion.needs_distance && (clock_.steps() + 1) % steps_on_distance == 0)))
    ++redistancings_;
  if (volume_keeper) {
    const StageTimer timer(seconds_, "move");
    volume_keeper->restore(level_set, time);
  }
  if (fields) {
    const StageTimer timer(seconds_, "surface");
    fields->advance(scene_for_fields(parts, time, taken));
    if (scan_.has_jump_at(time))
      fields->forget_last_step();
    health_.watch_totals(*fields, *level_set.front(), time);
  }
  {
    const StageTimer timer(seconds_, "check");
    const double correction = volume_keeper ? volume_keeper->correction() : 0;
    if (volume_defect_)
      *volume_defect_ += budget_.defect(level_set) - correction;
    health_.watch_volume(level_set, budget_, correction, time);
    health_.watch_thin_parts(level_set, time);
    budget_.close();
  }
  // Physics works on all vertices.
  if (level_set.rebalance(problem_.physics || (fields && fields->plan().has_bulk) ? 1 : 0) &&
      fields)
    fields->reorder(level_set.front());
}

template <int dim>
FieldScene<dim> FrontStep<dim>::scene_for_fields(const StepParts<dim>& parts, double time,
                                                 const TakenStep& taken) const {
  const LevelSet<dim>& level_set = parts.level_set;
  const auto speeds = [parts, time] {
    return parts.level_set.normal_speeds(time, {parts.fields->surface_quantity()}, true);
  };
  FieldScene<dim> scene{level_set.field(),
                        level_set.front(),
                        problem_.motion,
                        time,
                        taken,
                        problem_.time.fixed_step > 0,
                        budget_.volume(level_set),
                        level_set.freedom(),
                        speeds};
  if (level_set.has_exact_front() && taken.path != StepPath::other)
    scene.origins = [&level_set] { return level_set.front_origins(); };
  return scene;
}

template <int dim>
void FrontStep<dim>::report(const LevelSet<dim>& level_set, Statistics& statistics) const {
  clock_.report(statistics);
  statistics.volume = budget_.volume(level_set);
  statistics.volume_defect = volume_defect_;
  statistics.redistancings = redistancings_;
}

template <int dim>
void FrontStep<dim>::archive(const Archive& archive) {
  stepper_.archive(archive);
  archive("redistancings", redistancings_);
  scan_.archive(archive.part("scan"));
  health_.archive(archive.part("health"));
  archive_if_known(archive, "feedback step", feedback_step_);
  archive_if_known(archive, "regions step", regions_step_);
  archive_if_known(archive, "last mean speed", last_mean_speed_);
  std::vector<double> defect(volume_defect_ ? 1 : 0, volume_defect_.value_or(0));
  archive_if_known(archive, "volume defect", defect);
  volume_defect_ = defect.empty() ? std::nullopt : std::optional(defect[0]);
}

template struct StepParts<2>;
template struct StepParts<3>;
template class FrontStep<2>;
template class FrontStep<3>;

}  // namespace isofront
