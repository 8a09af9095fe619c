#pragma once

#include "mesh/ancestry.h"
#include "mesh/bisector.h"

namespace isofront::detail {

/// Changes the meshes of all members at once, to those that distribute.h describes.
///
/// Each cell has one way to be bisected, so all meshes are parts of one forest, and a vertex is
/// known anywhere by its ancestors. The true mesh is the union of the members' meshes.
template <int dim>
class TeamEditor {
 public:
  /// `mesh` and `size` must outlive this object. The `cuts` tell the owners in the result. A mesh
  /// that is only to be restored or finished may be `spent`: see MeshEditor.
  TeamEditor(const Mesh<dim>& mesh, const SizeFunction<dim>& size, const Team& team, Cuts<dim> cuts,
             Mesh<dim>* spent = nullptr);

  /// Refines and coarsens as one process would. Returns whether the true mesh has changed.
  bool adapt();

  /// The second half of that.
  bool coarsen();

  /// Leaves the true mesh as it is, and tells each new owner of its vertices.
  void keep();

  /// Adds the ghosts. Without any `rings`, the result is not distributed.
  Adaptation<dim> finish(int rings);

  /// Undoes all bisections.
  Mesh<dim> root_mesh();

  /// Finishes a root mesh with the vertices of these ancestries, which count as the old ones.
  Adaptation<dim> restore(const std::vector<std::vector<Index>>& texts, int rings);

 private:
  using Lists = std::vector<std::vector<Index>>;  // For each member.

  const MeshEditor<dim>& editor() const { return bisector_.editor(); }
  int owner(Index vertex);
  void find_new_owners();
  bool holds(Index vertex);
  Lists by_owner(const std::vector<Index>& vertices);
  std::vector<Index> neighbours(std::span<const Index> vertices);

  Lists send(const Lists& lists);
  std::vector<Index> read_vertices(const std::vector<Index>& text);

  void refine();
  std::vector<bool> needed_vertices();
  void keep_only(const std::vector<bool>& needed);
  void complete_stars();
  Adaptation<dim> finish(const std::vector<Index>& held, int rings, std::vector<Index>& numbers);
  std::vector<std::uint8_t> add_ghosts(int rings, Lists& out, Lists& in);

  const Mesh<dim>& mesh_;
  Team team_;
  Cuts<dim> cuts_;
  Bisector<dim> bisector_;
  RootVertices<dim> roots_;
  std::vector<int> owners_;
  std::vector<Index> slots_;  // Scratch space by vertex; no_index between uses.
};

}  // namespace isofront::detail
