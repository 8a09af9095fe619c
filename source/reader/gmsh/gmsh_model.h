#pragma once

#include "reader/higher_order.h"

#include <unordered_map>

namespace isofront::reader {

/// Takes the mesh of Gmsh's current model, with its nodes in the order of their tags. All errors
/// are InputErrors.
class GmshModel {
 public:
  /// If `only_groups`, and some cells are in physical groups, the others are left out, as Gmsh does
  /// when it saves a mesh.
  explicit GmshModel(bool only_groups = false);

  /// The NodeData and ElementData of all views. This must come before the inner nodes.
  void add_views();

  /// Samples the elements of higher order up to a dimension, also if Gmsh has raised their order
  /// since. With 0 `parts`, each has as many as its order.
  void add_inner_nodes(int highest_dimension, int parts);

  FileGrid grid;

 private:
  void add_new_nodes();
  void add_view(int view);

  /// Calls `visit(nodes, number)` for the elements of one type in an entity.
  template <typename Visit>
  void for_elements(int type, int entity, const Visit& visit) const;

  std::unordered_map<std::size_t, FileGrid::Node> nodes_;
};

}  // namespace isofront::reader
