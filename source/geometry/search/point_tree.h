#pragma once

#include <isofront/mesh/periodicity.h>

#include <memory>
#include <vector>

namespace isofront {

/// A k-d tree over points, which must outlive it and lie in the first period.
template <int dim>
class PointTree {
 public:
  explicit PointTree(const std::vector<Point<dim>>& points,
                     const Periodicity<dim>& periodicity = {});
  ~PointTree();
  PointTree(const PointTree&) = delete;
  PointTree& operator=(const PointTree&) = delete;

  /// The nearest point, or no_index if there is none. With a positive `slack`, the result's squared
  /// distance may exceed the least one by that share, which is much faster from afar.
  Index nearest(const Point<dim>& x, float slack = 0) const;

  /// The nearest point if it is closer than `radius`, or no_index.
  Index nearest_within(const Point<dim>& x, double radius) const;

  /// Calls `visit(point, distance_square)` for the points within `radius`.
  void for_points_near(const Point<dim>& x, double radius,
                       const std::function<void(Index, double)>& visit) const;

  /// Some point that is closer than `radius`, or no_index. This is much faster than the nearest.
  Index any_within(const Point<dim>& x, double radius) const;

 private:
  /// Calls `visit(query)` for `x` and its images, as far as they lie within `reach_square`.
  template <typename Visit>
  void for_images(const Point<dim>& x, const double& reach_square, const Visit& visit) const;

  struct Tree;
  std::unique_ptr<Tree> tree_;
  Periodicity<dim> periodicity_;
};

}  // namespace isofront
