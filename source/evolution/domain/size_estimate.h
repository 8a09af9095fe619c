#pragma once

#include <isofront/evolution/motion.h>
#include <isofront/geometry/front.h>

#include "evolution/domain/nearby_front.h"
#include "geometry/fits/reconstruction.h"

namespace isofront {

/// Lowers the sizes at the points of a front to what its thin parts and gaps need.
using ThinPartRule = std::function<void(std::vector<double>& sizes)>;

/// At each point of a front, the cell size that resolves it to `tolerance`: its curvature, its thin
/// parts and gaps, and the variation of `quantity`, if that is not empty. Sizes change slowly along
/// the front, and are at least `finest`. A front that is known exactly for the end of a step
/// brings its own `thin_rule`, and has its curvature from its normals.
template <int dim>
std::vector<double> estimate_sizes(const FieldView<dim>& field, const Front<dim>& front,
                                   std::span<const double> quantity, double tolerance,
                                   double finest, const ThinPartRule& thin_rule = {});

template <int dim>
struct Anticipation {
  std::vector<double> sizes;         ///< At the points of the front.
  std::vector<Marker<dim>> markers;  ///< Where those own facets go that need much smaller cells.
};

/// The same for the bends that a velocity and a normal speed add between two times, in so many
/// `substeps`. They are looked for within the facets, which may be too coarse to show them.
template <int dim>
Anticipation<dim> sizes_for_motion(const Mesh<dim>& mesh, const Front<dim>& front,
                                   const Motion<dim>& motion, double from, double to, int substeps,
                                   double tolerance, double finest);

}  // namespace isofront
