#include "phases/cycle_map.h"

namespace isofront {
namespace {

/// In cells. Three regions that invade each other in a ring wind up into infinitely thin arms. So
/// within this radius of their junction they turn like a rigid body, which makes the arms about
/// twice as wide as this.
constexpr double core_radius = 2;

}  // namespace

template <int dim>
CycleMap<dim>::CycleMap(const Tiling<dim>& start, const Periodicity<dim>& periodicity,
                        const Regions<dim>& regions, double time, double length, double end)
    : regions_(regions),
      periodicity_(periodicity),
      walls_(start, periodicity),
      length_(length),
      middle_(std::min(time + length / 2, end)) {}

template <int dim>
std::vector<Point<dim>> CycleMap<dim>::find_cores() const {
  if (regions_.speeds.size() + regions_.speed_functions.size() < 3)
    return {};
  return walls_.junctions([&](Index a, Index b, Index c, const Point<dim>& x) {
    const double first = net_speed(regions_, a, b, x, middle_);
    return first * net_speed(regions_, b, c, x, middle_) > 0 &&
           first * net_speed(regions_, c, a, x, middle_) > 0;
  });
}

template <int dim>
Point<dim> CycleMap<dim>::place_before(Point<dim> x, Index near) const {
  if (regions_.velocity) {
    Tensor<1, dim> velocity;
    for (int stage = 0; stage < 2; ++stage) {  // The midpoint rule.
      const Point<dim> place = periodicity_.wrap(x - length_ / 2 * velocity);
      regions_.velocity({&place, 1}, middle_, {&velocity, 1});
    }
    x -= length_ * velocity;
  }
  Point<dim> place = periodicity_.wrap(x);
  // Two passes settle it at smooth walls. Between junctions that move apart, the nearest wall may
  // change with each pass, so the ways are averaged; else kinks would grow into islands.
  constexpr int most_passes = 8;
  Tensor<1, dim> way;
  for (int pass = 0; pass < most_passes && regions_.curvature_coefficient > 0; ++pass) {
    const Tensor<1, dim> change = walls_.from(near, place, near).way - way;
    const bool has_settled = change.norm() <= 0.1 * way.norm();
    way += has_settled ? change : change / (1 + pass);
    place = periodicity_.wrap(x - way);
    if (has_settled)
      break;
  }
  return place;
}

template <int dim>
auto CycleMap<dim>::foot_of(const Point<dim>& x, Index label) const -> Foot {
  const Point<dim> place = place_before(x, label);
  return {place, walls_.phase_after(label, x, place)};
}

template <int dim>
double CycleMap<dim>::value_from(Index phase, const typename WallDistance<dim>::Result& nearest,
                                 double cell) const {
  if (nearest.neighbour == no_index)
    return nearest.distance;
  const Point<dim> place = periodicity_.wrap(nearest.place);
  double speed = net_speed(regions_, phase, nearest.neighbour, place, middle_);
  if (!cores_.empty())
    speed *= std::min(1.0, periodicity_.offset(place, cores_[core_tree_.nearest(place)]).norm() /
                               (core_radius * cell));
  return nearest.distance - length_ * speed;
}

template <int dim>
double CycleMap<dim>::height_at(const Point<dim>& x, const std::array<Index, 2>& sides,
                                double cell) const {
  const Point<dim> place = place_before(x, sides[0]);
  const Index label = walls_.phase_from(sides[0], place);
  const auto value = [&](Index phase) {
    return value_from(phase, walls_.from(phase, place, label), cell);
  };
  const double height = (value(sides[0]) - value(sides[1])) / 2;
  return std::isfinite(height) ? height : 0;
}

template class CycleMap<2>;
template class CycleMap<3>;

}  // namespace isofront
