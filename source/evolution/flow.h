#pragma once

#include <isofront/evolution/motion.h>

#include "mesh/boundary_boxes.h"
#include "mesh/point_location.h"

#include <optional>

namespace isofront {

/// The image or the nearest point in a mesh's bounding box. Formulas need not be defined beyond it.
template <int dim>
inline Point<dim> within_bounds(const Mesh<dim>& mesh, Point<dim> point) {
  point = mesh.periodicity().wrap(point);
  for (int d = 0; d < dim; ++d)
    point[d] = std::clamp(point[d], mesh.bounds()[0][d], mesh.bounds()[1][d]);
  return point;
}

/// The direction in which a point takes the normal speed, and how far that has taken it.
template <int dim>
struct Ray {
  Tensor<1, dim> direction;
  double travel = 0;
};

/// Carries points along the velocity from one time to another, earlier or later, with the classical
/// Runge-Kutta method. Points that have `rays` also move along these, at the normal speed. The mesh
/// and the motion must outlive it.
template <int dim>
class Flow {
 public:
  Flow(const Mesh<dim>& mesh, const Motion<dim>& motion, double from, double to, int substeps)
      : mesh_(mesh), motion_(motion), from_(from), to_(to), substeps_(substeps) {}

  /// The points may leave the mesh.
  std::vector<Point<dim>> carry(std::vector<Point<dim>> points,
                                std::span<Ray<dim>> rays = {}) const;

  /// Points that reach the boundary slide along it. `near` has a vertex close to each point.
  std::vector<Location<dim>> carry_within_mesh(std::vector<Point<dim>> points,
                                               std::vector<Index> near,
                                               std::span<Ray<dim>> rays = {}) const;

  /// The `normals` of fronts at the points where paths end, turned back to the middle of the step.
  std::vector<Ray<dim>> rays_from_ends(std::span<const Location<dim>> ends,
                                       std::span<const Tensor<1, dim>> normals) const;

 private:
  void substep(int number, std::size_t begin, std::span<Point<dim>> points,
               std::span<Ray<dim>> rays) const;
  void carry_block(std::size_t begin, std::span<Point<dim>> points, std::span<Index> near,
                   std::span<Ray<dim>> rays, std::span<Location<dim>> ends) const;

  const Mesh<dim>& mesh_;
  const Motion<dim>& motion_;
  double from_;
  double to_;
  int substeps_;
  mutable std::optional<BoundaryBoxes<dim>> boundary_;  // Made when first needed.
};

}  // namespace isofront
