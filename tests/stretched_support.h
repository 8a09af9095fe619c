#pragma once

#include "support.h"

#include <iomanip>

namespace isofront::testing {

/// A number for a formula, to the last bit.
inline std::string exactly(double value) {
  std::ostringstream text;
  text << '(' << std::setprecision(17) << value << ')';
  return text.str();
}

/// The box [-1, 1]^dim with `cells` blocks along x and z, and `layers` along y, each of which is
/// `growth` times as thick as the one below.
template <int dim>
MeshDescription<dim> layered_box(int cells, int layers, double growth = 1) {
  Point<dim> upper;
  for (int d = 0; d < dim; ++d)
    upper[d] = d == 1 ? layers : cells;
  const Mesh<dim> box = box_mesh<dim>({}, upper, 1);
  MeshDescription<dim> description{box.points(), box.cells()};
  for (Point<dim>& point : description.points)
    for (int d = 0; d < dim; ++d)
      point[d] = -1 + 2 * (d == 1 && growth != 1
                               ? (std::pow(growth, point[d]) - 1) / (std::pow(growth, layers) - 1)
                               : point[d] / upper[d]);
  return description;
}

/// Regular cells above y = -1, but for `count` wall layers whose thickness halves towards it.
template <int dim>
MeshDescription<dim> box_with_wall_layers(int cells, int count) {
  MeshDescription<dim> description = layered_box<dim>(cells, cells + count);
  for (Point<dim>& point : description.points) {
    const double layer = std::round((point[1] + 1) / 2 * (cells + count));
    const double height = layer > count ? layer - count : std::exp2(layer - count - 1);
    point[1] = -1 + (layer == 0 ? 0 : 2 * height / cells);
  }
  return description;
}

/// Turned about the z axis.
template <int dim>
MeshDescription<dim> turned(MeshDescription<dim> description, double angle) {
  for (Point<dim>& point : description.points) {
    const Point<dim> old = point;
    point[0] = std::cos(angle) * old[0] - std::sin(angle) * old[1];
    point[1] = std::sin(angle) * old[0] + std::cos(angle) * old[1];
  }
  return description;
}

/// The layers along y, bent into arcs around (0, -2).
template <int dim>
MeshDescription<dim> bent(MeshDescription<dim> description) {
  for (Point<dim>& point : description.points) {
    const double radius = point[1] + 2;
    point[1] = radius * std::cos(point[0]) - 2;
    point[0] = radius * std::sin(point[0]);
  }
  return description;
}

/// A mask that is nowhere, and a speed of zero, leave a motion as it is, but have the stencils
/// follow it.
template <int dim>
Problem<dim> on_stencils(Problem<dim> problem) {
  problem.motion.mask = formula("1").scalar_function<dim>();
  if (!problem.motion.has_normal_speed())
    problem.motion.normal_speed = formula("0").scalar_function<dim>();
  return problem;
}

}  // namespace isofront::testing
