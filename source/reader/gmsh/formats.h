#pragma once

#include "io/reading/requests.h"

#include <filesystem>

// The readers of Gmsh's formats. Their errors are InputErrors that do not name the requested file.
namespace isofront::reader {

/// Gmsh's .msh, I-deas' .unv and Nastran's .bdf. Nothing in or beside them is ever run.
FileGrid read_with_gmsh(const ReadRequest& request, const std::filesystem::path& scratch);

/// Runs a .geo script. If that ends the process, `on_exit` is called while Gmsh is still whole.
void run_script(const std::filesystem::path& file, void (*on_exit)());

/// The mesh that Gmsh would save after the script that has run.
FileGrid mesh_of_script(const ReadRequest& request);

}  // namespace isofront::reader
