#include <isofront/mesh/mesh.h>

#include "mesh/curved/new_vertices.h"
#include "mesh/curved/patches.h"
#include "mesh/group_archive.h"

#include <algorithm>

namespace isofront {

template <int dim>
void Mesh<dim>::Root::archive_common(const Archive& archive, double& boundary_gap) {
  archive("mirrors", mirrors);
  archive("bounds", bounds);
  archive_groups(archive, groups);
  if (!archive.is_loading() || archive.has("rounds ties"))
    archive("rounds ties", rounds_ties);
  else
    rounds_ties = false;
  if (archive.is_loading() ? archive.has("is axisymmetric") : is_axisymmetric)
    archive("is axisymmetric", is_axisymmetric);

  if (archive.is_loading() ? !archive.has("boundary gap") : !patches)
    return;
  auto copy = patches ? *patches : detail::Patches<dim>();
  copy.archive(archive.part("patches"));
  archive("boundary gap", boundary_gap);
  patches = std::make_shared<const detail::Patches<dim>>(std::move(copy));
}

template <int dim>
bool Mesh<dim>::Root::has_patches(
    const std::array<Index, (dim + 1) * (dim + 2) / 2>& of_cell) const {
  for (int k = 0; k <= dim; ++k)
    for (int j = 0; j <= k; ++j)
      if (const Index patch = of_cell[detail::patch_slot(j, k)];
          patch != no_index &&
          (!patches || patch >= (j == k ? patches->n_faces() : patches->n_edges())))
        return false;
  return true;
}

template <int dim>
void Mesh<dim>::archive(const Archive& archive, Root& root) {
  archive("points", points_);
  archive("parents", vertex_origins_, &VertexOrigin::parents);
  archive("generations", vertex_origins_, &VertexOrigin::generation);
  archive("cells", cells_);
  archive("roots", origins_, &CellOrigin::root);
  archive("root faces", origins_, &CellOrigin::root_faces);
  periodicity_.archive(archive);

  archive("root/entities", root.cells, &RootCell::entity);
  archive("root/face entities", root.cells, &RootCell::face_entities);
  archive("root/boundary faces", root.cells, &RootCell::boundary_faces);
  root.archive_common(archive, boundary_gap_);
  if (!root.patches)
    return;
  archive("root/patches", root.curved_cells);
  if (root.curved_cells.size() != root.cells.size() ||
      !std::ranges::all_of(root.curved_cells,
                           [&](const auto& own) { return root.has_patches(own); }))
    throw InputError("its curved boundary does not fit its mesh");
}

template <int dim>
void Mesh<dim>::save(const Archive& archive) const {
  if (is_distributed())
    throw InputError(
        "a distributed mesh is saved by its Simulation or its NodalField; or gather() it first");
  Root root = *root_;
  Mesh(*this).archive(archive.to_save_of(this), root);
}

template <int dim>
Mesh<dim> Mesh<dim>::load(const Archive& archive) {
  Mesh mesh;
  Root root;
  mesh.archive(archive.to_load(), root);
  if (mesh.cells_.empty() || mesh.origins_.size() != mesh.n_cells() ||
      mesh.vertex_origins_.size() != mesh.n_vertices() ||
      std::ranges::any_of(
          mesh.cells_,
          [&](const Cell<dim>& cell) { return std::ranges::max(cell) >= mesh.n_vertices(); }) ||
      std::ranges::any_of(mesh.origins_, [&](const CellOrigin& origin) {
        return origin.root >= root.cells.size();
      }))
    throw InputError("the parts of its mesh do not fit together");
  mesh.root_ = std::make_shared<const Root>(std::move(root));
  mesh.cells_at_ = Adjacency::elements_at_vertices(mesh.cells_, mesh.n_vertices());
  mesh.find_neighbours();
  mesh.find_boundary();
  return mesh;
}

template void Mesh<2>::Root::archive_common(const Archive&, double&);
template void Mesh<3>::Root::archive_common(const Archive&, double&);
template bool Mesh<2>::Root::has_patches(const std::array<Index, 6>&) const;
template bool Mesh<3>::Root::has_patches(const std::array<Index, 10>&) const;
template void Mesh<2>::save(const Archive&) const;
template void Mesh<3>::save(const Archive&) const;
template Mesh<2> Mesh<2>::load(const Archive&);
template Mesh<3> Mesh<3>::load(const Archive&);

}  // namespace isofront
