#include "mesh/nearby.h"

#include "mesh/partition.h"
#include "mesh/point_location.h"
#include "mesh/simplex.h"

#include <map>

namespace isofront {

template <int dim>
std::vector<std::array<Point<dim>, dim>> boundary_faces_within(
    const Mesh<dim>& mesh, const Box<dim>& box, const std::function<bool(Index)>& wanted) {
  std::vector<FacetCorners<dim>> own;
  for (const auto [cell, k] : mesh.boundary_faces())
    if (mesh.owns_cell(cell) && wanted(cell))
      own.push_back(face_of(mesh.corners(cell), k));
  return items_within(mesh, box, std::move(own),
                      [](const FacetCorners<dim>& face) { return Box<dim>(face); });
}

template <int dim>
int member_at(const Mesh<dim>& mesh, const Point<dim>& place) {
  return mesh.partition().cuts.owner(within_bounds(mesh, place));
}

// Members that work a place out from the same data get the same bits.
template <int dim>
Share share_by_place(const Mesh<dim>& mesh, const std::vector<Point<dim>>& places,
                     const std::vector<std::array<Index, 2>>& kinds) {
  using Name = std::array<double, dim + 2>;
  const Team& team = mesh.team();
  std::vector<bool> owned(places.size());
  std::map<Name, Index> own;
  std::vector<std::vector<Name>> questions(team.size());
  std::vector<std::vector<Index>> in(team.size());
  for (Index item = 0; item < places.size(); ++item) {
    Name name{};
    places[item].unroll(name.begin(), name.begin() + dim);
    if (!kinds.empty())
      std::ranges::copy(kinds[item], name.begin() + dim);
    const int member = member_at(mesh, places[item]);
    owned[item] = member == team.member();
    if (owned[item]) {
      own.emplace(name, item);
    } else {
      questions[member].push_back(name);
      in[member].push_back(item);
    }
  }

  questions = team.exchange(std::move(questions));
  std::vector<std::vector<Index>> out(team.size());
  for (int member = 0; member < team.size(); ++member)
    for (const Name& name : questions[member])
      out[member].push_back(own.contains(name) ? own[name] : no_index);
  const std::vector<std::vector<Index>> answers = team.exchange(out);
  for (int member = 0; member < team.size(); ++member) {
    std::ranges::transform(
        in[member], answers[member], in[member].begin(),
        [](Index item, Index found) { return found == no_index ? found : item; });
    std::erase(in[member], no_index);
    std::erase(out[member], no_index);
  }
  return {std::move(owned), Routes::of_lists(team, std::move(out), std::move(in))};
}

#define ISOFRONT_INSTANTIATE(dim)                                                   \
  template std::vector<std::array<Point<dim>, (dim)>> boundary_faces_within<dim>(   \
      const Mesh<dim>&, const Box<dim>&, const std::function<bool(Index)>&);        \
  template int member_at(const Mesh<dim>&, const Point<dim>&);                      \
  template Share share_by_place(const Mesh<dim>&, const std::vector<Point<(dim)>>&, \
                                const std::vector<std::array<Index, 2>>&);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
