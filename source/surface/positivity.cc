#include "surface/positivity.h"

#include <isofront/base/adjacency.h>

#include "base/signs.h"
#include "geometry/front/front_share.h"

namespace isofront {

template <int dim>
void fill_undershoots(const Front<dim>& front, std::span<double> values) {
  constexpr int most_sweeps = 8;
  if (!has_negative(sharers_of(front), values))
    return;
  const Adjacency facets_at = Adjacency::elements_at_vertices(front.facets, values.size());
  std::vector<double> measures(values.size());
  for (Index f = 0; f < front.facets.size(); ++f)
    for (const Index point : front.facets[f])
      measures[point] += front.measure(f);

  // A debt is shared among the neighbours by what they own, or, if that is too little, by measure.
  std::vector<Index> neighbours;
  for (int sweep = 0; sweep < most_sweeps; ++sweep)
    for (Index p = 0; p < values.size(); ++p) {
      if (values[p] >= 0)
        continue;
      neighbours.clear();
      double owned = 0;
      double measure = 0;
      for (const Index facet : facets_at[p])
        for (const Index other : front.facets[facet])
          if (other != p && std::ranges::count(neighbours, other) == 0) {
            neighbours.push_back(other);
            owned += std::max(0.0, values[other]) * measures[other];
            measure += measures[other];
          }
      const double debt = -std::exchange(values[p], 0) * measures[p];
      const double paid = std::min(debt, owned);
      for (const Index other : neighbours) {
        if (owned > 0 && values[other] > 0)
          values[other] *= 1 - paid / owned;
        if (measure > 0)
          values[other] -= (debt - paid) / measure;
      }
    }
  for (double& value : values)
    value = std::max(value, 0.0);
  update_halo(front, values);
}

template void fill_undershoots(const Front<2>&, std::span<double>);
template void fill_undershoots(const Front<3>&, std::span<double>);

}  // namespace isofront
