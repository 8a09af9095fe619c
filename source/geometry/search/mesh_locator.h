#pragma once

#include "geometry/search/point_tree.h"
#include "mesh/remote_values.h"

namespace isofront {

/// A mesh in which points can be found without a hint.
template <int dim>
class MeshLocator {
 public:
  explicit MeshLocator(Mesh<dim> mesh)
      : mesh_(std::move(mesh)), tree_(mesh_.points(), mesh_.periodicity()) {}

  const Mesh<dim>& mesh() const { return mesh_; }

  /// Points outside the mesh are projected onto it. In 2D, z is ignored.
  template <int spacedim>
  std::vector<Location<dim>> locate_all(std::span<const Point<spacedim>> points) const {
    std::vector<Location<dim>> locations(points.size());
    Index near = no_index;
    for (std::size_t i = 0; i < points.size(); ++i) {
      Point<dim> point;
      for (int d = 0; d < dim; ++d)
        point[d] = points[i][d];
      // Most points follow on from the one before, and a short walk is faster than the tree.
      if (near != no_index) {
        near = approach(mesh_, point, near);
        locations[i] = locate_from_nearest(mesh_, point, near);
      }
      if (near == no_index || locations[i].holder != Location<dim>::here ||
          (mesh_.is_on_boundary(near) && locations[i].point != point)) {
        near = tree_.nearest(point);
        locations[i] = locate(mesh_, point, near);
      }
    }
    return locations;
  }

 private:
  Mesh<dim> mesh_;
  PointTree<dim> tree_;
};

/// values_at() for points anywhere in a distributed mesh. Collective.
template <typename Result, int dim, typename Evaluate>
std::vector<Result> values_anywhere(const MeshLocator<dim>& locator,
                                    std::span<const Point<dim>> points, const Evaluate& evaluate) {
  return in_boxes(locator.mesh(), std::vector(points.begin(), points.end()), [&](const auto& own) {
    return values_at<Result>(locator.mesh(), locator.template locate_all<dim>(own), evaluate);
  });
}

}  // namespace isofront
