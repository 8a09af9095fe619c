#pragma once

#include <isofront/geometry/shapes.h>

namespace isofront {

/// From the text of a table. Its InputErrors do not name the file.
Outline<2> parse_polygons(const std::string& text);

}  // namespace isofront
