#include "phases/wall_distance.h"

#include "mesh/closest_on_facet.h"
#include "mesh/near_images.h"

namespace isofront {
namespace {

// Walls stick out of the period, so that an image may be near one however far it is from the side.
constexpr double any_reach = std::numeric_limits<double>::infinity();

/// The angle that a facet spans around a place on its rim; on a curve, the same for all. Corners
/// within `reach` of the place count as lying there.
template <int dim>
double angle_around(const FacetCorners<dim>& facet, const Point<dim>& place, double reach) {
  std::array<Tensor<1, dim>, dim> arms;
  int n_arms = 0;
  for (const Point<dim>& corner : facet)
    if (corner.distance(place) > reach)
      arms[n_arms++] = corner - place;
  if (n_arms < dim - 1)
    return 0;
  return dim == 3 && n_arms == 2 ? angle_between(unit(arms[0]), unit(arms[1])) : std::numbers::pi;
}

}  // namespace

template <int dim>
WallDistance<dim>::WallDistance(const Tiling<dim>& tiling, const Periodicity<dim>& periodicity)
    : periodicity_(periodicity), interfaces_at_(tiling.volumes.size()) {
  std::map<std::array<Index, 2>, std::vector<Wall<dim>>> by_pair;
  for (const Wall<dim>& wall : tiling.walls)
    by_pair[wall.sides].push_back(wall);
  for (auto& [sides, walls] : by_pair) {
    std::vector<FacetCorners<dim>> facets(walls.size());
    std::ranges::transform(walls, facets.begin(), &Wall<dim>::corners);
    for (const Index phase : sides)
      interfaces_at_.at(phase).push_back(static_cast<Index>(interfaces_.size()));
    interfaces_.push_back({std::move(walls), FacetTree<dim>(std::move(facets))});
  }
}

template <int dim>
void WallDistance<dim>::improve(const Interface& interface, const Point<dim>& x, Foot& foot) const {
  for_near_images(periodicity_, x, any_reach, [&](const Point<dim>& image) {
    const Index nearest = interface.tree.nearest(image, foot.distance);
    if (nearest == no_index)
      return;
    const Wall<dim>& wall = interface.walls[nearest];
    const std::array<double, dim> weights = closest_weights(wall.corners, image);
    const Point<dim> place = point_at(wall.corners, weights);
    const Tensor<1, dim> away = image - place;
    foot = {&interface, &wall, away.norm(), away, place};
    for (int p = 0; p < dim; ++p) {
      foot.way += weights[p] * wall.ways[p];
      for (int q = 0; q < dim; ++q)
        foot.sag += weights[p] * wall.sag[p][q] * weights[q];
    }
  });
}

// Around a junction, interfaces are equally near. Rounding must not choose between them.
template <int dim>
auto WallDistance<dim>::nearest(Index phase, const Point<dim>& x, Index favourite) const -> Foot {
  constexpr double tie = 1e-9;
  Foot foot;
  for (const Index i : interfaces_at_[phase]) {
    Foot other{.distance =
                   foot.distance * (interfaces_[i].beyond(phase) == favourite ? 1 + tie : 1 - tie)};
    improve(interfaces_[i], x, other);
    foot = other.interface != nullptr ? other : foot;
  }
  return foot;
}

template <int dim>
auto WallDistance<dim>::from(Index phase, const Point<dim>& x, Index label) const -> Result {
  const Foot foot = nearest(phase, x, label);
  if (foot.interface == nullptr)
    return {};
  const double side = label == phase ? -1 : 1;
  const double outward = foot.interface->walls[0].sides[0] == phase ? 1 : -1;
  const double height = foot.away * unit(area_vector<dim>(foot.wall->corners));
  const double cosine = foot.distance > 0 ? std::abs(height) / foot.distance : 1;
  return {side * foot.distance + outward * cosine * foot.sag, foot.interface->beyond(phase),
          foot.place, foot.way};
}

template <int dim>
std::vector<Point<dim>> WallDistance<dim>::junctions(
    const std::function<bool(Index, Index, Index, const Point<dim>&)>& wanted) const {
  std::vector<Point<dim>> points;
  for (const Interface& interface : interfaces_) {
    const auto [first, second] = interface.walls[0].sides;
    for (const Index i : interfaces_at_[first]) {
      const Index third = interfaces_[i].beyond(first);
      if (third == second)
        continue;
      for (const Wall<dim>& wall : interface.walls)
        for (const Point<dim>& corner : wall.corners) {
          if (!wanted(first, second, third, periodicity_.wrap(corner)))
            continue;
          Foot foot{.distance = 1e-6 * wall.corners[0].distance(wall.corners[1])};
          improve(interfaces_[i], corner, foot);
          if (foot.interface != nullptr)
            points.push_back(periodicity_.wrap(corner));
        }
    }
  }
  return points;
}

// Beyond a sharp corner, a point lies behind some of the walls that meet there. But the sum of
// their normals, each times its angle, always tells its side (Bærentzen and Aanæs 2005). Outside
// the phase, it belongs to the one beyond the wall that faces it most.
template <int dim>
Index WallDistance<dim>::phase_by(Index phase, const Foot& foot) const {
  if (foot.interface == nullptr)
    return phase;
  const double reach =
      1e-6 * std::max(foot.distance, foot.wall->corners[0].distance(foot.wall->corners[1]));
  double side = 0;
  std::pair<double, Index> facing = {-HUGE_VAL, foot.interface->beyond(phase)};
  for_near_images(periodicity_, periodicity_.wrap(foot.place), any_reach,
                  [&](const Point<dim>& place) {
                    for (const Index i : interfaces_at_[phase])
                      for (const Index w : interfaces_[i].tree.near_point(place, reach)) {
                        const Wall<dim>& wall = interfaces_[i].walls[w];
                        const double angle = angle_around<dim>(wall.corners, place, reach);
                        const double height = (wall.sides[0] == phase ? 1 : -1) *
                                              (foot.away * unit(area_vector<dim>(wall.corners)));
                        side += angle * height;
                        if (angle > 0)
                          facing = std::max(facing, {height, interfaces_[i].beyond(phase)});
                      }
                  });
  if (side == 0)
    return std::min(phase, facing.second);
  return side < 0 ? phase : facing.second;
}

template <int dim>
Index WallDistance<dim>::phase_near(Index phase, const Point<dim>& x) const {
  return phase_by(phase, nearest(phase, x, no_index));
}

template <int dim>
Index WallDistance<dim>::phase_from(Index phase, const Point<dim>& x) const {
  constexpr int most_steps = 4;
  for (int step = 0; step < most_steps; ++step)
    if (const Index before = std::exchange(phase, phase_near(phase, x)); before == phase)
      break;
  return phase;
}

// The plane of a wall goes on beyond the boundary, and may enter the mesh again past a notch or a
// hole. Its sides mean nothing there. So they only count if the way is long enough to lead through
// a wall, or just round its end, and if they agree with the label at the start.
template <int dim>
Index WallDistance<dim>::phase_after(Index label, const Point<dim>& start,
                                     const Point<dim>& end) const {
  constexpr double longest_detour = 1.5;
  const double length = periodicity_.offset(start, end).norm();
  const Foot before = nearest(label, start, no_index);
  if (before.distance > longest_detour * length)
    return label;
  const Foot after = nearest(label, end, no_index);
  const bool is_on_wall = before.distance < 1e-3 * length;
  if (before.distance + after.distance > longest_detour * length ||
      (!is_on_wall && phase_by(label, before) != label))
    return label;
  const Index next = phase_by(label, after);
  return next == label ? label : phase_from(next, end);
}

template class WallDistance<2>;
template class WallDistance<3>;

}  // namespace isofront
