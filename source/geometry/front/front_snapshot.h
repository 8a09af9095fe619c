#pragma once

#include <isofront/base/archive.h>

#include "geometry/front/front_halo.h"
#include "geometry/search/front_locator.h"

#include <memory>

namespace isofront {

/// A front that is not empty, with values at its points, as it was at some time.
template <int dim>
struct FrontSnapshot {
  FrontSnapshot(std::shared_ptr<const Front<dim>> shown, std::span<const double> at_points,
                double when)
      : front(std::move(shown)),
        locator(*front),
        values(at_points.begin(), at_points.end()),
        time(when) {}

  /// The number of values at each point.
  std::size_t width() const { return values.size() / front->points.size(); }

  /// At the closest place on the front.
  double value(const Point<dim>& point) const {
    return interpolate(*front, values, locator.locate(point));
  }

  /// The same for one of several values at each point, which follow each other.
  double value(const Point<dim>& point, std::size_t column) const {
    const std::size_t width = this->width();
    const FrontHit<dim> hit = locator.locate(point);
    double sum = 0;
    for (int k = 0; k < dim; ++k)
      sum += hit.weights[k] * values[front->facets[hit.facet][k] * width + column];
    return sum;
  }

  /// The same for all of them.
  std::vector<double> values_at(std::span<const Point<dim>> points) const {
    const std::size_t width = this->width();
    std::vector<double> result(points.size() * width);
    for (std::size_t i = 0; i < points.size(); ++i) {
      const FrontHit<dim> hit = locator.locate(points[i]);
      for (int k = 0; k < dim; ++k)
        for (std::size_t c = 0; c < width; ++c)
          result[i * width + c] += hit.weights[k] * values[front->facets[hit.facet][k] * width + c];
    }
    return result;
  }

  /// A copy whose halo has all within a box; null if this one's has. Collective.
  std::unique_ptr<FrontSnapshot> covering(const Box<dim>& box) const;

  /// Replaces a snapshot, which may be null, by that.
  static void cover(std::unique_ptr<FrontSnapshot>& snapshot, const Box<dim>& box);

  /// Saves or loads a snapshot that may be null, with the points, normals and facets of its front.
  /// One that was in parts comes back without a halo.
  static void archive(const Archive& archive, std::unique_ptr<FrontSnapshot>& snapshot);

  std::shared_ptr<const Front<dim>> front;
  FrontLocator<dim> locator;
  std::vector<double> values;
  double time;

 private:
  void save(const Archive& archive) const;
  static std::unique_ptr<FrontSnapshot> load(const Archive& archive);
};

}  // namespace isofront
