#pragma once

#include <isofront/mesh/surface_mesh.h>

#include "geometry/search/mesh_locator.h"

namespace isofront {

/// The places of a mesh that data must reach. Two meshes of one curved body differ, so a place may
/// lie outside the data by a quarter of a cell of either, or by 2% beyond its bounding box.
template <int dim>
class Cover {
 public:
  Cover() = default;
  explicit Cover(const Mesh<dim>& mesh);
  explicit Cover(const SurfaceMesh& surface);

  // Both throw InputError. The first may get a part of data with these `bounds`, and the
  // second is for a surface.
  void check(const MeshLocator<dim>& data, const std::array<Point<dim>, 2>& bounds) const;
  void check(const std::vector<Point<3>>& points, const std::vector<Cell<2>>& triangles) const;

 private:
  /// The places, moved into the box of the data.
  std::vector<Point<dim>> places_within(const std::array<Point<dim>, 2>& box) const;
  void check_gap(Index place, double gap, double size_of_data) const;

  std::vector<Point<dim>> places_;
  std::vector<double> sizes_;
};

}  // namespace isofront
