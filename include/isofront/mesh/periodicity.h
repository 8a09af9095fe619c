#pragma once

#include <isofront/base/archive.h>
#include <isofront/base/types.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace isofront {

/// The directions in which space repeats. Without any, each function here changes nothing.
template <int dim>
class Periodicity {
 public:
  Periodicity() = default;

  /// A period of 0 stands for a direction that does not repeat.
  Periodicity(const Point<dim>& origin, const Tensor<1, dim>& periods)
      : origin_(origin), periods_(periods), repeats_(periods != Tensor<1, dim>()) {}

  bool repeats() const { return repeats_; }
  double period(int direction) const { return periods_[direction]; }
  const Point<dim>& origin() const { return origin_; }

  /// The shortest vector from one point to any image of another.
  Tensor<1, dim> offset(const Point<dim>& from, const Point<dim>& to) const {
    return repeats_ ? shortest(to - from) : to - from;
  }

  /// The image of `point` that is nearest to `other`.
  Point<dim> image_near(const Point<dim>& point, const Point<dim>& other) const {
    return repeats_ ? other + offset(other, point) : point;
  }

  /// The image of `point` in the first period.
  Point<dim> wrap(Point<dim> point) const {
    if (repeats_)
      for (int d = 0; d < dim; ++d)
        if (periods_[d] > 0)
          point[d] = std::max(origin_[d], point[d] - periods_[d] * turns(point[d], d));
    return point;
  }

  /// The middle of the shortest way, with the same rounding from either end.
  Point<dim> midpoint(const Point<dim>& a, const Point<dim>& b) const {
    Point<dim> middle = 0.5 * (a + b);
    for (int d = 0; d < dim && repeats_; ++d)
      if (2 * std::abs(a[d] - b[d]) > periods_[d])
        middle[d] += periods_[d] / 2;
    return wrap(middle);
  }

  /// The images of the corners of a simplex that lie together, around a centre in the first period.
  template <std::size_t n>
  std::array<Point<dim>, n> joined(std::array<Point<dim>, n> corners) const {
    if (repeats_)
      join(corners);
    return corners;
  }

  void archive(const Archive& archive) {
    archive("origin", origin_);
    archive("periods", periods_);
    repeats_ = periods_ != Tensor<1, dim>();
  }

 private:
  // These two stay apart, so that the functions above are small enough to be inlined.

  [[gnu::noinline]] Tensor<1, dim> shortest(Tensor<1, dim> vector) const {
    for (int d = 0; d < dim; ++d)
      if (periods_[d] > 0 && 2 * std::abs(vector[d]) > periods_[d])
        vector[d] -= periods_[d] * std::round(vector[d] / periods_[d]);
    return vector;
  }

  template <std::size_t n>
  [[gnu::noinline]] void join(std::array<Point<dim>, n>& corners) const {
    for (int d = 0; d < dim; ++d) {
      double sum = 0;
      for (Point<dim>& corner : corners) {
        if (2 * std::abs(corner[d] - corners[0][d]) > periods_[d])
          corner[d] += corner[d] < corners[0][d] ? periods_[d] : -periods_[d];
        sum += corner[d];
      }
      if (periods_[d] > 0)
        for (Point<dim>& corner : corners)
          corner[d] -= periods_[d] * turns(sum / n, d);
    }
  }

  double turns(double coordinate, int d) const {
    return std::floor((coordinate - origin_[d]) / periods_[d]);
  }

  Point<dim> origin_;
  Tensor<1, dim> periods_;
  bool repeats_ = false;
};

}  // namespace isofront
