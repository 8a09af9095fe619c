#include "evolution/time_scan.h"

#include "base/sampling.h"
#include "geometry/front/body_sizes.h"
#include "geometry/front/front_share.h"

namespace isofront {
namespace {

template <int dim>
std::vector<Point<dim>> places_of(const std::vector<FrontState<dim>>& states) {
  std::vector<Point<dim>> points(states.size());
  std::ranges::transform(states, points.begin(), &FrontState<dim>::point);
  return points;
}

template <int dim>
std::vector<FrontState<dim>> some_states(const Front<dim>& front) {
  constexpr std::size_t most = 128;
  const double kappa = (dim - 1) / body_radius(front);
  std::vector<FrontState<dim>> states;
  const std::size_t stride = total_points(front) / most + 1;
  const IndexRange points = counted_points(front);
  for (Index p = points.first; points.contains(p); ++p)
    if ((front.halo ? front.halo->point_numbers[p] : p) % stride == 0)
      states.push_back({front.points[p], front.normals[p], kappa, kappa * kappa / 4, 1});
  return sharers_of(front).joined(std::move(states));
}

/// Whether the samples, an odd number of them, lie near the parabola through three of them.
bool is_calm(const std::vector<std::vector<double>>& samples) {
  constexpr double tolerance = 0.1;
  const std::size_t last = samples.size() - 1;
  double scale = 0;
  double miss = 0;
  for (std::size_t k = 0; k <= last; ++k)
    for (std::size_t i = 0; i < samples[k].size(); ++i) {
      scale = std::max(scale, std::abs(samples[k][i]));
      miss = std::max(
          miss, off_parabola(samples[0][i], samples[last / 2][i], samples[last][i],
                             static_cast<double>(k) / static_cast<double>(last), samples[k][i]));
    }
  return !(miss > tolerance * scale);
}

}  // namespace

template <int dim>
void TimeScan<dim>::watch(const ScalarFunction<dim>& function) {
  if (function)
    signals_.push_back([&function](const auto& states, double time) {
      return sample<dim>(function, places_of(states), time);
    });
}

// What physics feeds is not known ahead of time.
template <int dim>
void TimeScan<dim>::watch(const Motion<dim>& motion) {
  if (!motion.depends_on_time || motion.is_coupled)
    return;
  watch(motion.normal_speed);
  if (motion.velocity)
    signals_.push_back([&motion](const auto& states, double time) {
      std::vector<double> values;
      for (const Tensor<1, dim>& velocity : sample<dim>(motion.velocity, places_of(states), time))
        for (int d = 0; d < dim; ++d)
          values.push_back(velocity[d]);
      return values;
    });
  if (motion.speed_law)
    signals_.push_back([&motion](const auto& states, double time) {
      std::vector<double> values(states.size());
      motion.speed_law->function(states, time, values);
      return values;
    });
  if (motion.hamiltonian)
    signals_.push_back([&motion](const auto& states, double time) {
      std::vector<Tensor<1, dim>> normals(states.size());
      std::ranges::transform(states, normals.begin(), &FrontState<dim>::normal);
      std::vector<double> values(states.size());
      motion.hamiltonian->function(places_of(states), normals, time, values);
      return values;
    });
}

// The span doubles for as long as it is calm. Within one spacing, each part of a step sees the
// change for itself.
template <int dim>
CalmSpan TimeScan<dim>::sampled_span(const Signal& signal,
                                     const std::vector<FrontState<dim>>& states, double start,
                                     CalmSpan span) const {
  constexpr double samples_in_run = 400;
  const auto count = 2 * static_cast<std::size_t>(
                             std::ceil((span.end - start) / run_.duration() * samples_in_run / 2));
  const auto time_of = [&](std::size_t k) {
    return time_within(start, span.end, static_cast<double>(k) / static_cast<double>(count));
  };
  std::vector<std::vector<double>> samples;
  try {
    for (std::size_t calm = 2; calm < count;) {
      const std::size_t next = std::min(2 * calm, count);
      while (samples.size() <= next)
        samples.push_back(signal(states, time_of(samples.size())));
      if (!is_calm(samples))
        return {time_of(calm)};
      calm = next;
    }
  } catch (const RunError&) {
    // The front may have left by then. If it has not, a step runs into this error itself.
    return {time_of(std::max<std::size_t>(samples.size(), 2))};
  }
  return span;
}

template <int dim>
void TimeScan<dim>::restrict(StepRequest& request, const Front<dim>& front, double last_step) {
  const double left = calm_.end - request.time;
  if (left <= 0 || (left < 2 * last_step && !calm_.ends_on_jump && calm_.end < request.until)) {
    calm_ = {request.until};
    for (const Formula& formula : formulas_)
      calm_ = calm_span(formula, request.time, calm_, run_.end);
    if (!front.empty())
      for (const Signal& signal : signals_)
        calm_ = sampled_span(signal, some_states(front), request.time, calm_);
    calm_ = front.team.reduce(
        calm_, [](const CalmSpan& a, const CalmSpan& b) { return b.end < a.end ? b : a; });
  }
  if (calm_.end >= request.until)
    return;
  request.bound.lower_to({calm_.end - request.time, StepLimit::time_dependence});
  if (calm_.ends_on_jump)
    request.until = calm_.end;
}

template class TimeScan<2>;
template class TimeScan<3>;

}  // namespace isofront
