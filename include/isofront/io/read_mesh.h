#pragma once

#include <isofront/mesh/surface_mesh.h>

#include <filesystem>
#include <variant>

namespace isofront {

using AnyMesh = std::variant<Mesh<2>, Mesh<3>>;

/// Reads a mesh of Gmsh, Medit, VTK, Exodus, I-deas or Nastran, or meshes a .geo file, with the
/// physical groups. All cells are split into simplices, and pieces whose vertices coincide are
/// welded. A positive `cell_size` limits the cells of a .geo file. Throws InputError.
///
/// A .geo file is a script, and can run any command. The others are only ever read as data.
/// The reading is done by a separate program, which is installed with the library.
AnyMesh read_mesh(const std::filesystem::path& file, double cell_size = 0);

using MeshOrSurface = std::variant<Mesh<2>, Mesh<3>, SurfaceMesh>;

/// The same, also for triangles in space, which may come from an STL, OBJ or PLY file too.
MeshOrSurface read_mesh_or_surface(const std::filesystem::path& file, double cell_size = 0);

}  // namespace isofront
