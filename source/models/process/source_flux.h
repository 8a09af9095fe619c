#pragma once

#include <isofront/geometry/front.h>

#include "models/process/angle_table.h"

#include <optional>

namespace isofront {

/// Particles that come from all of the sky.
struct ParticleSource {
  AngleTable radiance{};  ///< By the angle from the vertical.
  double sticking = 1;    ///< The others leave again, by the cosine law.
  int rays = 0;           ///< For each facet; 0 for the default.
  double supply = 1;      ///< The flux on a flat, open surface.

  /// The share that leaves as from a mirror, by the angle of incidence.
  std::optional<AngleTable> reflection{};
};

/// At the points of the front. Either may be empty.
struct SurfaceResponse {
  std::vector<double> sticking{};  ///< Takes the place of the source's.
  std::vector<double> emission{};  ///< What leaves by the cosine law, besides.
};

struct SourceFlux {
  std::vector<double> at_points;  ///< All that arrives, also after re-emission.
  double stuck = 0;               ///< The share of all particles.
  double escaped = 0;             ///< Likewise. It is found on its own, so the sum is a check.
};

/// Only the points that are `open` to the sky take part. A 2D front is a cut through a long ridge.
/// Throws RunError.
template <int dim>
SourceFlux source_flux(const Front<dim>& front, const std::array<Point<dim>, 2>& box,
                       const std::vector<double>& open, const ParticleSource& source,
                       const SurfaceResponse& response = {});

}  // namespace isofront
