#pragma once

#include <filesystem>

namespace isofront {

enum class FileFormat {
  unknown,
  gmsh,
  script,
  ideas,
  nastran,
  medit,
  medit_solution,
  vtk,         ///< Legacy or XML.
  collection,  ///< ParaView's .pvd.
  exodus,
  openfoam,
  stl,
  obj,
  ply
};

/// By the extension, in any letter case. A folder with a subfolder "constant" is an OpenFOAM case.
FileFormat format_of(const std::filesystem::path& file);

inline bool is_surface_format(FileFormat format) {
  return format == FileFormat::stl || format == FileFormat::obj || format == FileFormat::ply;
}

inline bool is_mesh_format(FileFormat format) {
  return format != FileFormat::unknown && format != FileFormat::medit_solution &&
         format != FileFormat::collection && format != FileFormat::openfoam;
}

}  // namespace isofront
