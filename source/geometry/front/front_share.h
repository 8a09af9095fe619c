#pragma once

#include <isofront/geometry/front.h>

#include "base/sampling.h"
#include "mesh/revolution.h"

// Each member of a team has the whole front, and works on its own part of it.
namespace isofront {

/// The own part of values at all points.
template <int dim, typename T>
std::vector<T> own_part(const Front<dim>& front, const std::vector<T>& at_points) {
  return {at_points.begin() + front.own_points.first,
          at_points.begin() + front.own_points.first + front.own_points.size};
}

/// `value(p)` for all points. It is called by the owner of each, which may use its edge.
template <int dim, typename Value>
auto at_points(const Front<dim>& front, const Value& value) {
  std::vector<decltype(value(Index()))> own(front.own_points.size);
  parallel_for(own.size(), [&](Index i) { own[i] = value(front.own_points[i]); });
  return front.team.joined(std::move(own));
}

/// sample() at the points of a front.
template <int dim, typename Function>
auto sample_on(const Front<dim>& front, const Function& function, double time) {
  return front.team.joined(sample<dim>(
      function, std::span(front.points).subspan(front.own_points.first, front.own_points.size),
      time));
}

/// The mean length of the edges that hold the points; 0 for an empty front.
template <int dim>
double mean_cut_length(const Mesh<dim>& mesh, const Front<dim>& front) {
  return front.team.sum(parallel_sum(front.own_points.size, [&](Index i) {
    const CutEdge& edge = front.edge_of(front.own_points[i]);
    return mesh.offset(edge.inside, edge.outside).norm() / static_cast<double>(front.points.size());
  }));
}

/// The outward normal of a facet times its measure.
template <int dim>
Tensor<1, dim> outward_measure(const Front<dim>& front, Index facet) {
  const FacetCorners<dim> corners = front.corners(facet);
  return girth(front.is_axisymmetric, corners) * area_vector<dim>(corners);
}

/// That of vectors at the points, through a facet.
template <int dim>
double flux_through(const Front<dim>& front, Index facet,
                    const std::vector<Tensor<1, dim>>& vectors) {
  const FacetCorners<dim> corners = front.corners(facet);
  Tensor<1, dim> sum;
  for (int q = 0; q < dim; ++q) {
    const auto hats = quadrature_point<dim>(q);
    for (int k = 0; k < dim; ++k)
      sum += girth(front.is_axisymmetric, point_at(corners, hats)) * hats[k] *
             vectors[front.facets[facet][k]];
  }
  return sum * area_vector<dim>(corners) / dim;
}

/// The integral of each point's hat function.
template <int dim>
std::vector<double> point_measures(const Front<dim>& front) {
  std::vector<double> measures(front.points.size());
  for (Index f = 0; f < front.facets.size(); ++f)
    for (const Index point : front.facets[f])
      measures[point] += front.measure(f) / dim;
  return measures;
}

/// The size of the mesh at each point.
template <int dim>
std::vector<double> cell_sizes(const Mesh<dim>& mesh, const Front<dim>& front) {
  return at_points(front, [&](Index p) { return mesh.size_at(front.edge_of(p).inside); });
}

}  // namespace isofront
