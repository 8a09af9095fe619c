#pragma once

#include "mesh/mesh_editor.h"

namespace isofront::detail {

/// Refines and coarsens a working copy of a mesh by the longest edges. The result does not depend
/// on the order of the work, nor on the numbering.
template <int dim>
class Bisector {
 public:
  using Edge = typename MeshEditor<dim>::Edge;

  /// Both must outlive this object. On a distributed mesh, `size` is read only up to the
  /// first ring of ghosts. An empty one asks for nothing. For `spent`, see MeshEditor.
  Bisector(const Mesh<dim>& mesh, const SizeFunction<dim>& size, bool finds_midpoints = false,
           Mesh<dim>* spent = nullptr);

  const MeshEditor<dim>& editor() const { return editor_; }

  /// The old vertex near which a size was read; no_index if none was.
  Index near(Index vertex) const { return sizes_[vertex].near; }
  double size(Index vertex) const { return sizes_[vertex].length; }

  /// Whether an edge is longer than the mean of the sizes at its ends.
  bool is_too_long(const Edge& edge, double size_a, double size_b) const;
  bool is_too_long(const Edge& edge) const {
    return is_too_long(edge, size(edge[0]), size(edge[1]));
  }

  /// Bisects all edges that are too long.
  void refine();

  /// From now on, new edges stay however long they are.
  void ignore_sizes() { follows_sizes_ = false; }

  /// The midpoint of a present or past edge, which is made if it is missing. This needs
  /// `finds_midpoints`.
  Index midpoint(const Edge& edge);

  /// Removes those of the vertices on which no other one depends.
  void remove(std::span<const Index> vertices) { editor_.remove(vertices); }

  /// See MeshEditor::finish().
  Adaptation<dim> finish(bool sort_fully = false, std::vector<Index>* numbers = nullptr) {
    return editor_.finish(sort_fully, numbers);
  }

 private:
  struct Size {
    double length = std::numeric_limits<double>::infinity();
    Index near = no_index;
  };

  double length_square(const Edge& edge) const;
  double rank(const Edge& edge) const;
  bool wins_tie(const Edge& edge, const Edge& other) const;
  Edge longest_around(const Edge& edge) const;
  void find_star(const Edge& edge);
  void bisect_pending();
  void bisect(const Edge& edge);
  Size size_between(const Edge& edge, Index midpoint) const;
  void list_as_child(Index vertex);
  Index child_of(const Edge& edge) const;

  const Mesh<dim>& mesh_;
  const SizeFunction<dim>& size_function_;
  bool follows_sizes_;
  double unit_;  // Of length. It is an odd share of the mesh, so that no round number is a tie.
  MeshEditor<dim> editor_;
  std::vector<Size> sizes_;
  std::vector<Edge> pending_;
  std::vector<Index> star_;
  std::vector<Index> ends_;

  // If it finds midpoints, they are listed under their lower parents.
  std::vector<Index> first_child_;
  std::vector<Index> next_sibling_;
};

}  // namespace isofront::detail
