#pragma once

#include <isofront/mesh/mesh.h>

#include "base/owned_loops.h"

#include <vector>

namespace isofront {

/// The vertices within some number of edges from a set of seeds, with a compact numbering of their
/// own. A vertex's number in the band is called its row. On a distributed mesh, it has the owned
/// vertices and the ghosts, and all members must make it together.
class Band {
 public:
  using Layer = std::uint8_t;

  /// As the last layer, this makes a band of the whole mesh.
  static constexpr Layer unbounded = 255;

  Band() = default;

  /// The seeds are layer 0, their neighbours layer 1, and so on up to `last_layer`.
  template <int dim>
  Band(const Mesh<dim>& mesh, std::span<const Index> seeds, Layer last_layer);

  /// From the layer of each vertex, as layers_by_vertex() gives them. Those beyond the last are
  /// left out.
  template <int dim>
  static Band of_layers(const Mesh<dim>& mesh, std::vector<Index> layers, Layer last_layer);

  Index size() const { return static_cast<Index>(vertices_.size()); }

  /// In ascending order.
  const std::vector<Index>& vertices() const { return vertices_; }
  Index vertex(Index row) const { return vertices_[row]; }
  Layer layer(Index row) const { return layers_[row]; }
  Layer last_layer() const { return last_layer_; }
  bool is_whole_mesh() const { return last_layer_ == unbounded; }

  /// no_index for a vertex outside the band.
  Index row(Index vertex) const { return rows_[vertex]; }
  bool contains(Index vertex) const { return rows_[vertex] != no_index; }

  /// Whether some neighbours of this row may lie outside the band.
  bool is_on_edge(Index row) const { return !is_whole_mesh() && layers_[row] == last_layer_; }

  /// Whether a vertex is in the band and not on its edge.
  bool is_within(Index vertex) const { return contains(vertex) && !is_on_edge(rows_[vertex]); }

  /// Takes values by vertex, and returns them by row.
  template <typename Values>
  auto gather(const Values& by_vertex) const {
    std::vector<typename Values::value_type> by_row(size());
    for (Index r = 0; r < size(); ++r)
      by_row[r] = by_vertex[vertices_[r]];
    return by_row;
  }

  /// The other way, with zeros outside the band.
  template <typename Values>
  auto scatter(const Values& by_row) const {
    std::vector<typename Values::value_type> by_vertex(rows_.size());
    for (Index r = 0; r < size(); ++r)
      by_vertex[vertices_[r]] = by_row[r];
    return by_vertex;
  }

  std::vector<Index> owned_vertices() const;

  /// The rows of each layer.
  Adjacency rows_by_layer() const;

  /// no_index outside the band.
  std::vector<Index> layers_by_vertex() const;

  const Share& share() const { return share_; }
  const Team& team() const { return share_.team(); }
  bool owns(Index row) const { return share_.owns(row); }

  /// For values by row.
  template <typename Values>
  void update_ghosts(Values& values) const {
    share_.update_ghosts(values);
  }

  // The loops of owned_loops.h, over the rows.

  template <typename Work>
  void for_owned(const Work& work) const {
    owned_for(share_, size(), work);
  }
  template <typename Work>
  void for_owned_blocks(const Work& work) const {
    owned_blocks(share_, size(), work);
  }
  template <typename Term>
  double sum(const Term& term) const {
    return owned_sum(share_, size(), term);
  }
  template <typename Term>
  double max(const Term& term) const {
    return owned_max(share_, size(), term);
  }
  double total_size() const { return owned_count(share_, size()); }

 private:
  template <int dim>
  void number_rows(const Mesh<dim>& mesh);

  Share share_;
  std::vector<Index> vertices_;
  std::vector<Layer> layers_;
  std::vector<Index> rows_;
  Layer last_layer_ = 0;
};

/// How the rows of a band relate to those of the band that it replaces, so that work can be reused.
struct BandChange {
  /// no_index unless the vertex had the same cells around it, was owned, and was not on the band's
  /// edge.
  std::vector<Index> old_row;
  std::vector<Index> new_row;  ///< For each old row; no_index for a vertex that left.

  Index source_of(Index row) const { return old_row.empty() ? no_index : old_row[row]; }
};

}  // namespace isofront
