#include "mesh/root_parts.h"

#include "base/describe.h"
#include "mesh/mesh_loops.h"
#include "mesh/team_editor.h"
#include "mesh/too_many_vertices.h"

#include <malloc.h>

#include <unordered_set>

namespace isofront {
namespace {

using detail::RootCells;

/// A library that deal.II links keeps malloc from ever doing this by itself. The large arrays of
/// the next stage seldom fit the holes that the last has left.
void return_free_memory() {
  malloc_trim(0);
}

/// Gives each member the cells that touch its box, or else one cell. It keeps those that it brings
/// only if asked.
template <int dim>
RootCells<dim> sent_to_boxes(RootCells<dim> cells, const Team& team,
                             const std::vector<Box<dim>>& boxes, bool keeps) {
  auto lists = items_near(boxes, cells.periodicity(), cells.cells.size(),
                          [&](Index cell) { return cells.box_of(cell); });
  std::vector<double> counts(lists.size());
  std::ranges::transform(lists, counts.begin(), [](const auto& list) { return list.size(); });
  team.sum_each(counts);
  if (team.sum_before(cells.cells.size()) == 0 && !cells.cells.empty())
    for (int m = 0; m < team.size(); ++m)
      if (counts[m] == 0)
        lists[m] = {0};
  if (!keeps)
    return cells.exchange(team, lists);
  lists[team.member()].clear();
  cells.merge(cells.exchange(team, lists));
  return cells;
}

/// Adds layers of cells, for which it asks the owners of their vertices. Returns the numbers of the
/// others' vertices that have all their cells then.
template <int dim>
std::unordered_set<Index> add_layers(RootCells<dim>& cells, const Team& team, const Cuts<dim>& cuts,
                                     int layers) {
  using Vertex = typename RootCells<dim>::Vertex;
  std::vector<Cell<dim>> corners(cells.cells.size());
  std::ranges::transform(cells.cells, corners.begin(), &RootCells<dim>::Item::corners);
  const Adjacency cells_at = Adjacency::elements_at_vertices(corners, cells.vertices.size());

  std::unordered_set<Index> asked;
  std::optional<RootCells<dim>> added;
  for (int layer = 0; layer < layers; ++layer) {
    std::vector<std::vector<Index>> lists(team.size());
    for (const auto& [number, point] : (added ? *added : cells).vertices)
      if (const int owner = cuts.owner(point);
          owner != team.member() && asked.insert(number).second)
        lists[owner].push_back(number);
    lists = team.exchange(std::move(lists));
    for (std::vector<Index>& list : lists) {
      for (const Index number : std::exchange(list, {})) {
        const auto found = std::ranges::lower_bound(cells.vertices, number, {}, &Vertex::number);
        if (found == cells.vertices.end() || found->number != number)
          throw RunError("the processes hold different root meshes");
        std::ranges::copy(cells_at[found - cells.vertices.begin()], std::back_inserter(list));
      }
      std::ranges::sort(list);
      list.erase(std::unique(list.begin(), list.end()), list.end());
    }
    if (RootCells<dim> answers = cells.exchange(team, lists); added)
      added->merge(std::move(answers));
    else
      added = std::move(answers);
  }
  cells.merge(std::move(added.value()));
  return asked;
}

/// A mesh that is not yet distributed, of this member's part of the root.
template <int dim>
Mesh<dim> part_of_root(RootCells<dim> cells, const Team& team, const Cuts<dim>& cuts, int layers,
                       bool keeps) {
  std::vector<Box<dim>> boxes(team.size());
  for (int m = 0; m < team.size(); ++m)
    boxes[m] = cuts.box(m, cells.bounds());
  cells = sent_to_boxes(std::move(cells), team, boxes, keeps);
  return_free_memory();
  const std::unordered_set<Index> asked = add_layers(cells, team, cuts, layers);

  std::vector<bool> is_own;
  for (const auto& vertex : cells.vertices)
    is_own.push_back(cuts.owner(vertex.point) == team.member());
  const auto n_own = std::ranges::count_if(
      cells.cells, [&](const auto& cell) -> bool { return is_own[cell.corners[0]]; });
  const bool has_all = team.sum(n_own) == std::ssize(cells.cells);

  detail::RootPart<dim> part;
  std::vector<bool> lacks_cells;
  for (const auto& [number, point] : cells.vertices) {
    lacks_cells.push_back(!has_all && !is_own[lacks_cells.size()] && !asked.contains(number));
    if (lacks_cells.back())
      part.depth = std::min(part.depth, boxes[team.member()].gap_to(Box<dim>(std::span(&point, 1)),
                                                                    cells.periodicity()));
  }
  part.is_all = !team.any(!has_all);
  for (const auto& cell : cells.cells)
    part.is_at_rim.push_back(
        std::ranges::any_of(cell.corners, [&](Index v) -> bool { return lacks_cells[v]; }));
  part.depth = team.min(part.depth);
  return_free_memory();
  Mesh<dim> root = std::move(cells).mesh(std::move(part));
  return_free_memory();
  return root;
}

template <int dim>
Mesh<dim> all_of_root(RootCells<dim> cells, const Team& team) {
  cells =
      sent_to_boxes(std::move(cells), team, std::vector(team.size(), Box<dim>::everything()), true);
  detail::RootPart<dim> part;
  part.is_at_rim.resize(cells.cells.size());
  return std::move(cells).mesh(std::move(part));
}

}  // namespace

template <int dim>
Mesh<dim> mesh_in_parts(RootCells<dim> cells, const Team& team) {
  constexpr std::size_t loads_for_each = 20'000;
  constexpr int rings = 3;
  // The golden section picks them without any pattern of a lattice.
  const double share = static_cast<double>(loads_for_each * team.size()) /
                       static_cast<double>(team.sum(cells.vertices.size()));
  std::vector<typename Cuts<dim>::Load> loads;
  for (const auto& [number, point] : cells.vertices)
    if (std::fmod(number * std::numbers::phi, 1) < share)
      loads.push_back({point, 1});
  Cuts<dim> cuts(team, std::move(loads));
  Mesh<dim> root = part_of_root(std::move(cells), team, cuts, rings, false);
  const SizeFunction<dim> no_sizes;
  return detail::TeamEditor<dim>(root, no_sizes, team, std::move(cuts), &root).finish(rings).mesh;
}

template <int dim>
Adaptation<dim> restored(RootCells<dim> cells, const std::vector<std::vector<Index>>& ancestries,
                         const Team& team, Cuts<dim> cuts, int rings, Held held) {
  const bool is_whole = held == Held::root_mesh_and_front || team.is_alone();
  Mesh<dim> root = is_whole ? all_of_root(std::move(cells), team)
                            : part_of_root(std::move(cells), team, cuts, std::max(1, rings), true);
  const SizeFunction<dim> no_sizes;
  Adaptation<dim> result = detail::TeamEditor<dim>(root, no_sizes, team, std::move(cuts), &root)
                               .restore(ancestries, rings);
  if (is_whole)
    RootCells<dim>::declare_whole(result.mesh);
  return result;
}

template <int dim>
Adaptation<dim> moved_in_parts(const Mesh<dim>& mesh, const Team& team, Cuts<dim> cuts, int rings) {
  std::vector<Index> held;
  for (Index vertex = 0; vertex < mesh.n_vertices(); ++vertex)
    if (mesh.is_distributed() ? mesh.owns(vertex) : cuts.owner(mesh.point(vertex)) == team.member())
      held.push_back(vertex);
  return_free_memory();
  Adaptation<dim> result = restored(RootCells<dim>(mesh, held), {detail::ancestry_of(mesh, held)},
                                    team, std::move(cuts), rings);
  const std::vector<Index> places =
      std::exchange(result.new_vertex, std::vector(mesh.n_vertices(), no_index));
  for (std::size_t i = 0; i < held.size(); ++i)
    result.old_vertex[result.new_vertex[held[i]] = places[i]] = held[i];
  result.changed.assign(result.changed.size(), true);
  return result;
}

template <int dim>
Mesh<dim> whole_root(const Mesh<dim>& mesh) {
  if (mesh.root_part() == nullptr)
    return mesh;
  Mesh<dim> whole = all_of_root(RootCells<dim>(mesh, owned_vertices(mesh)), mesh.team());
  RootCells<dim>::declare_whole(whole);
  return whole;
}

template <int dim>
Mesh<dim> subdivided_in_parts(Mesh<dim> mesh, int times) {
  const Team team = mesh.team();
  const double vertices = std::ldexp(mesh.total_cells() / (dim == 2 ? 2.0 : 6.0), dim * times);
  if (const std::size_t limit = root_vertex_limit<dim>(team); vertices > static_cast<double>(limit))
    throw InputError(too_many_vertices(vertices, limit));
  for (; times > 0; --times) {
    RootCells<dim> children = RootCells<dim>::children_of(Mesh<dim>(std::move(mesh)));
    mesh = mesh_in_parts(std::move(children), team);
  }
  return mesh;
}

#define ISOFRONT_INSTANTIATE(dim)                                                           \
  template Mesh<dim> mesh_in_parts(RootCells<dim>, const Team&);                            \
  template Adaptation<dim> restored(RootCells<dim>, const std::vector<std::vector<Index>>&, \
                                    const Team&, Cuts<dim>, int, Held);                     \
  template Adaptation<dim> moved_in_parts(const Mesh<dim>&, const Team&, Cuts<dim>, int);   \
  template Mesh<dim> whole_root(const Mesh<dim>&);                                          \
  template Mesh<dim> subdivided_in_parts(Mesh<dim>, int);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
