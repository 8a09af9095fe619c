#include "surface/squeezing.h"

#include "geometry/front/front_share.h"

namespace isofront {

// Seen from one of its own points, all of a squeezed component moves inward. In an incompressible
// flow, as much moves outward.
template <int dim>
std::vector<bool> squeezed_components(const Front<dim>& front,
                                      const std::vector<Tensor<1, dim>>& velocities) {
  constexpr double least_net_share = 0.5;
  const IndexRange points = counted_points(front);
  std::map<Index, Tensor<1, dim>> own;
  for (Index p = points.first; points.contains(p); ++p)
    own[front.components[p]] = velocities[p];
  std::vector<Tensor<1, dim>> frames(front.n_components);
  for (const auto& [component, velocity] : sharers_of(front).joined(
           std::vector<std::pair<Index, Tensor<1, dim>>>(own.begin(), own.end())))
    frames[component] = velocity;
  for (Tensor<1, dim>& frame : frames)
    frame[0] = front.is_axisymmetric ? 0 : frame[0];

  std::vector<double> net_inflows(front.n_components);
  std::vector<double> gross_flows(front.n_components);
  const IndexRange facets = counted_facets(front);
  for (Index f = facets.first; facets.contains(f); ++f) {
    const Index c = front.component_of(f);
    const Tensor<1, dim> outward = outward_measure(front, f);
    for (const Index point : front.facets[f]) {
      const double flow = (velocities[point] - frames[c]) * outward;
      net_inflows[c] -= flow;
      gross_flows[c] += std::abs(flow);
    }
  }
  sharers_of(front).sum_each(net_inflows);
  sharers_of(front).sum_each(gross_flows);
  std::vector<bool> squeezed(front.n_components);
  for (Index c = 0; c < front.n_components; ++c)
    squeezed[c] = net_inflows[c] > least_net_share * gross_flows[c];
  return squeezed;
}

template std::vector<bool> squeezed_components(const Front<2>&, const std::vector<Tensor<1, 2>>&);
template std::vector<bool> squeezed_components(const Front<3>&, const std::vector<Tensor<1, 3>>&);

}  // namespace isofront
