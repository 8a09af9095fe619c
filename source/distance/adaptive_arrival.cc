#include <isofront/distance/arrival_time.h>
#include <isofront/mesh/distribute.h>

#include "base/describe.h"
#include "base/owned_loops.h"
#include "base/sampling.h"
#include "distance/marching_mesh.h"
#include "geometry/fits/reconstruction.h"
#include "mesh/refine_surface.h"
#include "mesh/simplex.h"
#include "mesh/subdivide.h"

#include <algorithm>

namespace isofront {
namespace {

/// Calls `visit(other)` for the neighbours of a vertex, with repetitions.
template <int dim, int spacedim, typename Visit>
void for_neighbours(const MarchingMesh<dim, spacedim>& domain, Index vertex, const Visit& visit) {
  for (const Index cell : domain.cells_at(vertex))
    for (const Index other : domain.cells[cell])
      if (other != vertex)
        visit(other);
}

template <int dim, int spacedim>
double longest_edge(const MarchingMesh<dim, spacedim>& domain, Index vertex) {
  double longest = 0;
  for_neighbours(domain, vertex, [&](Index other) {
    longest = std::max(longest, domain.offset(vertex, other).norm());
  });
  return longest;
}

/// The relative error of times that the folds of a surface cause, and that no refinement removes.
template <int dim, int spacedim>
double fold_error(const MarchingMesh<dim, spacedim>& domain, Index vertex) {
  double error = 0;
  if constexpr (dim < spacedim) {
    const auto normal = [&](Index cell) { return unit(area_vector<3>(domain.corners(cell))); };
    for (const Index cell : domain.cells_at(vertex))
      error = std::max(error, 1 - std::abs(normal(cell) * normal(domain.cells_at(vertex)[0])));
  }
  return error;
}

/// The sizes for the next mesh. How far the times on an edge are from a quadratic is the error that
/// a second-order update makes there. These errors should add up, across the mesh, to about that of
/// the finest cells at a kink.
template <int dim, int spacedim>
std::vector<double> next_sizes(const MarchingMesh<dim, spacedim>& domain,
                               const ArrivalTimes<spacedim>& arrival,
                               const std::vector<Tensor<1, spacedim>>& gradients, double extent,
                               double finest) {
  // Where T is nearly flat, a long way makes only a small error in it.
  const double earliest = domain.share.team().min(std::ranges::min(arrival.times));
  const double latest = domain.share.team().max(std::ranges::max(arrival.times));
  const double least_slope = (latest - earliest) / 4 / extent + std::numeric_limits<double>::min();

  std::vector<double> sizes(domain.points.size());
  parallel_for(sizes.size(), [&](Index vertex) {
    double defect = 0;  // Infinite at a wall.
    double slope = least_slope;
    double folds = fold_error(domain, vertex);
    if (arrival.reached[vertex])
      for_neighbours(domain, vertex, [&](Index other) {
        const Tensor<1, spacedim> edge = domain.offset(vertex, other);
        const double difference = arrival.estimates[other] - arrival.estimates[vertex];
        defect = std::max(defect,
                          std::abs(difference - (gradients[vertex] + gradients[other]) * edge / 2));
        slope = std::max(slope, std::isfinite(difference) ? std::abs(difference) / edge.norm() : 0);
        folds = std::max(folds, fold_error(domain, other));
      });
    const double longest = longest_edge(domain, vertex);
    const bool is_too_coarse =
        longest > extent / 8 || defect / slope / longest - 2 * folds > finest / 4 / extent;
    sizes[vertex] = is_too_coarse ? std::max(1.5 * finest, 0.55 * longest) : 1.001 * longest;
  });
  return sizes;
}

template <int dim, int spacedim>
int most_passes(const MarchingMesh<dim, spacedim>& domain, double extent, double finest) {
  if (!(finest >= 1e-9 * (extent + domain.points[0].norm())))
    throw InputError(message("a Finest cell size of ", finest,
                             " is lost in the rounding of this mesh's coordinates"));
  const double coarsest = owned_max(domain.share, domain.points.size(),
                                    [&](Index v) { return longest_edge(domain, v); });
  return 2 + static_cast<int>(std::log2(std::max(1.0, coarsest / finest / 1.25)));
}

template <int dim>
MarchingMesh<dim, dim> domain_of(const Mesh<dim>& mesh) {
  return MarchingMesh<dim, dim>(mesh);
}

MarchingMesh<2, 3> domain_of(const SurfaceMesh& surface) {
  return {surface.points, surface.cells};
}

template <int dim>
std::optional<Mesh<dim>> refined(const Mesh<dim>& mesh, const std::vector<double>& sizes) {
  auto adaptation = adapt(mesh, [&](const Point<dim>&, Index near) { return sizes[near]; });
  if (!adaptation)
    return std::nullopt;
  auto balanced = rebalance<dim>(adaptation->mesh, [](Index) { return 1.0; });
  return std::move((balanced ? balanced : adaptation)->mesh);
}

template <int dim>
std::size_t vertex_count(const Mesh<dim>& mesh) {
  return mesh.total_vertices();
}

std::size_t vertex_count(const SurfaceMesh& surface) {
  return surface.points.size();
}

std::optional<SurfaceMesh> refined(SurfaceMesh surface, const std::vector<double>& sizes) {
  return refine(surface, sizes) ? std::optional(std::move(surface)) : std::nullopt;
}

template <int dim>
std::vector<Tensor<1, dim>> gradients_of(const Mesh<dim>& mesh, const ArrivalTimes<dim>& arrival) {
  const Reconstruction<dim> smooth(mesh, arrival.times, Band(mesh, {}, Band::unbounded));
  return smooth.view().band.scatter(smooth.view().gradients);
}

const std::vector<Tensor<1, 3>>& gradients_of(const SurfaceMesh& /*unused*/,
                                              const ArrivalTimes<3>& arrival) {
  return arrival.gradients;
}

/// The sizes for one level towards `cell_size`; empty if that is reached.
template <int dim, int spacedim>
std::vector<double> sizes_towards(const MarchingMesh<dim, spacedim>& domain,
                                  const ArrivalSizes<spacedim>& wanted) {
  std::vector<Point<spacedim>> centres(domain.cells.size());
  parallel_for(centres.size(),
               [&](Index cell) { centres[cell] = centre_of(domain.corners(cell)); });
  const std::vector<double> limits = sample<spacedim>(wanted.cell_size, centres, 0);
  std::vector<double> sizes(domain.points.size());
  double vertices = 0;
  bool is_reached = true;
  for (Index vertex = 0; vertex < sizes.size(); ++vertex) {
    const double longest = longest_edge(domain, vertex);
    double limit = 1.001 * longest;
    for (const Index cell : domain.cells_at(vertex))
      if (limits[cell] > 0)
        limit = std::min(limit, longest_over_median * limits[cell]);
    sizes[vertex] = std::max(limit, 0.55 * longest);
    if (domain.share.owns(vertex)) {
      vertices += std::pow(longest / limit, dim) / 2;
      is_reached &= limit >= longest;
    }
  }
  const Team& team = domain.share.team();
  if (wanted.most_vertices == 0)
    check_vertex_count(team.sum(vertices) / team.size() * team.size_on_machine(), dim);
  return !team.any(!is_reached) ? std::vector<double>() : sizes;
}

template <typename AnyKind, int spacedim>
ArrivalTimes<spacedim> solve_adaptively(AnyKind& mesh, const ArrivalProblem<spacedim>& problem,
                                        const ArrivalSizes<spacedim>& wanted) {
  constexpr int most_levels = 40;
  if (wanted.most_vertices > 0 && vertex_count(mesh) > wanted.most_vertices)
    throw InputError("the mesh has more than the Maximum vertices before any refinement");
  bool is_capped = false;
  const auto refine_to = [&](const std::vector<double>& sizes) {
    std::optional<AnyKind> next = sizes.empty() ? std::nullopt : refined(mesh, sizes);
    is_capped = next && wanted.most_vertices > 0 && vertex_count(*next) > wanted.most_vertices;
    if (!next || is_capped)
      return false;
    mesh = std::move(*next);
    return true;
  };
  for (int level = 0; wanted.cell_size && level < most_levels &&
                      refine_to(sizes_towards(domain_of(mesh), wanted));)
    ++level;

  ArrivalTimes<spacedim> arrival = arrival_times(mesh, problem);
  if (wanted.finest_cell_size > 0 && !is_capped) {
    const std::span<const Point<spacedim>> points = domain_of(mesh).points;
    const auto own = bounds_of(std::vector(points.begin(), points.end()));
    const auto [lower, upper] =
        bounds_of(domain_of(mesh).share.team().joined(std::vector(own.begin(), own.end())));
    const double extent = lower.distance(upper);
    for (int passes = most_passes(domain_of(mesh), extent, wanted.finest_cell_size);
         passes > 0 && refine_to(next_sizes(domain_of(mesh), arrival, gradients_of(mesh, arrival),
                                            extent, wanted.finest_cell_size));
         --passes)
      arrival = arrival_times(mesh, problem);
  }
  arrival.is_capped = is_capped;
  return arrival;
}

}  // namespace

template <int dim>
ArrivalTimes<dim> adaptive_arrival_times(Mesh<dim>& mesh, const ArrivalProblem<dim>& problem,
                                         const ArrivalSizes<dim>& sizes) {
  return solve_adaptively(mesh, problem, sizes);
}

ArrivalTimes<3> adaptive_arrival_times(SurfaceMesh& surface, const ArrivalProblem<3>& problem,
                                       const ArrivalSizes<3>& sizes) {
  return solve_adaptively(surface, problem, sizes);
}

template ArrivalTimes<2> adaptive_arrival_times(Mesh<2>&, const ArrivalProblem<2>&,
                                                const ArrivalSizes<2>&);
template ArrivalTimes<3> adaptive_arrival_times(Mesh<3>&, const ArrivalProblem<3>&,
                                                const ArrivalSizes<3>&);

}  // namespace isofront
