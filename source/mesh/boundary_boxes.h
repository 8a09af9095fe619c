#pragma once

#include <isofront/mesh/mesh.h>

namespace isofront {

/// A box along the axes. It starts empty.
template <int dim>
struct Box {
  Box() {
    lower.fill(std::numeric_limits<double>::infinity());
    upper.fill(-std::numeric_limits<double>::infinity());
  }

  void include(std::span<const Point<dim>> points) {
    Box grown = *this;  // A copy can stay in registers.
    for (const Point<dim>& point : points)
      for (int d = 0; d < dim; ++d) {
        grown.lower[d] = std::min(grown.lower[d], point[d]);
        grown.upper[d] = std::max(grown.upper[d], point[d]);
      }
    *this = grown;
  }

  bool touches(const Box& other) const {
    bool result = true;
    for (int d = 0; d < dim; ++d)
      result &= lower[d] <= other.upper[d] && other.lower[d] <= upper[d];
    return result;
  }

  std::array<double, dim> lower;
  std::array<double, dim> upper;
};

/// Tells quickly where the boundary of a mesh is not, from boxes around its faces.
template <int dim>
class BoundaryBoxes {
 public:
  explicit BoundaryBoxes(const Mesh<dim>& mesh)
      : bounds_(mesh.bounds()),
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
      if (!(box.lower[d] > bounds_[0][d] && box.upper[d] < bounds_[1][d]))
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

  std::array<Point<dim>, 2> bounds_;
  std::vector<Box<dim>> faces_;
  std::vector<Box<dim>> groups_;
};

}  // namespace isofront
