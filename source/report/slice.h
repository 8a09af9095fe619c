#pragma once

#include "io/data/vertex_data.h"

namespace isofront {

/// The triangles in which the plane across the middle of y cuts a frame's tetrahedra, with its
/// arrays.
VertexData middle_slice(const VertexData& frame);

}  // namespace isofront
