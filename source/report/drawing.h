#pragma once

#include "io/data/vertex_data.h"

#include <nlohmann/json.hpp>

namespace isofront {

/// A frame's segments or triangles as drawing.js reads them: "geometry" with coordinates of 16 bits
/// in its own box, and "fields" of 8 bits. Vertices are merged until at most `most_cells` are left.
/// Vectors become their lengths.
/// An array among the `sides` lives only "inside" or "outside", and has its range from there.
nlohmann::ordered_json drawing_of(const VertexData& frame, std::size_t most_cells,
                                  const std::map<std::string, std::string>& sides);

}  // namespace isofront
