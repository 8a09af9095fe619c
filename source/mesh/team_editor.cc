#include "mesh/team_editor.h"

#include "base/parallel.h"

#include <numeric>

namespace isofront::detail {
namespace {

void sort_without_repeats(std::vector<Index>& list) {
  std::ranges::sort(list);
  list.erase(std::unique(list.begin(), list.end()), list.end());
}

Routes renumbered(Routes routes, const std::vector<Index>& numbers) {
  for (Routes::Link& link : routes.links)
    for (std::vector<Index>* list : {&link.out, &link.in})
      for (Index& vertex : *list)
        vertex = numbers[vertex];
  return routes;
}

}  // namespace

template <int dim>
TeamEditor<dim>::TeamEditor(const Mesh<dim>& mesh, const SizeFunction<dim>& size, const Team& team,
                            Cuts<dim> cuts, Mesh<dim>* spent)
    : mesh_(mesh),
      team_(team),
      cuts_(std::move(cuts)),
      bisector_(mesh, size, true, spent),
      roots_(mesh) {
  if (size)
    owners_ = mesh.partition().owners;  // An adaptation keeps the cuts.
}

template <int dim>
inline int TeamEditor<dim>::owner(Index vertex) {
  if (vertex >= owners_.size())
    find_new_owners();
  return owners_[vertex];
}

template <int dim>
void TeamEditor<dim>::find_new_owners() {
  while (owners_.size() < editor().n_vertices())
    owners_.push_back(cuts_.owner(editor().point(owners_.size())));
}

/// Whether this member has, or will work out, the values of fields at a vertex.
template <int dim>
bool TeamEditor<dim>::holds(Index vertex) {
  if (!mesh_.is_distributed())
    return owner(vertex) == team_.member();
  const Index old = vertex < mesh_.n_vertices() ? vertex : bisector_.near(vertex);
  return old != no_index && mesh_.owns(old);
}

/// Leaves out the own ones.
template <int dim>
auto TeamEditor<dim>::by_owner(const std::vector<Index>& vertices) -> Lists {
  Lists lists(team_.size());
  for (const Index vertex : vertices)
    if (owner(vertex) != team_.member())
      lists[owner(vertex)].push_back(vertex);
  return lists;
}

/// Includes the vertices themselves.
template <int dim>
std::vector<Index> TeamEditor<dim>::neighbours(std::span<const Index> vertices) {
  slots_.resize(editor().n_vertices(), no_index);
  std::vector<Index> found;
  for (const Index vertex : vertices)
    for (const Index cell : editor().cells_at(vertex))
      for (const Index other : editor().cell(cell))
        if (std::exchange(slots_[other], 0) == no_index)
          found.push_back(other);
  for (const Index vertex : found)
    slots_[vertex] = no_index;
  return found;
}

template <int dim>
std::vector<Index> TeamEditor<dim>::read_vertices(const std::vector<Index>& text) {
  if (text.empty())
    return {};
  const auto entry = [](const std::vector<Index>& list, std::size_t place) {
    if (place >= list.size() || list[place] == no_index)
      throw InputError("the ancestry of the vertices does not fit the mesh");
    return list[place];
  };
  const std::size_t end = text.size() - 1 - text.back();
  if (end >= text.size())
    throw InputError("the ancestry of the vertices is cut short");
  std::vector<Index> known;
  for (std::size_t i = 0; i < end; i += 2)
    known.push_back(text[i] == no_index
                        ? roots_.with_number(text[i + 1])
                        : bisector_.midpoint({entry(known, text[i]), entry(known, text[i + 1])}));
  std::vector<Index> vertices(text.back());
  for (std::size_t i = 0; i < vertices.size(); ++i)
    vertices[i] = entry(known, text[end + i]);
  return vertices;
}

/// Returns the vertices that the others have sent, which are made here if they are missing.
template <int dim>
auto TeamEditor<dim>::send(const Lists& lists) -> Lists {
  Lists texts(team_.size());
  for (int m = 0; m < team_.size(); ++m)
    texts[m] = ancestry_of(editor(), roots_, lists[m], slots_);
  texts = team_.exchange(std::move(texts));
  for (std::vector<Index>& text : texts)
    text = read_vertices(text);
  return texts;
}

// Each bisection goes to all that own a corner of an old cell around it. They carry it on.
template <int dim>
void TeamEditor<dim>::refine() {
  bisector_.refine();
  for (Index next = mesh_.n_vertices();;) {
    Lists lists(team_.size());
    bool has_news = false;
    for (; next < editor().n_vertices(); ++next)
      if (const Index old = bisector_.near(next);
          old != no_index && mesh_.partition().is_border[old])
        for (const Index cell : mesh_.cells_at(old))
          for (const Index corner : mesh_.cell(cell))
            if (std::vector<Index>& list = lists[owner(corner)];
                !mesh_.owns(corner) && (list.empty() || list.back() != next)) {
              list.push_back(next);
              has_news = true;
            }
    if (!team_.any(has_news))
      break;
    send(lists);
  }
}

/// The new vertices among the held ones, and those whose parents' edge would be too long. That
/// includes ghosts, most of which would otherwise be removed and made again.
template <int dim>
std::vector<bool> TeamEditor<dim>::needed_vertices() {
  std::vector<Index> midpoints;
  std::vector<Index> far_parents;
  for (Index vertex = 0; vertex < mesh_.n_vertices(); ++vertex)
    if (mesh_.owns(vertex) && editor().generation(vertex) > 0) {
      midpoints.push_back(vertex);
      for (const Index parent : editor().parents(vertex))
        if (bisector_.near(parent) == no_index)
          far_parents.push_back(parent);
    }
  sort_without_repeats(far_parents);
  std::vector<double> sizes(mesh_.n_vertices());
  parallel_for(sizes.size(), [&](Index vertex) { sizes[vertex] = bisector_.size(vertex); });
  const Lists asked = by_owner(far_parents);
  Routes::of_lists(team_, send(asked), asked).copy(sizes);

  std::vector<bool> needed(mesh_.n_vertices());
  for (const Index vertex : midpoints) {
    const auto& parents = editor().parents(vertex);
    needed[vertex] = bisector_.is_too_long(parents, sizes[parents[0]], sizes[parents[1]]);
  }
  mesh_.share().update_ghosts(needed);
  for (Index vertex = mesh_.n_vertices(); vertex < editor().n_vertices(); ++vertex)
    needed.push_back(holds(vertex));
  return needed;
}

// What is left is what the needed vertices depend on. It is true, so its owners must have it.
// They know of the needed ghosts already, since they chose them. A chain of such vertices that
// leaves a part of the root mesh is carried on by the next owner.
template <int dim>
void TeamEditor<dim>::keep_only(const std::vector<bool>& needed) {
  std::vector<Index> vertices;
  for (Index vertex = 0; vertex < needed.size(); ++vertex)
    if (!needed[vertex] && editor().generation(vertex) > 0)
      vertices.push_back(vertex);
  bisector_.remove(vertices);

  std::vector<bool> is_told = needed;
  for (Index vertex = 0; vertex < needed.size(); ++vertex)
    is_told[vertex] = needed[vertex] && !holds(vertex);
  do {
    vertices.clear();
    is_told.resize(editor().n_vertices());
    for (Index vertex = 0; vertex < is_told.size(); ++vertex)
      if (!is_told[vertex] && editor().generation(vertex) > 0 && editor().exists(vertex) &&
          owner(vertex) != team_.member()) {
        vertices.push_back(vertex);
        is_told[vertex] = true;
      }
    send(by_owner(vertices));
  } while (has_rim(mesh_) && team_.any(!vertices.empty()));
}

template <int dim>
bool TeamEditor<dim>::adapt() {
  refine();
  return coarsen();
}

template <int dim>
bool TeamEditor<dim>::coarsen() {
  bisector_.ignore_sizes();
  keep_only(needed_vertices());
  bool has_changed = false;
  for (Index vertex = 0; vertex < editor().n_vertices() && !has_changed; ++vertex)
    has_changed = holds(vertex) && editor().exists(vertex) != (vertex < mesh_.n_vertices());
  return team_.any(has_changed);
}

template <int dim>
void TeamEditor<dim>::keep() {
  std::vector<bool> needed(mesh_.n_vertices());
  for (Index vertex = 0; vertex < needed.size(); ++vertex)
    needed[vertex] = holds(vertex);
  keep_only(needed);
}

// Each edge is made with its younger end, so that end's owner knows of it.
template <int dim>
void TeamEditor<dim>::complete_stars() {
  Lists lists(team_.size());
  for (Index vertex = 0; vertex < editor().n_vertices(); ++vertex)
    if (owner(vertex) != team_.member())
      for (const Index cell : editor().cells_at(vertex))
        for (const Index other : editor().cell(cell))
          if (std::vector<Index>& list = lists[owner(vertex)];
              owner(other) == team_.member() &&
              editor().generation(other) > editor().generation(vertex))
            list.push_back(other);
  std::ranges::for_each(lists, sort_without_repeats);
  send(lists);
}

/// Returns the ring of each vertex.
template <int dim>
std::vector<std::uint8_t> TeamEditor<dim>::add_ghosts(int rings, Lists& out, Lists& in) {
  complete_stars();
  std::vector<std::uint8_t> ring_of(editor().n_vertices(), Mesh<dim>::distant);
  for (Index vertex = 0; vertex < ring_of.size(); ++vertex)
    if (owner(vertex) == team_.member())
      ring_of[vertex] = 0;
  const auto touches_own = [&](Index cell) {
    return std::ranges::any_of(editor().cell(cell), [&](Index v) { return ring_of[v] == 0; });
  };
  std::vector<Index> ring = parallel_collect<Index>(ring_of.size(), [&](Index v, auto& found) {
    if (ring_of[v] > 0 && std::ranges::any_of(editor().cells_at(v), touches_own))
      found.push_back(v);
  });

  for (int number = 1;; ++number) {
    for (const Index vertex : ring)
      ring_of[vertex] = number;
    const Lists asked = by_owner(ring);
    Lists wanted = send(asked);
    for (int m = 0; m < team_.size(); ++m) {
      in[m].insert(in[m].end(), asked[m].begin(), asked[m].end());
      out[m].insert(out[m].end(), wanted[m].begin(), wanted[m].end());
    }
    if (number == rings)
      break;
    for (std::vector<Index>& list : wanted)
      list = neighbours(list);
    send(wanted);
    ring_of.resize(editor().n_vertices(), Mesh<dim>::distant);
    ring = neighbours(ring);
    std::erase_if(ring, [&](Index vertex) { return ring_of[vertex] != Mesh<dim>::distant; });
  }
  return ring_of;
}

template <int dim>
Adaptation<dim> TeamEditor<dim>::finish(int rings) {
  std::vector<Index> held;
  for (Index vertex = 0; vertex < editor().n_vertices(); ++vertex)
    if (editor().exists(vertex) && holds(vertex))
      held.push_back(vertex);
  std::vector<Index> numbers;
  return finish(held, rings, numbers);
}

template <int dim>
Mesh<dim> TeamEditor<dim>::root_mesh() {
  std::vector<Index> all(editor().n_vertices());
  std::iota(all.begin(), all.end(), 0);
  bisector_.remove(all);
  return bisector_.finish(true).mesh;
}

template <int dim>
Adaptation<dim> TeamEditor<dim>::restore(const Lists& texts, int rings) {
  std::vector<Index> held;
  for (const std::vector<Index>& text : texts)
    std::ranges::copy(read_vertices(text), std::back_inserter(held));
  std::vector<Index> numbers;
  Adaptation<dim> result = finish(held, rings, numbers);
  std::ranges::fill(result.old_vertex, no_index);
  result.midpoints.clear();
  result.new_vertex.resize(held.size());
  for (Index old = 0; old < held.size(); ++old)
    result.old_vertex[result.new_vertex[old] = numbers[held[old]]] = old;
  return result;
}

/// This member has the values at the `held` vertices. `numbers` takes the new number of each.
template <int dim>
Adaptation<dim> TeamEditor<dim>::finish(const std::vector<Index>& held, int rings,
                                        std::vector<Index>& numbers) {
  const Lists given = by_owner(held);
  const Routes to_owners = Routes::of_lists(team_, given, send(given));
  Lists out(team_.size());
  Lists in(team_.size());
  const auto ring_of = rings > 0 ? add_ghosts(rings, out, in) : std::vector<std::uint8_t>();

  Adaptation<dim> result = bisector_.finish(false, &numbers);
  result.to_owners = renumbered(to_owners, numbers);
  if (mesh_.patches() != nullptr)
    result.mesh.boundary_gap_ = team_.max(result.mesh.boundary_gap_);
  if (rings == 0)
    return result;

  Mesh<dim>& mesh = result.mesh;
  const Index n = mesh.n_vertices();
  Partition<dim> partition{cuts_, std::vector<int>(n), std::vector(n, no_index),
                           std::vector(n, true), cuts_.box(team_.member(), mesh.bounds())};
  std::vector<bool> owned(n);
  mesh.rings_.resize(n);
  mesh.n_rings_ = rings;
  for (Index old = 0; old < numbers.size(); ++old)
    if (const Index vertex = numbers[old]; vertex != no_index) {
      mesh.rings_[vertex] = ring_of[old];
      partition.owners[vertex] = owner(old);
      owned[vertex] = ring_of[old] == 0;
      partition.is_border[vertex] = !owned[vertex];
      partition.numbers[vertex] = owned[vertex] ? vertex : no_index;
    }
  for (Index vertex = 0; vertex < n; ++vertex)
    if (mesh.rings_[vertex] == 1)
      for (const Index neighbour : mesh.neighbours(vertex))
        partition.is_border[neighbour] = true;

  mesh.total_vertices_ = team_.sum<std::size_t>(std::count(owned.begin(), owned.end(), true));
  mesh.share_ = Share(std::move(owned), renumbered(Routes::of_lists(team_, out, in), numbers));
  mesh.share_.update_ghosts(partition.numbers);
  mesh.partition_ = std::make_shared<const Partition<dim>>(std::move(partition));
  std::size_t own_cells = 0;
  for (Index cell = 0; cell < mesh.n_cells(); ++cell)
    own_cells += mesh.owns_cell(cell) ? 1 : 0;
  mesh.total_cells_ = team_.sum(own_cells);
  return result;
}

template class TeamEditor<2>;
template class TeamEditor<3>;

}  // namespace isofront::detail
