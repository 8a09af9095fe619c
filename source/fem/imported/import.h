#pragma once

#include <isofront/fem/imported_mesh.h>

#include "fem/node_mesh.h"

#include <deal.II/grid/tria.h>

namespace isofront::detail {

/// What an ImportedMesh knows.
template <int dim>
struct Import {
  using CellIterator = typename dealii::Triangulation<dim>::active_cell_iterator;

  const Mesh<dim>& mesh() const { return nodes->mesh(); }

  /// Throws InputError for a cell that is not an owned or ghost cell of the triangulation.
  const CellIterator& iterator(const CellNumber& cell) const;

  const dealii::Triangulation<dim>* triangulation = nullptr;
  Team team;
  std::shared_ptr<const NodeMesh<dim>> nodes;
  std::vector<Index> vertices;             ///< By the triangulation's index.
  std::vector<Index> vertex_indices;       ///< By vertex.
  std::vector<CellIterator> iterators;     ///< By active index.
  Adjacency cells;                         ///< By active index.
  std::vector<Index> active_cell_indices;  ///< By cell.

  bool is_stale = false;
  std::array<boost::signals2::scoped_connection, 2> connections;
};

}  // namespace isofront::detail
