#include "evolution/size_estimate.h"

#include <isofront/geometry/integrals.h>
#include <isofront/mesh/adapt.h>

#include "geometry/front_patches.h"
#include "geometry/front_share.h"
#include "geometry/point_tree.h"

#include <queue>

namespace isofront {
namespace {

/// Calls `visit(a, b, length)` for both directions of the edges of a facet.
template <int dim, typename Visit>
void for_edges(const Front<dim>& front, Index facet, const Visit& visit) {
  for (const Index a : front.facets[facet])
    for (const Index b : front.facets[facet])
      if (a != b)
        visit(a, b, front.periodicity.offset(front.points[a], front.points[b]).norm());
}

// The distance has a kink halfway across a thin part or a gap. It makes errors of a share of a
// cell, which fall by half with each cell on their way to the front. So a ball of enough cells must
// fit on both sides.
template <int dim>
void resolve_thin_parts(const Front<dim>& front, double tolerance, double finest,
                        std::vector<double>& sizes) {
  const PointTree<dim> tree(front.points, front.periodicity);
  sizes = at_points(front, [&](Index p) {
    for (const double side : {-1, 1})
      for (Index blocker = no_index; sizes[p] > finest; sizes[p] *= 0.8) {
        const double radius = std::max(4.0, std::log2(sizes[p] / tolerance)) * sizes[p];
        const Point<dim> centre = front.points[p] + side * radius * front.normals[p];
        const double clear = 0.85 * radius;
        if (blocker == no_index ||
            front.periodicity.offset(centre, front.points[blocker]).norm() >= clear)
          blocker = tree.any_within(centre, clear);
        if (blocker == no_index)
          break;
      }
    return sizes[p];
  });
}

// A wave of G is resolved as well as a circle with the front's own size.
template <int dim>
void resolve_quantity(const FieldView<dim>& field, const Front<dim>& front,
                      std::span<const double> quantity, double tolerance,
                      std::vector<double>& sizes) {
  const double change_per_cell =
      std::sqrt(8 * tolerance / equivalent_radius(front)) *
      parallel_max(quantity.size(), [&](Index p) { return std::abs(quantity[p]); });
  const std::vector<double> present = cell_sizes(field.mesh, front);
  for (Index f = 0; f < front.facets.size(); ++f)
    for_edges(front, f, [&](Index a, Index b, double length) {
      const double way = std::max(length, present[a] / 2);
      if (const double change = std::abs(quantity[a] - quantity[b]);
          change * sizes[a] > change_per_cell * way)
        sizes[a] = change_per_cell * way / change;
    });
}

// Features slide along the front by some cells between two adaptations.
template <int dim>
void limit_growth(const Front<dim>& front, std::vector<double>& sizes) {
  constexpr double growth = 0.1;
  const Adjacency facets_at = Adjacency::elements_at_vertices(front.facets, sizes.size());
  using Entry = std::pair<double, Index>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  const auto limit = [&](Index from, Index to, double length) {
    if (sizes[from] + growth * length < sizes[to])
      queue.emplace(sizes[to] = sizes[from] + growth * length, to);
  };
  for (Index facet = 0; facet < front.facets.size(); ++facet)
    for_edges(front, facet, limit);
  while (!queue.empty()) {
    const Entry top = queue.top();
    queue.pop();
    if (top.first == sizes[top.second])
      for (const Index facet : facets_at[top.second])
        for_edges(front, facet, [&](Index a, Index b, double length) {
          if (a == top.second)
            limit(a, b, length);
        });
  }
}

}  // namespace

// A facet of length l sags by  k l^2 / 8  under a front of curvature k. The longest ones count.
template <int dim>
std::vector<double> estimate_sizes(const FieldView<dim>& field, const Front<dim>& front,
                                   std::span<const double> quantity, double tolerance,
                                   double finest) {
  const Curvatures bends = curvatures(field, front);
  const double least_curvature = 0.1 / field.mesh.bounds()[0].distance(field.mesh.bounds()[1]);
  std::vector<double> sizes(front.points.size());
  parallel_for(sizes.size(), [&](Index p) {
    const double half = std::abs(bends.kappa[p]) / 2;
    const double largest = half + std::sqrt(std::max(0.0, half * half - bends.gauss[p]));
    sizes[p] = std::sqrt(8 * tolerance / std::max(least_curvature, largest)) / longest_over_median;
  });
  if (!quantity.empty())
    resolve_quantity(field, front, quantity, tolerance, sizes);
  resolve_thin_parts(front, tolerance, finest, sizes);
  for (double& size : sizes)
    size = std::max(size, finest);
  limit_growth(front, sizes);
  return sizes;
}

template std::vector<double> estimate_sizes(const FieldView<2>&, const Front<2>&,
                                            std::span<const double>, double, double);
template std::vector<double> estimate_sizes(const FieldView<3>&, const Front<3>&,
                                            std::span<const double>, double, double);

}  // namespace isofront
