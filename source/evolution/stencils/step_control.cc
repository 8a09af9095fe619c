#include "evolution/stencils/step_control.h"

#include <isofront/base/errors.h>

#include "evolution/stencils/general_hamiltonian.h"
#include "geometry/fits/reconstruction.h"
#include "geometry/front/body_sizes.h"

namespace isofront {
namespace {

/// Speeds are known only at samples, and may be this much higher within a step than at its start.
constexpr double speed_margin = 1.01;

constexpr double most_substeps = 1 << 14;

}  // namespace

template <int dim>
StepControl<dim>::StepControl(BandMotion<dim>& motion, Scheme scheme, TimeOptions options)
    : motion_(motion), scheme_(scheme), options_(options) {}

template <int dim>
void StepControl<dim>::take_band() {
  const BandOperators<dim>& operators = motion_.operators();
  stable_rates_.resize(operators.band.size());
  highest_stable_rate_ = operators.band.max(
      [&](Index row) { return stable_rates_[row] = stable_rate(scheme_, operators, row); });
  cfl_rates_.resize(std::isfinite(options_.cfl) ? operators.band.size() : 0);
  parallel_for(cfl_rates_.size(), [&](Index row) {
    cfl_rates_[row] = 1 / (options_.cfl * operators.mesh->size_at(operators.band.vertex(row)));
  });
  start_is_stale_ = true;
}

template <int dim>
template <typename Rate>
auto StepControl<dim>::tightest(StepLimit kind, const Rate& rate) const -> Limit {
  const BandOperators<dim>& operators = motion_.operators();
  const auto [highest, at] = parallel_reduce(
      operators.band.size(), std::pair(0.0, no_index),
      [&](Index row) { return std::pair(operators.band.owns(row) ? rate(row) : 0.0, row); },
      [](const auto& a, const auto& b) { return b.first > a.first ? b : a; });
  return operators.band.team().reduce(
      at == no_index ? Limit() : Limit{highest, start_.speed[at], operators.points[at], kind},
      [](const Limit& a, const Limit& b) { return b.rate > a.rate ? b : a; });
}

// The front's own resolution is the width of its cells along its normal. Steps follow that, rather
// than the thinnest cell, if they become twice as long by it.
template <int dim>
double StepControl<dim>::thin_rate() const {
  constexpr double crossed_share = 1.0 / 3;
  const BandOperators<dim>& operators = motion_.operators();
  const Band& band = operators.band;
  const Front<dim>* const front = motion_.front();
  if (front == nullptr || front->empty() || operators.knows_inflow)
    return std::numeric_limits<double>::infinity();
  const double at_front = band.team().max(parallel_max(front->own_points.size, [&](Index i) {
    const Index p = front->own_points[i];
    const CutEdge& edge = front->edge_of(p);
    const Index nearer = edge.fraction < 0.5 ? edge.inside : edge.outside;
    return 1 / (crossed_share * width_along(*operators.mesh, nearer, front->normals[p]));
  }));
  return highest_stable_rate_ > 2 * at_front ? at_front : std::numeric_limits<double>::infinity();
}

template <int dim>
double StepControl<dim>::rate_per_speed(Index row) const {
  const double rate = stable_rates_[row];
  return std::min(rate, std::max(thin_rate_, 1.5 / most_substeps * rate));
}

template <int dim>
auto StepControl<dim>::limit_of(std::span<const double> speeds, bool is_fixed) const -> Limit {
  const Limit stability =
      tightest(StepLimit::stability, [&](Index row) { return speeds[row] * rate_per_speed(row); });
  if (!std::isfinite(options_.cfl) || is_fixed)
    return stability;
  const Limit cfl =
      tightest(StepLimit::cfl, [&](Index row) { return speeds[row] * cfl_rates_[row]; });
  return cfl.rate > stability.rate ? cfl : stability;
}

// The later speeds must allow the step too. And the motion must be nearly linear in time over the
// step, so that a sudden change is passed in a short one.
template <int dim>
auto StepControl<dim>::limit_within_step(bool is_fixed) -> Limit {
  constexpr double tolerated_bend = 0.01;  // In cells crossed.
  std::vector<double> speeds(start_.speed.size());
  parallel_for(speeds.size(),
               [&](Index row) { speeds[row] = std::max(middle_.speed[row], end_.speed[row]); });
  const Limit of_speeds = limit_of(speeds, is_fixed);
  if (!motion_.motion().depends_on_time || is_fixed)
    return of_speeds;
  const Limit of_bends = tightest(StepLimit::time_dependence, [&](Index row) {
    const auto bend = [&](const auto& at_start, const auto& at_middle, const auto& at_end) {
      return at_start[row] - 2 * at_middle[row] + at_end[row];
    };
    return rate_per_speed(row) / tolerated_bend *
           (bend(start_.velocity, middle_.velocity, end_.velocity).norm() +
            std::abs(bend(start_.normal_speed, middle_.normal_speed, end_.normal_speed)));
  });
  return of_bends.rate > of_speeds.rate ? of_bends : of_speeds;
}

// The speeds of a Hamiltonian can grow from nothing, as its slopes do by  p_t = -grad H.
template <int dim>
auto StepControl<dim>::limit_after_steepening(double step) const -> Limit {
  const BandOperators<dim>& operators = motion_.operators();
  const std::span<const Tensor<1, dim>> gradients = motion_.gradients();
  std::vector<Index> rows(gradients.size());
  std::iota(rows.begin(), rows.end(), 0);
  std::vector<double> values(rows.size());
  evaluate_checked<dim>(start_.general, operators, rows, gradients, values);
  std::vector<Tensor<1, dim>> later;
  compute_gradients(operators.band, operators.derivatives, values, later);
  parallel_for(later.size(), [&](Index row) { later[row] = gradients[row] - step * later[row]; });
  MotionSamples<dim> samples = start_;
  linearise<dim>(operators, later, samples);
  return limit_of(samples.speed, true);
}

template <int dim>
StepMotion<dim> StepControl<dim>::next(const StepRequest& request) {
  const Motion<dim>& motion = motion_.motion();
  const double time = request.time;
  if (std::exchange(end_is_next_start_, false))
    std::swap(start_, end_);
  if (std::exchange(start_is_stale_, false) || motion_.follows_front())
    motion_.sample(time, start_);
  thin_rate_ = thin_rate();
  const bool has_thin_rows = std::isfinite(thin_rate_);
  Limit limit = limit_of(start_.speed, request.is_fixed);
  const bool starts_at_rest = limit.rate == 0 && !motion_.is_general();
  StepBound bound = request.bound;
  if (limit.rate > 0)
    bound.lower_to({1 / (limit.rate * (limit.kind == StepLimit::cfl ? 1 : speed_margin)),
                    limit.kind, describe(limit.place)});

  for (;;) {
    check_progress(time, bound.length, limit);
    const TakenStep taken = request.longest_within(bound);
    const double step = taken.length;
    const MotionSamples<dim>* start = &start_;
    const MotionSamples<dim>* middle = &start_;
    const MotionSamples<dim>* end = &start_;
    if (motion.reads_speed_on_front()) {
      motion_.sample_paths(time, step, middle_);
      limit = limit_of(middle_.speed, request.is_fixed);
      start = middle = end = &middle_;
    } else if (motion.depends_on_time || motion.uses_quantity()) {
      motion_.sample(time + step / 2, middle_);
      motion_.sample(time_within(time, time + step, 1), end_);
      limit = limit_within_step(request.is_fixed);
      middle = &middle_;
      end = &end_;
    }
    if (motion.hamiltonian && step * limit.rate <= 1 && step > 1.25 * last_step_)
      limit = std::ranges::max(limit, limit_after_steepening(step), {}, &Limit::rate);
    if (step * limit.rate <= (limit.kind == StepLimit::cfl ? 1.05 : 1 + 1e-8)) {
      last_step_ = step;
      // The motion may jump where the steps stop.
      end_is_next_start_ = end == &end_;
      start_is_stale_ = motion.depends_on_time && step == request.until - time;
      return {taken,
              *start,
              *middle,
              *end,
              starts_at_rest && limit.rate == 0 && !motion.reads_speed_on_front(),
              has_thin_rows};
    }
    bound = {std::max(step / 2, 0.95 / limit.rate), limit.kind, describe(limit.place)};
  }
}

template <int dim>
void StepControl<dim>::check_progress(double time, double step, const Limit& limit) {
  if (guard_.has_stalled(time, step, options_.end))
    throw limit.rate == 0 ? RunError(StallGuard::complaint(step))
                          : RunError(StallGuard::complaint(step, limit.speed, limit.place));
}

template <int dim>
void StepControl<dim>::archive(const Archive& archive) {
  archive_if_known(archive, "last step", last_step_);
  guard_.archive(archive);

  // These were read at a time that may differ from the present one by rounding.
  const bool is_alone = motion_.operators().band.team().is_alone();
  bool keeps_samples =
      is_alone && end_is_next_start_ && !start_is_stale_ && !motion_.follows_front();
  archive_if_known(archive, "keeps samples", keeps_samples);
  if (!keeps_samples || !is_alone)
    return;
  archive("velocity", end_.velocity);
  archive("normal speed", end_.normal_speed);
  archive("speed", end_.speed);
  end_is_next_start_ = true;
  start_is_stale_ = false;
}

template <int dim>
std::size_t StepControl<dim>::band_bytes() const {
  const std::size_t rows =
      start_.speed.capacity() + middle_.speed.capacity() + end_.speed.capacity();
  return (stable_rates_.capacity() + cfl_rates_.capacity() + (dim + 2) * rows) * sizeof(double);
}

template class StepControl<2>;
template class StepControl<3>;

}  // namespace isofront
