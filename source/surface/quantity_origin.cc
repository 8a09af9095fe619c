#include "surface/quantity_origin.h"

#include <isofront/base/errors.h>

#include "geometry/front/front_share.h"
#include "surface/mass_ledger.h"

namespace isofront {

template <int dim>
QuantityOrigin<dim>::QuantityOrigin(std::shared_ptr<const Front<dim>> front,
                                    std::span<const double> values, std::span<const Index> families)
    : families_(front->facets.size()), totals_(std::ranges::max(families) + 1) {
  for (Index f = 0; f < families_.size(); ++f)
    families_[f] = families[front->component_of(f)];
  const std::vector<double> of_components = component_totals(*front, values);
  for (std::size_t c = 0; c < of_components.size(); ++c)
    totals_[families[c]] += of_components[c];
  snapshot_ = std::make_unique<FrontSnapshot<dim>>(std::move(front), values, 0);
}

template <int dim>
QuantityOrigin<dim>::QuantityOrigin(const Archive& saved) {
  archive(saved);
  if (!snapshot_ || snapshot_->values.size() != snapshot_->front->points.size() ||
      families_.size() != snapshot_->front->facets.size() ||
      std::ranges::any_of(families_, [&](Index family) { return family >= totals_.size(); }))
    throw InputError("the origin of a field on its front is damaged");
}

template <int dim>
void QuantityOrigin<dim>::archive(const Archive& archive) {
  FrontSnapshot<dim>::archive(archive, snapshot_);
  archive("families", families_);
  archive("totals", totals_);
  archive("lost", lost_);
  archive("largest correction", largest_correction_);
}

template <int dim>
auto QuantityOrigin<dim>::draw(const Front<dim>& front,
                               const std::vector<FrontOrigin<dim>>& origins, bool restores_totals)
    -> Drawn {
  const auto found = at_points(front, [&](Index p) {
    const auto& [point, stretch] = origins[p - front.own_points.first];
    const FrontHit<dim> hit = snapshot_->locator.locate(front.periodicity.wrap(point));
    return std::pair(stretch * interpolate(*snapshot_->front, snapshot_->values, hit),
                     families_[hit.facet]);
  });
  Drawn drawn;
  for (const auto& [value, family] : found)
    drawn.values.push_back(value);

  MassLedger ledger;
  for (Index f = front.own_facets.first; front.own_facets.contains(f); ++f) {
    const double measure = front.measure(f) / dim;
    for (const Index p : front.facets[f])
      ledger.record(found[p].second, front.component_of(f), measure * found[p].first, measure);
  }
  ledger.join(front.team);
  drawn.families = ledger.families_after(separate_families(totals_.size()), front.n_components);
  const auto [targets, lost] = ledger.settle(totals_, std::vector<double>(totals_.size()),
                                             std::vector<double>(front.n_components), 0);
  drawn.lost = lost - std::exchange(lost_, lost);
  if (restores_totals) {
    const double correction = correct_totals(front, targets, drawn.values);
    drawn.correction = std::max(0.0, correction - largest_correction_);
    largest_correction_ += drawn.correction;
  }
  return drawn;
}

template class QuantityOrigin<2>;
template class QuantityOrigin<3>;

}  // namespace isofront
