#include "simulation/volume_keeper.h"

#include <isofront/base/errors.h>
#include <isofront/geometry/integrals.h>

#include "base/describe.h"
#include "geometry/front/front_share.h"
#include "mesh/simplex.h"

namespace isofront {
namespace {

template <int dim>
double volume_of(const LevelSet<dim>& level_set) {
  return volume(level_set.mesh(), level_set.field().values, *level_set.front());
}

}  // namespace

template <int dim>
VolumeKeeper<dim>::VolumeKeeper(const Motion<dim>& motion, const LevelSet<dim>& level_set,
                                double time)
    : motion_(motion),
      target_(volume_of(level_set)),
      was_crossing_(crosses_boundary(level_set, time)) {
  if (!was_crossing_ && !motion.keeps_bodies)
    check_divergence(*level_set.front(), time);
}

template <int dim>
double VolumeKeeper<dim>::added_speed(const LevelSet<dim>& level_set,
                                      std::span<const double> quantity, double time) const {
  const Front<dim>& front = *level_set.front();
  if (!motion_.preserve_volume || front.empty())
    return 0;
  // The rough curvatures add up to the whole turn between the walls.
  const bool are_rough = !motion_.contact_angles.empty();
  const double flux = integrate_front(front, level_set.normal_speeds(time, {quantity}, are_rough));
  return -flux / area(front);
}

template <int dim>
void VolumeKeeper<dim>::restore(LevelSet<dim>& level_set, double time) {
  constexpr int most_shifts = 4;
  constexpr double tolerance = 1e-7;  // In cells.
  constexpr double longest_shift = 0.4;

  const double start = volume_of(level_set);
  if (motion_.keeps_bodies) {
    bodies_.restore(level_set, time);
    correction_ = volume_of(level_set) - start;
    return;
  }
  correction_ = 0;
  const bool is_crossing = crosses_boundary(level_set, time);
  if (std::exchange(was_crossing_, is_crossing) || is_crossing || level_set.front()->empty()) {
    target_ = start;
    return;
  }
  check_divergence(*level_set.front(), time);

  // The secant method, since a mask may hold a part of the front.
  const double cell = level_set.mesh().team().min(
      std::ranges::min(cell_sizes(level_set.mesh(), *level_set.front())));
  const double whole_area = area(*level_set.front());
  double moving_area = whole_area;
  for (int n = 0; n < most_shifts; ++n) {
    const double distance = std::clamp((target_ - start - correction_) / moving_area,
                                       -longest_shift * cell, longest_shift * cell);
    if (!(std::abs(distance) > tolerance * cell))
      break;
    level_set.shift([distance](Index) { return distance; });
    const double earlier = std::exchange(correction_, volume_of(level_set) - start);
    moving_area = std::clamp((correction_ - earlier) / distance, 0.05 * whole_area, 2 * whole_area);
  }
}

template <int dim>
bool VolumeKeeper<dim>::crosses_boundary(const LevelSet<dim>& level_set, double time) const {
  if (motion_.preserve_volume)
    return false;
  const FieldView<dim> field = level_set.field();
  std::vector<Point<dim>> centres;
  std::vector<Tensor<1, dim>> normals;
  for (const auto [cell, k] : field.mesh.boundary_faces())
    if (field.mesh.owns_cell(cell) &&
        std::ranges::any_of(face_of(field.mesh.cell(cell), k),
                            [&](Index vertex) { return field.is_inside(vertex); })) {
      const FacetCorners<dim> corners = face_of(field.mesh.corners(cell), k);
      centres.push_back(centre_of(corners));
      normals.push_back(unit(area_vector<dim>(corners)));
    }
  if (!field.mesh.team().any(!centres.empty()))
    return false;

  double fastest = 0;
  for (const Tensor<1, dim>& velocity : sample_on(*level_set.front(), motion_.velocity, time))
    fastest = std::max(fastest, velocity.norm());
  fastest = field.mesh.team().max(fastest);
  const auto velocities = sample<dim>(motion_.velocity, centres, time);
  return field.mesh.team().max(parallel_max(centres.size(), [&](Index i) {
    return std::abs(velocities[i] * normals[i]);
  })) > 1e-3 * fastest;
}

template <int dim>
void VolumeKeeper<dim>::check_divergence(const Front<dim>& front, double time) const {
  if (motion_.preserve_volume)
    return;
  const auto velocities = sample_on(front, motion_.velocity, time);
  const Tensor<1, 2> sums = sum_over_facets(front, [&](Index f) {
    Tensor<1, 2> sum;
    for (const Index point : front.facets[f])
      sum += Tensor<1, 2>({outward_measure(front, f) * velocities[point],
                           front.measure(f) * velocities[point].norm()}) /
             dim;
    return sum;
  });
  const double flux = sums[0];
  if (std::abs(flux) > 0.03 * sums[1])
    throw RunError(message("the Volume correction needs a velocity without divergence, but at t = ",
                           time, " this one changes the volume at the rate ", flux));
}

template class VolumeKeeper<2>;
template class VolumeKeeper<3>;

}  // namespace isofront
