#pragma once

#include <isofront/mesh/mesh.h>

#include "evolution/domain/mesh_sizing.h"

namespace isofront {

template <int dim>
struct SampledMesh {
  Mesh<dim> mesh;
  std::vector<double> values;  ///< Of a function, at the vertices.
};

/// Adapts a mesh to the zero set of `function`, which is evaluated afresh on each level, so that
/// shapes smaller than the cells are found. `quantity` is G, or empty. If `phase` is given, the
/// fronts are where that changes, and `function` is not negative. A function that
/// `is_distance` need not be probed for its slopes. Throws ResolutionError.
template <int dim>
SampledMesh<dim> refine_to_front(Mesh<dim> mesh, const ScalarFunction<dim>& function,
                                 const ScalarFunction<dim>& quantity, MeshSizing<dim>& sizing,
                                 const ScalarFunction<dim>& phase = {}, double time = 0,
                                 bool is_distance = false);

/// Throws OptionError if `most` is positive, and the unrefined mesh has more.
template <int dim>
void check_most_vertices(const Mesh<dim>& mesh, std::size_t most);

}  // namespace isofront
