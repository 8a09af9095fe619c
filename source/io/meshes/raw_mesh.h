#pragma once

#include <isofront/mesh/mesh.h>

#include "io/reading/file_grid.h"

namespace isofront {

/// The elements of a file, split into simplices. Neighbours are split alike where they meet.
class RawMesh {
 public:
  template <int dim>
  struct Simplices {
    std::vector<Cell<dim>> cells;
    std::vector<int> entities;
    std::vector<std::size_t> numbers;  ///< Of the elements in the file.
  };

  explicit RawMesh(const FileGrid& grid);

  /// Leaves each simplex in the lists once.
  void merge_repeated();

  /// Whether the triangles lie in a plane z = constant.
  bool is_plane() const;

  std::vector<Point<3>> points;
  std::vector<PhysicalGroup> groups;
  Simplices<1> lines;
  Simplices<2> triangles;
  Simplices<3> tetrahedra;

 private:
  std::array<Cell<2>, 2> halves(std::span<const Index> quadrilateral) const;
};

}  // namespace isofront
