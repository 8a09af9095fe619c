#include "mesh/remote_values.h"

#include <isofront/base/errors.h>

namespace isofront {

// The owner of a coarse cell's youngest corner has that cell or a finer one, and the owner of a
// corner at the rim has the cells beyond. So a walk that is passed on soon comes to an end.
template <int dim>
Relay<dim>::Relay(const Mesh<dim>& mesh, const std::vector<Location<dim>>& locations,
                  const std::vector<Index>& chosen, int hops_left) {
  if (hops_left == 0)
    throw RunError("a point cannot be found in the distributed mesh");
  for (const Index i : chosen) {
    const Location<dim>& place = locations[i];
    if (place.holder >= 0) {
      members.push_back(place.holder);
      walks.push_back({place.point, {}, place.holders_vertex, true});
      continue;
    }
    const Cell<dim>& cell = mesh.cell(place.cell);
    Index corner = cell[std::ranges::max_element(place.weights) - place.weights.begin()];
    Point<dim> point = place.point;
    if (place.holder == Location<dim>::here) {
      corner = std::ranges::max(cell, {}, [&](Index v) { return mesh.generation(v); });
      // A point on a face could be passed back and forth between its two sides.
      for (const Index vertex : cell)
        point -= 1e-10 * mesh.offset(vertex, place.point);
    }
    members.push_back(mesh.partition().owners[corner]);
    walks.push_back(
        {point, mesh.point(corner), no_index, place.holder != Location<dim>::just_beyond_rim});
  }
}

template <int dim>
std::vector<Location<dim>> Relay<dim>::ends_of(const Mesh<dim>& mesh,
                                               const std::vector<Walk>& walks) {
  std::vector<Location<dim>> ends(walks.size());
  parallel_for(ends.size(), [&](std::size_t i) {
    const Walk& walk = walks[i];
    Index start = walk.vertex == no_index ? vertex_at(mesh, walk.corner) : walk.vertex;
    if (walk.approaches)
      start = approach(mesh, walk.point, start);
    ends[i] = locate_from_nearest(mesh, walk.point, start);
  });
  return ends;
}

template <int dim>
void locate_elsewhere(const Mesh<dim>& mesh, std::vector<Location<dim>>& locations, int hops_left) {
  if (!detail::has_rim(mesh))
    return;
  const auto far = parallel_collect<Index>(locations.size(), [&](Index i, auto& found) {
    if (locations[i].holder != Location<dim>::here)
      found.push_back(i);
  });
  if (!mesh.team().any(!far.empty()))
    return;
  const Relay<dim> relay(mesh, locations, far, hops_left);
  const auto answers = ask(mesh.team(), relay.members, relay.walks, [&](const auto& walks) {
    std::vector<Location<dim>> ends = Relay<dim>::ends_of(mesh, walks);
    locate_elsewhere(mesh, ends, hops_left - 1);
    for (Location<dim>& end : ends)
      if (end.holder == Location<dim>::here) {
        end.holder = mesh.team().member();
        end.holders_vertex =
            mesh.cell(end.cell)[std::ranges::max_element(end.weights) - end.weights.begin()];
      }
    return ends;
  });
  for (std::size_t k = 0; k < far.size(); ++k) {
    Location<dim>& place = locations[far[k]];
    place = {answers[k].point, place.cell, place.weights, answers[k].holder,
             answers[k].holders_vertex};
  }
}

template struct Relay<2>;
template struct Relay<3>;
template void locate_elsewhere(const Mesh<2>&, std::vector<Location<2>>&, int);
template void locate_elsewhere(const Mesh<3>&, std::vector<Location<3>>&, int);

}  // namespace isofront
