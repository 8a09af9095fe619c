#include "simulation/volume_budget.h"

#include <isofront/geometry/integrals.h>

#include "geometry/front/front_share.h"

namespace isofront {
namespace {

template <int dim>
FrontFlux<dim> flux_of(const LevelSet<dim>& level_set, std::vector<double> speeds) {
  const Front<dim>& front = *level_set.front();
  using Sums = Tensor<1, 3>;
  const Sums sums = sum_over_facets(front, [&](Index f) {
    Sums sum;
    for (const Index p : front.facets[f])
      sum += Sums({1, speeds[p], std::abs(speeds[p])});
    return Sums(front.measure(f) / dim * sum);
  });
  return {level_set.front(), std::move(speeds),
          sums[0],           mean_cut_length(level_set.mesh(), front),
          sums[1],           sums[2]};
}

/// The mean between two values of the flux. In 3D this is exact for a sphere at a steady speed.
template <int dim>
double mean_flux(double first, double last) {
  if (dim == 2 || first * last < 0)
    return (first + last) / 2;
  return (first + last + std::copysign(std::sqrt(first * last), first + last)) / 3;
}

}  // namespace

template <int dim>
double VolumeBudget<dim>::volume(const LevelSet<dim>& level_set) const {
  if (measured_.lock() != level_set.front()) {
    volume_ = isofront::volume(level_set.mesh(), level_set.field().values, *level_set.front());
    measured_ = level_set.front();
  }
  return volume_;
}

template <int dim>
void VolumeBudget<dim>::open(const LevelSet<dim>& level_set, const StepInputs& inputs,
                             double time) {
  old_volume_ = volume(level_set);
  const bool is_steady = !motion_.depends_on_time && !motion_.is_coupled &&
                         !motion_.uses_quantity() && !motion_.preserve_volume;
  before_ = is_steady && after_.front == level_set.front()
                ? std::move(after_)
                : flux_of(level_set, level_set.normal_speeds(time * (1 + 1e-14), inputs, true));
  after_ = {};
}

template <int dim>
void VolumeBudget<dim>::integrate(const LevelSet<dim>& level_set, const StepInputs& inputs,
                                  double from, double to, bool is_long_step) {
  // G reaches the new front only later in the step, so its old mean stands in.
  std::vector<double> quantity;
  if (motion_.uses_quantity() && before_.area > 0)
    quantity.assign(level_set.front()->points.size(),
                    integrate_front(*before_.front, inputs.quantity) / before_.area);
  const auto flux_at = [&](double share) {
    return flux_of(level_set, level_set.normal_speeds(time_within(from, to, share),
                                                      {quantity, inputs.added_speed}, true));
  };
  after_ = flux_at(1);
  double mean = mean_flux<dim>(before_.net, after_.net);
  double spread = std::abs(after_.net - before_.net) / 2;
  if (is_long_step && motion_.depends_on_time && !motion_.is_coupled) {
    const double bulge = flux_at(0.5).net - (flux_at(0).net + after_.net) / 2;
    mean += 2 * bulge / 3;  // Simpson's rule.
    spread += std::abs(bulge);
  }
  explained_ = (to - from) * mean;
  uncertainty_ = (to - from) * spread;
}

template class VolumeBudget<2>;
template class VolumeBudget<3>;

}  // namespace isofront
