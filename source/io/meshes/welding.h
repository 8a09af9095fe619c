#pragma once

#include "io/reading/file_grid.h"

namespace isofront {

/// Which of the vertices that coincide become one, in the order of the choices of Mesh/Weld.
enum class Welding { separate_pieces, all, none };

/// Vertices coincide within a ten-thousandth of the shortest edge at them. Returns warnings for
/// Welding::separate_pieces, about those that it has joined and those that it has not.
std::vector<std::string> weld(FileGrid& grid, Welding welding);

}  // namespace isofront
