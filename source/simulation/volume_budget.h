#pragma once

#include "evolution/level_set.h"

namespace isofront {

/// A front at one time, with the rate at which the motion changes its volume.
template <int dim>
struct FrontFlux {
  std::shared_ptr<const Front<dim>> front;
  std::vector<double> speeds;  ///< Along the normal, at its points.
  double area = 0;
  double cell = 0;   ///< The mean length of the cut edges.
  double net = 0;    ///< The integral of the speed.
  double gross = 0;  ///< That of its magnitude.

  double mean_speed() const { return area > 0 ? gross / area : 0; }
};

/// Compares the change of the volume in a step with the integral of the normal speed.
template <int dim>
class VolumeBudget {
 public:
  /// `motion` must outlive this object.
  explicit VolumeBudget(const Motion<dim>& motion) : motion_(motion) {}

  /// Before a step.
  void open(const LevelSet<dim>& level_set, const StepInputs& inputs, double time);

  /// After phi has moved to the time `to`. May be called again for another try.
  void integrate(const LevelSet<dim>& level_set, const StepInputs& inputs, double from, double to,
                 bool is_long_step);

  /// Adds a change that something other than the speed has made.
  void explain(double change) { explained_ += change; }

  /// Frees the old front.
  void close() { before_ = {}; }

  const FrontFlux<dim>& before() const { return before_; }
  const FrontFlux<dim>& after() const { return after_; }

  /// The volume of the inside, which is computed once for each front.
  double volume(const LevelSet<dim>& level_set) const;

  /// At open().
  double old_volume() const { return old_volume_; }

  /// The change since open() that the motion does not explain.
  double defect(const LevelSet<dim>& level_set) const {
    return volume(level_set) - old_volume_ - explained_;
  }

  /// How much of the defect may come from integrating over the step.
  double uncertainty() const { return uncertainty_; }

 private:
  const Motion<dim>& motion_;
  FrontFlux<dim> before_;
  FrontFlux<dim> after_;
  double old_volume_ = 0;
  double explained_ = 0;
  double uncertainty_ = 0;
  mutable std::weak_ptr<const Front<dim>> measured_;
  mutable double volume_ = 0;
};

}  // namespace isofront
