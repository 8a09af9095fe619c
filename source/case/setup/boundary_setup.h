#pragma once

#include <isofront/io/parameters.h>

#include "io/meshes/mesh_file.h"

namespace isofront {

void declare_boundary(Parameters& parameters);

/// Gives a root mesh its periodic sides, its mirrors and its axis.
template <int dim>
void set_boundaries(const Parameters& parameters, Mesh<dim>& mesh);

/// A surface has none of those, so this only refuses the parameters that ask for them.
void set_boundaries(const Parameters& parameters, const SurfaceMesh& surface);

}  // namespace isofront
