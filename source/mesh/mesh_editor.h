#pragma once

#include <isofront/mesh/adapt.h>

namespace isofront::detail {

/// A working copy of a mesh, with the two inverse operations of bisecting an edge and removing its
/// midpoint. Old vertices keep their numbers until finish().
template <int dim>
class MeshEditor {
 public:
  using Edge = std::array<Index, 2>;

  /// To save memory, it takes the cells from `spent`, if that is given. It is the same mesh.
  explicit MeshEditor(const Mesh<dim>& mesh, Mesh<dim>* spent = nullptr);

  /// With those that were removed.
  Index n_vertices() const { return static_cast<Index>(points_.size()); }
  bool exists(Index vertex) const { return stars_[vertex].size > 0; }

  const Point<dim>& point(Index vertex) const { return points_[vertex]; }
  const Cell<dim>& cell(Index cell) const { return cells_[cell]; }
  std::span<const Index> cells_at(Index vertex) const {
    return {star_entries_.data() + stars_[vertex].start, stars_[vertex].size};
  }

  /// The edge that `vertex` bisected; no_index for a vertex of the root mesh.
  const Edge& parents(Index vertex) const { return vertex_origins_[vertex].parents; }
  Index generation(Index vertex) const { return vertex_origins_[vertex].generation; }

  /// Cuts all cells around an edge, which are `star`, and returns the new vertex. That is
  /// `midpoint`, if the edge had one that was removed.
  Index bisect(Edge edge, std::span<const Index> star, Index midpoint = no_index);

  /// Undoes the bisections that made these distinct vertices, but for those that a remaining one
  /// depends on.
  void remove(std::span<const Index> vertices);

  bool has_changes() const { return has_changes_; }

  /// Numbers vertices and cells along the curve again, and builds the adjacency.
  /// Unless `sort_fully`, the order of cells with the same lowest vertex depends on their history.
  /// `numbers` takes the new number of each vertex. To lower the peak of memory, it frees the cells
  /// here as it goes. Only the vertices can be read afterwards.
  Adaptation<dim> finish(bool sort_fully = false, std::vector<Index>* numbers = nullptr);

 private:
  /// The cells at a vertex: a part of star_entries_, which moves to the end when it is full.
  struct Star {
    std::size_t start;
    Index size;
    Index capacity;
  };

  Point<dim> curved_midpoint(const Edge& edge, std::span<const Index> star);
  void add_to_star(Index vertex, Index cell);
  void replace_in_star(Index vertex, Index from, Index to);
  bool remove_if_newest(Index vertex, std::span<std::uint8_t> is_stale);
  void merge_with_sibling(Index cell, Index midpoint, std::span<const Index> star);
  void refresh_star(Index vertex);
  std::vector<Index> vertices_along_curve() const;
  std::vector<std::uint8_t> changed_stars() const;
  void copy_cells(const std::vector<Index>& number, bool sort_fully, Mesh<dim>& mesh) const;

  const Mesh<dim>& old_;
  std::vector<Point<dim>> points_;
  std::vector<typename Mesh<dim>::VertexOrigin> vertex_origins_;
  std::vector<Cell<dim>> cells_;  // For removed ones, see merge_with_sibling().
  std::vector<typename Mesh<dim>::CellOrigin> origins_;
  std::vector<Star> stars_;  // A removed vertex has an empty one.
  std::vector<Index> star_entries_;
  bool has_changes_ = false;
  double boundary_gap_ = old_.boundary_gap();
};

}  // namespace isofront::detail
