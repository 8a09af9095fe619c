#pragma once

#include "io/reading/file_grid.h"

namespace isofront {

/// Brings values at the centres of the cells to the points, by a linear fit around each. That is of
/// second order, also on the boundary. At a jump, a point stays within the values around it.
std::vector<FileGrid::Array> at_points(const FileGrid& grid,
                                       const std::vector<FileGrid::Array>& of_elements);

}  // namespace isofront
