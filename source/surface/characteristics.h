#pragma once

#include <isofront/evolution/motion.h>

#include "evolution/step_limits.h"
#include "geometry/fits/reconstruction.h"
#include "geometry/search/front_locator.h"

namespace isofront {

/// velocity + normal speed * normal at each point, leaving out a speed law.
template <int dim>
std::vector<Tensor<1, dim>> front_velocities(const Motion<dim>& motion, const Front<dim>& front,
                                             double time);

/// Where the facets of a front were one step earlier.
template <int dim>
struct Departure {
  /// For each quadrature point of an own facet.
  struct Sample {
    FrontHit<dim> origin;  ///< On the old front.
    Point<dim> midway;
    double measure;  ///< Of this point's share of the facet, as it was.
  };

  std::shared_ptr<const Front<dim>> old_front;  ///< With a halo that holds all origins.
  std::vector<Tensor<1, dim>> velocities;       ///< At the points of the new front.
  std::vector<double> normal_travel;            ///< How far each has moved besides the velocity.
  std::vector<std::array<Sample, dim>> samples;
};

/// Traces `front` back from `time` to `old_front`.
template <int dim>
Departure<dim> trace_back(const Mesh<dim>& mesh, const Front<dim>& front,
                          std::shared_ptr<const Front<dim>> old_front, const Motion<dim>& motion,
                          double time, const TakenStep& taken);

}  // namespace isofront
