#pragma once

#include "evolution/time_scan.h"
#include "fields/field_set.h"
#include "simulation/health.h"
#include "simulation/stepper.h"
#include "simulation/volume_keeper.h"

namespace isofront {

/// What a step moves, and what the physics asks of it.
template <int dim>
struct StepParts {
  LevelSet<dim>& level_set;
  std::optional<FieldSet<dim>>& fields;
  std::optional<VolumeKeeper<dim>>& volume_keeper;
  const Advice<dim>& advice;

  StepInputs inputs(double time) const;
};

/// The step of a single front. It gathers the limits that its parts state, runs them in their
/// order, and checks the result.
template <int dim>
class FrontStep {
 public:
  /// All must outlive this object.
  FrontStep(const Problem<dim>& problem, Stepper& stepper, StageSeconds& seconds);
  FrontStep(const FrontStep&) = delete;
  FrontStep& operator=(const FrontStep&) = delete;

  /// Takes one step towards `until`. Throws RunError.
  void take(const StepParts<dim>& parts, double until);

  /// Lets the next step start at another time.
  void set_time(double time) {
    stepper_.set_time(time);
    scan_.forget();
  }

  void count_initial_redistancing() { redistancings_ = 1; }
  void count_redistancing() { ++redistancings_; }

  /// What the fields are shown after a step, or at the start after none.
  FieldScene<dim> scene_for_fields(const StepParts<dim>& parts, double time,
                                   const TakenStep& taken = {}) const;

  /// Fills in the time, the steps and the volume.
  void report(const LevelSet<dim>& level_set, Statistics& statistics) const;

  void archive(const Archive& archive);

 private:
  TakenStep advance(const StepParts<dim>& parts, StepRequest request);
  void limit(const StepParts<dim>& parts, StepRequest& request);
  void check_fixed_step(const Advice<dim>& advice, double length);
  StepBound fields_bound(FieldSet<dim>& fields, const StepRequest& request) const;
  StepBound regions_bound(const LevelSet<dim>& level_set, const StepRequest& request);
  StepBound feedback_bound(const Advice<dim>& advice);
  TakenStep checked_move(LevelSet<dim>& level_set, StepRequest request, const StepInputs& inputs);
  void complete(const StepParts<dim>& parts, const TakenStep& taken, double time);

  const Problem<dim>& problem_;
  StageSeconds& seconds_;
  Stepper& stepper_;
  const Clock& clock_;
  Warnings& warnings_;
  TimeScan<dim> scan_;
  VolumeBudget<dim> budget_;
  Health<dim> health_;
  std::size_t redistancings_ = 0;
  std::optional<double> volume_defect_ = 0;
  double feedback_step_ = 0;
  double regions_step_ = 0;
  double last_mean_speed_ = 0;
};

}  // namespace isofront
