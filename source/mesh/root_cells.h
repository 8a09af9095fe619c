#pragma once

#include "mesh/partition.h"

namespace isofront::detail {

/// Some cells of a root mesh, in the form in which they travel between members and into
/// checkpoints. Cells and vertices have numbers by which all members know them.
template <int dim>
class RootCells {
 public:
  using Facts = typename Mesh<dim>::RootCell;
  struct Vertex {
    Index number;
    Point<dim> point;
  };
  struct Item {
    Index number;
    Cell<dim> corners;  ///< Their places among the `vertices`, in positive order.
    Facts facts;
  };

  /// None, of a mesh that archive_common() must describe.
  RootCells() = default;

  /// None, of this mesh.
  explicit RootCells(const Mesh<dim>& mesh);

  /// Those that hold these vertices of a mesh.
  RootCells(const Mesh<dim>& mesh, const std::vector<Index>& held);

  /// The halves of the edges of the own cells of a straight root mesh in parts. Collective.
  static RootCells children_of(const Mesh<dim>& mesh);

  const std::array<Point<dim>, 2>& bounds() const { return common_.bounds; }
  const Periodicity<dim>& periodicity() const { return periodicity_; }

  /// Around a cell, and all that bisections may make of it.
  Box<dim> box_of(Index cell) const;

  /// Sends a list of its cells to each member, and returns what it gets. Collective.
  RootCells exchange(const Team& team, const std::vector<std::vector<Index>>& lists) const;

  /// Afterwards, both lists are sorted by their numbers, without repeats.
  void merge(RootCells other);

  /// Makes a mesh whose root is a part, and completes that `part` with the numbers.
  Mesh<dim> mesh(RootPart<dim> part) &&;

  /// For a mesh whose part of the root is all of it.
  static void declare_whole(Mesh<dim>& mesh);

  /// What all members have alike, and the cells. Both throw InputError.
  void archive_common(const Archive& archive);
  void archive_cells(const Archive& archive);

  std::vector<Vertex> vertices;
  std::vector<Item> cells;

 private:
  struct Curved {
    Index number;
    typename decltype(Mesh<dim>::Root::curved_cells)::value_type patches;
  };

  RootCells without_cells() const;
  void append(const std::vector<Vertex>& its_vertices, const std::vector<Item>& its_cells);
  void tidy();

  typename Mesh<dim>::Root common_;  // Without its lists of cells.
  Periodicity<dim> periodicity_;
  double boundary_gap_ = 0;
  std::vector<Curved> curved_;  // Of the cells that have patches.
};

}  // namespace isofront::detail
