#pragma once

#include <isofront/mesh/mesh.h>

#include "mesh/simplex.h"

#include <numbers>

// An axisymmetric mesh is the half plane x >= 0 of a body of revolution around the y axis.
namespace isofront {

/// A radius up to this share of the largest counts as zero.
inline constexpr double axis_tolerance = 1e-9;

/// What a measure at `x` is multiplied by: the length of the circle through it, or else 1.
template <int dim>
double girth(bool is_axisymmetric, const Point<dim>& x) {
  return is_axisymmetric ? 2 * std::numbers::pi * std::abs(x[0]) : 1;
}

/// The same for a whole simplex (Pappus).
template <int dim, std::size_t n>
double girth(bool is_axisymmetric, const std::array<Point<dim>, n>& corners) {
  return is_axisymmetric ? girth(true, centre_of(corners)) : 1;
}

/// The curvature of a surface of revolution around its axis. On that, it is the one `in_plane`.
template <int dim>
double hoop_curvature(const Point<dim>& x, const Tensor<1, dim>& normal, double in_plane,
                      double cell_size) {
  return x[0] > 1e-3 * cell_size ? normal[0] / x[0] : in_plane;
}

}  // namespace isofront
