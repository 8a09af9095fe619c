#pragma once

#include "evolution/maps/flow_map.h"

#include <optional>

namespace isofront {

/// A place on the front, at which a map must be accurate, and what it must give there.
template <int dim>
struct MapProbe {
  Point<dim> point;
  Tensor<1, dim> displacement;
  double cell;  ///< The size of the mesh there.
};

/// Takes points to their images, which need not be finite.
template <int dim>
using PointMap = std::function<std::vector<Point<dim>>(std::vector<Point<dim>>)>;

struct MapDemands {
  std::size_t most_tiles;

  /// For a map that is interpolated again and again. It must be more accurate, and may not settle
  /// for less in order to save tiles.
  bool is_strict = false;
};

/// Interpolates `exact`, and splits each tile until its error is small beside the cells at the
/// `probes`, or beside its distance from them. Gives nothing if that fails at a probe, or needs too
/// many tiles. Collective: each member brings its own probes, and some member must have one.
template <int dim>
std::optional<FlowMap<dim>> fit_map(const Mesh<dim>& mesh, const PointMap<dim>& exact,
                                    const std::vector<MapProbe<dim>>& probes,
                                    const MapDemands& demands);

}  // namespace isofront
