#pragma once

#include "io/reading/file_grid.h"

#include <filesystem>

// The text formats of Medit, as Mmg and FreeFEM write them. Both readers throw InputError.
namespace isofront {

FileGrid read_medit_mesh(const std::filesystem::path& file);

/// Adds the arrays of a .sol file to its mesh.
void read_medit_solution(const std::filesystem::path& file, FileGrid& data);

}  // namespace isofront
