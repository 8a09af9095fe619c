#include "evolution/domain/initial_mesh.h"

#include <isofront/mesh/distribute.h>

#include "base/describe.h"
#include "base/input_errors.h"
#include "evolution/domain/nearby_front.h"
#include "geometry/front/body_sizes.h"
#include "geometry/front/front_extraction.h"
#include "geometry/front/front_share.h"
#include "mesh/mesh_loops.h"

#include <iomanip>

namespace isofront {
namespace {

/// Without `phases`, the sign of `phi` tells them.
template <int dim>
std::vector<CutEdge> linear_cut_edges(const Mesh<dim>& mesh, const std::vector<double>& phi,
                                      const std::vector<double>& phases) {
  const auto side = [&](Index v) { return phases.empty() ? (phi[v] < 0 ? 0 : 1) : phases[v]; };
  return parallel_collect<CutEdge>(mesh.n_vertices(), [&](Index inside, auto& edges) {
    if (mesh.has_true_star(inside))
      for (const Index outside : mesh.neighbours(inside))
        if (side(inside) < side(outside) && mesh.has_true_star(outside)) {
          const double rise = std::abs(phi[inside]) + std::abs(phi[outside]);
          edges.push_back({inside, outside, rise > 0 ? std::abs(phi[inside]) / rise : 0, no_index});
        }
  });
}

/// For each vertex, |phi| over the steepest slope along its edges: about how near a zero may hide.
/// The slopes are taken over the first hundredth of each edge, where no small shape averages out.
template <int dim>
std::vector<double> distances_to_hidden_zeros(const Mesh<dim>& mesh,
                                              const ScalarFunction<dim>& function,
                                              const std::vector<double>& phi, double time) {
  std::vector<double> distances(mesh.n_vertices());
  parallel_for(mesh.n_vertices(), [&](Index vertex) {
    if (mesh.ring(vertex) > 1)
      return;
    thread_local std::vector<Point<dim>> probes;
    thread_local std::vector<double> values;
    const Point<dim>& point = mesh.point(vertex);
    probes.clear();
    for (const Index neighbour : mesh.neighbours(vertex))
      probes.push_back(mesh.periodicity().wrap(point + 0.01 * mesh.offset(vertex, neighbour)));
    values.resize(probes.size());
    function(probes, time, values);
    double slope = std::numeric_limits<double>::min();
    for (std::size_t k = 0; k < probes.size(); ++k)
      slope = std::max(slope,
                       std::abs(values[k] - phi[vertex]) / mesh.offset(vertex, probes[k]).norm());
    distances[vertex] = std::abs(phi[vertex]) / slope;
  });
  return distances;
}

template <int dim>
void check_precision(const Mesh<dim>& mesh, double finest) {
  const double smallest = 1e-10 * std::max(mesh.bounds()[0].norm(), mesh.bounds()[1].norm());
  if (finest < smallest)
    throw ResolutionError(
        message("cells below ", smallest, " are lost in the rounding of this mesh's coordinates"));
}

/// Refuses at once what the levels still to come could not hold.
template <int dim>
void check_memory(const Mesh<dim>& mesh, const std::vector<CutEdge>& cut_edges, double finest) {
  constexpr double vertices_per_cut_edge = dim == 2 ? 6 : 2.5;
  double vertices = 0;
  std::size_t count = 0;
  for (const CutEdge& edge : cut_edges)
    if (mesh.owns(edge.inside)) {
      const double length = mesh.offset(edge.inside, edge.outside).norm();
      vertices += vertices_per_cut_edge * std::pow(length / finest, dim - 1);
      ++count;
    }
  vertices = mesh.team().sum(vertices);
  const double limit = total_vertex_limit(mesh);
  constexpr std::size_t least_sample = 200;  // Fewer edges say little about a front's size.
  if (mesh.team().sum(count) >= least_sample && vertices > limit)
    throw ResolutionError(message("the mesh would have about ", std::setprecision(2), vertices,
                                  " vertices, but only ", static_cast<std::size_t>(limit),
                                  " fit in memory; choose larger cells"));
}

/// Makes the passes that adapt a mesh to the initial front.
template <int dim>
struct Refiner {
  /// One pass towards cells of at least `size` at the front. While `searching`, places where a zero
  /// may hide are refined too. Returns whether the mesh changed.
  bool adapt_once(double size, bool searching) {
    std::vector<CutEdge> cut_edges = linear_cut_edges(
        mesh, phi, phase ? sample<dim>(phase, mesh.points(), time) : std::vector<double>());
    std::vector<double> sizes;
    if (sizing.estimates_errors()) {
      const Reconstruction<dim> reconstruction(mesh, phi);
      const Front<dim> front = extract_front(reconstruction.view(), EdgeInterpolation::cubic);
      const std::vector<double> values =
          quantity ? sample_on(front, quantity, time) : std::vector<double>();
      sizes = sizing.front_sizes(reconstruction.view(), front, values);
      if (!sizing.has_cap() && !front.empty())
        check_memory(
            mesh, cut_edges,
            std::max(sizing.finest(),
                     std::sqrt(8 * sizing.tolerance() * body_radius(front)) / longest_over_median));
    } else if (!sizing.has_cap() && sizing.finest() > 0) {
      check_memory(mesh, cut_edges, sizing.finest());
    }
    const NearbyFront<dim> front(mesh, cut_edges, sizes, sizing.reach());
    std::vector<double> hidden;
    if (searching && is_distance)
      std::ranges::transform(phi, std::back_inserter(hidden),
                             [](double value) { return std::abs(value); });
    else if (searching)
      hidden = distances_to_hidden_zeros(mesh, function, phi, time);

    // A function with flat parts may give no hint at all. Then everything is refined, within
    // limits.
    constexpr Index blind_search_limit = 100'000;
    const bool is_blind = !mesh.team().any(!cut_edges.empty()) && searching &&
                          mesh.total_vertices() < blind_search_limit;
    const bool sizes_vary = mesh.team().any(!sizes.empty());
    const SizeFunction<dim> near_front = [&](const Point<dim>& point, Index near) {
      const FrontGap gap = front.gap(point, near);
      const double wanted = sizing.size_near_front(gap, size);
      // With sizes that vary, the front that is known must not count as hidden.
      if (!is_blind && !(searching && (sizes_vary ? 8 : 2) * hidden[near] < gap.distance))
        return wanted;
      // A hint holds all around its vertex, where cells may still be far above `size`.
      const double least = sizes_vary ? std::max(size, mesh.size_at(near) / 3) : size;
      return std::min(wanted, sizing.size_near_front({is_blind ? 0 : 2 * hidden[near]}, least));
    };
    auto adaptation = sizing.adapt(mesh, time, near_front, size);
    if (!adaptation)
      return false;
    take(std::move(*adaptation));
    // What physics asks for is known only on the partition that it saw.
    if (!sizing.has_request())
      if (auto balanced = rebalance<dim>(mesh, [](Index) { return 1.0; })) {
        mesh = std::move(balanced->mesh);
        phi = sample<dim>(function, mesh.points(), time);
      }
    return true;
  }

  /// The function may be costly, so it is read only at the new vertices.
  void take(Adaptation<dim> adaptation) {
    mesh = std::move(adaptation.mesh);
    std::vector<Point<dim>> points;
    for (Index vertex = 0; vertex < mesh.n_vertices(); ++vertex)
      if (adaptation.old_vertex[vertex] == no_index)
        points.push_back(mesh.point(vertex));
    const std::vector<double> found = sample<dim>(function, points, time);
    const std::vector<double> old = std::exchange(phi, {});
    auto next = found.begin();
    for (const Index vertex : adaptation.old_vertex)
      phi.push_back(vertex == no_index ? *next++ : old[vertex]);
  }

  Mesh<dim> mesh;
  const ScalarFunction<dim>& function;
  const ScalarFunction<dim>& quantity;
  MeshSizing<dim>& sizing;
  const ScalarFunction<dim>& phase;
  double time;
  bool is_distance;
  std::vector<double> phi = sample<dim>(function, mesh.points(), time);
};

}  // namespace

template <int dim>
SampledMesh<dim> refine_to_front(Mesh<dim> mesh, const ScalarFunction<dim>& function,
                                 const ScalarFunction<dim>& quantity, MeshSizing<dim>& sizing,
                                 const ScalarFunction<dim>& phase, double time, bool is_distance) {
  const double finest = sizing.finest();
  const double coarsest =
      owned_max(mesh.share(), mesh.n_vertices(), [&](Index v) { return mesh.size_at(v); });
  Refiner<dim> refiner{std::move(mesh), function, quantity, sizing, phase, time, is_distance};
  if (finest > 0) {
    check_precision(refiner.mesh, finest);
    for (int level = static_cast<int>(std::log2(std::max(1.0, (1 + 1e-7) * coarsest / finest)));
         level >= 0; --level)
      refiner.adapt_once(std::ldexp(finest, level), true);
  }

  // These passes finish what the last level found, and undo its false alarms.
  for (int pass = 0; pass < 3 && refiner.adapt_once(0, false); ++pass) {
  }
  return {std::move(refiner.mesh), std::move(refiner.phi)};
}

template <int dim>
void check_most_vertices(const Mesh<dim>& mesh, std::size_t most) {
  if (most > 0 && mesh.total_vertices() > most)
    throw OptionError("Adaptivity/Maximum vertices", message("the mesh has ", mesh.total_vertices(),
                                                             " vertices before any refinement"));
}

template SampledMesh<2> refine_to_front(Mesh<2>, const ScalarFunction<2>&, const ScalarFunction<2>&,
                                        MeshSizing<2>&, const ScalarFunction<2>&, double, bool);
template SampledMesh<3> refine_to_front(Mesh<3>, const ScalarFunction<3>&, const ScalarFunction<3>&,
                                        MeshSizing<3>&, const ScalarFunction<3>&, double, bool);
template void check_most_vertices(const Mesh<2>&, std::size_t);
template void check_most_vertices(const Mesh<3>&, std::size_t);

}  // namespace isofront
