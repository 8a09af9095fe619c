#pragma once

#include <isofront/evolution/motion.h>
#include <isofront/geometry/front.h>

#include "evolution/step_limits.h"
#include "mesh/boundary_boxes.h"
#include "mesh/point_location.h"

#include <optional>

namespace isofront {

/// The node and the weight of each stage of the classical Runge-Kutta method.
inline constexpr std::array<std::pair<double, double>, 4> runge_kutta_stages = {
    {{0, 1.0 / 6}, {0.5, 1.0 / 3}, {0.5, 1.0 / 3}, {1, 1.0 / 6}}};

/// The value of phi at the offset `beyond` from the boundary, where it has this `value` and
/// `gradient`. It goes on away from zero only, so no front comes in, and the less so the more
/// steeply a front may meet the boundary. So one that runs along an inlet leaves it undisturbed.
template <int dim>
double continued_beyond(double value, const Tensor<1, dim>& gradient,
                        const Tensor<1, dim>& beyond) {
  const double sign = value < 0 ? -1 : 1;
  const double rise = sign * (gradient * beyond);
  if (!(rise > 0))
    return value;
  const double across = rise / beyond.norm();
  const double along = (gradient - sign * across / beyond.norm() * beyond).norm();
  if (along < 1e-6 * across)
    return value + sign * rise;
  return value + sign * std::clamp(std::abs(value) * (across / along - 1), 0.0, rise);
}

/// Carries points along the velocity from one time to another, earlier or later, with the classical
/// Runge-Kutta method. The mesh and the motion must outlive it.
template <int dim>
class Flow {
 public:
  Flow(const Mesh<dim>& mesh, const Motion<dim>& motion, double from, double to, int substeps)
      : mesh_(mesh), motion_(motion), from_(from), to_(to), substeps_(substeps) {}

  /// The points may leave the mesh.
  std::vector<Point<dim>> carry(std::vector<Point<dim>> points) const;

  /// Returns the places in the mesh that are nearest to the ends, which replace the `points`. Paths
  /// that leave the mesh steeply slide along its boundary, and so never cross a hole. Those that
  /// graze it go on, since a polygon stands for a curved wall. `near` has a vertex close to each.
  /// Points that go on from an earlier call need its result as their `starts`. Collective.
  std::vector<Location<dim>> carry_within_mesh(std::vector<Point<dim>>& points,
                                               std::vector<Index> near,
                                               std::span<const Location<dim>> starts = {}) const;

  /// The same for the own points of a front, whose `ends` it gives.
  std::vector<Location<dim>> carry_front(const Front<dim>& front,
                                         std::vector<Point<dim>>& ends) const;

 private:
  struct Slide {
    /// Takes a point back onto the boundary, if it has gone `beyond` that steeply.
    void hold(const Point<dim>& before, Point<dim>& point, const Tensor<1, dim>& beyond);

    double gap = 0;  // By which the point lies outside.
    Tensor<1, dim> lost{};
  };

  void carry_beyond_rim(std::vector<Point<dim>>& points, std::vector<Location<dim>>& places) const;
  void substep(int number, std::span<Point<dim>> points) const;
  void carry_block(std::span<Point<dim>> points, std::span<Index> near,
                   std::span<Location<dim>> ends) const;

  const Mesh<dim>& mesh_;
  const Motion<dim>& motion_;
  double from_;
  double to_;
  int substeps_;
  mutable std::optional<BoundaryBoxes<dim>> boundary_;  // Made when first needed.
};

}  // namespace isofront
