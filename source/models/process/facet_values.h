#pragma once

#include <isofront/geometry/front.h>

// Fluxes are found on the facets of a front, and all else lives at its points.
namespace isofront {

/// Negative values count as zero. Without any values, each facet has that `if_empty`.
template <int dim>
std::vector<double> means_on_facets(const Front<dim>& front, const std::vector<double>& at_points,
                                    double if_empty);

/// From values at the centres of the facets. Each is within the range of those around its point.
template <int dim>
std::vector<double> fitted_at_points(const Front<dim>& front, const std::vector<double>& on_facets);

}  // namespace isofront
