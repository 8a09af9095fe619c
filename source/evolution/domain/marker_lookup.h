#pragma once

#include "evolution/domain/nearby_front.h"
#include "geometry/search/point_tree.h"

#include <cstdint>
#include <deque>

namespace isofront {

/// Finds a marker that is about the nearest to a point: the one for the point's cell of a lattice.
///
/// From afar, a few markers stand for all. So they come in levels, each of which is sparser than
/// the last and is seen from four times as far. A member of a team then needs few from the others,
/// and the answers do not depend on the team.
template <int dim>
class MarkerLookup {
 public:
  /// Each member brings its `own` markers, and may ask about points up to its first ring of ghosts.
  /// Without a `finest` cell size, it finds none. Collective.
  MarkerLookup(const Mesh<dim>& mesh, const std::vector<Marker<dim>>& own, double finest);

  /// Null if there are no markers. Each thread remembers its latest cells, since the questions of
  /// an adaptation lie close together.
  const Marker<dim>* operator()(const Point<dim>& point) const;

 private:
  struct Level {
    Level(std::vector<Marker<dim>> its_markers, const Periodicity<dim>& periodicity,
          double its_range);

    std::vector<Marker<dim>> markers;
    std::vector<Point<dim>> points;
    PointTree<dim> tree;
    double range;
  };

  std::deque<Level> levels_;
  double spacing_;
  std::uint64_t identity_;
};

}  // namespace isofront
