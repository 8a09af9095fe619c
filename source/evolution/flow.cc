#include "evolution/flow.h"

#include "base/sampling.h"
#include "mesh/simplex.h"

namespace isofront {

template <int dim>
void Flow<dim>::substep(int number, std::size_t begin, std::span<Point<dim>> points,
                        std::span<Ray<dim>> rays) const {
  constexpr std::array<double, 4> nodes = {0, 0.5, 0.5, 1};
  constexpr std::array<double, 4> weights = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
  const double step = (to_ - from_) / substeps_;
  const auto [lower, upper] = mesh_.bounds();
  std::array<Point<dim>, block_size> trials;
  std::array<Tensor<1, dim>, block_size> slopes;
  std::array<Tensor<1, dim>, block_size> means;
  for (int stage = 0; stage < 4; ++stage) {
    const double lead = nodes[stage] * step;
    if (mesh_.periodicity().repeats())
      for (std::size_t i = 0; i < points.size(); ++i)
        trials[i] = within_bounds(mesh_, points[i] + lead * slopes[i]);
    else  // The same, in a form that is vectorised.
      for (std::size_t i = 0; i < points.size(); ++i)
        for (int d = 0; d < dim; ++d)
          trials[i][d] = std::min(std::max(points[i][d] + lead * slopes[i][d], lower[d]), upper[d]);
    const double time = std::lerp(from_, to_, (number + nodes[stage]) / substeps_);
    if (motion_.velocity)
      motion_.velocity(std::span(trials).first(points.size()), time,
                       std::span(slopes).first(points.size()));
    else
      slopes.fill({});
    if (!rays.empty()) {
      std::array<double, block_size> speeds;
      motion_.normal_speed(std::span(trials).first(points.size()), time,
                           std::span(speeds).first(points.size()));
      for (std::size_t i = 0; i < points.size(); ++i) {
        slopes[i] += speeds[i] * rays[begin + i].direction;
        rays[begin + i].travel += weights[stage] * step * speeds[i];
      }
    }
    for (std::size_t i = 0; i < points.size(); ++i)
      means[i] += weights[stage] * slopes[i];
  }
  for (std::size_t i = 0; i < points.size(); ++i)
    points[i] += step * means[i];
}

template <int dim>
std::vector<Point<dim>> Flow<dim>::carry(std::vector<Point<dim>> points,
                                         std::span<Ray<dim>> rays) const {
  parallel_blocks(points.size(), [&](std::size_t begin, std::size_t end) {
    for (int number = 0; number < substeps_; ++number)
      substep(number, begin, {&points[begin], end - begin}, rays);
  });
  return points;
}

template <int dim>
std::vector<Location<dim>> Flow<dim>::carry_within_mesh(std::vector<Point<dim>> points,
                                                        std::vector<Index> near,
                                                        std::span<Ray<dim>> rays) const {
  if (!boundary_)
    boundary_.emplace(mesh_);
  std::vector<Location<dim>> locations(points.size());
  parallel_blocks(points.size(), [&](std::size_t begin, std::size_t end) {
    const std::size_t count = end - begin;
    carry_block(begin, {&points[begin], count}, {&near[begin], count}, rays,
                {&locations[begin], count});
  });
  return locations;
}

// Points are followed through the mesh only once the box around their paths meets the boundary. If
// it never does, each end is found from the one before, which lies much closer than its own start.
template <int dim>
void Flow<dim>::carry_block(std::size_t begin, std::span<Point<dim>> points, std::span<Index> near,
                            std::span<Ray<dim>> rays, std::span<Location<dim>> ends) const {
  Box<dim> swept;
  swept.include(points);
  bool is_clear = true;
  std::array<Point<dim>, block_size> before;
  for (int number = 0; number < substeps_; ++number) {
    if (is_clear)
      std::ranges::copy(points, before.begin());
    substep(number, begin, points, rays);
    if (is_clear) {
      swept.include(points);
      is_clear = boundary_->is_clear(swept);
      for (std::size_t i = 0; i < points.size() && !is_clear && number > 0; ++i)
        near[i] = approach(mesh_, before[i], near[i]);
    }
    for (std::size_t i = 0; i < points.size() && !is_clear && number + 1 < substeps_; ++i) {
      near[i] = approach(mesh_, points[i], near[i]);
      if (mesh_.is_on_boundary(near[i]))
        points[i] = locate(mesh_, points[i], near[i]).point;
    }
  }
  for (std::size_t i = 0; i < points.size(); ++i) {
    near[i] = approach(mesh_, points[i], near[is_clear && i > 0 ? i - 1 : i]);
    ends[i] = locate_from_nearest(mesh_, points[i], near[i]);
  }
}

// A normal turns as  dn/dt = -grad_S (velocity . n + speed),  with n held fixed under the gradient.
template <int dim>
std::vector<Ray<dim>> Flow<dim>::rays_from_ends(std::span<const Location<dim>> ends,
                                                std::span<const Tensor<1, dim>> normals) const {
  constexpr double most_turn = 0.5;  // It would be unbounded at a jump of the speed.
  const auto speeds_at = [&](const std::vector<Point<dim>>& points) {
    std::vector<double> speeds = sample<dim>(motion_.normal_speed, points, to_);
    const auto velocities = sample<dim>(motion_.velocity, points, to_);
    parallel_for(speeds.size(), [&](std::size_t i) { speeds[i] += velocities[i] * normals[i]; });
    return speeds;
  };
  std::vector<Point<dim>> points(ends.size());
  std::ranges::transform(ends, points.begin(),
                         [&](const Location<dim>& end) { return within_bounds(mesh_, end.point); });
  const std::vector<double> speeds = speeds_at(points);

  const auto& [lower, upper] = mesh_.bounds();
  std::vector<Tensor<1, dim>> gradients(ends.size());
  for (int d = 0; d < dim; ++d) {
    std::vector<Point<dim>> beside = points;
    for (Point<dim>& point : beside)
      point[d] += (2 * point[d] < lower[d] + upper[d] ? 1e-6 : -1e-6) * (upper[d] - lower[d]);
    const std::vector<double> speeds_beside = speeds_at(beside);
    for (std::size_t i = 0; i < ends.size(); ++i)
      gradients[i][d] = (speeds_beside[i] - speeds[i]) / (beside[i][d] - points[i][d]);
  }

  std::vector<Ray<dim>> rays(ends.size());
  parallel_for(rays.size(), [&](std::size_t i) {
    const Tensor<1, dim> turn =
        (to_ - from_) / 2 * (gradients[i] - (gradients[i] * normals[i]) * normals[i]);
    rays[i].direction = turn.norm() < most_turn ? unit(normals[i] + turn) : normals[i];
  });
  return rays;
}

template class Flow<2>;
template class Flow<3>;

}  // namespace isofront
