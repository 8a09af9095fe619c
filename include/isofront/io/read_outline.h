#pragma once

#include <isofront/geometry/shapes.h>

#include <filesystem>

namespace isofront {

/// In 3D an STL, OBJ or PLY file. In 2D a text or CSV file with x and y on each line, and an empty
/// line between polygons. In both, a mesh file stands for its boundary. Throws InputError.
template <int dim>
Outline<dim> read_outline(const std::filesystem::path& file);

}  // namespace isofront
