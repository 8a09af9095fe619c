#pragma once

#include <isofront/mesh/mesh.h>

namespace isofront {

/// The signed distance, within the mesh, to the front of `phi`, by fast marching of second order.
/// The front stays in place. Without a front, `phi` is returned as it is.
/// Throws InputError if `phi` does not fit the mesh.
template <int dim>
std::vector<double> redistance(const Mesh<dim>& mesh, std::span<const double> phi);

/// The same from the closest points on the cubic reconstruction, to third order. This distance is
/// along straight lines, also where they leave the mesh.
template <int dim>
std::vector<double> redistance_by_closest_points(const Mesh<dim>& mesh,
                                                 std::span<const double> phi);

// See also redistance_by_pde(), in evolution/pde_redistance.h.

}  // namespace isofront
