#pragma once

#include <isofront/mesh/mesh.h>

#include "io/reading/reading_program.h"

// All errors are InputErrors. A `reader` that the caller keeps is started only once.
namespace isofront {

/// Arrays at the points of a mesh of simplices.
struct VertexData {
  using Array = FileGrid::Array;

  std::vector<Point<3>> points;
  std::vector<Cell<1>> lines;
  std::vector<Cell<2>> triangles;  ///< Ignored if there are tetrahedra.
  std::vector<Cell<3>> tetrahedra;
  std::vector<Array> arrays;
  std::vector<Array> labels;  ///< With a value for each simplex of the highest dimension.
};

/// Its triangles or its tetrahedra.
template <int dim, typename Data>
auto& cells_of(Data& data) {
  if constexpr (dim == 2)
    return data.triangles;
  else
    return data.tetrahedra;
}

struct DataFile {
  std::filesystem::path path;
  std::optional<double> time;  ///< Overrides that in the file.
};

/// Calls `take` for each state in a file, with its pieces joined, its quadratic cells halved, and
/// the values of its cells brought to the points. A Gmsh or Medit file without a mesh of its own
/// belongs to `mesh_file`.
void read_vertex_data(const DataFile& file, const std::filesystem::path& mesh_file,
                      const std::function<void(const VertexData&)>& take,
                      const ReadingProgram& reader = {});

/// The data on the lower side of tetrahedra that fill one layer between two planes z = constant.
/// That is how finite-volume programs store a plane.
std::optional<VertexData> floor_of_layer(const VertexData& data);

/// The point data of a frame, as it is in a .vtu file or in the pieces of a .pvtu file.
VertexData read_vtu(const std::filesystem::path& file, const ReadingProgram& reader = {});

/// The frames that a .pvd file lists.
std::vector<DataFile> read_pvd(const std::filesystem::path& file,
                               const ReadingProgram& reader = {});

}  // namespace isofront
