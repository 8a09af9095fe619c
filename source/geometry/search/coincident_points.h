#pragma once

#include <isofront/base/types.h>

#include <span>
#include <vector>

namespace isofront {

/// For each point, the first of those that coincide with it. Two do if their distance is within
/// both of their tolerances, or a chain of such pairs links them. A negative tolerance leaves a
/// point out.
template <int dim>
std::vector<Index> first_coincident(const std::vector<Point<dim>>& points,
                                    std::span<const double> tolerances);

}  // namespace isofront
