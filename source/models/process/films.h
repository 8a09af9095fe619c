#pragma once

#include <isofront/evolution/motion.h>

#include "geometry/front/front_snapshot.h"

#include <optional>

namespace isofront {

/// What has been deposited on the front, as thicknesses that follow from the rates. The front's own
/// error could hide a film thinner than a cell, or make holes in it.
///
/// The films lie on a copy of the front. That stands still while they are only etched, so their
/// edges do not smear.
template <int dim>
class Films {
 public:
  bool empty() const { return materials_.empty(); }

  /// The material of the top film at a place on the present front; no_index if that is bare.
  Index cover(const Point<dim>& point, const Tensor<1, dim>& normal) const;

  /// Goes on with the films that still lie on `front`, whose cells have these sizes.
  void move_to(const Front<dim>& front, const std::vector<double>& sizes);

  /// The points of that front.
  std::vector<FrontState<dim>> places() const;

  /// Changes them by the normal speeds at the places, over some time. `deposit` is what grows, if
  /// anything.
  void change(const std::vector<double>& speeds, double duration, Index deposit);

  /// Until these speeds wear the next film through, but at least what the `fastest` rate takes for
  /// a tenth of a cell. A film that would not last half of that is gone now.
  double time_left(const std::vector<double>& speeds, double fastest);

  void archive(const Archive& archive);

 private:
  /// The point of the copy that stands for a place, if it is near and faces the same way.
  std::optional<Index> point_under(const Point<dim>& point, const Tensor<1, dim>& normal) const;
  std::size_t top_at(Index point) const;

  std::unique_ptr<FrontSnapshot<dim>> base_;  // With the sizes of its cells.
  std::vector<Index> materials_;              // From the bottom up.
  std::vector<std::vector<double>> thicknesses_;
};

}  // namespace isofront
