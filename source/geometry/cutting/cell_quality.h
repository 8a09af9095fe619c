#pragma once

#include "mesh/simplex.h"

namespace isofront {

/// The range in which the angles of exported triangles, and the dihedral angles of tetrahedra, are
/// meant to lie. In degrees.
inline constexpr std::array<double, 2> fair_angles = {10, 165};

/// The cosines of the smallest and of the largest angle between the faces of a cell.
template <int dim>
std::array<double, 2> extreme_cosines(const Corners<dim>& corners) {
  std::array<Tensor<1, dim>, dim + 1> normals;
  std::array cosines = {-1.0, 1.0};
  for (int k = 0; k <= dim; ++k) {
    normals[k] = unit(area_vector<dim>(face_of(corners, k)));
    for (int j = 0; j < k; ++j)
      cosines = {std::max(cosines[0], -(normals[j] * normals[k])),
                 std::min(cosines[1], -(normals[j] * normals[k]))};
  }
  return cosines;
}

/// About how far the angles stay from 0 and from 180 degrees, each as a multiple of what is fair.
/// So a fair cell has 1 or more. An inverted one has 0.
template <int dim>
double quality_of(const Corners<dim>& corners) {
  if (!(signed_volume<dim>(corners) > 0))
    return 0;
  constexpr double degree = std::numbers::pi / 180;
  const auto [smallest, largest] = extreme_cosines<dim>(corners);
  return std::sqrt(
      std::max(0.0, std::min((1 - smallest) / (1 - std::cos(fair_angles[0] * degree)),
                             (1 + largest) / (1 + std::cos(fair_angles[1] * degree)))));
}

}  // namespace isofront
