#include "physics/flow/flow_pace.h"

#include "geometry/front/front_patches.h"

namespace isofront {

template <int dim>
ResponseTimes response_times(const Scene<dim>& scene, const FlowStepStart<dim>& step,
                             const Fluids<dim>& fluids) {
  const Fluid& inner = fluids.mean(Side::inside);
  const Fluid& outer = fluids.mean(Side::outside);
  const double h = finest_size(scene);
  const double density = step.problem.has_inertia ? inner.density + outer.density : 0;
  const double viscosity = inner.viscosity + outer.viscosity;
  const std::vector<double>& stiffness = step.capillarity.stiffness;
  const double stress =
      max_over_points(scene.front, [&](std::size_t p) { return stiffness[p]; }) / h +
      std::abs(inner.density - outer.density) * step.problem.gravity.norm() * h;
  const double creeping = stress > 0 ? viscosity / stress : std::numeric_limits<double>::max();
  const double swinging = stress > 0 ? h * std::sqrt(density / stress) : creeping;
  const double viscous = density * h * h / viscosity;
  return {std::max(mean_cut_length(scene.mesh, scene.front), 1.5 * cut_cell_size(step.bridge)),
          std::max(creeping, swinging), density > 0 ? std::min(viscous, swinging) : creeping};
}

// For a wave of the frequency f, the second difference of the speed over its peak is (f step)^2,
// and the error of the period is about that. Waves of a few cells, and those no higher than the
// noise of the curvature, carry no energy to speak of, and the look-ahead damps them. No wave that
// the mesh resolves needs a step far below their time across a cell.
template <int dim>
void FlowPace<dim>::accept(const Scene<dim>& scene, const Particles<dim>& before,
                           const Particles<dim>& now, const ResponseTimes& times) {
  constexpr double fading = 0.98;
  constexpr double most_tolerance = 0.006;
  constexpr double tiny_share = 2e-5;
  constexpr double least_share = 0.25;
  const Front<dim>& front = scene.front;
  levels.accept(scene.time);
  if (front.empty())
    return;
  const auto along_normals = [&](const auto& vector_at) {
    std::vector<double> values(front.points.size());
    for (Index p = 0; p < values.size(); ++p)
      values[p] = vector_at(p) * front.normals[p];
    return values;
  };
  const auto rms = [&](std::vector<double> values) {
    std::ranges::transform(values, values.begin(), [](double value) { return value * value; });
    return std::sqrt(integrate_front(front, values) / area(front));
  };
  levels.limit_step(scene, along_normals([&](Index p) { return now.accelerations[p]; }));

  const double step = levels.last_step;
  const double cell = times.cell;
  const double tolerance = std::min(most_tolerance, 4 * std::pow(cell / body_radius(front), 2));
  peak_speed_ = std::max(fading * peak_speed_,
                         rms(along_normals([&](Index p) { return now.velocities[p]; })));
  const double bend =
      step * rms(local_means(front, along_normals([&](Index p) {
                               return now.accelerations[p] - before.accelerations[p];
                             }),
                             1.5 * cell));
  const double tiny =
      cell *
      (tiny_share + 0.01 * std::pow(std::min(1.0, cell * rms(rough_curvatures(front).kappa)), 2));
  if (bend > 0)
    levels.largest_step =
        std::min(levels.largest_step, std::max({least_share * times.of_waves, step / 2,
                                                step * std::sqrt(tolerance * peak_speed_ / bend),
                                                step * std::cbrt(tiny / (step * bend))}));
}

template <int dim>
void FlowPace<dim>::archive(const Archive& archive) {
  levels.archive(archive);
  if (!archive.is_loading() || archive.has("peak speed"))
    archive("peak speed", peak_speed_);
}

template ResponseTimes response_times(const Scene<2>&, const FlowStepStart<2>&, const Fluids<2>&);
template ResponseTimes response_times(const Scene<3>&, const FlowStepStart<3>&, const Fluids<3>&);
template class FlowPace<2>;
template class FlowPace<3>;

}  // namespace isofront
