#pragma once

#include "geometry/search/facet_tree.h"
#include "geometry/search/mesh_locator.h"

namespace isofront {

/// A face, oriented out of its cell. A curved one comes in small pieces that follow its true shape.
template <int dim>
std::vector<FacetCorners<dim>> pieces_of_face(const Mesh<dim>& mesh, const CellFace& face);

/// Finds the geometric entities at points, also between a curved border and its chords.
template <int dim>
class RegionLocator {
 public:
  explicit RegionLocator(const Mesh<dim>& mesh);

  /// In 2D, z is ignored.
  template <int spacedim>
  std::vector<int> entities_at(std::span<const Point<spacedim>> points) const {
    std::vector<int> entities;
    for (const Location<dim>& location : cells_.locate_all(points))
      entities.push_back(entity_at(location));
    return entities;
  }

 private:
  struct Piece {
    FacetCorners<dim> corners;
    std::array<int, 2> entities;  // Behind it, and in front.
    double bend;                  // The largest distance of its face from the true shape.
  };

  int entity_at(const Location<dim>& location) const;

  MeshLocator<dim> cells_;
  std::vector<Piece> pieces_;
  std::optional<FacetTree<dim>> tree_;
  double largest_bend_ = 0;
};

}  // namespace isofront
