#pragma once

#include "io/reading/requests.h"

#include <filesystem>

// The readers of the formats that are not Gmsh's. Their errors are InputErrors that do not name the
// requested file.
namespace isofront::reader {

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
