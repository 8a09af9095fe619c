#pragma once

#include <isofront/io/parameters.h>

#include "io/meshes/mesh_file.h"

namespace isofront {

void declare_mesh(Parameters& parameters);

/// The root mesh, with its periodic sides and mirrors. It adds to the leader's `remarks` how a file
/// was understood. Every InputError names a parameter. A `team` of several gets it in parts.
MeshOrSurface make_mesh(const Parameters& parameters, Remarks& remarks, const Team& team = {});

}  // namespace isofront
