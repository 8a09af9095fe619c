#pragma once

#include <isofront/mesh/periodicity.h>

namespace isofront {

/// Calls `visit` for a point in or near the first period, and for the images that it has across the
/// sides nearest to it, as far as these lie within a reach. `visit` may shrink that.
template <int dim, typename Visit>
void for_near_images(const Periodicity<dim>& periodicity, const Point<dim>& x,
                     const double& reach_square, const Visit& visit) {
  // Bit d stands for the image in direction d.
  for (unsigned int bits = 0; bits < (periodicity.repeats() ? 1U << dim : 1); ++bits) {
    Point<dim> image = x;
    bool is_in_reach = true;
    for (int d = 0; d < dim; ++d) {
      if ((bits >> d & 1U) == 0)
        continue;
      const double period = periodicity.period(d);
      const double depth = x[d] - periodicity.origin()[d];
      const double gap = std::min(depth, period - depth);
      is_in_reach &= period > 0 && gap * gap < reach_square;
      image[d] += 2 * depth < period ? period : -period;
    }
    if (is_in_reach)
      visit(image);
  }
}

}  // namespace isofront
