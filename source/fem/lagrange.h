#pragma once

#include <isofront/mesh/mesh.h>

#include "mesh/revolution.h"

#include <deal.II/base/quadrature.h>

namespace isofront {

// Linear and quadratic elements on simplices. Each cut cell has a quadrature of its own, for which
// deal.II would have to set up a new FEValues.

template <int dim>
using Barycentric = std::array<double, dim + 1>;

template <int dim>
constexpr int n_cell_nodes(int degree) {
  return degree == 1 ? dim + 1 : (dim + 1) * (dim + 2) / 2;
}

/// The two corners between which each node of a cell lies: first the corners, then the edges.
template <int dim>
inline constexpr auto node_corners = [] {
  std::array<std::array<int, 2>, n_cell_nodes<dim>(2)> corners{};
  int edge = dim + 1;
  for (int i = 0; i <= dim; ++i) {
    corners[i] = {i, i};
    for (int j = i + 1; j <= dim; ++j)
      corners[edge++] = {i, j};
  }
  return corners;
}();

template <int dim>
Barycentric<dim> barycentric(const Point<dim>& unit_point) {
  Barycentric<dim> weights{1};
  for (int d = 0; d < dim; ++d)
    weights[0] -= weights[d + 1] = unit_point[d];
  return weights;
}

/// The map between a cell and deal.II's unit simplex.
template <int dim>
struct CellMap {
  CellMap(const Mesh<dim>& mesh, Index cell)
      : periodicity(mesh.periodicity()),
        corners(mesh.corners(cell)),
        hats(hat_gradients<dim>(corners)),
        determinant(signed_volume<dim>(corners) * (dim == 2 ? 2 : 6)),
        is_axisymmetric(mesh.is_axisymmetric()) {}

  /// The volume of the cell, or of its ring around the axis.
  double measure() const {
    return determinant / (dim == 2 ? 2 : 6) * girth(is_axisymmetric, corners);
  }

  Point<dim> to_unit(const Point<dim>& point) const {
    const Tensor<1, dim> offset = periodicity.offset(corners[0], point);
    Point<dim> result;
    for (int d = 0; d < dim; ++d)
      result[d] = hats[d + 1] * offset;
    return result;
  }

  double lowest_altitude() const {
    double steepest = 0;
    for (const Tensor<1, dim>& hat : hats)
      steepest = std::max(steepest, hat.norm_square());
    return 1 / std::sqrt(steepest);
  }

  const Periodicity<dim>& periodicity;
  Corners<dim> corners;
  std::array<Tensor<1, dim>, dim + 1> hats;
  double determinant;
  bool is_axisymmetric;
};

template <int dim>
double shape_value(int degree, int node, const Barycentric<dim>& l) {
  const auto [i, j] = node_corners<dim>[node];
  if (degree == 1)
    return l[i];
  return i == j ? l[i] * (2 * l[i] - 1) : 4 * l[i] * l[j];
}

/// The shape functions of a cell at one place, which may lie outside it.
template <int dim>
struct Shapes {
  Shapes(int degree, const CellMap<dim>& map, const Barycentric<dim>& l)
      : count(n_cell_nodes<dim>(degree)) {
    for (int n = 0; n < count; ++n) {
      const auto [i, j] = node_corners<dim>[n];
      values[n] = shape_value<dim>(degree, n, l);
      if (degree == 1)
        gradients[n] = map.hats[i];
      else if (i == j)
        gradients[n] = (4 * l[i] - 1) * map.hats[i];
      else
        gradients[n] = 4 * (l[i] * map.hats[j] + l[j] * map.hats[i]);
    }
    if (map.is_axisymmetric)
      if (const double radius = point_at(map.corners, l)[0]; radius > 0)
        hoop = 1 / radius;
  }

  int count;
  double hoop = 0;  ///< The strain around the axis, if there is one, for a unit along the radius.
  std::array<double, n_cell_nodes<dim>(2)> values;
  std::array<Tensor<1, dim>, n_cell_nodes<dim>(2)> gradients;
};

/// A quadrature in a cell, with the shape functions at its points.
template <int dim>
struct CellValues {
  CellValues(const CellMap<dim>& map, int degree, const dealii::Quadrature<dim>& quadrature)
      : points(quadrature.size()), weights(quadrature.size()), hats(quadrature.size()) {
    shapes.reserve(size());
    for (std::size_t q = 0; q < size(); ++q) {
      hats[q] = barycentric(quadrature.point(q));
      points[q] = point_at(map.corners, hats[q]);
      weights[q] = quadrature.weight(q) * map.determinant * girth(map.is_axisymmetric, points[q]);
      shapes.emplace_back(degree, map, hats[q]);
    }
  }

  std::size_t size() const { return points.size(); }

  std::vector<double> sample(const ScalarFunction<dim>& function, double time,
                             double if_empty = 0) const {
    std::vector<double> values(size(), if_empty);
    if (function && size() > 0)
      function(points, time, values);
    return values;
  }

  std::vector<Tensor<1, dim>> sample(const VectorFunction<dim>& function, double time) const {
    std::vector<Tensor<1, dim>> values(size());
    if (function && size() > 0)
      function(points, time, values);
    return values;
  }

  std::vector<Point<dim>> points;
  std::vector<double> weights;
  std::vector<Barycentric<dim>> hats;
  std::vector<Shapes<dim>> shapes;
};

}  // namespace isofront
