#include "phases/region_cycle.h"

#include "base/sampling.h"
#include "geometry/search/point_tree.h"
#include "mesh/band.h"
#include "phases/wall_distance.h"
#include "phases/wall_motion.h"

#include <numeric>

namespace isofront {
namespace {

/// The most cells that an interface invades in a cycle.
constexpr double invasion_number = 0.5;

/// In cells. Three regions that invade each other in a ring wind up into infinitely thin arms. So
/// within this radius of their junction they turn like a rigid body, which makes the arms about
/// twice as wide as this.
constexpr double core_radius = 2;

template <int dim>
double net_speed(const Regions<dim>& regions, Index invader, Index other, const Point<dim>& x,
                 double time) {
  const auto speed = [&](Index a, Index b) {
    double value = 0;
    if (const auto found = regions.speed_functions.find({a, b});
        found != regions.speed_functions.end())
      found->second({&x, 1}, time, {&value, 1});
    const auto found = regions.speeds.find({a, b});
    return found == regions.speeds.end() ? value : value + found->second;
  };
  return speed(invader, other) - speed(other, invader);
}

/// A cycle lasts this times h^2 over the curvature coefficient. Each tiling errs by a share of h^2
/// at each junction, so it grows with the cells across the mean grain. Both errors are then of
/// first order.
template <int dim>
double diffusion_number(const Tiling<dim>& start, double cell_size) {
  double area = 0;
  for (const Wall<dim>& wall : start.walls)
    area += area_vector<dim>(wall.corners).norm();
  const double volume =
      std::accumulate(start.volumes.begin(), start.volumes.end(), -std::ranges::max(start.volumes));
  return area > 0 ? std::clamp(std::max(0.0, volume) / area / cell_size / 7.5, 1.0, 9.0) : 1;
}

struct CyclePlan {
  double length;  ///< Infinite if nothing moves.
  double finest;  ///< The size of the smallest cells at the walls.
};

template <int dim>
CyclePlan plan_of(const Mesh<dim>& mesh, const std::vector<CutEdge>& edges,
                  const Tiling<dim>& start, const Regions<dim>& regions, double time,
                  const TimeOptions& options) {
  // Formulas are read at the start of a cycle and as late as it may end.
  constexpr double fewest_cycles = 50;
  const double longest =
      regions.velocity || !regions.speed_functions.empty() ? options.end / fewest_cycles : 0;
  std::array<double, 2> sums{};
  double rate = 0;
  double finest = HUGE_VAL;
  double ease = 0;
  for (const CutEdge& edge : edges)
    if (mesh.owns(edge.inside)) {
      const double size = (mesh.size_at(edge.inside) + mesh.size_at(edge.outside)) / 2;
      // This mean leans to the largest cells, where junctions err most.
      sums = {sums[0] + std::pow(size, dim + 2), sums[1] + std::pow(size, dim + 1)};
      finest = std::min(finest, size);
      // Phases that meet in this cycle move at their own speeds only in the next.
      const Index a = start.labels[edge.inside];
      const Index b = start.labels[edge.outside];
      const Point<dim>& x = mesh.point(edge.inside);
      ease =
          std::max(ease, factor_of(regions.mobilities, a, b) * factor_of(regions.tensions, a, b));
      for (const double when : {time, std::min(time + longest, options.end)}) {
        Tensor<1, dim> velocity;
        if (regions.velocity)
          regions.velocity({&x, 1}, when, {&velocity, 1});
        rate =
            std::max(rate, (std::abs(net_speed(regions, a, b, x, when)) + velocity.norm()) / size);
      }
    }
  const Team& team = mesh.team();
  team.sum_each(sums);
  CyclePlan plan{std::min(std::min(options.cfl, invasion_number) / team.max(rate),
                          longest > 0 ? longest : HUGE_VAL),
                 team.min(finest)};
  if (const double coefficient = regions.curvature_coefficient * team.max(ease); coefficient > 0) {
    const double size = sums[0] / sums[1];
    const double number = diffusion_number(start, size);
    plan.length = std::min(plan.length, number * size * size / coefficient);
  }
  return plan;
}

/// The bands must hold all that the walls sweep over.
template <int dim>
Band::Layer layers_for(const Tiling<dim>& start, const WallDisplacements<dim>& displacements,
                       double finest) {
  double farthest = 0;
  for (std::size_t w = 0; w < displacements.size(); ++w)
    for (const Tensor<1, dim>& way : displacements[w])
      farthest = std::max(farthest, std::abs(way * unit(area_vector<dim>(start.walls[w].corners))));
  return static_cast<Band::Layer>(std::clamp(std::ceil(1.5 + 1.5 * farthest / finest), 3.0, 16.0));
}

/// Where the material at a vertex at the end of a cycle was at its start.
template <int dim>
struct CycleFoot {
  Point<dim> place;
  Index phase = no_index;
};

/// For the vertices of `band`. Each place moves with the nearest wall.
template <int dim>
std::vector<CycleFoot<dim>> feet_of_cycle(const Mesh<dim>& mesh, const Band& band,
                                          const Tiling<dim>& start, const WallDistance<dim>& walls,
                                          const WallDisplacements<dim>& displacements,
                                          const VectorFunction<dim>& velocity, double time,
                                          double length) {
  std::vector<CycleFoot<dim>> feet(band.size());
  band.for_owned([&](Index row) {
    Point<dim> end = mesh.point(band.vertex(row));
    if (velocity) {
      Tensor<1, dim> speed;
      velocity({&end, 1}, time + length, {&speed, 1});
      const Point<dim> middle = mesh.periodicity().wrap(end - length / 2 * speed);
      velocity({&middle, 1}, time + length / 2, {&speed, 1});
      end -= length * speed;
    }
    CycleFoot<dim> foot{mesh.periodicity().wrap(end), start.labels[band.vertex(row)]};
    for (int pass = 0; pass < 2 && !displacements.empty(); ++pass) {
      const auto nearest = walls.from(foot.phase, foot.place, foot.phase);
      foot.place = end;
      for (int k = 0; k < dim && nearest.wall != no_index; ++k)
        foot.place -= nearest.weights[k] * displacements[nearest.wall][k];
      foot.place = mesh.periodicity().wrap(foot.place);
    }
    feet[row] = {foot.place, walls.phase_from(foot.phase, foot.place)};
  });
  return feet;
}

}  // namespace

template <int dim>
RegionCycle<dim>::RegionCycle(const Mesh<dim>& mesh, const Tiling<dim>& start,
                              const Regions<dim>& regions, const std::vector<double>& kept_volumes,
                              double time, const TimeOptions& options)
    : functions_(start.volumes.size()) {
  const std::vector<CutEdge> edges = edges_between_phases(mesh, start.labels);
  const CyclePlan plan = plan_of(mesh, edges, start, regions, time, options);
  length_ = std::min(plan.length, std::numeric_limits<double>::max());
  const double middle = std::min(time + length_ / 2, options.end);

  std::vector<std::vector<Index>> seeds(functions_.size());
  for (const CutEdge& edge : edges)
    for (const Index end : {edge.inside, edge.outside})
      seeds[start.labels[end]].insert(seeds[start.labels[end]].end(), {edge.inside, edge.outside});

  const WallDistance<dim> walls(start, mesh.periodicity());
  const bool has_tension = regions.curvature_coefficient > 0;
  const WallDisplacements<dim> displacements =
      has_tension ? moved_by_tension(mesh, start, regions, kept_volumes, plan.finest, length_)
                  : WallDisplacements<dim>();
  const Band::Layer last_layer = layers_for(start, displacements, plan.finest);
  Band near;
  std::vector<CycleFoot<dim>> feet;
  if (has_tension || regions.velocity) {
    near = Band(mesh, vertices_of(edges), last_layer);
    feet = feet_of_cycle(mesh, near, start, walls, displacements, regions.velocity, time, length_);
  }
  const std::vector<Point<dim>> cores =
      regions.speeds.size() + regions.speed_functions.size() < 3
          ? std::vector<Point<dim>>()
          : walls.junctions([&](Index a, Index b, Index c, const Point<dim>& x) {
              const double first = net_speed(regions, a, b, x, middle);
              return first * net_speed(regions, b, c, x, middle) > 0 &&
                     first * net_speed(regions, c, a, x, middle) > 0;
            });
  const PointTree<dim> core_tree(cores, mesh.periodicity());
  const double far = mesh.bounds()[0].distance(mesh.bounds()[1]);
  for (Index phase = 0; phase < functions_.size(); ++phase) {
    if (!mesh.team().any(!seeds[phase].empty()))
      continue;
    const Band band(mesh, seeds[phase], last_layer);
    std::vector<double> distances(band.size());
    std::vector<double> changes(band.size());
    band.for_owned([&](Index row) {
      const Index vertex = band.vertex(row);
      auto nearest = walls.from(phase, mesh.point(vertex), start.labels[vertex]);
      distances[row] = std::min(nearest.distance, far);
      if (nearest.wall == no_index)
        return;
      if (!feet.empty()) {
        const CycleFoot<dim>& foot = feet[near.row(vertex)];
        nearest = walls.from(phase, foot.place, foot.phase);
      }
      const Point<dim> place = mesh.periodicity().wrap(nearest.place);
      double speed = net_speed(regions, phase, nearest.neighbour, place, middle);
      if (!cores.empty())
        speed *=
            std::min(1.0, mesh.periodicity().offset(place, cores[core_tree.nearest(place)]).norm() /
                              (core_radius * mesh.size_at(vertex)));
      changes[row] = nearest.distance - distances[row] - length_ * speed;
    });
    band.update_ghosts(distances);
    band.update_ghosts(changes);
    functions_[phase] = {band.vertices(), std::move(distances), std::move(changes)};
    own_rows_ += band.size() - band.share().ghosts().size();
  }
}

template <int dim>
Tiling<dim> RegionCycle<dim>::tiling(const Mesh<dim>& mesh, const StarWeights<dim>& stars,
                                     std::vector<Index> labels, double share) const {
  constexpr double none = std::numeric_limits<double>::infinity();
  const auto value = [&](const Function& function, std::size_t row) {
    return function.distances[row] + share * function.changes[row];
  };
  std::vector<double> lowest(labels.size(), none);
  for (Index phase = 0; phase < functions_.size(); ++phase)
    for (std::size_t row = 0; row < functions_[phase].vertices.size(); ++row)
      if (const Index v = functions_[phase].vertices[row];
          value(functions_[phase], row) < lowest[v]) {
        lowest[v] = value(functions_[phase], row);
        labels[v] = phase;
      }
  return tile(mesh, stars, std::move(labels), functions_.size(), [&](Index phase, Index vertex) {
    const std::vector<Index>& vertices = functions_[phase].vertices;
    const auto found = std::ranges::lower_bound(vertices, vertex);
    return found != vertices.end() && *found == vertex
               ? value(functions_[phase], found - vertices.begin())
               : none;
  });
}

template class RegionCycle<2>;
template class RegionCycle<3>;

}  // namespace isofront
