#pragma once

#include "support.h"

#include <isofront/fem/bridge.h>
#include <isofront/mesh/adapt.h>

#include "fem/lagrange.h"
#include "fem/unit_rule.h"

namespace isofront::testing {

/// Refines around a place on the x axis, and coarsens elsewhere.
template <int dim>
Mesh<dim> focused_at(const Mesh<dim>& mesh, double x) {
  const auto size = [x](const Point<dim>& point, Index) {
    return (dim == 2 ? 0.04 : 0.2) + 0.6 * point.distance(x * Point<dim>::unit_vector(0));
  };
  return adapt<dim>(mesh, size).value().mesh;
}

/// With the formula in its first component, and twice that in its second.
template <int dim>
CellwiseField<dim> at_places(const Mesh<dim>& mesh, const dealii::Quadrature<dim>& rule,
                             const std::string& text) {
  std::vector<Point<dim>> points;
  for (Index cell = 0; cell < mesh.n_cells(); ++cell)
    for (const Point<dim>& place : rule.get_points())
      points.push_back(point_at(mesh.corners(cell), barycentric(place)));
  const std::vector<double> values = values_at(points, text);
  CellwiseField<dim> field(mesh, rule, 2);
  for (std::size_t i = 0; i < values.size(); ++i)
    if (mesh.owns_cell(i / rule.size()))
      std::ranges::copy(std::array{values[i], 2 * values[i]},
                        field(i / rule.size(), i % rule.size()).begin());
  return field;
}

/// Of its last component.
template <int dim>
double total_of(const CellwiseField<dim>& field) {
  double sum = 0;
  for (Index cell = 0; cell < field.mesh().n_cells(); ++cell) {
    const CellValues<dim> values({field.mesh(), cell}, 1, field.places());
    for (unsigned int q = 0; q < values.size() && field.mesh().owns_cell(cell); ++q)
      sum += values.weights[q] * field(cell, q).back();
  }
  return field.mesh().team().sum(sum);
}

template <int dim>
double total_of(const NodalField<dim>& field) {
  double sum = 0;
  for (Index cell = 0; cell < field.mesh().n_cells(); ++cell)
    if (field.mesh().owns_cell(cell)) {
      const CellValues<dim> values({field.mesh(), cell}, 1, unit_rule<dim>(3));
      const std::vector<double> found = field.at(values.points);
      sum += std::inner_product(found.begin(), found.end(), values.weights.begin(), 0.0);
    }
  return field.mesh().team().sum(sum);
}

}  // namespace isofront::testing
