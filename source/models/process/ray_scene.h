#pragma once

#include <isofront/geometry/front.h>

struct RTCSceneTy;

namespace isofront {

/// A front in a box that is open along its last axis. Its other sides repeat, or else are mirrors.
template <int dim>
class RayScene {
 public:
  /// What a ray can end on, besides a facet.
  static constexpr Index sky = no_index;
  static constexpr Index nothing = no_index - 1;

  /// The front must not be empty. Throws RunError.
  RayScene(const Front<dim>& front, const std::array<Point<dim>, 2>& box);
  RayScene(const RayScene&) = delete;
  RayScene& operator=(const RayScene&) = delete;

  /// A ray that starts this far from a facet does not hit it by rounding.
  double clearance() const { return 1e-12 * size_ + 1e-15 * box_[0].norm(); }

  /// It may be called from several threads at once.
  Index trace(Point<dim> origin, Tensor<1, dim> direction) const {
    return follow(origin, direction);
  }

  /// The same, and moves the ray to where it ends.
  Index follow(Point<dim>& origin, Tensor<1, dim>& direction) const;

 private:
  /// Shortens `length` to the hit.
  Index first_hit(const Point<dim>& origin, const Tensor<1, dim>& direction, double& length) const;

  std::array<Point<dim>, 2> box_;  // As low as the front allows.
  double size_;
  Periodicity<dim> periodicity_;
  std::vector<std::array<Tensor<1, dim>, dim>> facets_;  // From the box's corner, over its size.
  std::shared_ptr<RTCSceneTy> scene_;
};

}  // namespace isofront
