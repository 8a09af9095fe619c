#pragma once

#include <isofront/geometry/contact_angle.h>
#include <isofront/geometry/front.h>

namespace isofront {

/// What physics is shown of a simulation. It is valid only during the call.
template <int dim>
struct Scene {
  const Mesh<dim>& mesh;
  std::span<const double> phi;  ///< See Simulation::phi().
  const Front<dim>& front;
  std::span<const double> quantity;  ///< G at the points of the front, if there is one.
  double time;

  /// The gradient of the normal along the front, at its points. Its trace is kappa. A kink counts
  /// as rounded off within a cell. On an axisymmetric mesh, the curvature around the axis is its
  /// eigenvalue for the normal.
  std::function<std::vector<Tensor<2, dim>>()> shape_operators{};

  /// Close-set zeros of the initial function, around the corners that the facets cut off. There are
  /// none after the first step. For the library's own use.
  std::function<std::vector<Point<dim>>()> initial_corners{};

  std::span<const ContactAngle<dim>> contact_angles{};  ///< Those of the motion.
};

}  // namespace isofront
