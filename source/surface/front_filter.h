#pragma once

#include "surface/trace_space.h"

namespace isofront {

/// Takes the short ripples out of values at the points of a front.
template <int dim>
class FrontFilter {
 public:
  /// For ripples shorter than about 2 pi times the `length` l. `space` must outlive this object.
  FrontFilter(const TraceSpace<dim>& space, double length)
      : space_(space),
        length_(length),
        matrix_(
            space.matrix({std::vector(space.front().own_facets.size, length * length), {}, {}})) {}

  /// For the old value, if this filters the change since then. Its ripples would otherwise stay.
  FrontFilter milder() const { return {space_, length_ / 3}; }

  /// F = (1 - l^2 Laplace)^-1.
  std::vector<double> diffused(const std::vector<double>& values) const {
    const std::vector<double> loads = space_.load_of(values);
    std::vector<double> unknowns = space_.lumped(loads);
    matrix_.solve(loads, unknowns, space_.share());
    return space_.trace(unknowns);
  }

  /// F (3 - 2 F).
  std::vector<double> rest_of_filter(const std::vector<double>& values) const {
    std::vector<double> result = diffused(values);
    const std::vector<double> twice = diffused(result);
    for (std::size_t p = 0; p < result.size(); ++p)
      result[p] = 3 * result[p] - 2 * twice[p];
    return result;
  }

  /// F^2 (3 - 2 F). For the wave number k, that is 1 - 3 (l k)^4 in long waves, and 3 / (l k)^4 in
  /// short ones.
  std::vector<double> filtered(const std::vector<double>& values) const {
    return rest_of_filter(diffused(values));
  }

 private:
  const TraceSpace<dim>& space_;
  double length_;
  SparseMatrix matrix_;
};

}  // namespace isofront
