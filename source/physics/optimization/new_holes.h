#pragma once

#include "fem/ersatz_terms.h"

namespace isofront {

/// Small balls to be taken out of a domain.
template <int dim>
struct NewHoles {
  std::vector<Point<dim>> centres;
  std::vector<double> radii;

  /// The signed distance to them; or nothing.
  ScalarFunction<dim> region(const Periodicity<dim>& periodicity) const;

  void archive(const Archive& archive);
};

/// Places holes of up to this `volume` where their `cost` for each volume is least, and below the
/// domain's median. They keep away from each other, from the front and from where `held` is
/// negative.
template <int dim>
NewHoles<dim> cheapest_holes(const Bridge<dim>& bridge, const ErsatzOptions& options,
                             const Density<dim>& cost, double volume,
                             const ScalarFunction<dim>& held);

}  // namespace isofront
