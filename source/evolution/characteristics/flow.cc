#include "evolution/characteristics/flow.h"

#include "base/parallel.h"
#include "geometry/front/front_share.h"
#include "mesh/remote_values.h"
#include "mesh/simplex.h"

namespace isofront {

template <int dim>
void Flow<dim>::substep(int number, std::span<Point<dim>> points) const {
  if (!motion_.velocity)
    return;
  const double step = (to_ - from_) / substeps_;
  const auto [lower, upper] = mesh_.bounds();
  std::array<Point<dim>, block_size> trials;
  std::array<Tensor<1, dim>, block_size> slopes;
  std::array<Tensor<1, dim>, block_size> means;
  for (const auto& [node, weight] : runge_kutta_stages) {
    const double lead = node * step;
    if (mesh_.periodicity().repeats())
      for (std::size_t i = 0; i < points.size(); ++i)
        trials[i] = within_bounds(mesh_, points[i] + lead * slopes[i]);
    else  // The same, in a form that is vectorised.
      for (std::size_t i = 0; i < points.size(); ++i)
        for (int d = 0; d < dim; ++d)
          trials[i][d] = std::min(std::max(points[i][d] + lead * slopes[i][d], lower[d]), upper[d]);
    motion_.velocity(std::span(trials).first(points.size()),
                     time_within(from_, to_, (number + node) / substeps_),
                     std::span(slopes).first(points.size()));
    for (std::size_t i = 0; i < points.size(); ++i)
      means[i] += weight * slopes[i];
  }
  for (std::size_t i = 0; i < points.size(); ++i)
    points[i] += step * means[i];
}

template <int dim>
std::vector<Point<dim>> Flow<dim>::carry(std::vector<Point<dim>> points) const {
  parallel_blocks(points.size(), [&](std::size_t begin, std::size_t end) {
    for (int number = 0; number < substeps_; ++number)
      substep(number, {&points[begin], end - begin});
  });
  return points;
}

template <int dim>
std::vector<Location<dim>> Flow<dim>::carry_within_mesh(
    std::vector<Point<dim>>& points, std::vector<Index> near,
    std::span<const Location<dim>> starts) const {
  if (!boundary_)
    boundary_.emplace(mesh_);
  const bool has_rim = detail::has_rim(mesh_);
  const std::vector<Point<dim>> first_points = has_rim ? points : std::vector<Point<dim>>();
  const std::vector<Index> first_near = has_rim ? near : std::vector<Index>();
  std::vector<Location<dim>> locations(points.size());
  parallel_blocks(points.size(), [&](std::size_t begin, std::size_t end) {
    const std::size_t count = end - begin;
    carry_block({&points[begin], count}, {&near[begin], count}, {&locations[begin], count});
  });
  if (!has_rim)
    return locations;

  std::vector<Index> escaped;
  std::vector<Location<dim>> places;
  for (Index i = 0; i < points.size(); ++i)
    if (!starts.empty() && starts[i].holder >= 0) {
      escaped.push_back(i);
      places.push_back(starts[i]);
    } else if (locations[i].holder != Location<dim>::here) {
      escaped.push_back(i);
      places.push_back(
          {{}, mesh_.cells_at(first_near[i])[0], {1}, mesh_.team().member(), first_near[i]});
    }
  if (!mesh_.team().any(!escaped.empty()))
    return locations;
  std::vector<Point<dim>> far(escaped.size());
  std::ranges::transform(escaped, far.begin(), [&](Index i) { return first_points[i]; });
  carry_beyond_rim(far, places);
  for (std::size_t k = 0; k < escaped.size(); ++k) {
    points[escaped[k]] = far[k];
    locations[escaped[k]] = places[k];
  }
  return locations;
}

// All members take each substep together, since each may have to find the others' points.
template <int dim>
void Flow<dim>::carry_beyond_rim(std::vector<Point<dim>>& points,
                                 std::vector<Location<dim>>& places) const {
  std::vector<Slide> slides(points.size());
  for (int number = 0; number < substeps_; ++number) {
    const std::vector<Point<dim>> before = points;
    parallel_blocks(points.size(), [&](std::size_t begin, std::size_t end) {
      substep(number, {&points[begin], end - begin});
    });
    for (std::size_t i = 0; i < points.size(); ++i)
      places[i].point = points[i];
    locate_elsewhere(mesh_, places);
    for (std::size_t i = 0; i < points.size() && number + 1 < substeps_; ++i)
      slides[i].hold(before[i], points[i], mesh_.periodicity().offset(places[i].point, points[i]));
  }
  for (std::size_t i = 0; i < points.size(); ++i)
    points[i] = mesh_.periodicity().image_near(points[i], places[i].point) + slides[i].lost;
}

template <int dim>
void Flow<dim>::Slide::hold(const Point<dim>& before, Point<dim>& point,
                            const Tensor<1, dim>& beyond) {
  constexpr double grazing_sine = 0.3;
  if (beyond.norm() - std::exchange(gap, beyond.norm()) > grazing_sine * point.distance(before)) {
    point -= beyond;
    lost += beyond;
    gap = 0;
  }
}

template <int dim>
std::vector<Location<dim>> Flow<dim>::carry_front(const Front<dim>& front,
                                                  std::vector<Point<dim>>& ends) const {
  std::vector<Index> near = own_part(front, front.point_edges);
  for (Index& entry : near)
    entry = front.cut_edges[entry].inside;
  ends = own_part(front, front.points);
  return carry_within_mesh(ends, std::move(near));
}

// Points are followed through the mesh only once the box around their paths meets the boundary. If
// it never does, each end is found from the one before, which lies much closer than its own start.
template <int dim>
void Flow<dim>::carry_block(std::span<Point<dim>> points, std::span<Index> near,
                            std::span<Location<dim>> ends) const {
  Box<dim> swept;
  swept.include(points);
  bool is_clear = true;
  std::array<Point<dim>, block_size> before;
  std::array<Slide, block_size> slides;
  std::array<bool, block_size> has_met_rim{};
  for (int number = 0; number < substeps_; ++number) {
    std::ranges::copy(points, before.begin());
    substep(number, points);
    if (is_clear) {
      swept.include(points);
      is_clear = boundary_->is_clear(swept);
      for (std::size_t i = 0; i < points.size() && !is_clear && number > 0; ++i)
        near[i] = approach(mesh_, before[i], near[i]);
    }
    for (std::size_t i = 0; i < points.size() && !is_clear && number + 1 < substeps_; ++i) {
      near[i] = approach(mesh_, points[i], near[i]);
      Tensor<1, dim> beyond;
      if (mesh_.is_on_boundary(near[i]))
        beyond = mesh_.periodicity().offset(locate(mesh_, points[i], near[i]).point, points[i]);
      slides[i].hold(before[i], points[i], beyond);
      has_met_rim[i] |= mesh_.root_part() && mesh_.is_at_rim(mesh_.cells_at(near[i])[0]);
    }
  }
  for (std::size_t i = 0; i < points.size(); ++i) {
    near[i] = approach(mesh_, points[i], near[is_clear && i > 0 ? i - 1 : i]);
    ends[i] = locate_from_nearest(mesh_, points[i], near[i]);
    points[i] = mesh_.periodicity().image_near(points[i], ends[i].point) + slides[i].lost;
    if (has_met_rim[i])
      ends[i].holder = Location<dim>::beyond_rim;
  }
}

template class Flow<2>;
template class Flow<3>;

}  // namespace isofront
