#pragma once

#include "io/reading/requests.h"

#include <filesystem>

// The readers of the formats. Their errors are InputErrors that do not name the requested file.
namespace isofront::reader {

/// Gmsh's .msh, I-deas' .unv and Nastran's .bdf. Nothing in or beside them is ever run.
FileGrid read_with_gmsh(const ReadRequest& request, const std::filesystem::path& scratch);

/// Runs a .geo script. If that ends the process, `on_exit` is called while Gmsh is still whole.
void run_script(const std::filesystem::path& file, void (*on_exit)());

/// The mesh that Gmsh would save after the script that has run.
FileGrid mesh_of_script(const ReadRequest& request);

/// VTK's legacy format, and its XML formats with their pieces.
FileGrid read_vtk_files(const ReadRequest& request);

/// The states of a .pvd file.
std::vector<FileState> read_collection(const std::filesystem::path& file);

FileGrid read_exodus(const ReadRequest& request);

/// The file is any name in the folder of the case, and need not exist.
FileGrid read_openfoam(const ReadRequest& request);
std::vector<double> openfoam_times(const std::filesystem::path& file);

FileGrid read_stl(const std::filesystem::path& file);
FileGrid read_obj(const std::filesystem::path& file);
FileGrid read_ply(const std::filesystem::path& file);

}  // namespace isofront::reader
