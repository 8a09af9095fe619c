#include "evolution/domain/size_estimate.h"

#include <isofront/mesh/adapt.h>

#include "evolution/characteristics/rays.h"
#include "geometry/front/body_sizes.h"
#include "geometry/front/front_patches.h"
#include "geometry/front/front_share.h"
#include "geometry/search/point_tree.h"
#include "mesh/simplex.h"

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
  const auto radius_for = [&](double size) {
    return std::max(4.0, std::log2(size / tolerance)) * size;
  };
  Box<dim> balls = box_of(front);
  for (Index p = front.own_points.first; is_in_parts(front) && front.own_points.contains(p); ++p)
    balls.include(Box<dim>(std::span(&front.points[p], 1)).widened(2 * radius_for(sizes[p])));
  const WiderFront<dim> wide(front, balls);
  const PointTree<dim> tree(wide->points, front.periodicity);
  sizes = at_points(front, [&](Index p) {
    for (const double side : {-1, 1})
      for (Index blocker = no_index; sizes[p] > finest; sizes[p] *= 0.8) {
        const double radius = radius_for(sizes[p]);
        const Point<dim> centre = front.points[p] + side * radius * front.normals[p];
        const double clear = 0.85 * radius;
        if (blocker == no_index ||
            front.periodicity.offset(centre, wide->points[blocker]).norm() >= clear)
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
  const double largest = max_over_points(front, [&](Index p) { return std::abs(quantity[p]); });
  const double change_per_cell = std::sqrt(8 * tolerance / body_radius(front)) * largest;
  const std::vector<double> present = cell_sizes(field.mesh, front);
  for (Index f = 0; f < front.facets.size(); ++f)
    for_edges(front, f, [&](Index a, Index b, double length) {
      const double way = std::max(length, present[a] / 2);
      if (const double change = std::abs(quantity[a] - quantity[b]);
          change * sizes[a] > change_per_cell * way)
        sizes[a] = change_per_cell * way / change;
    });
}

/// Features slide along the front by some cells between two adaptations.
constexpr double growth_for_sliding = 0.1;

template <int dim>
void limit_growth(const Front<dim>& front, std::vector<double>& sizes,
                  double growth = growth_for_sliding) {
  const Adjacency facets_at = Adjacency::elements_at_vertices(front.facets, sizes.size());
  using Entry = std::pair<double, Index>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  const auto limit = [&](Index from, Index to, double length) {
    if (sizes[from] + growth * length < sizes[to])
      queue.emplace(sizes[to] = sizes[from] + growth * length, to);
  };
  for (Index facet = 0; facet < front.facets.size(); ++facet)
    for_edges(front, facet, limit);
  do {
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
    std::vector<double> of_owners = sizes;
    update_halo(front, of_owners);
    for (Index p = 0; p < sizes.size(); ++p)
      if (of_owners[p] < sizes[p])
        queue.emplace(sizes[p] = of_owners[p], p);
  } while (sharers_of(front).any(!queue.empty()));
}

}  // namespace

// A facet of length l sags by  k l^2 / 8  under a front of curvature k. The longest ones count.
template <int dim>
std::vector<double> estimate_sizes(const FieldView<dim>& field, const Front<dim>& front,
                                   std::span<const double> quantity, double tolerance,
                                   double finest, const ThinPartRule& thin_rule) {
  const Curvatures bends = thin_rule ? rough_curvatures(front) : curvatures(field, front);
  const double least_curvature = 0.1 / field.mesh.bounds()[0].distance(field.mesh.bounds()[1]);
  std::vector<double> sizes(front.points.size());
  parallel_for(sizes.size(), [&](Index p) {
    const double half = std::abs(bends.kappa[p]) / 2;
    const double largest = half + std::sqrt(std::max(0.0, half * half - bends.gauss[p]));
    sizes[p] = std::sqrt(8 * tolerance / std::max(least_curvature, largest)) / longest_over_median;
  });
  if (!quantity.empty())
    resolve_quantity(field, front, quantity, tolerance, sizes);
  if (thin_rule) {
    // It need not look further than the cells can grow in a step.
    const std::vector<double> present = cell_sizes(field.mesh, front);
    for (std::size_t p = 0; p < sizes.size(); ++p)
      sizes[p] = std::min(sizes[p], 2 * present[p]);
    thin_rule(sizes);
  } else {
    resolve_thin_parts(front, tolerance, finest, sizes);
  }
  for (double& size : sizes)
    size = std::max(size, finest);
  limit_growth(front, sizes, thin_rule ? 0.3 : growth_for_sliding);
  return sizes;
}

// Each side of a facet is divided evenly, and carried. A chord of the length l sags by s, and so
// one of the length l sqrt(tolerance / s) by the tolerance. A side of a few finest cells, or of a
// few times the tolerance, hides nothing.
template <int dim>
Anticipation<dim> sizes_for_motion(const Mesh<dim>& mesh, const Front<dim>& front,
                                   const Motion<dim>& motion, double from, double to, int substeps,
                                   double tolerance, double finest) {
  constexpr double most_parts = dim == 2 ? 32 : 8;
  struct Side {
    Index a;
    Index b;
    std::size_t first;
    std::size_t parts;
  };
  std::vector<Side> sides;
  std::vector<Ray<dim>> rays;
  for (Index i = 0; i < front.own_facets.size; ++i)
    for_edges(front, front.own_facets[i], [&](Index a, Index b, double length) {
      const double parts =
          std::min(most_parts, std::floor(length / (2 * std::max(finest, 8 * tolerance))));
      if (a > b || parts < 2)
        return;
      sides.push_back({a, b, rays.size(), static_cast<std::size_t>(parts)});
      const Tensor<1, dim> way = front.periodicity.offset(front.points[a], front.points[b]);
      for (std::size_t k = 0; k <= sides.back().parts; ++k) {
        const double share = static_cast<double>(k) / parts;
        rays.push_back({front.points[a] + share * way,
                        unit((1 - share) * front.normals[a] + share * front.normals[b])});
      }
    });
  rays = carry_rays(mesh, motion, from, to, substeps, std::move(rays));

  std::vector<double> sizes(front.points.size(), std::numeric_limits<double>::infinity());
  for (const auto& [a, b, first, parts] : sides) {
    double size = std::numeric_limits<double>::infinity();
    for (std::size_t k = first + 1; k < first + parts; ++k) {
      const Tensor<1, dim> chord = rays[k + 1].point - rays[k - 1].point;
      const double sag =
          (tangential_projection(unit(chord)) * (rays[k].point - rays[k - 1].point)).norm();
      size = std::min(size, chord.norm() * std::sqrt(tolerance / sag) / longest_over_median);
    }
    for (const Index point : {a, b})
      sizes[point] = std::min(sizes[point], std::max(size, finest));
  }
  min_of_copies(front, sizes);
  if (std::isfinite(sharers_of(front).min(std::ranges::min(sizes))))
    limit_growth(front, sizes);

  std::vector<Marker<dim>> markers;
  for (const auto& [a, b, first, parts] : sides)
    if (const double size = std::min(sizes[a], sizes[b]);
        2 * size < rays[first].point.distance(rays[first + parts].point))
      for (std::size_t k = first + 1; k < first + parts; ++k)
        markers.push_back({front.periodicity.wrap(rays[k].point), size});
  return {std::move(sizes), std::move(markers)};
}

template Anticipation<2> sizes_for_motion(const Mesh<2>&, const Front<2>&, const Motion<2>&, double,
                                          double, int, double, double);
template Anticipation<3> sizes_for_motion(const Mesh<3>&, const Front<3>&, const Motion<3>&, double,
                                          double, int, double, double);
template std::vector<double> estimate_sizes(const FieldView<2>&, const Front<2>&,
                                            std::span<const double>, double, double,
                                            const ThinPartRule&);
template std::vector<double> estimate_sizes(const FieldView<3>&, const Front<3>&,
                                            std::span<const double>, double, double,
                                            const ThinPartRule&);

}  // namespace isofront
