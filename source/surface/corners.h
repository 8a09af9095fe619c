#pragma once

#include "surface/characteristics.h"

namespace isofront {

/// The part of an old front that runs into the corners of the new one.
///
/// A closing corner swallows front that no new facet traces back to. So what lies there is pushed
/// forward instead, to the closest place on the new front (Adalsteinsson and Sethian 2002, 2.1).
template <int dim>
struct CornerFlow {
  struct Parcel {
    FrontHit<dim> origin;  ///< A quadrature point of the old front.
    FrontHit<dim> landing;
  };

  /// At the points of the new front: 1 at a corner, falling to 0. All is empty without corners.
  std::vector<double> nearness;

  /// At the points of the old front, the share that is pushed.
  std::vector<double> shares;
  std::vector<Parcel> parcels;  ///< From the own facets, to any that are held.
};

/// `front` is that of `field` at `time`, and `departure` leads from it to the old one.
template <int dim>
CornerFlow<dim> flow_into_corners(const FieldView<dim>& field, const Front<dim>& front,
                                  const Departure<dim>& departure, const Motion<dim>& motion,
                                  double time, double step);

}  // namespace isofront
