#include "evolution/stencils/front_extension.h"

#include "base/parallel.h"
#include "geometry/front/front_share.h"
#include "mesh/simplex.h"

namespace isofront {

template <int dim>
void FrontExtension<dim>::update(std::span<const Point<dim>> points,
                                 std::shared_ptr<const Front<dim>> front,
                                 std::span<const double> quantity, double time) {
  states_.resize(points.size());
  changes_.assign(points.size(), 0);
  if (front->empty()) {
    std::ranges::transform(points, states_.begin(),
                           [](const Point<dim>& point) { return FrontState<dim>{point}; });
    return;
  }

  fronts_.add(std::move(front), quantity, time);
  const FrontSnapshot<dim>& last = *fronts_.last;
  lowest_ =
      sharers_of(*last.front).any(std::ranges::any_of(quantity, [](double g) { return g < 0; }))
          ? std::numeric_limits<double>::lowest()
          : 0;
  parallel_for(points.size(), [&](Index row) {
    const Front<dim>& present = *last.front;
    const FrontHit<dim> hit = last.locator.locate(points[row]);
    states_[row] = {last.locator.position(hit), unit(interpolate(present, present.normals, hit))};
    if (quantity.empty())
      return;
    states_[row].quantity = interpolate(present, last.values, hit);
    if (fronts_.before)
      changes_[row] = states_[row].quantity - fronts_.before->value(points[row]);
  });
}

template class FrontExtension<2>;
template class FrontExtension<3>;

}  // namespace isofront
