#pragma once

#include <isofront/geometry/integrals.h>
#include <isofront/geometry/scene.h>

#include "geometry/front/body_sizes.h"
#include "geometry/front/front_share.h"
#include "geometry/front/local_means.h"

namespace isofront {

/// One step of the two-step backward formula, whose rate is
/// factor * (u - last - lead * last rate).  The last rate is the mean over the step before.
struct BackwardStep {
  explicit BackwardStep(double step, double last_step = 0)
      : length(step),
        factor((last_step > 0 ? (2 * step + last_step) / (step + last_step) : 1) / step),
        lead(last_step > 0 ? step * step / (2 * step + last_step) : 0) {}

  /// A front that has moved with an extrapolated speed is stable if its curvature is taken as it
  /// would be after moving on for over half a step with the change of its speed.
  double look_ahead() const { return 0.75 * length; }

  double length;
  double factor;
  double lead;
};

/// The times of a solver that follows a front, and the steps that it can bear.
struct TimeLevels {
  /// Whether a scene is an initial state, rather than the end of a step.
  bool starts_at(double now) const { return largest_step == 0 || now <= time; }

  BackwardStep step_to(double now) const { return BackwardStep(now - time, last_step); }

  void start(double now, double first_step) { *this = {now, 0, first_step}; }

  // Slow growth keeps the look-ahead of one step long enough for the next.
  void accept(double now) { *this = {now, now - time, 1.25 * (now - time)}; }

  /// Keeps what the normal `accelerations` of the front add in a step below a share of h^2 / R.
  template <int dim>
  void limit_step(const Scene<dim>& scene, std::vector<double> accelerations) {
    constexpr double tolerance = 0.25;
    if (scene.front.empty())
      return;
    const std::vector<double> sizes = cell_sizes(scene.mesh, scene.front);
    for (std::size_t p = 0; p < sizes.size(); ++p)
      accelerations[p] = std::pow(accelerations[p] / (sizes[p] * sizes[p]), 2);
    const double mean = std::sqrt(integrate_front(scene.front, accelerations) / area(scene.front));
    largest_step = std::min(largest_step, std::sqrt(tolerance / (mean * body_radius(scene.front))));
  }

  void archive(const Archive& archive) {
    archive("time", time);
    archive("last step", last_step);
    archive("largest step", largest_step);
  }

  double time = 0;
  double last_step = 0;
  double largest_step = 0;
};

/// The size of the smallest cells at the front, or of the mesh if there is none.
template <int dim>
double finest_size(const Scene<dim>& scene) {
  double size = scene.mesh.bounds()[0].distance(scene.mesh.bounds()[1]);
  for (const double at_point : cell_sizes(scene.mesh, scene.front))
    size = std::min(size, at_point);
  return sharers_of(scene.front).min(size);
}

}  // namespace isofront
