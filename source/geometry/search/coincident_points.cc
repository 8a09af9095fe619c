#include "geometry/search/coincident_points.h"

#include "base/disjoint_sets.h"

namespace isofront {

// The points are sorted along a skew line, on which those of a regular grid lie apart.
template <int dim>
std::vector<Index> first_coincident(const std::vector<Point<dim>>& points,
                                    std::span<const double> tolerances) {
  constexpr std::array direction = {0.7548776662, 0.5698402910, 0.3247179572};
  std::vector<std::pair<double, Index>> order;
  for (Index p = 0; p < points.size(); ++p)
    if (tolerances[p] >= 0) {
      const Tensor<1, dim> offset = points[p] - points[order.empty() ? p : order[0].second];
      order.emplace_back(0, p);
      for (int d = 0; d < dim; ++d)
        order.back().first += direction[d] * offset[d];
    }
  std::ranges::sort(order);

  DisjointSets sets(points.size());
  for (auto own = order.begin(); own != order.end(); ++own) {
    const auto [key, p] = *own;
    for (auto next = own + 1; next != order.end() && next->first <= key + tolerances[p]; ++next) {
      const Index q = next->second;
      if (points[p].distance(points[q]) <= std::min(tolerances[p], tolerances[q]))
        sets.join(p, q);
      if (points[p] == points[q])
        break;  // That one goes on from here.
    }
  }
  std::vector<Index> firsts(points.size());
  for (Index p = 0; p < points.size(); ++p)
    firsts[p] = sets.find(p);
  return firsts;
}

template std::vector<Index> first_coincident(const std::vector<Point<2>>&, std::span<const double>);
template std::vector<Index> first_coincident(const std::vector<Point<3>>&, std::span<const double>);

}  // namespace isofront
