#include "mesh/regions.h"

#include "base/disjoint_sets.h"

namespace isofront {

Index united(const Team& team, std::size_t n_own, const std::set<std::array<Index, 2>>& links,
             std::vector<Index>& labels) {
  std::vector<Index> numbers(team.sum(n_own));
  DisjointSets all(numbers.size());
  for (const auto& [a, b] :
       team.joined(std::vector<std::array<Index, 2>>(links.begin(), links.end())))
    all.join(a, b);
  Index count = 0;
  for (Index label = 0; label < numbers.size(); ++label)
    numbers[label] = all.find(label) == label ? count++ : numbers[all.find(label)];
  for (Index& label : labels)
    label = numbers[label];
  return count;
}

// Each member first numbers the regions of its own vertices. Those that an edge joins across a
// border are then united by all.
template <int dim>
Regions connected_regions(const Mesh<dim>& mesh, std::span<const double> phi) {
  DisjointSets own(mesh.n_vertices());
  std::vector<std::array<Index, 2>> border_edges;
  for (Index vertex = 0; vertex < mesh.n_vertices(); ++vertex)
    for (const Index other : mesh.neighbours(vertex))
      if (mesh.owns(vertex) && (phi.empty() || (phi[vertex] < 0) == (phi[other] < 0))) {
        if (!mesh.owns(other))
          border_edges.push_back({vertex, other});
        else if (other < vertex)
          own.join(vertex, other);
      }

  std::vector<Index> labels(mesh.n_vertices());
  std::size_t n_own = 0;
  for (Index vertex = 0; vertex < labels.size(); ++vertex)
    if (mesh.owns(vertex))
      labels[vertex] = own.find(vertex) == vertex ? n_own++ : labels[own.find(vertex)];
  const auto first = static_cast<Index>(mesh.team().sum_before(n_own));
  for (Index vertex = 0; vertex < labels.size(); ++vertex)
    labels[vertex] = mesh.owns(vertex) ? labels[vertex] + first : 0;
  mesh.share().update_ghosts(labels);

  std::set<std::array<Index, 2>> links;
  for (const auto& [vertex, ghost] : border_edges)
    links.insert({labels[vertex], labels[ghost]});
  const Index count = united(mesh.team(), n_own, links, labels);
  return {std::move(labels), count};
}

template Regions connected_regions(const Mesh<2>&, std::span<const double>);
template Regions connected_regions(const Mesh<3>&, std::span<const double>);

}  // namespace isofront
