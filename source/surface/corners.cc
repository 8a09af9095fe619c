#include "surface/corners.h"

#include "geometry/front/body_sizes.h"
#include "geometry/front/front_share.h"
#include "mesh/simplex.h"

#include <set>

namespace isofront {
namespace {

/// Whether the front bends at a point far more than its body does as a whole. If not, a kink of phi
/// nearby is that in the middle of a body of few cells.
template <int dim>
bool is_sharp(const Front<dim>& front, std::span<const Index> facets, Index point, double radius) {
  constexpr double sharper = 2;
  for (const Index facet : facets)
    for (const Index other : front.facets[facet])
      if ((front.normals[other] - front.normals[point]).norm() * radius >
          sharper * front.periodicity.offset(front.points[point], front.points[other]).norm())
        return true;
  return false;
}

/// At the points of a front: 1 near a kink, falling to 0 over the next few cells. Empty if there is
/// no kink. Where the front ends on the boundary, nothing is swallowed, so kinks there do not
/// count.
template <int dim>
std::vector<double> nearness_to_corners(const FieldView<dim>& field, const Front<dim>& front) {
  constexpr double peak = 1.5;
  constexpr double fall_per_cell = 0.4;
  const auto is_kink = [&](Index vertex) {
    return !field.mesh.is_on_boundary(vertex) && field.kink_weight_at(vertex) > 0;
  };
  std::vector<double> nearness = at_points(front, [&](Index p) {
    return is_kink(front.edge_of(p).inside) || is_kink(front.edge_of(p).outside) ? peak : 0;
  });
  if (!sharers_of(front).any(std::ranges::find(nearness, peak) != nearness.end()))
    return {};

  const Adjacency facets_at = Adjacency::elements_at_vertices(front.facets, nearness.size());
  const std::vector<double> sizes = cell_sizes(field.mesh, front);
  const std::vector<double> radii = component_radii(front);
  std::vector<Index> queue;
  for (Index p = 0; p < nearness.size(); ++p)
    if (nearness[p] > 0 && is_sharp(front, facets_at[p], p, radii[front.components[p]]))
      queue.push_back(p);
    else
      nearness[p] = 0;
  const IndexRange counted = counted_points(front);
  if (!sharers_of(front).any(
          std::ranges::any_of(queue, [&](Index p) { return counted.contains(p); })))
    return {};
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const Index p = queue[next];
    const double fall = fall_per_cell / sizes[p];
    for (const Index facet : facets_at[p])
      for (const Index other : front.facets[facet])
        if (const double offer =
                nearness[p] -
                fall * front.periodicity.offset(front.points[p], front.points[other]).norm();
            offer > nearness[other] + 0.01) {
          nearness[other] = offer;
          queue.push_back(other);
        }
  }
  for (double& value : nearness)
    value = std::min(value, 1.0);
  update_halo(front, nearness);
  return nearness;
}

}  // namespace

template <int dim>
CornerFlow<dim> flow_into_corners(const FieldView<dim>& field, const Front<dim>& front,
                                  const Departure<dim>& departure, const Motion<dim>& motion,
                                  double time, double step) {
  if (motion.has_only_velocity())
    return {};
  const std::vector<double> nearness = nearness_to_corners(field, front);
  if (nearness.empty())
    return {};

  const Front<dim>& old_front = *departure.old_front;

  // Nothing is pushed to a component that takes nothing else: a vanished one keeps what it had.
  std::set<std::pair<Index, Index>> routes;
  const auto route = [&](Index old_facet, Index facet) {
    return std::pair(old_front.component_of(old_facet), front.component_of(facet));
  };
  for (Index i = 0; i < departure.samples.size(); ++i)
    for (const auto& point : departure.samples[i])
      routes.insert(route(point.origin.facet, front.own_facets[i]));
  for (const auto& other : front.team.joined(std::vector(routes.begin(), routes.end())))
    routes.insert(other);

  const FrontLocator<dim> locator(front);
  const auto drift = sample_on(old_front, motion.velocity, time - step / 2);
  const std::vector<Index> starts = points_of_own_facets(old_front);
  std::vector<FrontHit<dim>> landings(old_front.points.size());
  parallel_for(starts.size(), [&](Index i) {
    landings[starts[i]] = locator.locate(old_front.points[starts[i]] + step * drift[starts[i]]);
  });
  const auto share_at = [&](Index p) {
    return routes.contains({old_front.components[p], front.component_of(landings[p].facet)})
               ? interpolate(front, nearness, landings[p])
               : 0;
  };
  CornerFlow<dim> flow{nearness, at_points(old_front, share_at), {}};

  flow.parcels = parallel_collect<typename CornerFlow<dim>::Parcel>(
      old_front.own_facets.size, [&](Index i, auto& parcels) {
        const Index f = old_front.own_facets[i];
        const Index start =
            std::ranges::max(old_front.facets[f], {}, [&](Index p) { return flow.shares[p]; });
        for (int q = 0; q < dim && flow.shares[start] > 0; ++q) {
          const FrontHit<dim> origin{f, quadrature_point<dim>(q)};
          const Point<dim> place = point_at(old_front.corners(f), origin.weights) +
                                   step * interpolate(old_front, drift, origin);
          parcels.push_back({origin, locator.walk(place, landings[start].facet)});
        }
      });
  return flow;
}

template CornerFlow<2> flow_into_corners(const FieldView<2>&, const Front<2>&, const Departure<2>&,
                                         const Motion<2>&, double, double);
template CornerFlow<3> flow_into_corners(const FieldView<3>&, const Front<3>&, const Departure<3>&,
                                         const Motion<3>&, double, double);

}  // namespace isofront
