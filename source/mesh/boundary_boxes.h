#pragma once

#include "mesh/partition.h"

namespace isofront {

/// Tells quickly where the boundary of a mesh is not, from boxes around its faces.
template <int dim>
class BoundaryBoxes {
 public:
  explicit BoundaryBoxes(const Mesh<dim>& mesh)
      : bounds_(detail::has_rim(mesh) ? mesh.partition().box : Box<dim>(mesh.bounds())),
        faces_(mesh.boundary_faces().size()),
        groups_(faces_.size() / group_size + 1) {
    for (std::size_t f = 0; f < faces_.size(); ++f) {
      const auto [cell, face] = mesh.boundary_faces()[f];
      auto corners = mesh.corners(cell);
      corners[face] = corners[(face + 1) % (dim + 1)];
      faces_[f].include(corners);
      groups_[f / group_size].include(corners);
      // A face across a periodic side also stands for its image.
      for (Point<dim>& corner : corners)
        corner = mesh.periodicity().wrap(corner);
      faces_[f].include(corners);
      groups_[f / group_size].include(corners);
    }
  }

  /// True only if the box meets neither the boundary nor a periodic side.
  bool is_clear(const Box<dim>& box) const {
    for (int d = 0; d < dim; ++d)
      if (!(box.lower[d] > bounds_.lower[d] && box.upper[d] < bounds_.upper[d]))
        return false;
    for (std::size_t g = 0; g < groups_.size(); ++g)
      if (groups_[g].touches(box))
        for (std::size_t f = g * group_size; f < std::min(faces_.size(), (g + 1) * group_size); ++f)
          if (faces_[f].touches(box))
            return false;
    return true;
  }

 private:
  static constexpr std::size_t group_size = 64;  // Faces that follow each other lie together.

  Box<dim> bounds_;  // Within which all faces are known.
  std::vector<Box<dim>> faces_;
  std::vector<Box<dim>> groups_;
};

}  // namespace isofront
