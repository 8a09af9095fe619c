#include "phases/region_cycle.h"

#include "geometry/front/front_extraction.h"
#include "geometry/front/tense_mesh.h"
#include "mesh/band.h"
#include "phases/tiling_share.h"

#include <numeric>

namespace isofront {
namespace {

/// The most cells that an interface invades in a cycle.
constexpr double invasion_number = 0.5;

/// A cycle lasts this times h^2 over the curvature coefficient. Each tiling errs by a share of h^2
/// at each junction, so it grows with the cells across the mean grain. Both errors are then of
/// first order.
template <int dim>
double diffusion_number(const Tiling<dim>& start, double cell_size) {
  const double area = wall_area(start);
  const double volume =
      std::accumulate(start.volumes.begin(), start.volumes.end(), -std::ranges::max(start.volumes));
  return area > 0 ? std::clamp(std::max(0.0, volume) / area / cell_size / 7.5, 1.0, 9.0) : 1;
}

struct CyclePlan {
  double length;  ///< Infinite if nothing moves.
  double finest;  ///< The size of the smallest cells at the walls.
  double diffusion_number = 0;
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
    plan.diffusion_number = plan.length * coefficient / (size * size);
  }
  return plan;
}

/// The bands must hold all that the walls sweep over.
template <int dim>
Band::Layer layers_for(const Tiling<dim>& start, double finest) {
  double farthest = 0;
  for (const Wall<dim>& wall : start.walls)
    for (const Tensor<1, dim>& way : wall.ways)
      if (wall.is_own)
        farthest = std::max(farthest, std::abs(way * unit(area_vector<dim>(wall.corners))));
  farthest = start.sharers.max(farthest);
  return static_cast<Band::Layer>(std::clamp(std::ceil(1.5 + 1.5 * farthest / finest), 3.0, 16.0));
}

/// How far from its box a member may find the wall that is nearest to a vertex of the `band`, or to
/// the foot of one.
template <int dim>
double search_reach(const Mesh<dim>& mesh, const Band& band, Band::Layer last_layer,
                    const Tiling<dim>& start) {
  double longest_way = 0;
  for (const Wall<dim>& wall : start.walls)
    for (const Tensor<1, dim>& way : wall.ways)
      longest_way = std::max(longest_way, way.norm());
  const double size = band.max([&](Index row) { return mesh.size_at(band.vertex(row)); });
  return (1.5 * last_layer + 3) * size + start.sharers.max(longest_way);
}

/// How fast tension shrinks an island around one vertex, at least, if that lies so near its walls
/// that they may have been welded into a point, on which no tension acts. Else it is 0.
template <int dim>
double speed_of_speck(const Mesh<dim>& mesh, const std::vector<Index>& labels, Index vertex,
                      const typename WallDistance<dim>::Result& wall, const Regions<dim>& regions) {
  const double size = mesh.size_at(vertex);
  if (std::abs(wall.distance) > TenseMesh<dim>::weld_reach * size ||
      std::ranges::any_of(mesh.neighbours(vertex),
                          [&](Index v) { return labels[v] != wall.neighbour; }))
    return 0;
  return regions.curvature_coefficient *
         factor_of(regions.mobilities, labels[vertex], wall.neighbour) *
         factor_of(regions.tensions, labels[vertex], wall.neighbour) * (dim - 1) / size;
}

/// The score of a region c at a place in a, whose nearest neighbour is b, from the distances to
/// both. The `tensions` are those of ab, ac and bc.
///
/// Distances have kinks around a junction, which would displace it within its cell. But where the
/// tensions balance, each times the distance to the plane of its wall is the difference of two out
/// of three linear functions. Cells interpolate those exactly.
double junction_score(const std::array<double, 3>& tensions, double to_b, double to_c) {
  constexpr double flattest = -0.95;  // The cosine of the angle of a, which Young's law gives.
  const auto [ab, ac, bc] = tensions;
  const double cosine = std::clamp((bc * bc - ab * ab - ac * ac) / (2 * ab * ac), flattest, 0.0);
  if (to_b >= -cosine * to_c)  // The nearest place of c is on the wall, and not at its end.
    return ac * to_c;
  return ac * (std::sqrt((1 - cosine * cosine) * (to_c * to_c - to_b * to_b)) - cosine * to_b);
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
  std::vector<std::vector<Index>> seeds(functions_.size());
  for (const CutEdge& edge : edges)
    for (const Index end : {edge.inside, edge.outside})
      seeds[start.labels[end]].insert(seeds[start.labels[end]].end(), {edge.inside, edge.outside});

  finest_ = plan.finest;
  has_tension_ = regions.curvature_coefficient > 0;
  tensions_ = regions.tensions;
  Tiling<dim> moving = has_tension_ ? moved_by_tension(mesh, start, regions, kept_volumes, finest_,
                                                       length_, plan.diffusion_number)
                                    : start;
  const Band::Layer last_layer = layers_for(moving, finest_);
  const Band near(mesh, vertices_of(edges), last_layer);
  const double reach = mesh.is_distributed() ? search_reach(mesh, near, last_layer, moving) : 0;
  map_ = std::make_shared<const CycleMap<dim>>(with_halo(mesh, std::move(moving), reach),
                                               mesh.periodicity(), regions, time, length_,
                                               options.end);
  std::vector<typename CycleMap<dim>::Foot> feet(near.size());
  near.for_owned([&](Index row) {
    const Point<dim>& x = mesh.point(near.vertex(row));
    const Index label = start.labels[near.vertex(row)];
    feet[row] = map_->carries() ? map_->foot_of(x, label) : typename CycleMap<dim>::Foot{x, label};
  });
  const double far = mesh.bounds()[0].distance(mesh.bounds()[1]);
  for (Index phase = 0; phase < functions_.size(); ++phase) {
    if (!mesh.team().any(!seeds[phase].empty()))
      continue;
    const Band band(mesh, seeds[phase], last_layer);
    std::vector<double> distances(band.size());
    std::vector<double> changes(band.size());
    band.for_owned([&](Index row) {
      const Index vertex = band.vertex(row);
      const auto before = map_->walls().from(phase, mesh.point(vertex), start.labels[vertex]);
      distances[row] = std::min(before.distance, far);
      if (before.neighbour == no_index)
        return;
      const auto& foot = feet[near.row(vertex)];
      changes[row] =
          map_->value_from(
              phase, map_->carries() ? map_->walls().from(phase, foot.place, foot.phase) : before,
              mesh.size_at(vertex)) -
          distances[row];
      if (start.labels[vertex] == phase)
        changes[row] += length_ * speed_of_speck(mesh, start.labels, vertex, before, regions);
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
  std::vector<double> second = lowest;
  std::vector<Index> nearest = labels;  // The phase with the second lowest function.
  for (Index phase = 0; phase < functions_.size(); ++phase)
    for (std::size_t row = 0; row < functions_[phase].vertices.size(); ++row) {
      const Index v = functions_[phase].vertices[row];
      const double own = value(functions_[phase], row);
      if (own < second[v])
        nearest[v] = own < lowest[v] ? labels[v] : phase;
      second[v] = std::min(second[v], std::max(own, lowest[v]));
      labels[v] = own < lowest[v] ? phase : labels[v];
      lowest[v] = std::min(lowest[v], own);
    }
  return tile(mesh, stars, labels, functions_.size(), [&](Index phase, Index vertex) {
    const std::vector<Index>& vertices = functions_[phase].vertices;
    const auto found = std::ranges::lower_bound(vertices, vertex);
    if (found == vertices.end() || *found != vertex)
      return none;
    const double own = value(functions_[phase], found - vertices.begin());
    if (!has_tension_)
      return own;
    const auto [a, b] = std::pair(labels[vertex], nearest[vertex]);
    const double to_nearest = (second[vertex] - lowest[vertex]) / 2;
    if (phase == a || phase == b)
      return phase == a ? 0 : factor_of(tensions_, a, b) * to_nearest;
    return junction_score({factor_of(tensions_, a, b), factor_of(tensions_, a, phase),
                           factor_of(tensions_, b, phase)},
                          to_nearest, own - lowest[vertex] - to_nearest);
  });
}

// The form takes the true heights at the corners, and at the middles of the sides.
template <int dim>
void RegionCycle<dim>::measure_sags(std::vector<Wall<dim>>& walls, const Team& team) const {
  if (!map_->carries())
    return;  // Speeds alone jump from wall to wall, and leave the gradients smooth enough.
  struct Probe {
    Point<dim> place;
    std::array<Index, 2> sides;
  };
  std::vector<Probe> probes;
  std::map<std::pair<std::array<Index, 2>, std::array<double, dim>>, Index>
      numbers;  // Neighbours share them.
  std::vector<Index> probes_of_walls;
  for (const Wall<dim>& wall : walls)
    for (int p = 0; p < dim; ++p)
      for (int q = p; q >= 0; --q) {
        const Point<dim> place = 0.5 * (wall.corners[p] + wall.corners[q]);
        std::array<double, dim> rounded{};
        for (int d = 0; d < dim; ++d)
          rounded[d] = std::round(1e9 * (place[d] - walls[0].corners[0][d]) / finest_);
        const auto [found, is_new] = numbers.emplace(std::pair(wall.sides, rounded), probes.size());
        if (is_new)
          probes.push_back({place, wall.sides});
        probes_of_walls.push_back(found->second);
      }

  const std::size_t first = probes.size() * team.member() / team.size();
  std::vector<double> heights(probes.size() * (team.member() + 1) / team.size() - first);
  parallel_for(heights.size(), [&](std::size_t i) {
    heights[i] = map_->height_at(probes[first + i].place, probes[first + i].sides, finest_);
  });
  heights = team.joined(std::move(heights));

  auto next = probes_of_walls.begin();
  for (Wall<dim>& wall : walls)
    for (int p = 0; p < dim; ++p) {
      wall.sag[p][p] = heights[*next++];
      for (int q = p - 1; q >= 0; --q)
        wall.sag[p][q] = wall.sag[q][p] =
            2 * heights[*next++] - (wall.sag[p][p] + wall.sag[q][q]) / 2;
    }
}

template class RegionCycle<2>;
template class RegionCycle<3>;

}  // namespace isofront
