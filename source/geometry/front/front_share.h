#pragma once

#include "base/sampling.h"
#include "geometry/front/front_halo.h"
#include "mesh/revolution.h"

// Work on a front that a team shares. See front_halo.h.
namespace isofront {

// A sum over a front runs over the counted items of each of its sharers, and an extreme over any
// that they hold. A whole front has only one sharer, so neither is collective then.

template <int dim>
Team sharers_of(const Front<dim>& front) {
  return is_in_parts(front) ? front.team : Team();
}

template <int dim>
IndexRange counted_points(const Front<dim>& front) {
  return is_in_parts(front) ? front.own_points
                            : IndexRange{0, static_cast<Index>(front.points.size())};
}

template <int dim>
IndexRange counted_facets(const Front<dim>& front) {
  return is_in_parts(front) ? front.own_facets
                            : IndexRange{0, static_cast<Index>(front.facets.size())};
}

template <int dim>
std::size_t total_points(const Front<dim>& front) {
  return front.halo ? front.halo->total_points : front.points.size();
}

template <int dim, typename Term>
auto sum_over_facets(const Front<dim>& front, const Term& term) {
  const IndexRange facets = counted_facets(front);
  return sharers_of(front).sum(parallel_reduce(
      facets.size, decltype(term(Index())){}, [&](Index i) { return term(facets[i]); },
      std::plus<>()));
}

template <int dim, typename Term>
double sum_over_points(const Front<dim>& front, const Term& term) {
  const IndexRange points = counted_points(front);
  return sharers_of(front).sum(parallel_sum(points.size, [&](Index i) { return term(points[i]); }));
}

/// It is not negative.
template <int dim, typename Term>
double max_over_points(const Front<dim>& front, const Term& term) {
  const IndexRange points = counted_points(front);
  return sharers_of(front).max(parallel_max(points.size, [&](Index i) { return term(points[i]); }));
}

/// The `choice` of the sharer whose `score` is the least.
template <int dim, typename T>
T with_least(const Front<dim>& front, double score, const T& choice) {
  return sharers_of(front)
      .reduce(std::pair(score, choice),
              [](const auto& a, const auto& b) { return b.first < a.first ? b : a; })
      .second;
}

/// For values that each member has worked out from all that it holds, and so are wrong at the rim
/// of a halo.
template <int dim, typename Values>
void update_halo(const Front<dim>& front, Values& values) {
  if (is_in_parts(front))
    front.halo->points.copy(values);
}

/// Gives all copies of each point the sum of their values. Collective.
template <int dim>
void sum_copies(const Front<dim>& front, std::vector<double>& values, std::size_t width = 1) {
  if (!front.halo)
    return;
  front.halo->points.add_back(values, width);
  front.halo->points.copy(values, width);
}

/// The same with the least value.
template <int dim>
void min_of_copies(const Front<dim>& front, std::vector<double>& values) {
  if (!front.halo)
    return;
  front.halo->points.lower_back(values);
  front.halo->points.copy(values);
}

/// They include the own points.
template <int dim>
std::vector<Index> points_of_own_facets(const Front<dim>& front) {
  std::vector<bool> is_used(front.points.size());
  for (Index f = front.own_facets.first; front.own_facets.contains(f); ++f)
    for (const Index point : front.facets[f])
      is_used[point] = true;
  std::vector<Index> points;
  for (Index p = 0; p < is_used.size(); ++p)
    if (is_used[p])
      points.push_back(p);
  return points;
}

/// `value(p)` for all points. It is called by the owner of each, which may use its edge.
template <int dim, typename Value>
auto at_points(const Front<dim>& front, const Value& value) {
  std::vector<decltype(value(Index()))> own(front.own_points.size);
  parallel_for(own.size(), [&](Index i) { own[i] = value(front.own_points[i]); });
  return completed(front, std::move(own));
}

/// sample() at the points of a front.
template <int dim, typename Function>
auto sample_on(const Front<dim>& front, const Function& function, double time) {
  return completed(
      front,
      sample<dim>(function,
                  std::span(front.points).subspan(front.own_points.first, front.own_points.size),
                  time));
}

/// The mean length of the edges that hold the points; 0 for an empty front.
template <int dim>
double mean_cut_length(const Mesh<dim>& mesh, const Front<dim>& front) {
  return front.team.sum(parallel_sum(front.own_points.size, [&](Index i) {
    const CutEdge& edge = front.edge_of(front.own_points[i]);
    return mesh.offset(edge.inside, edge.outside).norm() / static_cast<double>(total_points(front));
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
  update_halo(front, measures);
  return measures;
}

/// The size of the mesh at each point.
template <int dim>
std::vector<double> cell_sizes(const Mesh<dim>& mesh, const Front<dim>& front) {
  return at_points(front, [&](Index p) { return mesh.size_at(front.edge_of(p).inside); });
}

}  // namespace isofront
