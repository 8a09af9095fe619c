#pragma once

#include <isofront/mesh/periodicity.h>

#include <limits>
#include <span>

namespace isofront {

/// A box along the axes. It starts empty.
template <int dim>
struct Box {
  Box() {
    lower.fill(std::numeric_limits<double>::infinity());
    upper.fill(-std::numeric_limits<double>::infinity());
  }
  explicit Box(std::span<const Point<dim>> points) : Box() { include(points); }

  /// Its sides are finite, so that it has a centre.
  static Box everything() {
    Box box;
    box.upper.fill(std::numeric_limits<double>::max() / 4);
    box.lower.fill(-box.upper[0]);
    return box;
  }

  void include(std::span<const Point<dim>> points) {
    Box grown = *this;  // A copy can stay in registers.
    for (const Point<dim>& point : points)
      for (int d = 0; d < dim; ++d) {
        grown.lower[d] = std::min(grown.lower[d], point[d]);
        grown.upper[d] = std::max(grown.upper[d], point[d]);
      }
    *this = grown;
  }

  void include(const Box& other) {
    for (int d = 0; d < dim; ++d) {
      lower[d] = std::min(lower[d], other.lower[d]);
      upper[d] = std::max(upper[d], other.upper[d]);
    }
  }

  /// Includes the image of a point that is nearest to its centre.
  void include(const Point<dim>& point, const Periodicity<dim>& periodicity) {
    const Point<dim> image =
        periodicity.repeats() && !empty() ? periodicity.image_near(point, centre()) : point;
    include(std::span(&image, 1));
  }

  Box widened(double margin) const {
    Box box = *this;
    for (int d = 0; d < dim; ++d) {
      box.lower[d] -= margin;
      box.upper[d] += margin;
    }
    return box;
  }

  bool empty() const { return lower[0] > upper[0]; }

  Point<dim> centre() const {
    Point<dim> point;
    for (int d = 0; d < dim; ++d)
      point[d] = (lower[d] + upper[d]) / 2;
    return point;
  }

  bool contains(const Box& other) const {
    bool result = true;
    for (int d = 0; d < dim; ++d)
      result &= lower[d] <= other.lower[d] && other.upper[d] <= upper[d];
    return result;
  }

  bool touches(const Box& other) const {
    bool result = true;
    for (int d = 0; d < dim; ++d)
      result &= lower[d] <= other.upper[d] && other.lower[d] <= upper[d];
    return result;
  }

  /// The least distance along any one axis that parts it from all images of the other. It is not
  /// positive if they touch.
  double gap_to(const Box& other, const Periodicity<dim>& periodicity) const {
    if (empty() || other.empty())
      return std::numeric_limits<double>::infinity();
    double gap = -std::numeric_limits<double>::infinity();
    for (int d = 0; d < dim; ++d) {
      double shift = periodicity.period(d);
      if (shift > 0)
        shift *= std::round((lower[d] + upper[d] - other.lower[d] - other.upper[d]) / (2 * shift));
      gap = std::max({gap, lower[d] - other.upper[d] - shift, other.lower[d] + shift - upper[d]});
    }
    return gap;
  }

  std::array<double, dim> lower;
  std::array<double, dim> upper;
};

/// For each of the `boxes`, those of `n_items` that come within `margin` of it. `box_of(i)` is the
/// box around an item.
template <int dim, typename BoxOf>
std::vector<std::vector<Index>> items_near(const std::vector<Box<dim>>& boxes,
                                           const Periodicity<dim>& periodicity, std::size_t n_items,
                                           const BoxOf& box_of, double margin = 0) {
  constexpr std::size_t run = 128;  // Items that follow each other lie together.
  std::vector<std::vector<Index>> lists(boxes.size());
  std::vector<Box<dim>> items;
  for (std::size_t first = 0; first < n_items; first += run) {
    Box<dim> all;
    items.clear();
    for (std::size_t i = first; i < std::min(n_items, first + run); ++i)
      all.include(items.emplace_back(box_of(i)));
    for (std::size_t b = 0; b < boxes.size(); ++b)
      if (const bool has_all = boxes[b].contains(all);
          has_all || boxes[b].gap_to(all, periodicity) <= margin)
        for (std::size_t i = 0; i < items.size(); ++i)
          if (has_all ? !items[i].empty() : boxes[b].gap_to(items[i], periodicity) <= margin)
            lists[b].push_back(first + i);
  }
  return lists;
}

}  // namespace isofront
