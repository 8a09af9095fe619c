#include "mesh/mesh_editor.h"

#include "base/parallel.h"
#include "base/release.h"
#include "mesh/simplex.h"
#include "mesh/space_filling_curve.h"

#include <atomic>

namespace isofront::detail {
namespace {

template <typename T>
std::vector<T> copy_with_room(const std::vector<T>& original, double growth) {
  std::vector<T> copy;
  copy.reserve(static_cast<std::size_t>(growth * static_cast<double>(original.size())));
  copy.assign(original.begin(), original.end());
  return copy;
}

/// Several threads may raise the same flag.
void raise_flag(std::uint8_t& flag) {
  std::atomic_ref(flag).store(1, std::memory_order_relaxed);
}

}  // namespace

template <int dim>
MeshEditor<dim>::MeshEditor(const Mesh<dim>& mesh, Mesh<dim>* spent)
    : old_(mesh),
      points_(copy_with_room(mesh.points_, 1.5)),
      vertex_origins_(copy_with_room(mesh.vertex_origins_, 1.5)),
      cells_(spent ? std::move(spent->cells_) : copy_with_room(mesh.cells_, 1.5)),
      origins_(spent ? std::move(spent->origins_) : copy_with_room(mesh.origins_, 1.5)),
      star_entries_(spent ? std::move(spent->cells_at_.entries)
                          : copy_with_room(mesh.cells_at_.entries, 3)) {
  stars_.reserve(points_.capacity());
  for (Index vertex = 0; vertex < mesh.n_vertices(); ++vertex) {
    const auto size =
        static_cast<Index>(mesh.cells_at_.offsets[vertex + 1] - mesh.cells_at_.offsets[vertex]);
    stars_.push_back({mesh.cells_at_.offsets[vertex], size, size});
  }
}

// A child keeps its parent's slots, with the midpoint in place of one end of the edge. That keeps
// the orientation, and each face but the new inner one lies in the parent's face of the same slot.
template <int dim>
Index MeshEditor<dim>::bisect(Edge edge, std::span<const Index> star, Index midpoint) {
  const auto [a, b] = edge;
  if (midpoint == no_index) {
    midpoint = n_vertices();
    points_.push_back(old_.patches() == nullptr
                          ? old_.periodicity().midpoint(points_[a], points_[b])
                          : curved_midpoint(edge, star));
    stars_.emplace_back();
    vertex_origins_.emplace_back();
  }
  const auto capacity = static_cast<Index>(4 * star.size());
  stars_[midpoint] = {star_entries_.size(), 0, capacity};
  star_entries_.resize(star_entries_.size() + capacity);
  Index generation = 0;
  for (const Index c : star) {
    const auto sibling = static_cast<Index>(cells_.size());
    const Cell<dim> parent = cells_[c];
    cells_.push_back(parent);
    origins_.push_back(origins_[c]);
    for (int k = 0; k <= dim; ++k) {
      generation = std::max(generation, vertex_origins_[parent[k]].generation + 1);
      if (parent[k] == a) {
        cells_[sibling][k] = midpoint;
        origins_[c].root_faces &= ~(1U << k);
      } else if (parent[k] == b) {
        cells_[c][k] = midpoint;
        origins_[sibling].root_faces &= ~(1U << k);
        replace_in_star(b, c, sibling);
      } else {
        add_to_star(parent[k], sibling);
      }
    }
    add_to_star(midpoint, c);
    add_to_star(midpoint, sibling);
  }
  vertex_origins_[midpoint] = {edge, generation};
  has_changes_ = true;
  return midpoint;
}

// Neighbours differ in generation, so the vertices of one generation share no cell and can go at
// once. They do share neighbours, whose stars are therefore left stale until they are needed.
template <int dim>
void MeshEditor<dim>::remove(std::span<const Index> vertices) {
  std::vector<std::vector<Index>> by_generation;
  for (const Index vertex : vertices) {
    by_generation.resize(std::max<std::size_t>(by_generation.size(), generation(vertex) + 1));
    by_generation[generation(vertex)].push_back(vertex);
  }
  std::vector<std::uint8_t> is_stale(n_vertices());
  for (std::size_t g = by_generation.size(); g-- > 1;) {
    const std::vector<Index>& members = by_generation[g];
    const double n_removed = parallel_sum(members.size(), [&](std::size_t i) {
      return remove_if_newest(members[i], is_stale) ? 1.0 : 0.0;
    });
    has_changes_ |= n_removed > 0;
  }
  parallel_for(n_vertices(), [&](Index vertex) {
    if (is_stale[vertex] != 0)
      refresh_star(vertex);
  });
}

template <int dim>
bool MeshEditor<dim>::remove_if_newest(Index vertex, std::span<std::uint8_t> is_stale) {
  if (std::exchange(is_stale[vertex], 0) != 0)
    refresh_star(vertex);
  for (const Index c : cells_at(vertex))
    for (const Index other : cells_[c])
      if (generation(other) > generation(vertex))
        return false;
  const std::span<Index> star(star_entries_.data() + stars_[vertex].start,
                              std::exchange(stars_[vertex].size, 0));
  const auto keeps_first_end = [&](Index c) { return contains(cells_[c], parents(vertex)[0]); };
  const auto siblings = std::partition(star.begin(), star.end(), keeps_first_end);
  for (auto c = star.begin(); c != siblings; ++c) {
    merge_with_sibling(*c, vertex, {siblings, star.end()});
    for (const Index corner : cells_[*c])
      raise_flag(is_stale[corner]);
  }
  return !star.empty();
}

// The sibling is left to hold no_index, the merged cell, and the vertex that has gained that cell.
template <int dim>
void MeshEditor<dim>::merge_with_sibling(Index cell, Index midpoint, std::span<const Index> star) {
  const auto [a, b] = parents(midpoint);
  cells_[cell][slot_of(cells_[cell], midpoint)] = b;
  Cell<dim> wanted = cells_[cell];
  wanted[slot_of(wanted, a)] = midpoint;
  Index sibling = 0;
  for (const Index c : star) {
    Index difference = 0;
    for (int k = 0; k <= dim; ++k)
      difference |= cells_[c][k] ^ wanted[k];
    sibling = difference == 0 ? c : sibling;
  }
  origins_[cell].root_faces |= origins_[sibling].root_faces;
  cells_[sibling] = {no_index, cell, b};
}

template <int dim>
void MeshEditor<dim>::refresh_star(Index vertex) {
  Index* const kept = star_entries_.data() + stars_[vertex].start;
  Index size = 0;
  for (Index c : cells_at(vertex)) {
    while (cells_[c][2] == vertex && cells_[c][0] == no_index)
      c = cells_[c][1];
    kept[size] = c;
    size += cells_[c][0] == no_index ? 0 : 1;
  }
  stars_[vertex].size = size;
}

template <int dim>
void MeshEditor<dim>::add_to_star(Index vertex, Index cell) {
  Star& star = stars_[vertex];
  if (star.size == star.capacity) {
    const std::size_t start = star_entries_.size();
    star.capacity *= 2;
    star_entries_.resize(start + star.capacity);
    std::copy_n(&star_entries_[star.start], star.size, &star_entries_[start]);
    star.start = start;
  }
  star_entries_[star.start + star.size++] = cell;
}

template <int dim>
void MeshEditor<dim>::replace_in_star(Index vertex, Index from, Index to) {
  Index* const first = &star_entries_[stars_[vertex].start];
  *std::find(first, first + stars_[vertex].size, from) = to;
}

// The old vertices are in order already, and keep it: lists of them stay sorted when renumbered.
template <int dim>
std::vector<Index> MeshEditor<dim>::vertices_along_curve() const {
  using Entry = std::pair<std::uint64_t, Index>;
  const SpaceFillingCurve<dim> curve(old_.bounds());
  auto order = parallel_collect<Entry>(points_.size(), [&](Index vertex, auto& entries) {
    if (exists(vertex))
      entries.emplace_back(curve.key(points_[vertex]), vertex);
  });
  const auto first_new = std::ranges::partition_point(
      order, [&](const Entry& entry) { return entry.second < old_.n_vertices(); });
  std::sort(first_new, order.end());
  std::inplace_merge(order.begin(), first_new, order.end());
  std::vector<Index> vertices(order.size());
  std::ranges::transform(order, vertices.begin(), &Entry::second);
  return vertices;
}

template <int dim>
void MeshEditor<dim>::copy_cells(const std::vector<Index>& number, bool sort_fully,
                                 Mesh<dim>& mesh) const {
  // Cells are sorted by their lowest vertex; the removed ones go behind all others.
  std::vector<std::array<Index, 1>> lowest(cells_.size(), {mesh.n_vertices()});
  parallel_for(cells_.size(), [&](Index c) {
    if (cells_[c][0] != no_index)
      for (const Index vertex : cells_[c])
        lowest[c][0] = std::min(lowest[c][0], number[vertex]);
  });
  Adjacency order = Adjacency::elements_at_vertices(lowest, mesh.n_vertices() + 1);
  for (Index vertex = 0; vertex < mesh.n_vertices() && sort_fully; ++vertex)
    std::ranges::sort(std::span(order.entries).subspan(order.offsets[vertex], order[vertex].size()),
                      {}, [&](Index c) { return cells_[c]; });
  mesh.cells_.resize(order.offsets[mesh.n_vertices()]);
  mesh.origins_.resize(mesh.cells_.size());
  parallel_for(mesh.cells_.size(), [&](Index c) {
    for (int k = 0; k <= dim; ++k)
      mesh.cells_[c][k] = number[cells_[order.entries[c]][k]];
    mesh.origins_[c] = origins_[order.entries[c]];
  });
}

// The vertices determine the cells, so removing one and making it again changes nothing.
template <int dim>
std::vector<std::uint8_t> MeshEditor<dim>::changed_stars() const {
  std::vector<std::uint8_t> changed(n_vertices());
  parallel_for(n_vertices(), [&](Index vertex) {
    if (vertex >= old_.n_vertices())
      for (const Index c : cells_at(vertex))
        for (const Index corner : cells_[c])
          raise_flag(changed[corner]);
    else if (!exists(vertex))
      for (const Index neighbour : old_.neighbours(vertex))
        raise_flag(changed[neighbour]);
  });
  return changed;
}

template <int dim>
Adaptation<dim> MeshEditor<dim>::finish(bool sort_fully, std::vector<Index>* numbers) {
  const std::vector<Index> order = vertices_along_curve();
  std::vector<Index> number(points_.size(), no_index);
  Adaptation<dim> result{Mesh<dim>(), order, {}, std::vector<bool>(order.size()), {}};
  const std::vector<std::uint8_t> changed = changed_stars();
  release(star_entries_);
  for (Index vertex = 0; vertex < order.size(); ++vertex) {
    number[order[vertex]] = vertex;
    result.changed[vertex] = changed[order[vertex]] != 0;
  }

  Mesh<dim>& mesh = result.mesh;
  mesh.root_ = old_.root_;
  mesh.periodicity_ = old_.periodicity_;
  mesh.boundary_gap_ = boundary_gap_;
  mesh.points_.resize(order.size());
  mesh.vertex_origins_.resize(order.size());
  parallel_for(order.size(), [&](Index vertex) {
    mesh.points_[vertex] = points_[order[vertex]];
    auto& origin = mesh.vertex_origins_[vertex] = vertex_origins_[order[vertex]];
    if (origin.generation > 0)
      origin.parents = {number[origin.parents[0]], number[origin.parents[1]]};
    if (order[vertex] >= old_.n_vertices())
      result.old_vertex[vertex] = no_index;
  });
  copy_cells(number, sort_fully, mesh);
  release(cells_);
  release(origins_);
  parallel_invoke(
      [&] { mesh.cells_at_ = Adjacency::elements_at_vertices(mesh.cells_, order.size()); },
      [&] { mesh.find_boundary(); });
  mesh.find_neighbours([&](Index vertex, std::vector<Index>& entries) {
    if (result.changed[vertex])
      return false;
    for (const Index neighbour : old_.neighbours(order[vertex]))
      entries.push_back(number[neighbour]);
    return true;
  });

  for (Index vertex = old_.n_vertices(); vertex < points_.size(); ++vertex)
    if (exists(vertex))
      result.midpoints.push_back({number[vertex], mesh.vertex_origins_[number[vertex]].parents});
  if (numbers != nullptr)
    *numbers = number;
  number.resize(old_.n_vertices());
  result.new_vertex = std::move(number);
  return result;
}

template class MeshEditor<2>;
template class MeshEditor<3>;

}  // namespace isofront::detail
