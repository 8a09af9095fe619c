#include <isofront/geometry/integrals.h>

#include "geometry/front/front_share.h"
#include "mesh/simplex.h"
#include "surface/surface_quantity.h"

// The limits that the surface quantity puts on the step.
namespace isofront {

template <int dim>
void SurfaceQuantity<dim>::measure_pace(const Front<dim>& front, const Departure<dim>& departure,
                                        const Motion<dim>& motion, double time, double step) {
  pace_ = 0;
  if (!options_.diffusivity && !options_.source && diffused_.empty())
    return;
  std::vector<Point<dim>> heads(departure.samples.size());
  std::vector<Point<dim>> midway(heads.size());
  std::vector<double> strains(heads.size());
  parallel_for(heads.size(), [&](Index i) {
    const Index f = front.own_facets[i];
    heads[i] = front.periodicity.wrap(point_at(front.corners(f), quadrature_point<dim>(0)));
    midway[i] = departure.samples[i][0].midway;
    strains[i] = departure.samples[i][0].measure - front.measure(f) / dim;
  });
  const double whole = area(front);
  const auto mean = [&](const auto& amount) {
    return front.team.sum(parallel_sum(heads.size(), amount)) / whole;
  };
  pace_ = mean([&](Index i) { return dim * std::abs(strains[i]); }) / step;
  for (const ScalarFunction<dim>* function : {&options_.source, &options_.diffusivity}) {
    if (!*function)
      continue;
    const auto at_heads = sample<dim>(*function, heads, time_within(time - step, time, 1));
    const auto at_midway = sample<dim>(*function, midway, time - step / 2);
    double scale = front.team.max(parallel_max(heads.size(), [&](Index i) {
      return std::max(std::abs(at_heads[i]), std::abs(at_midway[i]));
    }));
    if (function == &options_.source)
      scale = largest_source_ = std::max(largest_source_, scale);
    const double change = mean([&](Index i) {
      return front.measure(front.own_facets[i]) * std::abs(at_heads[i] - at_midway[i]);
    });
    if (scale > 0 && !motion.is_coupled)
      pace_ = std::max(pace_, 2 * change / (scale * step));
  }
}

// A mode of relative amplitude a that decays at the rate k has an error of about a (k step)^2 / 3.
// That is held below the square of the coarseness.
template <int dim>
double SurfaceQuantity<dim>::step_for_diffusion() const {
  const double explicit_step = cell_size_ * cell_size_ / largest_diffusivity_;
  if (diffused_.empty())
    return explicit_step;
  const auto rms = [&](const std::vector<double>& values, double mean) {
    return std::sqrt(
        sum_over_points(*front_, [&](Index p) { return std::pow(values[p] - mean, 2); }) /
        static_cast<double>(total_points(*front_)));
  };
  const double amplitude = rms(values_, balance_.mass / area(*front_));
  const double allowed_change = 0.3 * coarseness_ * std::sqrt(amplitude * largest_value_);
  const double change = rms(diffused_, 0);
  const double growth = change > allowed_change / 2 ? allowed_change / change : 2;
  return std::max(explicit_step, growth * last_step_);
}

// The midpoint rule misses a sixth of the second difference. A diffusivity that starts from zero
// has no history to go by, and so must start gently.
template <int dim>
double SurfaceQuantity<dim>::step_for_changes(const ScalarFunction<dim>& function, double time,
                                              double step) const {
  constexpr int most_tries = 20;
  const bool is_source = &function == &options_.source;
  double scale = is_source ? largest_source_ : largest_diffusivity_;
  for (int tries = 0; function && tries < most_tries; ++tries) {
    std::array<std::vector<double>, 3> samples;
    for (int k = 0; k < 3; ++k)
      samples[k] = sample_on(*front_, function, time_within(time, time + step, k / 2.0));
    double bend = 0;
    for (Index p = 0; p < samples[0].size(); ++p) {
      scale = std::max({scale, std::abs(samples[0][p]), std::abs(samples[2][p])});
      bend = std::max(bend, std::abs(samples[0][p] - 2 * samples[1][p] + samples[2][p]));
    }
    const Team sharers = sharers_of(*front_);
    scale = sharers.max(scale);
    double excess = std::sqrt(sharers.max(bend) / scale) / (0.15 * coarseness_);
    if (!is_source && largest_diffusivity_ == 0)
      excess = sharers.max(std::ranges::max(samples[2])) * step / (cell_size_ * cell_size_);
    if (!(excess > 1))
      break;
    step *= std::clamp(0.9 / excess, 0.1, 0.9);
  }
  return step;
}

template <int dim>
void SurfaceQuantity<dim>::foresee_source(std::span<const double> times, double share) {
  for (const double time : times)
    try {
      for (const double value : sample<dim>(options_.source, front_->points, time))
        largest_source_ = std::max(largest_source_, share * std::abs(value));
    } catch (const RunError&) {
      break;  // The front may have left by then.
    }
  largest_source_ = sharers_of(*front_).max(largest_source_);
}

// Each limit is in proportion to h.
template <int dim>
StepBound SurfaceQuantity<dim>::bound(const StepRequest& request, double speed,
                                      bool has_normal_speed, bool reacts) const {
  constexpr double share_of_change = 0.8;
  if (front_->empty())
    return {};
  const bool has_rates =
      options_.diffusivity || options_.source || largest_diffusivity_ > 0 || reacts;
  double step = has_normal_speed ? (has_rates ? 0.5 : 1) * cell_size_ / speed
                                 : std::numeric_limits<double>::infinity();
  if (has_rates)
    step = std::min(step, pace_ < 0 ? cell_size_ / speed : share_of_change * coarseness_ / pace_);
  if (largest_diffusivity_ > 0 && !options_.is_in_balance && !reacts)
    step = std::min(step, step_for_diffusion());
  const double longest = std::min({step, request.bound.length, request.until - request.time});
  double calm = step_for_changes(options_.diffusivity, request.time, longest);
  if (!options_.is_in_balance)
    calm = step_for_changes(options_.source, request.time, calm);
  return {calm < longest ? calm : step, StepLimit::surface_quantity};
}

#define ISOFRONT_INSTANTIATE(dim)                                                            \
  template void SurfaceQuantity<dim>::measure_pace(const Front<dim>&, const Departure<dim>&, \
                                                   const Motion<dim>&, double, double);      \
  template void SurfaceQuantity<dim>::foresee_source(std::span<const double>, double);       \
  template StepBound SurfaceQuantity<dim>::bound(const StepRequest&, double, bool, bool) const;
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
