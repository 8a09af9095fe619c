#pragma once

#include "base/delivery.h"
#include "geometry/front/front_share.h"
#include "geometry/search/point_tree.h"

namespace isofront {

/// Takes values from a list of points to the same points of a front, which has them in another
/// order and on other members. All this is collective.
template <int dim>
class PointMatch {
 public:
  /// Either each member has all `points`, or they `are_shared_out` in any way.
  PointMatch(const Front<dim>& front, const std::vector<Point<dim>>& points, bool are_shared_out)
      : front_(front), are_shared_out_(are_shared_out) {
    const Team& team = front.team;
    if (!team.any(points != (are_shared_out ? own_part(front, front.points) : front.points))) {
      is_in_order_ = true;
      return;
    }
    if (are_shared_out)
      lists_ = items_near(team.joined(std::vector{box_of(front)}), front.periodicity, points.size(),
                          [&](Index p) { return Box<dim>(std::span(&points[p], 1)); });
    const std::vector<Point<dim>> near = delivered(points);
    const PointTree<dim> tree(near, front.periodicity);
    sources_.resize(front.own_points.size);
    parallel_for(sources_.size(),
                 [&](Index i) { sources_[i] = tree.nearest(front.points[front.own_points[i]]); });
  }

  /// No values stay none.
  template <typename T>
  std::vector<T> operator()(const std::vector<T>& values) const {
    if (!front_.team.any(!values.empty()))
      return {};
    if (is_in_order_)
      return are_shared_out_ ? completed(front_, values) : values;
    const std::vector<T> near = delivered(values);
    std::vector<T> own(sources_.size());
    std::ranges::transform(sources_, own.begin(), [&](Index source) { return near.at(source); });
    return completed(front_, std::move(own));
  }

 private:
  template <typename T>
  std::vector<T> delivered(const std::vector<T>& values) const {
    return are_shared_out_ ? deliver(front_.team, lists_, values) : values;
  }

  const Front<dim>& front_;
  bool are_shared_out_;
  bool is_in_order_ = false;
  std::vector<std::vector<Index>> lists_;  // Of the points, for each member.
  std::vector<Index> sources_;             // Of the own points of the front.
};

}  // namespace isofront
