#include "evolution/domain/domain.h"

#include <isofront/mesh/distribute.h>

#include "evolution/domain/marker_lookup.h"

namespace isofront {

template <int dim>
MeshChange<dim> Domain<dim>::adapt_to(const std::vector<CutEdge>& edges,
                                      std::span<const double> sizes, double time) {
  const NearbyFront<dim> nearby(*mesh_, edges, sizes, sizing_.reach());
  return take(sizing_.adapt(*mesh_, time, [&](const Point<dim>& point, Index near) {
    return sizing_.size_near_front(nearby.gap(point, near));
  }));
}

template <int dim>
MeshChange<dim> Domain<dim>::adapt_to(const std::vector<Marker<dim>>& markers, double time) {
  const MarkerLookup<dim> nearest_marker(*mesh_, markers, sizing_.finest());
  return take(sizing_.adapt(*mesh_, time, [&](const Point<dim>& point, Index) {
    FrontGap gap;
    if (const Marker<dim>* const marker = nearest_marker(point))
      gap = {mesh_->periodicity().offset(point, marker->point).norm(), marker->size};
    return sizing_.size_near_front(gap);
  }));
}

template <int dim>
MeshChange<dim> Domain<dim>::balance(const Band& band, double outside_weight) {
  return take(rebalance<dim>(
      *mesh_, [&](Index vertex) { return band.contains(vertex) ? 1 : outside_weight; }));
}

template <int dim>
MeshChange<dim> Domain<dim>::take(std::optional<Adaptation<dim>> adaptation) {
  if (!adaptation)
    return nullptr;
  auto change = std::make_shared<const Adaptation<dim>>(std::move(*adaptation));
  mesh_ = {change, &change->mesh};
  return change;
}

template <int dim>
void Domain<dim>::impose_rules(const Band& band, double time, std::span<double> phi) const {
  if (rules_.empty())
    return;
  std::vector<Index> vertices = band.owned_vertices();
  std::erase_if(vertices, [&](Index vertex) { return !mesh_->is_on_boundary(vertex); });
  for (const BoundaryRule<dim>& rule : rules_)
    rule(*mesh_, vertices, time, phi);
  mesh_->share().update_ghosts(phi);
}

template class Domain<2>;
template class Domain<3>;

}  // namespace isofront
