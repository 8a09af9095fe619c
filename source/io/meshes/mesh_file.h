#pragma once

#include <isofront/geometry/shapes.h>
#include <isofront/io/read_mesh.h>

#include "io/meshes/welding.h"

namespace isofront {

/// What the user is told of how the files were understood.
struct Remarks {
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
};

struct MeshFileOptions {
  double cell_size = 0;  ///< If positive, the largest for a script.
  int refinements = 0;   ///< How often the edges are halved, along the geometry if there is one.
  Welding welding = Welding::separate_pieces;
  bool is_curved =
      false;  ///< By the script's geometry, the cells of higher order, or a smooth fit.
};

/// Any mesh file. Its InputErrors and remarks name the file.
MeshOrSurface read_mesh_file(const std::filesystem::path& file, const MeshFileOptions& options,
                             Remarks& remarks);

/// The triangles of an STL, OBJ or PLY file, as they are in it. Throws InputError.
Outline<3> read_facets(const std::filesystem::path& file);

}  // namespace isofront
