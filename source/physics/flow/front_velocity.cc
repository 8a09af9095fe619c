#include "physics/flow/front_velocity.h"

#include "geometry/front/front_share.h"

namespace isofront {

namespace {

/// The front's mesh takes a velocity at the closest places to its vertices, and moves each point as
/// the ends of its edge. What that cannot follow would never relax, and would steadily add volume.
template <int dim>
std::vector<Tensor<1, dim>> as_followed(const Mesh<dim>& mesh, const Front<dim>& front,
                                        const std::vector<Tensor<1, dim>>& velocities) {
  if (front.empty())
    return {};
  const FrontLocator<dim> locator(front);
  return at_points(front, [&](Index p) {
    const auto at = [&](Index vertex) {
      return interpolate(front, velocities, locator.locate(mesh.point(vertex), p));
    };
    const CutEdge& edge = front.edge_of(p);
    return (1 - edge.fraction) * at(edge.inside) + edge.fraction * at(edge.outside);
  });
}

/// Of a velocity on a front.
template <int dim>
struct FrontMoments {
  std::vector<Tensor<1, dim>> means;  ///< By the hat function of each point.
  std::vector<double> fluxes;         ///< Through each component.
};

// The forces at the points act through their hat functions too, so the front gains the energy that
// the flow loses. With the values at the points, the shortest waves would grow.
template <int dim>
FrontMoments<dim> moments_on_front(const FlowStepStart<dim>& step,
                                   const NodalField<dim>& velocity) {
  constexpr std::size_t width = dim + 1;
  const Bridge<dim>& bridge = step.bridge;
  const Front<dim>& front = bridge.front();
  std::vector<double> sums(front.points.size() * width);
  FrontMoments<dim> result{{}, std::vector<double>(front.n_components)};
  for (const Index cell : step.sites.cut_cells) {
    const FrontValues<dim> values(bridge, {bridge.mesh(), cell}, bridge.front_quadrature(cell, 3));
    const CellField<dim> here(bridge, velocity, cell);
    for (std::size_t q = 0; q < values.size(); ++q) {
      const auto& [facet, hats, distance_square] = values.hits[q];
      const Tensor<1, dim> amount = values.weights[q] * here.vector(values.shapes[q]);
      result.fluxes[front.component_of(facet)] += amount * values.normals[q];
      for (int k = 0; k < dim; ++k)
        for (int d = 0; d <= dim; ++d)
          sums[front.facets[facet][k] * width + d] +=
              hats[k] * (d < dim ? amount[d] : values.weights[q]);
    }
  }
  sum_copies(front, sums, width);
  front.team.sum_each(result.fluxes);
  result.means.resize(front.points.size());
  for (std::size_t p = 0; p < front.points.size(); ++p)
    for (int d = 0; d < dim && sums[p * width + dim] > 0; ++d)
      result.means[p][d] = sums[p * width + d] / sums[p * width + dim];
  return result;
}

}  // namespace

// The solution carries no volume through the front of a closed body. Each component gets the normal
// speed with which the velocities at its points do the same.
template <int dim>
std::vector<Tensor<1, dim>> velocities_of_front(const FlowStepStart<dim>& step,
                                                const FlowState<dim>& solved) {
  const Front<dim>& front = step.bridge.front();
  std::vector<double> mean = solved.velocities[1].values();
  for (std::size_t i = 0; i < mean.size(); ++i)
    mean[i] = std::lerp(mean[i], solved.velocities[0].values()[i], solved.inner_part);
  const NodalField<dim> field(step.bridge.nodes(), 2, dim, std::move(mean));
  const FrontMoments<dim> moments = moments_on_front(step, field);
  std::vector<Tensor<1, dim>> velocities = as_followed(step.front_mesh, front, moments.means);

  // The force on a contact line acts at its points alone.
  if (sharers_of(front).any(!step.capillarity.lines.empty())) {
    const std::vector<double> numbers = field.on(front);
    for (const auto& [corner, line] : step.capillarity.lines)
      for (std::size_t d = 0, p = front.facets[corner.first][corner.second]; d < dim; ++d)
        velocities[p][d] = numbers[p * dim + d];
  }

  std::vector<double> carried(front.n_components);
  std::vector<double> areas(front.n_components);
  const IndexRange facets = counted_facets(front);
  for (Index f = facets.first; facets.contains(f); ++f) {
    carried[front.component_of(f)] += flux_through(front, f, velocities);
    areas[front.component_of(f)] +=
        std::max(flux_through(front, f, front.normals), front.measure(f) / 2);
  }
  sharers_of(front).sum_each(carried);
  sharers_of(front).sum_each(areas);
  for (Index p = 0; p < velocities.size(); ++p) {
    const Index c = front.components[p];
    velocities[p] += ((areas[c] > 0 ? (moments.fluxes[c] - carried[c]) / areas[c] : 0) -
                      (step.jumps.empty() ? 0 : solved.inner_part * step.jumps[p])) *
                     front.normals[p];
  }
  return velocities;
}

template <int dim>
Particles<dim> FrontVelocity<dim>::take(const FlowStepStart<dim>& step,
                                        const FlowState<dim>& solved) {
  const Front<dim>& front = step.bridge.front();
  Particles<dim> now(front.points.size());
  now.velocities = velocities_of_front(step, solved);
  for (std::size_t p = 0; p < now.velocities.size() && last_; ++p)
    now.accelerations[p] = (now.velocities[p] - step.carried[p]) / (step.time - last_->time);
  last_ = front.empty() ? nullptr
                        : std::make_unique<FrontSnapshot<dim>>(
                              std::make_shared<const Front<dim>>(front), now.values(), step.time);
  return now;
}

template std::vector<Tensor<1, 2>> velocities_of_front(const FlowStepStart<2>&,
                                                       const FlowState<2>&);
template std::vector<Tensor<1, 3>> velocities_of_front(const FlowStepStart<3>&,
                                                       const FlowState<3>&);
template class FrontVelocity<2>;
template class FrontVelocity<3>;

}  // namespace isofront
