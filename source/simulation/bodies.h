#pragma once

#include "evolution/level_set.h"

#include <map>

namespace isofront {

/// The connected parts of the inside and of the outside. All members of a team have them all.
template <int dim>
struct Bodies {
  using Pair = std::array<Index, 2>;  ///< An inner body and an outer one.

  /// Collective.
  explicit Bodies(const LevelSet<dim>& level_set);

  std::size_t size() const { return volumes.size(); }

  /// The outward shift of each border, up to `longest`, that gives the bodies their `deficits`.
  std::map<Pair, double> shifts_for(std::vector<double> deficits, double longest) const;

  std::vector<double> volumes;
  std::vector<double> areas;
  std::vector<bool> are_inside;
  std::vector<Index> are_open;     ///< 1 for those that touch one of Motion::open_entities.
  std::vector<Pair> beside;        ///< At each point of the front.
  std::map<Pair, double> borders;  ///< With their areas.
};

}  // namespace isofront
