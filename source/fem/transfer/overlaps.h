#pragma once

#include "geometry/search/mesh_locator.h"
#include "mesh/simplex.h"

// How the cells of one mesh lie in those of an old one. All members must make these calls.
namespace isofront {

/// A cell of the old mesh, on a member that knows it.
template <int dim>
struct Holder {
  int member;
  Index cell;
  Corners<dim> corners;  ///< The images near the place that was asked for.
};

/// The nearest for a point beyond the mesh.
template <int dim>
std::vector<Holder<dim>> holders_at(const MeshLocator<dim>& old,
                                    std::span<const Point<dim>> points);

template <int dim>
struct Overlap {
  Index cell;
  Corners<dim> piece;
  Holder<dim> holder;
};

/// Simplices that tile the owned cells of `mesh`, each within one old cell or beyond them all. They
/// are sorted by their cells.
template <int dim>
std::vector<Overlap<dim>> overlaps(const MeshLocator<dim>& old, const Mesh<dim>& mesh);

/// Gives the barycentric coordinates of points in a cell; negative beyond its faces.
template <int dim>
class CellCoordinates {
 public:
  explicit CellCoordinates(const Corners<dim>& corners)
      : origin_(corners[0]), hats_(hat_gradients<dim>(corners)) {}

  std::array<double, dim + 1> operator()(const Point<dim>& point) const {
    std::array<double, dim + 1> weights{1};
    for (int k = 1; k <= dim; ++k)
      weights[0] -= weights[k] = hats_[k] * (point - origin_);
    return weights;
  }

 private:
  Point<dim> origin_;
  std::array<Tensor<1, dim>, dim + 1> hats_;
};

}  // namespace isofront
