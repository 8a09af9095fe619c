#include "surface/mass_ledger.h"

#include "base/disjoint_sets.h"
#include "base/parallel.h"
#include "geometry/front/front_share.h"
#include "geometry/search/point_tree.h"
#include "mesh/remote_values.h"
#include "mesh/simplex.h"

namespace isofront {

void MassLedger::record(Index old_component, Index new_component, double amount, double measure) {
  Flow& flow = flows_[{old_component, new_component}];
  flow.amount += amount;
  flow.magnitude += std::abs(amount);
  flow.measure += measure;
}

void MassLedger::join(const Team& team) {
  std::vector<std::pair<std::pair<Index, Index>, Flow>> all(flows_.begin(), flows_.end());
  flows_.clear();
  for (const auto& [route, part] : team.joined(std::move(all))) {
    flows_[route].amount += part.amount;
    flows_[route].magnitude += part.magnitude;
    flows_[route].measure += part.measure;
  }
}

std::vector<Index> MassLedger::vanished(Index n_old_components) const {
  std::vector<double> measures(n_old_components);
  for (const auto& [route, flow] : flows_)
    measures[route.first] += flow.measure;
  std::vector<Index> components;
  for (Index c = 0; c < n_old_components; ++c)
    if (measures[c] <= 0)
      components.push_back(c);
  return components;
}

std::vector<Index> MassLedger::families_after(std::span<const Index> old_families,
                                              Index n_new_components) const {
  DisjointSets sets(n_new_components);
  std::map<Index, Index> first_heirs;
  for (const auto& [route, flow] : flows_)
    sets.join(route.second,
              first_heirs.try_emplace(old_families[route.first], route.second).first->second);
  std::vector<Index> families(n_new_components);
  for (Index c = 0; c < n_new_components; ++c)
    families[c] = sets.find(c);
  return families;
}

void MassLedger::leave_to_families(std::span<const Index> old_components,
                                   std::span<const Index> old_families) {
  std::map<Index, std::map<Index, double>> heirs;  // Of each family, with their measures.
  for (const auto& [route, flow] : flows_)
    heirs[old_families[route.first]][route.second] += flow.measure;
  for (const Index c : old_components)
    for (const auto& [heir, measure] : heirs[old_families[c]])
      record(c, heir, 0, measure);
}

auto MassLedger::settle(std::span<const double> old_totals,
                        std::span<const double> old_outflow_rates,
                        std::span<const double> new_outflow_rates, double step) const -> Result {
  std::vector<Flow> sent(old_totals.size());
  std::vector<double> bounds(old_outflow_rates.begin(), old_outflow_rates.end());
  for (const auto& [route, flow] : flows_) {
    sent[route.first].amount += flow.amount;
    sent[route.first].magnitude += flow.magnitude;
    sent[route.first].measure += flow.measure;
    bounds[route.first] += new_outflow_rates[route.second];
  }

  Result result{std::vector<double>(new_outflow_rates.size())};
  std::vector<double> missed(old_totals.size());
  for (std::size_t c = 0; c < old_totals.size(); ++c) {
    missed[c] = old_totals[c] - sent[c].amount;
    const double lost = sent[c].measure > 0
                            ? std::clamp(missed[c], -step * bounds[c], step * bounds[c])
                            : missed[c];
    missed[c] -= lost;
    result.lost += lost;
  }
  for (const auto& [route, flow] : flows_) {
    const Flow& all = sent[route.first];
    if (all.measure > 0)
      result.targets[route.second] +=
          flow.amount + missed[route.first] * (all.magnitude > 0 ? flow.magnitude / all.magnitude
                                                                 : flow.measure / all.measure);
  }
  return result;
}

std::vector<Index> separate_families(std::size_t n_components) {
  std::vector<Index> families(n_components);
  std::iota(families.begin(), families.end(), 0U);
  return families;
}

template <int dim>
std::vector<double> component_totals(const Front<dim>& front, std::span<const double> values) {
  std::vector<double> amounts(front.own_facets.size);
  parallel_for(amounts.size(), [&](Index i) {
    double sum = 0;
    for (const Index point : front.facets[front.own_facets[i]])
      sum += values[point];
    amounts[i] = front.measure(front.own_facets[i]) * sum / dim;
  });
  std::vector<long double> sums(front.n_components);
  long double run = 0;  // Adding in memory would be slow.
  for (Index i = 0; i < amounts.size(); ++i) {
    run += amounts[i];
    const Index component = front.component_of(front.own_facets[i]);
    if (i + 1 == amounts.size() || front.component_of(front.own_facets[i + 1]) != component)
      sums[component] += std::exchange(run, 0);
  }
  std::vector<double> totals(sums.begin(), sums.end());
  front.team.sum_each(totals);
  return totals;
}

// A front that meets the boundary at the angle a slides through it at the rate |w . nu| / sin a.
template <int dim>
std::vector<double> outflow_rate_bounds(const Mesh<dim>& mesh, const Front<dim>& front,
                                        std::span<const double> values,
                                        const std::vector<Tensor<1, dim>>& velocities) {
  constexpr double safety = 3;
  constexpr double least_sine = 0.02;
  constexpr double along_wall = 0.01;  // A velocity this close to the boundary's plane lies in it.
  std::vector<double> bounds(front.n_components);
  for (Index p = front.own_points.first; front.own_points.contains(p); ++p) {
    const auto [inside, outside, fraction, point] = front.edge_of(p);
    if ((fraction < 1 && !mesh.is_on_boundary(inside)) ||
        (fraction > 0 && !mesh.is_on_boundary(outside)))
      continue;
    const Tensor<1, dim> outward = unit((1 - fraction) * mesh.boundary_normal(inside) +
                                        fraction * mesh.boundary_normal(outside));
    const double crossing_speed = std::abs(velocities[p] * outward);
    if (crossing_speed <= along_wall * velocities[p].norm())
      continue;
    const double sine = (tangential_projection(outward) * front.normals[p]).norm();
    const double rim =
        dim == 2 ? girth(front.is_axisymmetric, front.points[p]) : mesh.size_at(inside);
    bounds[front.components[p]] +=
        safety * std::abs(values[p]) * rim * crossing_speed / std::max(sine, least_sine);
  }
  front.team.sum_each(bounds);
  return bounds;
}

template <int dim>
void add_leaving_parts(const Mesh<dim>& mesh, const Front<dim>& front, const Front<dim>& old_front,
                       std::span<const double> values,
                       const std::vector<Tensor<1, dim>>& velocities, double step,
                       std::span<double> bounds) {
  constexpr double safety = 1.5;
  const PointTree<dim> tree(front.points, front.periodicity);
  const IndexRange own = old_front.own_points;
  const auto end_of = [&](Index p) { return old_front.points[p] + safety * step * velocities[p]; };
  std::vector<Location<dim>> places(own.size);
  parallel_for(own.size, [&](Index i) {
    const Index edge = front.point_edges[tree.nearest(end_of(own[i]), 1)];
    places[i] = locate(mesh, end_of(own[i]),
                       edge != no_index ? front.cut_edges[edge].inside
                                        : vertex_at(mesh, old_front.points[own[i]]));
  });
  locate_elsewhere(mesh, places);
  const std::vector<double> leaving = at_points(old_front, [&](Index p) {
    const double beyond = front.periodicity.offset(end_of(p), places[p - own.first].point).norm();
    return beyond > 0.1 * step * velocities[p].norm() ? safety * std::abs(values[p]) / step : 0;
  });
  std::ranges::transform(bounds, component_totals(old_front, leaving), bounds.begin(),
                         std::plus<>());
}

template <int dim>
double correct_totals(const Front<dim>& front, std::span<const double> targets,
                      std::span<double> values) {
  std::vector<double> shape(values.size());
  std::ranges::transform(values, shape.begin(), [](double value) { return std::abs(value); });
  std::vector<double> shape_totals = component_totals(front, shape);
  if (std::ranges::find(shape_totals, 0) != shape_totals.end()) {
    for (Index p = 0; p < shape.size(); ++p)
      if (shape_totals[front.components[p]] == 0)
        shape[p] = 1;
    shape_totals = component_totals(front, shape);
  }

  const std::vector<double> totals = component_totals(front, values);
  for (Index p = 0; p < values.size(); ++p)
    if (const Index c = front.components[p]; shape_totals[c] > 0)
      values[p] += (targets[c] - totals[c]) * (shape[p] / shape_totals[c]);
  double correction = 0;
  for (Index c = 0; c < front.n_components; ++c)
    correction += std::abs(targets[c] - totals[c]);
  return correction;
}

#define ISOFRONT_INSTANTIATE(dim)                                                                \
  template std::vector<double> component_totals(const Front<dim>&, std::span<const double>);     \
  template std::vector<double> outflow_rate_bounds(const Mesh<dim>&, const Front<dim>&,          \
                                                   std::span<const double>,                      \
                                                   const std::vector<Tensor<1, (dim)>>&);        \
  template void add_leaving_parts(const Mesh<dim>&, const Front<dim>&, const Front<dim>&,        \
                                  std::span<const double>, const std::vector<Tensor<1, (dim)>>&, \
                                  double, std::span<double>);                                    \
  template double correct_totals(const Front<dim>&, std::span<const double>, std::span<double>);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
