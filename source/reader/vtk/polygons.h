#pragma once

#include "io/reading/file_grid.h"

namespace isofront::reader {

/// Adds a polygon, which need not be convex, as triangles or a quadrilateral. It is cut alike
/// whichever way it runs. Throws InputError.
void add_polygon(FileGrid& grid, std::vector<FileGrid::Node> corners, int entity,
                 std::size_t number);

}  // namespace isofront::reader
