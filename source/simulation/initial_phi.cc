#include "simulation/initial_phi.h"

#include <isofront/distance/redistance.h>
#include <isofront/geometry/shapes.h>

#include "base/sampling.h"
#include "distance/constraints.h"
#include "distance/function_zeros.h"
#include "geometry/fits/reconstruction.h"
#include "geometry/search/point_tree.h"
#include "mesh/simplex.h"
#include "simulation/initial_state.h"

namespace isofront {
namespace {

/// So that the side of a vertex on the front does not hang on the rounding of a formula. An
/// optimizer would magnify that.
template <int dim>
void round_to_front(const Mesh<dim>& mesh, std::vector<double>& phi) {
  constexpr double rounding = 1e-11;
  const std::vector<double> given = phi;
  for (const Index vertex : vertices_at_front(mesh, given)) {
    std::array<double, 2> range{};
    for (const Index other : mesh.neighbours(vertex))
      range = {std::min(range[0], given[other]), std::max(range[1], given[other])};
    if (std::abs(given[vertex]) < rounding * std::min(-range[0], range[1]))
      phi[vertex] = 0;
  }
  mesh.share().update_ghosts(phi);
}

/// A face of the boundary on which phi vanishes, with the outside behind it, is a front.
template <int dim>
void enclose_walls(const Mesh<dim>& mesh, std::vector<double>& phi) {
  constexpr double rounding = 1e-10;
  const std::vector<double> given = phi;
  for (const auto [cell, k] : mesh.boundary_faces()) {
    const auto face = face_of(mesh.cell(cell), k);
    const double zero = rounding * given[mesh.cell(cell)[k]];
    if (std::ranges::all_of(face, [&](Index v) { return std::abs(given[v]) < zero; }))
      for (const Index vertex : face)
        phi[vertex] = std::min(phi[vertex], -zero / 100);
  }
  mesh.share().update_ghosts(phi);
}

/// A zero of the function beside a vertex at which |phi| has a minimum.
template <int dim>
struct HiddenZero {
  Index vertex;
  Point<dim> place;
};

template <int dim>
std::vector<HiddenZero<dim>> hidden_zeros(const Mesh<dim>& mesh,
                                          const ScalarFunction<dim>& function,
                                          const std::vector<double>& phi) {
  return parallel_collect<HiddenZero<dim>>(mesh.n_vertices(), [&](Index vertex, auto& found) {
    if (!mesh.owns(vertex))
      return;
    double rise = 0;
    for (const Index other : mesh.neighbours(vertex)) {
      if (std::abs(phi[other]) < std::abs(phi[vertex]) || (phi[other] < 0) != (phi[vertex] < 0))
        return;
      rise = std::max(rise, std::abs(phi[other] - phi[vertex]));
    }
    if (std::abs(phi[vertex]) < 2 * rise)
      if (const auto way = way_to_zero(mesh, function, vertex, 2 * mesh.size_at(vertex)))
        found.push_back({vertex, mesh.periodicity().wrap(mesh.point(vertex) + *way)});
  });
}

/// A body or a hole that holds no vertex shows as a hidden zero, too far from the front to be one
/// of its corners. Its vertex changes sides, just far enough to have a front around it.
template <int dim>
void find_seeds(const Mesh<dim>& mesh, const ScalarFunction<dim>& function,
                std::vector<double>& phi) {
  constexpr double share_of_edge = 0.05;
  constexpr double longest_tip = 3;  // In cells.
  const std::vector<HiddenZero<dim>> zeros = hidden_zeros(mesh, function, phi);
  if (!mesh.team().any(!zeros.empty()))
    return;
  std::vector<Point<dim>> at_front;
  for (const Index vertex : vertices_at_front(mesh, phi))
    at_front.push_back(mesh.point(vertex));
  at_front = mesh.team().joined(std::move(at_front));
  const PointTree<dim> tree(at_front, mesh.periodicity());
  std::vector<Index> seeds;
  for (const auto& [vertex, place] : zeros)
    if (tree.any_within(place, longest_tip * mesh.size_at(vertex)) == no_index)
      seeds.push_back(vertex);
  const std::vector<double> given = phi;
  const auto magnitude = [&](Index vertex) { return std::abs(given[vertex]); };
  for (const Index vertex : seeds)
    phi[vertex] = -share_of_edge * given[std::ranges::max(mesh.neighbours(vertex), {}, magnitude)];
  mesh.share().update_ghosts(phi);
}

/// The steepest along the cut edges; 0 without a front.
template <int dim>
double slope_at_front(const Mesh<dim>& mesh, const std::vector<double>& phi) {
  double slope = 0;
  for (const Index vertex : vertices_at_front(mesh, phi))
    for (const Index other : mesh.neighbours(vertex))
      slope =
          std::max(slope, std::abs(phi[other] - phi[vertex]) / mesh.offset(vertex, other).norm());
  return mesh.team().max(slope);
}

}  // namespace

template <int dim>
ScalarFunction<dim> constrained_function(const Problem<dim>& problem) {
  ScalarFunction<dim> function = problem.initial_function;
  if (problem.motion.source)
    function = union_of<dim>(function, problem.motion.source);
  return frozen_at<dim>(problem.time.start, problem.motion.mask
                                                ? difference_of<dim>(function, problem.motion.mask)
                                                : function);
}

template <int dim>
InitialPhi<dim> initial_phi(const Mesh<dim>& mesh, const Problem<dim>& problem,
                            std::vector<double> values, bool is_given) {
  const Motion<dim>& motion = problem.motion;
  InitialPhi<dim> phi{std::move(values)};
  if (motion.is_coupled && motion.is_at_rest() && !is_given)
    round_to_front(mesh, phi.values);
  if (!is_graph(problem) && !motion.is_at_rest())
    enclose_walls(mesh, phi.values);
  if (motion.normal_speed && !is_given)
    find_seeds(mesh, problem.initial_function, phi.values);
  if (!motion.mask && !motion.source)
    return phi;

  // Masks and sources bound phi by their distances, which must be in the same unit.
  const double slope = slope_at_front(mesh, phi.values);
  if (slope == 0 && !is_graph(problem))
    for (double& value : phi.values)
      value = (value < 0 ? -1 : 1) * mesh.bounds()[0].distance(mesh.bounds()[1]);
  else if (redistances_at_start(problem))
    phi.values = redistance(mesh, phi.values);
  else if (slope > 0 && !problem.starts_as_distance)
    phi.slope = slope;
  Constraints<dim> constraints(motion.mask, motion.source, phi.slope);
  constraints.set_time(problem.time.start);
  const Band everywhere(mesh, {}, Band::unbounded);
  constraints.set_band(mesh, everywhere);
  constraints.apply(everywhere, phi.values);
  return phi;
}

template ScalarFunction<2> constrained_function(const Problem<2>&);
template ScalarFunction<3> constrained_function(const Problem<3>&);
template InitialPhi<2> initial_phi(const Mesh<2>&, const Problem<2>&, std::vector<double>, bool);
template InitialPhi<3> initial_phi(const Mesh<3>&, const Problem<3>&, std::vector<double>, bool);

}  // namespace isofront
