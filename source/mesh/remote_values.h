#pragma once

#include "base/parallel.h"
#include "base/questions.h"
#include "mesh/nearby.h"
#include "mesh/partition.h"
#include "mesh/point_location.h"

// Work at places of a distributed mesh, which may lie with other members. All this is collective.
namespace isofront {

/// Whether a cell is one of the true mesh, with values at its corners and on its edges.
template <int dim>
bool is_known(const Mesh<dim>& mesh, Index cell) {
  return std::ranges::any_of(mesh.cell(cell), [&](Index v) { return mesh.ring(v) <= 1; });
}

/// Walks to points that other members go on with.
template <int dim>
struct Relay {
  struct Walk {
    Point<dim> point;
    Point<dim> corner;  ///< From which it starts, unless it has a vertex.
    Index vertex;
    bool approaches;
  };

  /// Passes on the chosen locations. Throws RunError if there are no hops left.
  Relay(const Mesh<dim>& mesh, const std::vector<Location<dim>>& locations,
        const std::vector<Index>& chosen, int hops_left);

  /// Where they end on this member.
  static std::vector<Location<dim>> ends_of(const Mesh<dim>& mesh, const std::vector<Walk>& walks);

  static constexpr int most_hops = 200;
  std::vector<int> members;
  std::vector<Walk> walks;
};

/// Finds the points that lie beyond the rim of a mesh in parts, or are to be sought from a holder's
/// vertex. They are projected as on a whole mesh, and get their holders.
template <int dim>
void locate_elsewhere(const Mesh<dim>& mesh, std::vector<Location<dim>>& locations,
                      int hops_left = Relay<dim>::most_hops);

/// Calls `evaluate(location)` for each location, on a member that knows the cell there.
template <typename Result, int dim, typename Evaluate>
std::vector<Result> values_at(const Mesh<dim>& mesh, const std::vector<Location<dim>>& locations,
                              const Evaluate& evaluate, int hops_left = Relay<dim>::most_hops) {
  std::vector<Result> results(locations.size());
  const auto unknown = parallel_collect<Index>(locations.size(), [&](Index i, auto& found) {
    if (locations[i].holder == Location<dim>::here && is_known(mesh, locations[i].cell))
      results[i] = evaluate(locations[i]);
    else
      found.push_back(i);
  });
  if (!mesh.team().any(!unknown.empty()))
    return results;
  const Relay<dim> relay(mesh, locations, unknown, hops_left);
  const std::vector<Result> answers =
      ask(mesh.team(), relay.members, relay.walks, [&](const auto& walks) {
        return values_at<Result>(mesh, Relay<dim>::ends_of(mesh, walks), evaluate, hops_left - 1);
      });
  for (std::size_t k = 0; k < unknown.size(); ++k)
    results[unknown[k]] = answers[k];
  return results;
}

/// What `answer` gives for a vector of points that have no vertex near them to walk from. On a mesh
/// in parts, each point goes to the member in whose box it lies.
template <int dim, typename Answer>
auto in_boxes(const Mesh<dim>& mesh, const std::vector<Point<dim>>& points, const Answer& answer) {
  if (!detail::has_rim(mesh))
    return answer(points);
  std::vector<int> members(points.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    members[i] = member_at(mesh, points[i]);
  return ask(mesh.team(), members, points, answer);
}

/// Passes the ghosts in a list to their owners, and returns the own vertices of all lists.
template <int dim>
std::vector<Index> at_owners(const Mesh<dim>& mesh, std::vector<Index> vertices) {
  if (!mesh.is_distributed())
    return vertices;
  std::vector<std::vector<Index>> lists(mesh.team().size());
  for (const Index vertex : vertices)
    lists[mesh.partition().owners[vertex]].push_back(mesh.partition().numbers[vertex]);
  vertices.clear();
  for (const std::vector<Index>& list : mesh.team().exchange(std::move(lists)))
    vertices.insert(vertices.end(), list.begin(), list.end());
  return vertices;
}

}  // namespace isofront
