#include "evolution/characteristics/flow_step_control.h"

#include <isofront/base/errors.h>

#include "evolution/characteristics/probes.h"
#include "geometry/front/front_share.h"

namespace isofront {
namespace {

/// How well paths must be known, in cells: to about the error of interpolating phi once, which goes
/// with the cube of the angle by which the front turns within a cell.
template <int dim>
double path_tolerance(const TransportSetup<dim>& setup, const Front<dim>& front) {
  // A field of finite elements has kinks, and more error than one substep across part of a cell.
  if (setup.motion.is_coupled && setup.time.cfl <= 1)
    return 1e-3;
  const double turn = sharers_of(front).max(parallel_max(front.facets.size(), [&](Index f) {
    return (front.normals[front.facets[f][0]] - front.normals[front.facets[f][1]]).norm();
  }));
  return std::clamp(0.01 * turn * turn * turn, 1e-6, 1e-4);
}

/// Raises `substeps` until doubling them hardly changes the paths, and returns the paths' ends.
/// A velocity with a jump never gets there, and is followed in small parts of a cell.
template <int dim>
auto converge(const Probes<dim>& probes, double from, double to, double tolerance, int& substeps) {
  auto ends = probes.carried(from, to, substeps);
  const double cells = std::min(probes.cells_between(probes.start(), ends), 100.0);
  // The trial reads the velocity at least every four cells, lest it skip a narrow feature.
  const int least = std::max(1, static_cast<int>(std::ceil(cells / 16)));
  if (substeps < least)
    ends = probes.carried(from, to, substeps = least);
  const int most = std::max(8 * least, static_cast<int>(4 * cells) + 8);
  for (;;) {
    auto finer = probes.carried(from, to, 2 * substeps);
    const double error = probes.cells_between(ends, finer);
    if (error <= tolerance || substeps >= most) {
      const double enough = std::ceil(substeps * std::pow(error / tolerance, 0.25));
      substeps = static_cast<int>(std::clamp<double>(enough, least, most));
      return finer;
    }
    substeps *= 2;
    ends = std::move(finer);
  }
}

/// Rays are tried once more, reading the speed twice a cell, lest they skip a barrier. If that ends
/// elsewhere, its substeps and its ends are taken.
template <int dim>
void look_for_barriers(const Probes<dim>& probes, double from, double to, double tolerance,
                       int& substeps, typename Probes<dim>::Ends& ends) {
  const auto close = static_cast<int>(
      std::ceil(std::min(probes.cells_between(probes.start(), ends), 100.0) * 1.5));
  if (close <= substeps)
    return;
  auto closer = probes.carried(from, to, close);
  if (probes.cells_between(ends, closer) > 10 * tolerance) {
    substeps = close;
    ends = std::move(closer);
  }
}

}  // namespace

template <int dim>
FlowStep<dim> FlowStepControl<dim>::next(const TransportSetup<dim>& setup, const Mesh<dim>& mesh,
                                         const Front<dim>& front, const StepRequest& request,
                                         bool is_convex, StepReach reach) {
  constexpr double harmless_miss = 2e-3;  // In cells.
  const double time = request.time;
  StepBound bound = request.bound;
  if (front.empty()) {
    TakenStep taken = request.longest_within(bound);
    taken.substeps = 1;
    return {taken, time, request.time_after(taken.length)};
  }
  const Probes<dim> probes(setup, mesh, front, is_convex, request.is_fixed, reach);
  const auto bound_of = [&](double length, const auto& load) {
    return StepBound{length, request.is_fixed ? StepLimit::stability : load.limit,
                     describe(load.place)};
  };
  auto load = probes.load_of_speeds(time * (1 + 1e-14));
  bound.lower_to(bound_of(1 / load.share, load));
  if (!request.is_fixed)
    bound.lower_to({proposal_, static_cast<StepLimit>(proposer_), describe(load.place)});
  const double tolerance = path_tolerance(setup, front);
  for (;;) {
    if (guard_.has_stalled(time, bound.length, setup.time.end))
      throw RunError(StallGuard::complaint(bound.length, probes.greatest_speed(time), load.place));
    TakenStep taken = request.longest_within(bound);
    const double to = request.time_after(taken.length);
    auto ends = converge(probes, time, to, tolerance, substeps_);
    if (setup.motion.normal_speed)
      look_for_barriers(probes, time, to, tolerance, substeps_, ends);
    double miss = 0;
    std::tie(load, miss) = probes.load_of(ends, time, to, substeps_);
    if (load.share <= 1 + 1e-6) {
      proposal_ = 0.95 * taken.length / load.share;
      proposer_ = static_cast<int>(load.limit);
      taken.substeps = substeps_;
      return {taken,
              time,
              to,
              probes.cells_between(probes.start(), ends),
              miss > harmless_miss,
              probes.edges(),
              probes.crossings(ends),
              probes.longest_way(ends)};
    }
    bound = bound_of(taken.length * std::clamp(0.9 / load.share, 0.1, 0.9), load);
  }
}

template class FlowStepControl<2>;
template class FlowStepControl<3>;

}  // namespace isofront
