#pragma once

#include <isofront/phases/phase_simulation.h>

#include "phases/tiling.h"

namespace isofront {

/// The tiling with the ways by which tension moves its walls in some time, as a TenseMesh.
///
/// `diffusion_number` is that time in units of h^2 over the curvature coefficient.
/// `finest` is the size of the smallest cells at the walls. Phases that keep their volumes get the
/// pressures that bring them to those `wanted`.
template <int dim>
Tiling<dim> moved_by_tension(const Mesh<dim>& mesh, Tiling<dim> tiling, const Regions<dim>& regions,
                             const std::vector<double>& wanted, double finest, double duration,
                             double diffusion_number);

/// Of a pair, in either order; 1 if there is none.
inline double factor_of(const std::map<std::pair<Index, Index>, double>& factors, Index a,
                        Index b) {
  const auto found = factors.contains({a, b}) ? factors.find({a, b}) : factors.find({b, a});
  return found == factors.end() ? 1 : found->second;
}

}  // namespace isofront
