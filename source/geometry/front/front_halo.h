#pragma once

#include <isofront/geometry/front.h>

#include "mesh/box.h"

#include <optional>

// Each member of a team holds its own part of a front, and a halo: the others' facets that touch a
// box, with their points. That may be the whole front. What it holds is in the order of the whole,
// which goes member after member. It is never empty unless the whole is.
namespace isofront {

template <int dim>
struct detail::FrontHalo {
  /// The place among the points that are held of one in the whole front; or no_index.
  Index point_with(Index number) const {
    if (point_numbers.size() == total_points)
      return number;
    const auto found = std::ranges::lower_bound(point_numbers, number);
    return found != point_numbers.end() && *found == number ? found - point_numbers.begin()
                                                            : no_index;
  }

  Routes points;  ///< From the owners to the copies.
  Routes facets;
  std::vector<Index> point_numbers;  ///< In the whole front.
  std::size_t total_points = 0;
  Box<dim> box;
  double reach = 0;  ///< From a vertex of the band to its closest point, at most.
};

/// Within which this member has all of a front.
template <int dim>
Box<dim> box_of(const Front<dim>& front) {
  return front.halo ? front.halo->box : Box<dim>::everything();
}

/// Whether some members lack some of a front.
template <int dim>
bool is_in_parts(const Front<dim>& front) {
  return !box_of(front).contains(Box<dim>::everything());
}

/// Sets the facets, the own ranges and the halo of a front that has its team and its periodicity.
/// `facets` are the own ones, with the numbers that their points have in the whole, and `facet_box`
/// gives the box around each; without it, no member gets a halo. Collective.
template <int dim>
void take_facets(Front<dim>& front, std::vector<typename Front<dim>::Facet> facets,
                 Index n_own_points, const std::function<Box<dim>(Index)>& facet_box,
                 const Box<dim>& box, double reach);

/// The own facets of a front with a halo, as take_facets() takes them.
template <int dim>
std::vector<typename Front<dim>::Facet> numbered_own_facets(const Front<dim>& front) {
  const auto first = front.facets.begin() + front.own_facets.first;
  std::vector<typename Front<dim>::Facet> facets(first, first + front.own_facets.size);
  for (auto& facet : facets)
    for (Index& point : facet)
      point = front.halo->point_numbers[point];
  return facets;
}

/// The same front with a halo that also has all within a `box`; nothing if it has that on all
/// members. Collective.
template <int dim>
std::optional<Front<dim>> covering(const Front<dim>& front, Box<dim> box);

/// The whole of a front, on each member. Collective.
template <int dim>
Front<dim> gathered(Front<dim> front) {
  std::optional<Front<dim>> whole = covering(front, Box<dim>::everything());
  return std::move(whole ? *whole : front);
}

/// Values at all points that are held, from those at the own ones. Collective.
template <int dim, typename T>
std::vector<T> completed(const Front<dim>& front, std::vector<T> own, std::size_t width = 1) {
  if (!front.halo)
    return front.team.joined(std::move(own));
  std::vector<T> all(front.halo->point_numbers.size() * width);
  std::ranges::copy(own, all.begin() + front.own_points.first * width);
  front.halo->points.copy(all, width);
  return all;
}

/// The own part of values at all points.
template <int dim, typename Values>
auto own_part(const Front<dim>& front, const Values& at_points, std::size_t width = 1) {
  const auto first = at_points.begin() + front.own_points.first * width;
  return std::vector<typename Values::value_type>(first, first + front.own_points.size * width);
}

/// A front with a wider halo, if it needs one. It must not outlive the narrow one. Collective.
template <int dim>
class WiderFront {
 public:
  WiderFront(const Front<dim>& narrow, const Box<dim>& box)
      : narrow_(narrow), wide_(covering(narrow, box)) {}

  /// Wider by a distance on all sides.
  WiderFront(const Front<dim>& narrow, double margin)
      : WiderFront(narrow, box_of(narrow).widened(margin)) {}

  const Front<dim>& operator*() const { return wide_ ? *wide_ : narrow_; }
  const Front<dim>* operator->() const { return &**this; }

  /// Takes values at the points of the narrow one to its own.
  template <typename Values>
  std::vector<typename Values::value_type> carried(const Values& values) const {
    if (!wide_)
      return {values.begin(), values.end()};
    return completed(*wide_, own_part(narrow_, values));
  }

 private:
  const Front<dim>& narrow_;
  std::optional<Front<dim>> wide_;
};

/// For a single file. Collective.
template <int dim>
WiderFront<dim> whole_on_leader(const Front<dim>& front) {
  return {front, front.team.is_leader() ? Box<dim>::everything() : Box<dim>()};
}

}  // namespace isofront
