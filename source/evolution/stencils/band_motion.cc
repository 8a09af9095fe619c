#include "evolution/stencils/band_motion.h"

#include <isofront/base/errors.h>

#include "base/describe.h"
#include "distance/smoothing.h"
#include "evolution/characteristics/flow.h"
#include "evolution/stencils/general_hamiltonian.h"
#include "geometry/front/body_sizes.h"
#include "geometry/front/front_extraction.h"
#include "mesh/simplex.h"

namespace isofront {

template <int dim>
void flat_speeds(const SpeedLaw<dim>& law, std::span<const FrontState<dim>> states, double time,
                 std::span<double> speeds) {
  law.function(states, time, speeds);
  if (law.uses_curvature())
    std::ranges::replace_if(
        speeds, [](double speed) { return !std::isfinite(speed); }, 0);
}

template <int dim>
void BandMotion<dim>::start_step(std::span<const Tensor<1, dim>> gradients,
                                 std::shared_ptr<const Front<dim>> front, const StepInputs& inputs,
                                 double time) {
  gradients_ = gradients;
  front_ = std::move(front);
  added_speed_ = inputs.added_speed;
  if (!motion_.contact_angles.empty())
    wetted_.start_step(*operators_, motion_.contact_angles, *front_, gradients, time);
  if (motion_.reads_speed_on_front() || motion_.uses_quantity())
    extension_.update(operators_->points, front_,
                      motion_.uses_quantity() ? inputs.quantity : std::span<const double>(), time);
  sites_.resize(motion_.reads_speed_on_front() ? operators_->band.size() : 0);
  for (Index row = 0; row < sites_.size(); ++row)
    sites_[row] = {extension_.state(row).point};
  prepared_.resize(motion_.speed_law && motion_.speed_law->prepare ? sites_.size() : 0);
  for (Index row = 0; row < prepared_.size(); ++row)
    prepared_[row] = {operators_->points[row], sites_[row].point};
  if (!prepared_.empty())
    motion_.speed_law->prepare(prepared_, time);
}

template <int dim>
void BandMotion<dim>::keep_pace(double step, std::span<double> phi) const {
  for (Index row = 0; row < prepared_.size(); ++row)
    if (const double speed = prepared_[row].speed; speed != 0) {
      const SpeedSite<dim>& site = prepared_[row];
      const double gap = site.distance - step * std::abs(speed);
      const bool is_capped = gap <= 0 && !site.is_clear;
      const double value =
          (speed < 0 ? -1 : 1) * (is_capped ? -std::numeric_limits<double>::min() : gap);
      const double lead = speed < 0 ? phi[row] - value : value - phi[row];
      if (lead < (is_capped ? 0 : site.false_lead))
        phi[row] = value;
    }
}

template <int dim>
FrontState<dim> BandMotion<dim>::state(Index row, double time) const {
  return {.point = sites_.empty() ? operators_->points[row] : sites_[row].point,
          .quantity = quantity(row, time),
          .site = sites_.empty() ? no_index : row};
}

template <int dim>
void BandMotion<dim>::speeds(std::span<const FrontState<dim>> states, double time,
                             std::span<double> values) const {
  if (motion_.speed_law) {
    flat_speeds(*motion_.speed_law, states, time, values);
    for (std::size_t i = 0; i < states.size(); ++i)
      if (!std::isfinite(values[i]))
        throw RunError(describe_fault(motion_.speed_law->name, values[i], states[i].point, time));
  } else if (motion_.normal_speed) {
    std::vector<Point<dim>> points(states.size());
    std::ranges::transform(states, points.begin(), &FrontState<dim>::point);
    motion_.normal_speed(points, time, values);
  } else {
    std::ranges::fill(values, 0);
  }
}

template <int dim>
void BandMotion<dim>::sample(double time, MotionSamples<dim>& samples) {
  const Index n_rows = operators_->band.size();
  samples.velocity.resize(n_rows);
  samples.normal_speed.resize(n_rows);
  samples.speed.resize(n_rows);
  samples.is_distance = is_distance_;
  samples.wetted = motion_.contact_angles.empty() ? nullptr : &wetted_;
  if (is_general()) {
    samples.general = {[this, time](auto rows, auto gradients, auto values) {
                         general_values(rows, gradients, time, values);
                       },
                       motion_.hamiltonian ? motion_.hamiltonian->name : motion_.speed_law->name,
                       time};
    linearise(*operators_, gradients_, samples);
  } else {
    operators_->band.for_owned_blocks(
        [&](std::size_t begin, std::size_t end) { sample_block(begin, end, time, samples); });
  }
}

template <int dim>
void BandMotion<dim>::sample_block(std::size_t begin, std::size_t end, double time,
                                   MotionSamples<dim>& samples) const {
  const std::size_t count = end - begin;
  const std::span<const Point<dim>> points(&operators_->points[begin], count);
  const std::span<double> normal_speeds(&samples.normal_speed[begin], count);
  if (motion_.velocity)
    motion_.velocity(points, time, {&samples.velocity[begin], count});

  std::vector<FrontState<dim>> states;
  if (motion_.normal_speed && sites_.empty()) {
    motion_.normal_speed(points, time, normal_speeds);
  } else {
    for (std::size_t row = begin; row < end; ++row)
      states.push_back(state(row, time));
    speeds(states, time, normal_speeds);
  }

  // G and the front's shape drive each other in waves of the speed sqrt|F G dF/dG|.
  constexpr double change = 0.01;
  std::array<double, block_size> with_more;
  if (motion_.uses_quantity()) {
    for (FrontState<dim>& state : states)
      state.quantity *= 1 + change;
    flat_speeds<dim>(*motion_.speed_law, states, time, std::span(with_more).first(count));
  }
  for (std::size_t i = 0; i < count; ++i) {
    const double speed = normal_speeds[i];
    const double wave =
        motion_.uses_quantity() ? std::sqrt(std::abs(speed * (with_more[i] - speed)) / change) : 0;
    normal_speeds[i] = (sites_.empty() ? speed : sites_[begin + i].share * speed) + added_speed_;
    samples.speed[begin + i] = samples.velocity[begin + i].norm() + std::abs(added_speed_) +
                               std::max(std::abs(speed), std::isfinite(wave) ? wave : 0);
  }
}

template <int dim>
void BandMotion<dim>::sample_paths(double time, double step, MotionSamples<dim>& samples) {
  operators_->band.for_owned_blocks(
      [&](std::size_t begin, std::size_t end) { follow_paths(begin, end, time, step); });
  sample(time + step / 2, samples);
  if (motion_.speed_extension == SpeedExtension::pde && !front_->empty())
    smooth(samples);
}

// Over the front's radius, so that the speed hardly falls within the band.
template <int dim>
void BandMotion<dim>::smooth(MotionSamples<dim>& samples) const {
  const Band& band = operators_->band;
  std::vector<bool> held(band.size());
  for (const Index vertex : vertices_of(front_->cut_edges))
    held[band.row(vertex)] = true;
  solve_smoothing(*operators_->mesh, band, body_radius(*front_), held, {}, samples.normal_speed);
  parallel_for(band.size(), [&](Index row) {
    samples.speed[row] = std::max(
        samples.speed[row], samples.velocity[row].norm() + std::abs(samples.normal_speed[row]));
  });
}

// The site is where a path is fastest, so that the bounds found there hold for all of it.
template <int dim>
void BandMotion<dim>::follow_paths(std::size_t begin, std::size_t end, double time, double step) {
  constexpr int n_substeps = 16;
  const std::size_t count = end - begin;
  const double substep = step / n_substeps;
  std::vector<FrontState<dim>> states(count);
  std::vector<Point<dim>> places(count);
  for (std::size_t i = 0; i < count; ++i) {
    states[i] = extension_.state(begin + i);
    states[i].site = static_cast<Index>(begin + i);
    places[i] = sites_[begin + i].point = states[i].point;
  }
  std::vector<Tensor<1, dim>> drift(count);
  if (motion_.velocity)
    motion_.velocity(places, time + step / 2, drift);

  std::vector<double> values(count);
  std::vector<double> means(count);
  std::vector<double> fastest(count);
  const auto velocity = [&](std::size_t i) {
    return drift[i] + (values[i] + added_speed_) * states[i].normal;
  };
  for (int n = 0; n < n_substeps; ++n) {
    const double now = time + (n + 0.5) * substep;
    for (std::size_t i = 0; i < count; ++i) {
      states[i].point = within_bounds(*operators_->mesh, places[i] + substep / 2 * velocity(i));
      states[i].quantity = quantity(begin + i, now);
    }
    speeds(states, now, values);
    for (std::size_t i = 0; i < count; ++i) {
      places[i] += substep * velocity(i);
      means[i] += values[i] / n_substeps;
      if (std::abs(values[i]) > fastest[i]) {
        fastest[i] = std::abs(values[i]);
        sites_[begin + i].point = states[i].point;
      }
    }
  }

  for (std::size_t i = 0; i < count; ++i) {
    states[i].point = sites_[begin + i].point;
    states[i].quantity = quantity(begin + i, time + step / 2);
  }
  speeds(states, time + step / 2, values);
  for (std::size_t i = 0; i < count; ++i)
    sites_[begin + i].share = values[i] == 0 ? 1 : means[i] / values[i];
}

template <int dim>
void BandMotion<dim>::general_values(std::span<const Index> rows,
                                     std::span<const Tensor<1, dim>> gradients, double time,
                                     std::span<double> values) const {
  std::vector<Point<dim>> points(rows.size());
  std::ranges::transform(rows, points.begin(), [&](Index row) { return operators_->points[row]; });
  std::vector<Tensor<1, dim>> velocities(rows.size());
  if (motion_.hamiltonian) {
    motion_.hamiltonian->function(points, gradients, time, values);
  } else {
    std::vector<FrontState<dim>> states(rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i) {
      states[i] = state(rows[i], time);
      states[i].normal = unit(gradients[i]);
    }
    flat_speeds<dim>(*motion_.speed_law, states, time, values);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const double slope = (sites_.empty() ? 1 : sites_[rows[i]].share) * gradients[i].norm();
      values[i] = slope == 0 ? 0 : slope * values[i];
    }
    if (motion_.velocity)
      motion_.velocity(points, time, velocities);
  }
  if (motion_.velocity || added_speed_ != 0)
    for (std::size_t i = 0; i < rows.size(); ++i)
      values[i] += velocities[i] * gradients[i] + added_speed_ * gradients[i].norm();
}

template void flat_speeds(const SpeedLaw<2>&, std::span<const FrontState<2>>, double,
                          std::span<double>);
template void flat_speeds(const SpeedLaw<3>&, std::span<const FrontState<3>>, double,
                          std::span<double>);
template class BandMotion<2>;
template class BandMotion<3>;

}  // namespace isofront
