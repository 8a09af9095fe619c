#pragma once

#include <isofront/io/parameters.h>

#include "mesh/mesh_loops.h"

namespace isofront {

/// The finest cell size, or else the mean size of the mesh.
template <int dim>
double front_cell_size(const Parameters& parameters, const Mesh<dim>& mesh) {
  parameters.refuse_changes("Adaptivity/Tolerance", "this model needs a Finest cell size instead");
  const double finest =
      parameters.number("Adaptivity/Finest cell size", Parameters::Range::not_negative);
  return finest > 0 ? finest : mean_size(mesh);
}

}  // namespace isofront
