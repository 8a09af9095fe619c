#include "surface/squeezing.h"

#include "geometry/front/front_share.h"

namespace isofront {

// Seen from one of its own points, all of a squeezed component moves inward. In an incompressible
// flow, as much moves outward.
template <int dim>
std::vector<bool> squeezed_components(const Front<dim>& front,
                                      const std::vector<Tensor<1, dim>>& velocities) {
  constexpr double least_net_share = 0.5;
  std::vector<Tensor<1, dim>> frames(front.n_components);
  for (Index p = 0; p < front.points.size(); ++p)
    frames[front.components[p]] = velocities[p];
  for (Tensor<1, dim>& frame : frames)
    frame[0] = front.is_axisymmetric ? 0 : frame[0];

  std::vector<double> net_inflows(front.n_components);
  std::vector<double> gross_flows(front.n_components);
  for (Index f = 0; f < front.facets.size(); ++f) {
    const Index c = front.component_of(f);
    const Tensor<1, dim> outward = outward_measure(front, f);
    for (const Index point : front.facets[f]) {
      const double flow = (velocities[point] - frames[c]) * outward;
      net_inflows[c] -= flow;
      gross_flows[c] += std::abs(flow);
    }
  }
  std::vector<bool> squeezed(front.n_components);
  for (Index c = 0; c < front.n_components; ++c)
    squeezed[c] = net_inflows[c] > least_net_share * gross_flows[c];
  return squeezed;
}

template std::vector<bool> squeezed_components(const Front<2>&, const std::vector<Tensor<1, 2>>&);
template std::vector<bool> squeezed_components(const Front<3>&, const std::vector<Tensor<1, 3>>&);

}  // namespace isofront
