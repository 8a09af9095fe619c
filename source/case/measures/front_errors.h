#pragma once

#include <isofront/base/figures.h>
#include <isofront/geometry/integrals.h>

#include "geometry/front/front_share.h"

namespace isofront {

/// |f| / |grad f| at the front's points, so that f need not be a distance.
template <int dim>
std::vector<double> distances_to_zero_set(const ScalarFunction<dim>& function,
                                          const Mesh<dim>& mesh, const Front<dim>& front,
                                          double time) {
  const auto& [lower, upper] = mesh.bounds();
  std::vector<double> values = sample<dim>(function, front.points, time);
  std::vector<double> slope_squares(values.size());
  const double spacing = 1e-7 * lower.distance(upper);
  for (int d = 0; d < dim; ++d) {
    std::vector<Point<dim>> probes = front.points;
    for (Point<dim>& probe : probes)
      probe[d] += 2 * probe[d] < lower[d] + upper[d] ? spacing : -spacing;
    const std::vector<double> beside = sample<dim>(function, probes, time);
    for (std::size_t p = 0; p < values.size(); ++p)
      slope_squares[p] +=
          std::pow((beside[p] - values[p]) / (probes[p][d] - front.points[p][d]), 2);
  }
  for (std::size_t p = 0; p < values.size(); ++p)
    if (values[p] != 0)
      values[p] =
          std::min(std::abs(values[p]) / std::sqrt(slope_squares[p]), lower.distance(upper));
  return values;
}

/// The mean over the front of `magnitudes` to some power, taken back to the first; and their
/// maximum.
template <int dim>
void add_norms(const std::string& mean_name, const std::string& max_name, double power,
               const Front<dim>& front, std::vector<double> magnitudes, Figures& figures) {
  std::optional<double> mean;
  std::optional<double> largest;
  if (const double measure = area(front); measure > 0) {
    largest = sharers_of(front).max(std::ranges::max(magnitudes));
    for (double& magnitude : magnitudes)
      magnitude = std::pow(magnitude, power);
    mean = std::pow(integrate_front(front, magnitudes) / measure, 1 / power);
  }
  figures.emplace_back(mean_name, mean);
  figures.emplace_back(max_name, largest);
}

/// For a function that is zero on the exact front.
template <int dim>
void add_front_errors(const ScalarFunction<dim>& exact, const Mesh<dim>& mesh,
                      const Front<dim>& front, double time, Figures& figures) {
  add_norms("front_error_mean", "front_error_max", 1, front,
            distances_to_zero_set(exact, mesh, front, time), figures);
}

}  // namespace isofront
