// Puts new vertices on the curved boundary, as far as no cell inverts.

#include "mesh/curved/new_vertices.h"

#include "mesh/curved/patches.h"
#include "mesh/mesh_editor.h"
#include "mesh/simplex.h"

namespace isofront::detail {
namespace {

/// Of the volume that a new cell would have between straight walls.
constexpr double least_volume = 0.1;

}  // namespace

// The cells around an edge that is bisected are always the same, so the result does not depend on
// the order of the work, nor on the process.
template <int dim>
Point<dim> MeshEditor<dim>::curved_midpoint(const Edge& edge, std::span<const Index> star) {
  const auto& root = *old_.root_;
  const Periodicity<dim>& periodicity = old_.periodicity();
  const Point<dim> middle = periodicity.midpoint(points_[edge[0]], points_[edge[1]]);
  Index face_patch = no_index;
  Index edge_patch = no_index;
  for (const Index c : star) {
    unsigned int faces = 0;  // Of its root cell, in which the edge lies.
    for (const Index other : star)
      if (origins_[other].root == origins_[c].root)
        faces |= origins_[other].root_faces & ~(1U << slot_of(cells_[other], edge[0])) &
                 ~(1U << slot_of(cells_[other], edge[1]));
    const auto& curved = root.curved_cells[origins_[c].root];
    for (int k = 0; k <= dim; ++k)
      for (int j = 0; j <= k; ++j)
        if ((faces >> k & faces >> j & 1U) != 0) {
          Index& patch = j == k ? face_patch : edge_patch;
          patch = std::min(patch, curved[patch_slot(j, k)]);
        }
  }
  if (face_patch == no_index && edge_patch == no_index)
    return middle;
  const Tensor<1, dim> way = edge_patch == no_index
                                 ? root.patches->to_face(face_patch, middle, periodicity)
                                 : root.patches->to_edge(edge_patch, middle, periodicity);

  // In each child, the volume grows by the factor 1 + 2 way . (the gradient of its end's hat).
  double share = 1;
  for (const Index c : star) {
    Corners<dim> corners;
    std::ranges::transform(cells_[c], corners.begin(), [&](Index v) { return points_[v]; });
    const auto hats = hat_gradients<dim>(periodicity.joined(corners));
    for (const Index end : edge)
      if (const double loss = -2 * (way * hats[slot_of(cells_[c], end)]); loss > 0)
        share = std::min(share, (1 - least_volume) / loss);
  }
  boundary_gap_ = std::max(boundary_gap_, (1 - share) * way.norm());
  Point<dim> place = periodicity.wrap(middle + share * way);
  for (int d = 0; d < dim; ++d)
    place[d] = std::clamp(place[d], root.bounds[0][d], root.bounds[1][d]);
  return place;
}

template <int dim>
void move_to_patches(MeshDescription<dim>& mesh, Index first_new) {
  auto& curving = mesh.curving;
  std::vector<Tensor<1, dim>> ways(mesh.points.size());
  for (const auto& [vertices, patch] : curving.faces)
    for (const Index v : vertices)
      if (v >= first_new)
        ways[v] = curving.patches->to_face(patch, mesh.points[v]);
  for (const auto& [vertices, patch] : curving.edges)
    for (const Index v : vertices)
      if (v >= first_new)
        ways[v] = curving.patches->to_edge(patch, mesh.points[v]);

  std::vector<double> shares(ways.size(), 1);
  const auto volume = [&](const Cell<dim>& cell, double moved) {
    Corners<dim> corners;
    std::ranges::transform(cell, corners.begin(),
                           [&](Index v) { return mesh.points[v] + moved * shares[v] * ways[v]; });
    return signed_volume<dim>(corners);
  };
  for (bool is_valid = false; !std::exchange(is_valid, true);)
    for (const Cell<dim>& cell : mesh.cells)
      if (volume(cell, 1) / volume(cell, 0) < least_volume) {
        is_valid = false;
        for (const Index v : cell)
          shares[v] *= 0.75;
      }
  for (Index v = first_new; v < ways.size(); ++v) {
    mesh.points[v] += shares[v] * ways[v];
    curving.gap = std::max(curving.gap, (1 - shares[v]) * ways[v].norm());
  }
}

template Point<2> MeshEditor<2>::curved_midpoint(const Edge&, std::span<const Index>);
template Point<3> MeshEditor<3>::curved_midpoint(const Edge&, std::span<const Index>);
template void move_to_patches(MeshDescription<2>&, Index);
template void move_to_patches(MeshDescription<3>&, Index);

}  // namespace isofront::detail
