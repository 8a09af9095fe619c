#pragma once

#include "phases/tiling.h"

namespace isofront {

/// The cell size for each of the `edges` between phases, from `finest` up, at which the chords of
/// its interface stay within a tolerance. Each of its two phases also keeps ten cells across.
template <int dim>
std::vector<double> wall_sizes(const Mesh<dim>& mesh, const Tiling<dim>& tiling,
                               const std::vector<CutEdge>& edges, double tolerance, double finest);

}  // namespace isofront
