#include "surface/quantity_origin.h"

#include <isofront/base/errors.h>

#include "geometry/front/front_share.h"
#include "surface/mass_ledger.h"

namespace isofront {

template <int dim>
QuantityOrigin<dim>::QuantityOrigin(std::shared_ptr<const Front<dim>> front,
                                    std::span<const double> values, std::span<const Index> families)
    : totals_(std::ranges::max(families) + 1) {
  const IndexRange facets = counted_facets(*front);
  cell_ = sharers_of(*front).max(parallel_max(facets.size, [&](Index i) {
    const auto corners = front->corners(facets[i]);
    return corners[0].distance(corners[1]);
  }));
  std::vector<double> columns;
  for (Index p = 0; p < values.size(); ++p)
    columns.insert(columns.end(), {values[p], static_cast<double>(families[front->components[p]])});
  const std::vector<double> of_components = component_totals(*front, values);
  for (std::size_t c = 0; c < of_components.size(); ++c)
    totals_[families[c]] += of_components[c];
  snapshot_ = std::make_unique<FrontSnapshot<dim>>(std::move(front), columns, 0);
}

template <int dim>
QuantityOrigin<dim>::QuantityOrigin(const Archive& saved) {
  archive(saved);
  bool fits = snapshot_ && snapshot_->values.size() == 2 * snapshot_->front->points.size();
  for (std::size_t i = 1; fits && i < snapshot_->values.size(); i += 2)
    fits = snapshot_->values[i] >= 0 && snapshot_->values[i] < static_cast<double>(totals_.size());
  if (!fits)
    throw InputError("the origin of a field on its front is damaged");
}

template <int dim>
void QuantityOrigin<dim>::archive(const Archive& archive) {
  FrontSnapshot<dim>::archive(archive, snapshot_);
  archive("cell", cell_);
  archive("totals", totals_);
  archive("lost", lost_);
  archive("largest correction", largest_correction_);
}

template <int dim>
auto QuantityOrigin<dim>::draw(const Front<dim>& front,
                               const std::vector<FrontOrigin<dim>>& origins, bool restores_totals)
    -> Drawn {
  Box<dim> box;
  for (const FrontOrigin<dim>& origin : origins)
    box.include(origin.point, front.periodicity);
  const auto wider =
      snapshot_->covering(is_in_parts(front) ? box.widened(2 * cell_) : Box<dim>::everything());
  const FrontSnapshot<dim>& start = wider ? *wider : *snapshot_;
  struct Found {
    double value;
    Index family;
  };
  const auto found = at_points(front, [&](Index p) {
    const auto& [point, stretch] = origins[p - front.own_points.first];
    const FrontHit<dim> hit = start.locator.locate(front.periodicity.wrap(point));
    const auto& corners = start.front->facets[hit.facet];
    double value = 0;
    for (int k = 0; k < dim; ++k)
      value += hit.weights[k] * start.values[2 * std::size_t{corners[k]}];
    return Found{stretch * value,
                 static_cast<Index>(start.values[2 * std::size_t{corners[0]} + 1])};
  });
  Drawn drawn;
  for (const auto& [value, family] : found)
    drawn.values.push_back(value);

  MassLedger ledger;
  for (Index f = front.own_facets.first; front.own_facets.contains(f); ++f) {
    const double measure = front.measure(f) / dim;
    for (const Index p : front.facets[f])
      ledger.record(found[p].family, front.component_of(f), measure * found[p].value, measure);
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
