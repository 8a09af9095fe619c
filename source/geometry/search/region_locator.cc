#include "geometry/search/region_locator.h"

#include "mesh/closest_on_facet.h"
#include "mesh/curved/patches.h"

namespace isofront {
namespace {

/// Halves the edges `times` times. A side that is no_index in `rims` is straight or inside the
/// patch.
template <int dim>
void add_pieces(const Mesh<dim>& mesh, Index patch, const FacetCorners<dim>& p,
                const std::array<Index, 3>& rims, int times,
                std::vector<FacetCorners<dim>>& pieces) {
  if (times-- == 0)
    return pieces.push_back(p);
  const auto middle = [&](int k) {
    const Point<dim> x = (p[(k + 1) % dim] + p[(k + 2) % dim]) / 2;
    return x + (rims[k] == no_index ? mesh.patches()->to_face(patch, x, mesh.periodicity())
                                    : mesh.patches()->to_edge(rims[k], x, mesh.periodicity()));
  };
  if constexpr (dim == 2) {
    add_pieces<2>(mesh, patch, {p[0], middle(0)}, rims, times, pieces);
    add_pieces<2>(mesh, patch, {middle(0), p[1]}, rims, times, pieces);
  } else {
    const FacetCorners<3> m = {middle(0), middle(1), middle(2)};
    add_pieces<3>(mesh, patch, {p[0], m[2], m[1]}, {no_index, rims[1], rims[2]}, times, pieces);
    add_pieces<3>(mesh, patch, {m[2], p[1], m[0]}, {rims[0], no_index, rims[2]}, times, pieces);
    add_pieces<3>(mesh, patch, {m[1], m[0], p[2]}, {rims[0], rims[1], no_index}, times, pieces);
    add_pieces<3>(mesh, patch, m, {no_index, no_index, no_index}, times, pieces);
  }
}

}  // namespace

template <int dim>
std::vector<FacetCorners<dim>> pieces_of_face(const Mesh<dim>& mesh, const CellFace& face) {
  const FacetCorners<dim> corners = face_of(mesh.corners(face.cell), face.face);
  const Index patch = mesh.patch(face.cell, face.face, face.face);
  if (patch == no_index)
    return {corners};
  constexpr double most_pieces = dim == 2 ? 1e5 : 1e6;  // For all faces together.
  const int times = std::clamp(
      static_cast<int>(std::log2(most_pieces / static_cast<double>(mesh.patches()->n_faces())) /
                       (dim - 1)),
      1, dim == 2 ? 8 : 4);
  std::array<Index, 3> rims = {no_index, no_index, no_index};
  if constexpr (dim == 3)
    std::ranges::transform(face_of(std::array{0, 1, 2, 3}, face.face), rims.begin(),
                           [&](int slot) { return mesh.patch(face.cell, face.face, slot); });
  std::vector<FacetCorners<dim>> pieces;
  add_pieces<dim>(mesh, patch, corners, rims, times, pieces);
  return pieces;
}

template <int dim>
RegionLocator<dim>::RegionLocator(const Mesh<dim>& mesh) : cells_(mesh) {
  std::vector<FacetCorners<dim>> facets;
  for (Index c = 0; c < mesh.n_cells() && mesh.patches() != nullptr; ++c)
    for (int k = 0; k <= dim; ++k) {
      const Index other = mesh.patch(c, k, k) == no_index ? no_index : cell_across(mesh, c, k);
      if (other == no_index || mesh.entity(other) <= mesh.entity(c))
        continue;
      const FacetCorners<dim> chord = face_of(mesh.corners(c), k);
      const std::vector<FacetCorners<dim>> own = pieces_of_face(mesh, {c, k});
      double bend = 0;
      for (const FacetCorners<dim>& piece : own)
        bend = std::max(bend, std::abs(unit(area_vector<dim>(chord)) * (piece[0] - chord[0])));
      for (const FacetCorners<dim>& piece : own)
        pieces_.push_back({facets.emplace_back(piece), {mesh.entity(c), mesh.entity(other)}, bend});
      largest_bend_ = std::max(largest_bend_, bend);
    }
  if (!facets.empty())
    tree_.emplace(std::move(facets));
}

template <int dim>
int RegionLocator<dim>::entity_at(const Location<dim>& location) const {
  constexpr double reach = 1.2;  // In bends.
  const int entity = cells_.mesh().entity(location.cell);
  const Index nearest = tree_ ? tree_->nearest(location.point, reach * largest_bend_) : no_index;
  if (nearest == no_index)
    return entity;
  const auto& [corners, entities, bend] = pieces_[nearest];
  const Tensor<1, dim> way =
      location.point - point_at(corners, closest_weights(corners, location.point));
  const double height = unit(area_vector<dim>(corners)) * way;
  // A point that lies beside the piece is beyond the end of the border, or at a crease.
  const bool is_over_it = way.norm() <= reach * bend && 2 * std::abs(height) >= way.norm();
  return is_over_it && std::ranges::count(entities, entity) > 0 ? entities[height > 0 ? 1 : 0]
                                                                : entity;
}

template class RegionLocator<2>;
template class RegionLocator<3>;
template std::vector<FacetCorners<2>> pieces_of_face<2>(const Mesh<2>&, const CellFace&);
template std::vector<FacetCorners<3>> pieces_of_face<3>(const Mesh<3>&, const CellFace&);

}  // namespace isofront
