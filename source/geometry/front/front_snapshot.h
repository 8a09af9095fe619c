#pragma once

#include <isofront/base/archive.h>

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

  /// At the closest place on the front.
  double value(const Point<dim>& point) const {
    return interpolate(*front, values, locator.locate(point));
  }

  /// The same for one of several values at each point, which follow each other.
  double value(const Point<dim>& point, std::size_t column) const {
    const std::size_t width = values.size() / front->points.size();
    const FrontHit<dim> hit = locator.locate(point);
    double sum = 0;
    for (int k = 0; k < dim; ++k)
      sum += hit.weights[k] * values[front->facets[hit.facet][k] * width + column];
    return sum;
  }

  /// The same for all of them.
  std::vector<double> values_at(std::span<const Point<dim>> points) const {
    const std::size_t width = values.size() / front->points.size();
    std::vector<double> result(points.size() * width);
    for (std::size_t i = 0; i < points.size(); ++i) {
      const FrontHit<dim> hit = locator.locate(points[i]);
      for (int k = 0; k < dim; ++k)
        for (std::size_t c = 0; c < width; ++c)
          result[i * width + c] += hit.weights[k] * values[front->facets[hit.facet][k] * width + c];
    }
    return result;
  }

  /// Saves or loads a snapshot that may be null, with the points, normals and facets of its front.
  static void archive(const Archive& archive, std::unique_ptr<FrontSnapshot>& snapshot) {
    if (archive.is_loading() ? !archive.has("time") : !snapshot)
      return;
    auto copy = archive.is_loading() ? Front<dim>() : *snapshot->front;
    auto at_points = archive.is_loading() ? std::vector<double>() : snapshot->values;
    double when = archive.is_loading() ? 0 : snapshot->time;
    archive("points", copy.points);
    archive("normals", copy.normals);
    archive("facets", copy.facets);
    copy.periodicity.archive(archive);
    archive("values", at_points);
    archive("time", when);
    if (archive.is_loading())
      snapshot = std::make_unique<FrontSnapshot>(
          std::make_shared<const Front<dim>>(std::move(copy)), at_points, when);
  }

  std::shared_ptr<const Front<dim>> front;
  FrontLocator<dim> locator;
  std::vector<double> values;
  double time;
};

}  // namespace isofront
