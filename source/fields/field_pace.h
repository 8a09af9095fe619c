#pragma once

#include "fields/term_values.h"

namespace isofront {

/// Chooses steps in proportion to the cell size, for the solves of the fields.
///
/// With the coarseness c, which is the cell size over the radius of the bodies, the second
/// difference in time of each field is held below about c^2 times its variation. What is over
/// within a step is damped by BDF2, and need not be followed.
template <int dim>
class FieldPace {
 public:
  /// In the initial state, of a run that lasts until `end`.
  void start(Stage<dim>& stage, double duration, double speed);

  /// Around the solves of each step.
  void open(double step) { next_step_ = 2 * std::max(step, next_step_ / 2); }
  void watch(Stage<dim>& stage, std::size_t field,
             const typename DiscreteField<dim>::Changes& changes, const ImplicitStep& step);
  void shorten_to(double step) { next_step_ = std::min(next_step_, step); }

  double next_step() const { return next_step_; }
  double first_step() const { return first_step_; }

  void archive(const Archive& archive) {
    archive("coarseness", coarseness_);
    archive("first step", first_step_);
    archive("next step", next_step_);
    archive("variations", variations_);
    archive("drifts", drifts_);
  }

 private:
  double coarseness_ = 0;
  double first_step_ = 0;
  double next_step_ = 0;
  std::vector<double> variations_;  // The largest so far, of each field.
  std::vector<double> drifts_;      // Of their means.
};

}  // namespace isofront
