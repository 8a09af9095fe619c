#pragma once

#include <isofront/phases/phase_simulation.h>

#include "phases/tiling.h"

namespace isofront {

/// For each corner of each wall.
template <int dim>
using WallDisplacements = std::vector<std::array<Tensor<1, dim>, static_cast<std::size_t>(dim)>>;

/// How tension moves the walls in some time, as a TenseMesh.
///
/// `finest` is the size of the smallest cells at the walls. Phases that keep their volumes get the
/// pressures that bring them to those `wanted`.
template <int dim>
WallDisplacements<dim> moved_by_tension(const Mesh<dim>& mesh, const Tiling<dim>& tiling,
                                        const Regions<dim>& regions,
                                        const std::vector<double>& wanted, double finest,
                                        double duration);

/// Of a pair, in either order; 1 if there is none.
inline double factor_of(const std::map<std::pair<Index, Index>, double>& factors, Index a,
                        Index b) {
  const auto found = factors.contains({a, b}) ? factors.find({a, b}) : factors.find({b, a});
  return found == factors.end() ? 1 : found->second;
}

}  // namespace isofront
