#include <isofront/distance/arrival_time.h>

#include "base/describe.h"
#include "base/input_errors.h"
#include "base/sampling.h"
#include "distance/closest_point.h"
#include "distance/shortest_path.h"
#include "distance/signal_marcher.h"
#include "geometry/front/fit_checks.h"
#include "geometry/front/front_extraction.h"
#include "geometry/search/surface_locator.h"
#include "mesh/point_location.h"
#include "mesh/simplex.h"

#include <optional>

namespace isofront {
namespace {

/// The ways to some vertices from their closest places on a source.
template <int spacedim>
using Ways = std::vector<std::pair<Index, Tensor<1, spacedim>>>;

/// What differs between meshes and surfaces.
template <int dim, int spacedim>
struct Starts {
  std::function<Place<dim, spacedim>(const Point<spacedim>&)> closest_place;
  std::vector<Index> on_faces;
  Ways<spacedim> from_front;
};

template <int spacedim>
void check(const ArrivalProblem<spacedim>& problem) {
  if (problem.order != 1 && problem.order != 2)
    throw InputError("the order must be 1 or 2");
  if ((problem.metric || problem.drift) && problem.norm != Norm::euclidean)
    throw InputError("a Drift or a Metric goes only with the euclidean Norm");
  if (problem.source_points.empty() && problem.source_entities.empty() && !problem.source_front)
    throw InputError("there is no source");
  if (std::isnan(problem.end) || std::ranges::any_of(problem.source_points, [](const auto& source) {
        return !std::isfinite(source.time + source.point.norm_square());
      }))
    throw InputError("a source or the end is not a number");
}

// A point may lie a little outside, as on a curved boundary that the cells cut off. A member that
// does not hold that part of the mesh gets no cell.
template <int dim, int spacedim>
Place<dim, spacedim> place_of(const MarchingMesh<dim, spacedim>& domain,
                              const Starts<dim, spacedim>& starts, const Point<spacedim>& point,
                              bool is_source) {
  Place<dim, spacedim> place = starts.closest_place(point);
  double gap = HUGE_VAL;
  if (place.cell != no_index) {
    const Cell<dim>& cell = domain.cells[place.cell];
    if (const double own = domain.periodicity.offset(point, place.point).norm();
        own < domain.offset(cell[0], cell[1]).norm() / 2)
      gap = own;
  }
  const auto [least, nearest] = domain.share.team().reduce(
      std::pair(gap, place.point),
      [](const auto& a, const auto& b) { return b.first < a.first ? b : a; });
  if (std::isinf(least))
    throw PlaceError(is_source, "the point " + describe(point) + " is not on the mesh");
  if (std::isinf(gap))
    place = {nearest, no_index, {}};
  return place;
}

template <int dim, int spacedim>
Signal<spacedim> straight_signal(const MarchingMesh<dim, spacedim>& domain,
                                 const Medium<dim, spacedim>& medium, Index vertex,
                                 const Tensor<1, spacedim>& way, double length) {
  if (way.norm_square() == 0)
    return {0};
  const double slowness = medium.mean_slowness(domain.points[vertex], -way);
  return {slowness * length, slowness * length / way.norm_square() * way, way};
}

template <int dim, int spacedim>
void start_at_point(const MarchingMesh<dim, spacedim>& domain, const Medium<dim, spacedim>& medium,
                    const Place<dim, spacedim>& place, double time, Index number,
                    SignalMarcher<dim, spacedim>& marcher) {
  const bool is_smooth = medium.kind(place.cell) == Medium<dim, spacedim>::Kind::smooth;
  for (const Index vertex : domain.cells[place.cell]) {
    Tensor<1, spacedim> way = domain.periodicity.offset(place.point, domain.points[vertex]);
    // At the tip of the cone, rounding would give the gradient a direction.
    if (way.norm() <
        1e-9 * domain.offset(domain.cells[place.cell][0], domain.cells[place.cell][1]).norm())
      way = {};
    Signal<spacedim> signal =
        straight_signal(domain, medium, vertex, way, medium.length(vertex, way));
    if (medium.has_metric() && signal.time > 0)
      signal.gradient =
          signal.time / (way * (medium.metric(vertex) * way)) * (medium.metric(vertex) * way);
    if (signal.time > 0)
      signal.time *= 1 + medium.lean(vertex) * way / medium.length(vertex, way);
    signal.time += time;
    signal.origin = is_smooth ? number : no_index;
    signal.trust = is_smooth || !medium.has_jumps() ? 1 : 0;
    marcher.start(vertex, signal, false);
  }
}

/// The place itself if all its corners are reached. Beside a wall, where the speed is zero, it is
/// the place among the corners that are not in the wall.
template <int dim, int spacedim>
std::optional<Place<dim, spacedim>> in_the_open(const Place<dim, spacedim>& place,
                                                const MarchingMesh<dim, spacedim>& domain,
                                                const std::vector<bool>& reached,
                                                const auto& is_wall) {
  Place<dim, spacedim> open = place;
  for (int k = 0; k <= dim; ++k)
    if (const Index vertex = domain.cells[place.cell][k];
        place.weights[k] > 0 && !reached[vertex]) {
      if (!is_wall(domain.points[vertex]) || is_wall(place.point))
        return std::nullopt;
      open.weights[k] = 0;
    }
  if (open.weights == place.weights)
    return place;
  const double sum = std::accumulate(open.weights.begin(), open.weights.end(), 0.0);
  if (sum == 0)
    return std::nullopt;
  for (double& weight : open.weights)
    weight /= sum;
  const auto corners = domain.corners(place.cell);
  open.point += point_at(corners, open.weights) - point_at(corners, place.weights);
  return open;
}

/// Empty if `end` is not reached. The members take turns as the path comes into their parts.
template <int dim, int spacedim>
std::vector<Point<spacedim>> path_from(const Point<spacedim>& end,
                                       const MarchingMesh<dim, spacedim>& domain,
                                       const Starts<dim, spacedim>& starts,
                                       const std::vector<bool>& reached, const auto& is_wall,
                                       const auto& trace) {
  const Team& team = domain.share.team();
  std::vector<Point<spacedim>> path;
  for (bool goes_on = true; goes_on;) {
    Place<dim, spacedim> place =
        path.empty() ? place_of(domain, starts, end, false)
                     : place_of(domain, starts, domain.periodicity.wrap(path.back()), false);
    const bool has_turn = team.min(place.cell != no_index && domain.is_near(place.cell)
                                       ? team.member()
                                       : team.size()) == team.member();
    bool is_reached = has_turn;
    if (is_reached && path.empty()) {
      const auto open = in_the_open(place, domain, reached, is_wall);
      is_reached = open.has_value();
      if (open && open->point != place.point)
        path.push_back(place.point);
      if (open)
        path.push_back((place = *open).point);
    }
    if (is_reached)
      place.point = path.back();
    goes_on = team.any(is_reached && !trace(place, path));
    path = team.joined(has_turn ? std::move(path) : decltype(path)());
  }
  return path;
}

template <int dim, int spacedim>
ArrivalTimes<spacedim> solve(const MarchingMesh<dim, spacedim>& domain,
                             ArrivalProblem<spacedim> problem,
                             const Starts<dim, spacedim>& starts) {
  std::vector<Place<dim, spacedim>> sources;
  for (PointSource<spacedim>& source : problem.source_points)
    source.point = sources.emplace_back(place_of(domain, starts, source.point, true)).point;
  const Team& team = domain.share.team();
  if (problem.source_front && !team.any(!starts.from_front.empty()))
    throw InputError("there is no front: the Initial function does not change sign on the mesh");
  if (!problem.source_entities.empty() && !team.any(!starts.on_faces.empty()))
    throw InputError("the Source boundary has no faces");

  const Medium<dim, spacedim> medium(domain, problem);
  SignalMarcher<dim, spacedim> marcher(domain, medium, problem);
  for (Index number = 0; number < sources.size(); ++number)
    if (sources[number].cell != no_index)
      start_at_point(domain, medium, sources[number], problem.source_points[number].time, number,
                     marcher);
  for (const Index vertex : starts.on_faces)
    marcher.start(vertex, {0}, false);
  for (const auto& [vertex, way] : starts.from_front) {
    Signal<spacedim> signal = straight_signal(domain, medium, vertex, way,
                                              way.norm() * medium.length_across(vertex, unit(way)));
    if (signal.time > 0)
      signal.gradient -= medium.tilt(vertex);
    signal.is_beside_front = true;
    marcher.start(vertex, signal,
                  sources.empty() && starts.on_faces.empty() && !problem.speed_has_jumps);
  }
  const std::vector<Signal<spacedim>>& signals = marcher.run();

  ArrivalTimes<spacedim> result;
  double latest = std::numeric_limits<double>::lowest();
  for (const Signal<spacedim>& signal : signals) {
    result.estimates.push_back(signal.time);
    result.gradients.push_back(signal.gradient.norm_square() > 0
                                   ? signal.gradient + medium.tilt(result.gradients.size())
                                   : signal.gradient);
    result.reached.push_back(std::isfinite(signal.time) && signal.time <= problem.end);
    latest = result.reached.back() ? std::max(latest, signal.time) : latest;
  }
  latest = team.max(latest);
  if (latest == std::numeric_limits<double>::lowest())
    throw InputError(
        "no vertex is reached: the sources lie where the Speed is zero, or the End is too "
        "early");
  for (const Signal<spacedim>& signal : signals)
    result.times.push_back(std::min(signal.time, latest));

  const bool is_isotropic = !medium.has_metric() && problem.norm == Norm::euclidean;
  const auto trace = [&](const Place<dim, spacedim>& from, std::vector<Point<spacedim>>& path) {
    return continue_path(domain, signals, is_isotropic, sources, from, path);
  };
  const auto is_wall = [&](const Point<spacedim>& point) {
    return problem.speed && sample<spacedim>(problem.speed, {&point, 1}, 0)[0] == 0;
  };
  for (const Point<spacedim>& end : problem.path_ends)
    result.paths.push_back(path_from(end, domain, starts, result.reached, is_wall, trace));
  return result;
}

template <int dim>
Ways<dim> ways_from_front(const Mesh<dim>& mesh, const ScalarFunction<dim>& function) {
  const std::vector<double> phi = sample<dim>(function, mesh.points(), 0);
  const Reconstruction<dim> reconstruction(mesh, phi);
  const Front<dim> front = extract_front(reconstruction.view(), EdgeInterpolation::cubic);
  if (front.empty())
    return {};
  const ClosestPoint<dim> closest_point(reconstruction.view(), front);
  const std::vector<Index> vertices = vertices_at_front(mesh, phi);
  return parallel_collect<typename Ways<dim>::value_type>(
      vertices.size(), [&](std::size_t i, auto& ways) {
        const auto closest = closest_point(mesh.point(vertices[i]));
        ways.emplace_back(vertices[i], closest.distance * closest.direction);
      });
}

/// Calls `visit(cell, segment)` for the zero set of a function that is linear in each triangle.
template <typename Visit>
void for_zero_segments(const SurfaceMesh& surface, const std::vector<double>& values,
                       const Visit& visit) {
  for (const Cell<2>& cell : surface.cells) {
    std::array<Point<3>, 2> segment;
    std::size_t count = 0;
    for (const Index a : cell)
      for (const Index b : cell)
        if (values[a] < 0 && values[b] >= 0)
          segment[count++] = surface.points[a] + values[a] / (values[a] - values[b]) *
                                                     (surface.points[b] - surface.points[a]);
    if (count == 2)
      visit(cell, segment);
  }
}

void check_surface(const SurfaceMesh& surface) {
  std::vector<bool> is_used(surface.points.size());
  for (const Cell<2>& cell : surface.cells)
    for (const Index vertex : cell) {
      if (vertex >= is_used.size() || !std::isfinite(surface.points[vertex].norm_square()))
        throw InputError("the surface uses a point that is missing or not finite");
      is_used[vertex] = true;
    }
  if (is_used.empty() || std::ranges::count(is_used, false) > 0)
    throw InputError("the surface is empty, or has points that no triangle uses");
}

/// Errors of the functions are mistakes in the problem, since nothing runs in time.
template <typename Action>
auto as_input(const Action& action) {
  try {
    return action();
  } catch (const RunError& error) {
    throw InputError(error.what());
  }
}

template <int dim>
std::vector<double> lateness(const ArrivalTimes<dim>& arrival, double time, const Team& team = {}) {
  const double earliest = team.min(std::ranges::min(arrival.times));
  const double latest = team.max(std::ranges::max(arrival.times));
  const double far =
      1e3 * (std::abs(time - earliest) + latest - earliest) + std::numeric_limits<float>::min();
  std::vector<double> values(arrival.times.size());
  std::ranges::transform(arrival.estimates, values.begin(),
                         [&](double estimate) { return std::min(estimate - time, far); });
  return values;
}

}  // namespace

template <int dim>
ArrivalTimes<dim> arrival_times(const Mesh<dim>& mesh, const ArrivalProblem<dim>& problem) {
  check(problem);
  Starts<dim, dim> starts;
  std::optional<PointTree<dim>> tree;
  starts.closest_place = [&](const Point<dim>& point) {
    constexpr std::size_t few = 16;  // For these, a search through all vertices beats a tree.
    if (!tree && problem.source_points.size() + problem.path_ends.size() > few)
      tree.emplace(mesh.points(), mesh.periodicity());
    const auto distance = [&](const Point<dim>& other) {
      return mesh.periodicity().offset(point, other).norm_square();
    };
    const Location<dim> found =
        locate(mesh, point,
               tree ? tree->nearest(point)
                    : static_cast<Index>(std::ranges::min_element(mesh.points(), {}, distance) -
                                         mesh.points().begin()));
    Place<dim, dim> place{found.point, found.holder == Location<dim>::here ? found.cell : no_index,
                          found.weights};
    std::ranges::replace_if(
        place.weights, [](double weight) { return weight < 1e-12; }, 0);
    return place;
  };
  for (Index c = 0; c < mesh.n_cells() && !problem.source_entities.empty(); ++c)
    for (int k = 0; k <= dim; ++k)
      if (const int entity = mesh.entity({c, k});
          entity != 0 && std::ranges::count(problem.source_entities, entity) > 0)
        std::ranges::copy(face_of(mesh.cell(c), k), std::back_inserter(starts.on_faces));
  return as_input([&] {
    if (problem.source_front)
      starts.from_front = ways_from_front(mesh, problem.source_front);
    return solve(MarchingMesh<dim, dim>(mesh), problem, starts);
  });
}

ArrivalTimes<3> arrival_times(const SurfaceMesh& surface, const ArrivalProblem<3>& problem) {
  check(problem);
  check_surface(surface);
  const SurfaceLocator locator(surface.points, surface.cells);
  Starts<2, 3> starts;
  starts.closest_place = [&](const Point<3>& point) {
    const FrontHit<3> hit = locator.locate(point);
    return Place<2, 3>{locator.position(hit), hit.facet, hit.weights};
  };
  for (const auto& face : surface.faces)
    if (std::ranges::count(problem.source_entities, face.entity) > 0)
      std::ranges::copy(face.vertices, std::back_inserter(starts.on_faces));
  return as_input([&] {
    if (problem.source_front)
      for_zero_segments(surface, sample<3>(problem.source_front, surface.points, 0),
                        [&](const Cell<2>& cell, const auto& segment) {
                          const Tensor<1, 3> along = segment[1] - segment[0];
                          for (const Index vertex : cell) {
                            const Tensor<1, 3> offset = surface.points[vertex] - segment[0];
                            // Lengthened, since the closest place may lie nearby.
                            const double share =
                                along.norm_square() > 0
                                    ? std::clamp(offset * along / along.norm_square(), -3.0, 4.0)
                                    : 0;
                            starts.from_front.emplace_back(vertex, offset - share * along);
                          }
                        });
    return solve(MarchingMesh<2, 3>(surface.points, surface.cells), problem, starts);
  });
}

template <int dim>
Front<dim> isochrone(const Mesh<dim>& mesh, const ArrivalTimes<dim>& arrival, double time) {
  check_count(arrival.estimates.size(), mesh.n_vertices(), "vertices");
  return extract_front(mesh, lateness(arrival, time, mesh.team()));
}

std::vector<std::array<Point<3>, 2>> isochrone(const SurfaceMesh& surface,
                                               const ArrivalTimes<3>& arrival, double time) {
  check_count(arrival.estimates.size(), surface.points.size(), "points");
  std::vector<std::array<Point<3>, 2>> segments;
  for_zero_segments(surface, lateness(arrival, time),
                    [&](const Cell<2>&, const auto& segment) { segments.push_back(segment); });
  return segments;
}

template ArrivalTimes<2> arrival_times(const Mesh<2>&, const ArrivalProblem<2>&);
template ArrivalTimes<3> arrival_times(const Mesh<3>&, const ArrivalProblem<3>&);
template Front<2> isochrone(const Mesh<2>&, const ArrivalTimes<2>&, double);
template Front<3> isochrone(const Mesh<3>&, const ArrivalTimes<3>&, double);

}  // namespace isofront
