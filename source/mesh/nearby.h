#pragma once

#include <isofront/mesh/mesh.h>

#include "base/delivery.h"
#include "mesh/box.h"

// Items that members of a team know by their places alone. All these calls are collective.
namespace isofront {

/// Those of all members' items that touch this member's `box`. `box_of(item)` is that around one.
template <int dim, typename T, typename BoxOf>
std::vector<T> items_within(const Mesh<dim>& mesh, const Box<dim>& box, std::vector<T> own,
                            const BoxOf& box_of) {
  const Team& team = mesh.team();
  if (team.is_alone())
    return own;
  const auto chosen = items_near(team.joined(std::vector{box}), mesh.periodicity(), own.size(),
                                 [&](std::size_t i) { return box_of(own[i]); });
  return deliver(team, chosen, own);
}

/// The faces on the boundary that touch a box, of those cells that their owners find `wanted`.
template <int dim>
std::vector<std::array<Point<dim>, dim>> boundary_faces_within(
    const Mesh<dim>& mesh, const Box<dim>& box, const std::function<bool(Index)>& wanted);

/// The member in whose box a place lies, on a distributed mesh.
template <int dim>
int member_at(const Mesh<dim>& mesh, const Point<dim>& place);

/// Each of the `places` belongs to the member_at() it. Elsewhere it is a copy of that member's item
/// with the same place and kind; or of none, if there is no such item.
template <int dim>
Share share_by_place(const Mesh<dim>& mesh, const std::vector<Point<dim>>& places,
                     const std::vector<std::array<Index, 2>>& kinds = {});

}  // namespace isofront
