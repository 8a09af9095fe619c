#include "evolution/characteristics/probes.h"

#include "evolution/characteristics/flow.h"
#include "geometry/front/body_sizes.h"
#include "geometry/front/front_share.h"
#include "geometry/search/point_tree.h"
#include "mesh/convexity.h"
#include "mesh/partition.h"
#include "mesh/simplex.h"

namespace isofront {
namespace {

template <typename Load>
Load heavier(const Load& a, const Load& b) {
  return b.share > a.share ? b : a;
}

}  // namespace

template <int dim>
Probes<dim>::Probes(const TransportSetup<dim>& setup, const Mesh<dim>& mesh,
                    const Front<dim>& front, bool is_convex, bool is_fixed, StepReach reach)
    : setup_(setup), mesh_(mesh), front_(front), is_fixed_(is_fixed), reach_(reach) {
  // A speck, which the mesh hardly resolves anyway, does not hold back the others.
  std::vector<double> radii = component_radii(front);
  const double least = body_radius(front) / 2;
  for (double& radius : radii)
    radius = std::max(radius, least);
  if (setup.motion.velocity)
    place_on_vertices(radii);
  if (setup.motion.normal_speed)
    place_rays(radii);
  for (std::vector<Site>* sites : {&sites_, &ray_sites_})
    parallel_for(sites->size(),
                 [&](Index i) { (*sites)[i].size = mesh.size_at((*sites)[i].vertex); });
  if (const auto dents = is_convex ? std::vector<Point<dim>>() : dents_of(mesh); !dents.empty()) {
    const PointTree<dim> tree(dents, mesh.periodicity());
    parallel_for(rays_.size(), [&](Index i) {
      const Point<dim>& point = rays_[i].point;
      ray_sites_[i].clearance = mesh.periodicity().offset(point, dents[tree.nearest(point)]).norm();
    });
  }
  // No ray may pass a wall beyond the rim of a mesh in parts, where that cannot be seen.
  if (!is_convex && mesh.root_part() != nullptr)
    for (Site& site : ray_sites_)
      site.clearance = std::min(site.clearance, std::max(mesh.root_part()->depth, 2 * site.size));
}

template <int dim>
void Probes<dim>::place_on_vertices(std::span<const double> radii) {
  std::vector<Index> probes(mesh_.n_vertices(), no_index);
  const auto probe_at = [&](Index vertex, Index point) {
    if (probes[vertex] == no_index) {
      probes[vertex] = static_cast<Index>(sites_.size());
      sites_.push_back({vertex, 0, radii[front_.components[point == no_index ? 0 : point]]});
      points_.push_back(mesh_.point(vertex));
    }
    return probes[vertex];
  };
  for (Index e = 0; e < front_.cut_edges.size(); ++e)
    if (const CutEdge& edge = front_.cut_edges[e]; mesh_.owns(edge.inside))
      pairs_.push_back({e, probe_at(edge.inside, edge.point), probe_at(edge.outside, edge.point)});
}

template <int dim>
void Probes<dim>::place_rays(std::span<const double> radii) {
  for (Index p = front_.own_points.first; front_.own_points.contains(p); ++p) {
    const CutEdge& edge = front_.edge_of(p);
    rays_.push_back({front_.points[p], front_.normals[p]});
    ray_sites_.push_back(
        {edge.fraction < 0.5 ? edge.inside : edge.outside, 0, radii[front_.components[p]]});
  }
}

template <int dim>
std::vector<Point<dim>> Probes<dim>::ray_starts() const {
  return rays_.empty() ? std::vector<Point<dim>>() : own_part(front_, front_.points);
}

template <int dim>
auto Probes<dim>::carried(double from, double to, int substeps) const -> Ends {
  return {Flow<dim>(mesh_, setup_.motion, from, to, substeps).carry(points_),
          carry_rays(mesh_, setup_.motion, from, to, substeps, rays_)};
}

template <int dim>
double Probes<dim>::cells_between(const Ends& a, const Ends& b) const {
  const double at_vertices = parallel_max(sites_.size(), [&](Index i) {
    return a.vertices[i].distance(b.vertices[i]) / sites_[i].size;
  });
  const double at_rays = parallel_max(rays_.size(), [&](Index i) {
    return a.rays[i].point.distance(b.rays[i].point) / ray_sites_[i].size;
  });
  return front_.team.max(std::max(at_vertices, at_rays));
}

template <int dim>
double Probes<dim>::longest_way(const Ends& ends) const {
  return front_.team.max(std::max(
      parallel_max(points_.size(), [&](Index i) { return points_[i].distance(ends.vertices[i]); }),
      parallel_max(rays_.size(), [&](Index i) {
        return std::max(rays_[i].point.distance(ends.rays[i].point), ends.rays[i].travel);
      })));
}

template <int dim>
double Probes<dim>::greatest_speed(double time) const {
  const auto velocities = sample_on(front_, setup_.motion.velocity, time);
  const auto speeds = sample_on(front_, setup_.motion.normal_speed, time);
  return max_over_points(
      front_, [&](Index p) { return (velocities[p] + speeds[p] * front_.normals[p]).norm(); });
}

template <int dim>
template <typename Term>
auto Probes<dim>::heaviest(std::size_t n, const Term& term) const -> Load {
  return front_.team.reduce(parallel_reduce(n, Load{}, term, heavier<Load>), heavier<Load>);
}

// A body moves by at most its own radius, unless the user chose this scheme and a number of cells.
// Paths know nothing of masks, and must not cross one that is a cell thick. Straight rays would cut
// the corner at a dent of the boundary. Where a front
// flows in across the boundary, no marker foretells its new part, which must therefore stay within
// the fine cells.
template <int dim>
auto Probes<dim>::load_of_travel(const Site& site, const Tensor<1, dim>& travel) const -> Load {
  constexpr double fewest_cells = 4;
  constexpr double most_cells = 64;
  constexpr double most_inflow = 2;
  const double cfl = is_fixed_ ? std::numeric_limits<double>::infinity() : setup_.time.cfl;
  const bool is_chosen =
      is_fixed_ || (setup_.level_set.scheme == Scheme::semi_lagrangian && std::isfinite(cfl));
  const double cells =
      is_chosen ? most_cells : std::clamp(site.radius / site.size, fewest_cells, most_cells);
  double share = travel.norm() / (reach_.factor * cells * site.size);
  share = std::max(share, travel.norm() / std::max(site.clearance, site.size / 2));
  if (reach_.heeds_regions && (setup_.motion.mask || setup_.motion.source) && travel.norm() > 0)
    share = 2 * travel.norm() / std::min(site.size, width_along(mesh_, site.vertex, unit(travel)));
  if (mesh_.is_on_boundary(site.vertex))
    share =
        std::max(share, -(travel * mesh_.boundary_normal(site.vertex)) / (most_inflow * site.size));
  const Point<dim>& place = mesh_.point(site.vertex);
  return heavier<Load>({share, place}, {travel.norm() / (cfl * site.size), place, StepLimit::cfl});
}

template <int dim>
auto Probes<dim>::load_of_speeds(double time) const -> Load {
  const Motion<dim>& motion = setup_.motion;
  const auto at_vertices = sample<dim>(motion.velocity, points_, time);
  const std::vector<Point<dim>> starts = ray_starts();
  const auto velocities = sample<dim>(motion.velocity, starts, time);
  const auto speeds = sample<dim>(motion.normal_speed, starts, time);
  const Load of_vertices =
      heaviest(sites_.size(), [&](Index i) { return load_of_travel(sites_[i], at_vertices[i]); });
  return heavier(of_vertices, heaviest(rays_.size(), [&](Index i) {
                   return load_of_travel(ray_sites_[i],
                                         velocities[i] + speeds[i] * rays_[i].normal);
                 }));
}

// Stretching is limited so that the new cut edges come from within the old band.
template <int dim>
auto Probes<dim>::load_of_stretching(const std::vector<Point<dim>>& ends) const -> Load {
  constexpr double most_stretch = 2;
  const Periodicity<dim>& periodicity = mesh_.periodicity();
  return heaviest(pairs_.size(), [&](Index e) {
    const auto [edge, a, b] = pairs_[e];
    const Tensor<1, dim> before = periodicity.offset(points_[a], points_[b]);
    const Tensor<1, dim> after = periodicity.offset(ends[a], ends[b]);
    const double stretch = after.norm() / before.norm();
    return heavier(
        Load{std::abs(std::log(stretch) / (reach_.factor * std::log(most_stretch))), points_[a]},
        heavier(load_of_travel(sites_[a], ends[a] - points_[a]),
                load_of_travel(sites_[b], ends[b] - points_[b])));
  });
}

// Where a corner opens, only the band knows its tip, and no marker lies within its fan. So
// neighbouring rays part by little more than a cell.
template <int dim>
auto Probes<dim>::load_of_fans(const std::vector<Ray<dim>>& ends,
                               std::span<const double> own_speeds) const -> Load {
  constexpr double most_parting = 1.5;
  std::vector<double> reaches(ends.size());  // In widths, with the sign of the speed.
  parallel_for(reaches.size(), [&](Index i) {
    reaches[i] = std::copysign(ends[i].travel, own_speeds[i]) /
                 width_along(mesh_, ray_sites_[i].vertex, rays_[i].normal);
  });
  reaches = completed(front_, std::move(reaches));
  return heaviest(front_.own_facets.size, [&](Index i) {
    const auto& facet = front_.facets[front_.own_facets[i]];
    Load load;
    for (int k = 0; k < (dim == 2 ? 1 : 3); ++k) {
      const Index a = facet[k];
      const Index b = facet[(k + 1) % dim];
      const double parting = (front_.normals[b] - front_.normals[a]) *
                             unit(front_.periodicity.offset(front_.points[a], front_.points[b]));
      load =
          heavier(load, {parting * (reaches[a] + reaches[b]) / 2 / most_parting, front_.points[a]});
    }
    return load;
  });
}

// A vertex takes the ray from its closest point, which is the first to arrive only as far as rays
// are straight and steady. Their deviation from that grows with the square of the step.
template <int dim>
auto Probes<dim>::load_of(const Ends& ends, double from, double to, int substeps) const
    -> std::pair<Load, double> {
  constexpr double most_deviation = 0.125;  // In cells.
  constexpr double most_growth = 1.5;       // In radii, or in cells for a seed.
  const Load of_velocity = load_of_stretching(ends.vertices);
  if (!setup_.motion.normal_speed)
    return {of_velocity, 0};

  const std::vector<Point<dim>> starts = ray_starts();
  const auto drifted = Flow<dim>(mesh_, setup_.motion, from, to, substeps).carry(starts);
  std::vector<Point<dim>> midway(starts.size());
  parallel_for(midway.size(), [&](Index i) {
    midway[i] = within_bounds(mesh_, starts[i] + (drifted[i] - starts[i]) / 2);
  });
  const auto speeds = sample<dim>(setup_.motion.normal_speed, midway, std::midpoint(from, to));
  std::vector<double> misses(starts.size());
  const Load of_rays = heaviest(starts.size(), [&](Index i) {
    const Ray<dim>& end = ends.rays[i];
    const double size = ray_sites_[i].size;
    const Tensor<1, dim> deviation = end.point - drifted[i] - (to - from) * speeds[i] * end.normal;
    misses[i] = (deviation - (deviation * end.normal) * end.normal).norm() / size;
    // What a ray has passed stays lost, even if it turns back.
    const double there_and_back = end.travel - std::abs((to - from) * speeds[i]);
    const double bend =
        is_fixed_ ? 0
                  : std::sqrt(std::max(deviation.norm(), there_and_back) / (most_deviation * size));
    const double growth = end.travel / (most_growth * std::max(size, ray_sites_[i].radius));
    return heavier(Load{std::max(bend, growth), starts[i]},
                   load_of_travel(ray_sites_[i], end.point - starts[i]));
  });
  return {heavier(heavier(of_velocity, of_rays), load_of_fans(ends.rays, speeds)),
          front_.team.max(parallel_max(misses.size(), [&](Index i) { return misses[i]; }))};
}

template <int dim>
std::vector<Index> Probes<dim>::edges() const {
  if (setup_.motion.normal_speed)
    return own_part(front_, front_.point_edges);
  std::vector<Index> result(pairs_.size());
  std::ranges::transform(pairs_, result.begin(), &Pair::edge);
  return result;
}

template <int dim>
std::vector<Point<dim>> Probes<dim>::crossings(const Ends& ends) const {
  const Periodicity<dim>& periodicity = mesh_.periodicity();
  std::vector<Point<dim>> markers;
  if (setup_.motion.normal_speed)
    for (const Ray<dim>& ray : ends.rays)
      markers.push_back(periodicity.wrap(ray.point));
  else
    for (const auto& [edge, a, b] : pairs_)
      markers.push_back(periodicity.wrap(
          ends.vertices[a] + front_.cut_edges[edge].fraction *
                                 periodicity.offset(ends.vertices[a], ends.vertices[b])));
  return markers;
}

template class Probes<2>;
template class Probes<3>;

}  // namespace isofront
