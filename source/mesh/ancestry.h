#pragma once

#include "mesh/partition.h"

namespace isofront::detail {

/// The vertices that a mesh has from its root, with the numbers by which all members know them.
template <int dim>
class RootVertices {
 public:
  explicit RootVertices(const Mesh<dim>& mesh) : part_(mesh.root_part()) {
    for (Index vertex = 0; vertex < mesh.n_vertices(); ++vertex)
      if (mesh.generation(vertex) == 0)
        vertices_.push_back(vertex);
  }

  const std::vector<Index>& all() const { return vertices_; }

  Index number_of(Index vertex) const {
    const auto k =
        static_cast<Index>(std::ranges::lower_bound(vertices_, vertex) - vertices_.begin());
    return part_ ? part_->vertex_numbers[k] : k;
  }

  /// no_index if the mesh has none.
  Index with_number(Index number) const {
    if (!part_)
      return number < vertices_.size() ? vertices_[number] : no_index;
    const auto found = std::ranges::lower_bound(part_->by_number, number, {},
                                                [&](Index k) { return part_->vertex_numbers[k]; });
    return found != part_->by_number.end() && part_->vertex_numbers[*found] == number
               ? vertices_[*found]
               : no_index;
  }

 private:
  const RootPart<dim>* part_;
  std::vector<Index> vertices_;
};

/// A text from which any member that holds their root cells can make some vertices again.
///
/// It has a pair of numbers for each ancestor: the places of its parents among the earlier ones, or
/// no_index and the number of a root. The places of the vertices follow, and last their count.
/// The `forest` is a mesh or its editor. `slots` is scratch space, full of no_index between uses.
template <typename Forest, int dim>
std::vector<Index> ancestry_of(const Forest& forest, const RootVertices<dim>& roots,
                               const std::vector<Index>& vertices, std::vector<Index>& slots) {
  if (vertices.empty())
    return {};
  slots.resize(forest.n_vertices(), no_index);
  std::vector<Index> written;
  std::vector<Index> text;
  const auto write = [&](const auto& self, Index vertex) -> Index {
    if (slots[vertex] != no_index)
      return slots[vertex];
    if (forest.generation(vertex) == 0) {
      text.insert(text.end(), {no_index, roots.number_of(vertex)});
    } else {
      const Index first = self(self, forest.parents(vertex)[0]);
      const Index second = self(self, forest.parents(vertex)[1]);
      text.insert(text.end(), {first, second});
    }
    written.push_back(vertex);
    return slots[vertex] = written.size() - 1;
  };
  for (const Index vertex : vertices)
    write(write, vertex);
  for (const Index vertex : vertices)
    text.push_back(slots[vertex]);
  text.push_back(vertices.size());
  for (const Index vertex : written)
    slots[vertex] = no_index;
  return text;
}

template <int dim>
std::vector<Index> ancestry_of(const Mesh<dim>& mesh, const std::vector<Index>& vertices) {
  std::vector<Index> slots;
  return ancestry_of(mesh, RootVertices<dim>(mesh), vertices, slots);
}

}  // namespace isofront::detail
