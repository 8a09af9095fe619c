#include <isofront/geometry/integrals.h>
#include <isofront/surface/surface_diffusion.h>

#include "geometry/front/body_sizes.h"
#include "geometry/front/contact_lines.h"
#include "geometry/front/front_share.h"
#include "surface/front_filter.h"

namespace isofront {

template <int dim>
SurfaceDiffusion<dim>::SurfaceDiffusion(double coefficient) : coefficient_(coefficient) {
  if (!(coefficient > 0 && std::isfinite(coefficient)))
    throw InputError("the coefficient of surface diffusion must be positive and finite");
}

// A ripple decays at B k^4, which an explicit step could only follow if it were as short as h^4. So
//   V = V_last + P (B Laplace kappa - V_last),
// where the filter P = F^2 (3 - 2 F) has l^4 = 3 B dt. That is stable, and alters V at second
// order. The Laplacian comes with the first F, since  Laplace F = (F - 1) / l^2.
template <int dim>
void SurfaceDiffusion<dim>::advance(const Scene<dim>& scene) {
  constexpr double growth = 1.25;
  constexpr double tolerance = 0.02;
  const Front<dim>& front = scene.front;
  const bool starts = largest_step_ == 0 || scene.time <= time_;
  const double last_time = std::exchange(time_, scene.time);
  speed_.follow(front);
  if (starts || front.empty())
    speed_.set(Front<dim>(), {}, scene.time);
  if (front.empty()) {
    largest_step_ = std::numeric_limits<double>::max();
    return;
  }

  const double cell = mean_cut_length(scene.mesh, front);
  const double shortest = std::pow(cell, 4) / coefficient_;
  const double step = starts ? shortest : scene.time - last_time;
  // A step that a frame has cut short need not shorten the next.
  const double next =
      starts ? shortest : std::max(growth * step, std::min(largest_step_, 2 * step));
  const double square = std::sqrt(2.4 * coefficient_ * std::max(next, shortest));
  std::vector<double> kappa;
  for (const Tensor<2, dim>& shape : shape_operators_of(scene))
    kappa.push_back(dealii::trace(shape));

  const TraceSpace<dim> space(scene.mesh, front);
  const FrontFilter<dim> filter(space, std::sqrt(square));
  std::vector<double> speeds =
      filter.milder().filtered(sample_on(front, speed_.function(), last_time));
  std::vector<double> changes(kappa.size());
  for (std::size_t p = 0; p < kappa.size(); ++p)
    changes[p] = coefficient_ / square * kappa[p] - speeds[p];
  changes = filter.diffused(changes);
  for (std::size_t p = 0; p < kappa.size(); ++p)
    changes[p] -= coefficient_ / square * kappa[p];
  changes = filter.rest_of_filter(changes);
  for (std::size_t p = 0; p < kappa.size(); ++p) {
    speeds[p] += changes[p];
    changes[p] *= changes[p];
  }
  speed_.set(front, speeds, scene.time);

  // What the change of the speed adds in a step stays below a share of h^2 / R.
  const double whole = area(front);
  const double acceleration =
      starts ? 0 : std::sqrt(integrate_front(front, changes) / whole) / step;
  largest_step_ =
      std::min(next, std::max({shortest, step / 2,
                               cell * std::sqrt(tolerance / (acceleration * body_radius(front)))}));
}

template <int dim>
void SurfaceDiffusion<dim>::archive(const Archive& given) {
  const Archive archive = given.of(this);
  speed_.archive(archive.part("speed"));
  archive("time", time_);
  archive("largest step", largest_step_);
}

template class SurfaceDiffusion<2>;
template class SurfaceDiffusion<3>;

}  // namespace isofront
