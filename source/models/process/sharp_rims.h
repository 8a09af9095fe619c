#pragma once

#include <isofront/geometry/front.h>

namespace isofront {

/// The front with the convex edges that its facets cut off, since those cast the shadows. Points
/// beside an edge between two flat faces move nearly onto it. `sizes` are those of their cells.
template <int dim>
Front<dim> with_sharp_rims(const Front<dim>& front, const std::array<Point<dim>, 2>& box,
                           const std::vector<double>& sizes);

}  // namespace isofront
