#pragma once

#include "physics/flow/flow_step.h"

namespace isofront {

/// How fast forces act across a cell at the front. The times may be huge.
struct ResponseTimes {
  double cell;      ///< The size of the flow's cells there.
  double of_waves;  ///< That of gravity and surface tension, against inertia and viscosity.
  double first;     ///< The shortest of all, with which a run starts.
};

template <int dim>
ResponseTimes response_times(const Scene<dim>& scene, const FlowStepStart<dim>& step,
                             const Fluids<dim>& fluids);

/// The times of a flow, and the steps that resolve the waves on its front.
template <int dim>
class FlowPace {
 public:
  void start(double time, double first_step) {
    levels.start(time, first_step);
    peak_speed_ = 0;
  }

  /// Accepts a step, given the front's particles before and after it.
  void accept(const Scene<dim>& scene, const Particles<dim>& before, const Particles<dim>& now,
              const ResponseTimes& times);

  /// Shortens the next step if the last was too long for more than a few of the particles' paths.
  void limit_bends(double rough_share) {
    constexpr double tolerated = 0.02;
    if (rough_share > 0)
      levels.largest_step =
          std::min(levels.largest_step,
                   levels.last_step * std::max(0.5, std::sqrt(tolerated / rough_share)));
  }

  void archive(const Archive& archive);

  TimeLevels levels;

 private:
  double peak_speed_ = 0;  // Of the front along its normals, in the last few dozen steps.
};

}  // namespace isofront
