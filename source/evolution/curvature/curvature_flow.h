#pragma once

#include <isofront/evolution/options.h>

#include "evolution/curvature/curvature_rate.h"
#include "evolution/step_limits.h"

namespace isofront {

/// Steps the stiff part of a speed law in time, with steps in proportion to h. `phi` is by row.
template <int dim>
class CurvatureFlow {
 public:
  /// `motion` must outlive this object.
  CurvatureFlow(const BandMotion<dim>& motion, TimeOptions options)
      : motion_(motion),
        rate_(motion),
        options_(options),
        depends_on_time_(motion.motion().depends_on_time) {}

  void take_band() { rate_.take_band(); }

  /// Throws RunError if the law is a backward heat equation, or is not finite at the front.
  void check(const Front<dim>& front, std::span<const double> phi, double time) {
    rate_.take_front(front, phi);
    scales_ = rate_.analyse(phi, time);
  }

  /// Prepares for a step, and returns the longest one that is accurate and stays within the band.
  /// Throws RunError.
  StepBound bound(const Front<dim>& front, std::span<const double> phi, const StepRequest& request);

  /// Takes that step, or a part of it.
  void advance(std::vector<double>& phi, double time, double step);

  std::size_t bytes() const;

  void archive(const Archive& archive) {
    archive("acceleration", acceleration_);
    archive("proposal", proposal_);
  }

 private:
  double passing_sudden_changes(std::span<const double> phi, double time, double step);
  void analyse(std::span<const double> phi, double time, double step);
  void keep_from_zero(std::span<const double> before, std::vector<double>& after) const;
  bool try_step(std::vector<double>& phi, double time, double step);

  const BandMotion<dim>& motion_;
  CurvatureRate<dim> rate_;
  TimeOptions options_;
  bool depends_on_time_;
  typename CurvatureRate<dim>::Scales scales_;
  double acceleration_ = 0;  // CurvatureRate::difference() per time, in the last step.

  double proposal_ = 0;
  std::array<std::vector<double>, 2> stages_;
  std::array<std::vector<double>, 2> rates_;
};

}  // namespace isofront
