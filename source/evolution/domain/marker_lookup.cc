#include "evolution/domain/marker_lookup.h"

#include "base/delivery.h"
#include "mesh/partition.h"

#include <boost/container_hash/hash.hpp>

#include <atomic>
#include <unordered_map>

namespace isofront {
namespace {

/// A marker is seen itself from this many of its sizes away, which spans the zone of fine cells.
constexpr double sizes_in_range = 8;
constexpr double range_factor = 4;
constexpr double cells_in_last_range = 3;

template <int dim>
using LatticeCell = std::array<std::int64_t, dim>;

// Rounding towards zero is the fastest; the shift keeps the middle cell from being double. It is
// not quite a half, where vertices often lie and the unit of length would decide.
template <int dim>
LatticeCell<dim> lattice_cell(const Point<dim>& point, double spacing) {
  constexpr double shift = 0.500123;
  LatticeCell<dim> cell;
  for (int d = 0; d < dim; ++d)
    cell[d] = static_cast<std::int64_t>(point[d] / spacing + (point[d] < 0 ? -shift : shift));
  return cell;
}

/// It is a little off, so that no symmetry leaves the choice of its nearest marker to rounding.
template <int dim>
Point<dim> lattice_centre(const LatticeCell<dim>& cell, double spacing) {
  constexpr std::array<double, 3> skew = {7.548e-4, 5.698e-4, 3.247e-4};
  Point<dim> centre;
  for (int d = 0; d < dim; ++d)
    centre[d] = spacing * (static_cast<double>(cell[d]) + skew[d]);
  return centre;
}

/// The markers whose sizes call for more than a `range`, and of the others one in each cell of a
/// lattice. Thinning the parts of a list first changes nothing.
template <int dim>
std::vector<Marker<dim>> seen_beyond(const std::vector<Marker<dim>>& markers, double range) {
  const double spacing = range / cells_in_last_range;
  std::vector<Marker<dim>> kept;
  std::unordered_map<LatticeCell<dim>, Index, boost::hash<LatticeCell<dim>>> places;
  auto last = places.end();
  for (const Marker<dim>& marker : markers) {
    if (sizes_in_range * marker.size > 1.001 * range) {
      kept.push_back(marker);
      continue;
    }
    const LatticeCell<dim> cell = lattice_cell(marker.point, spacing);
    if (last == places.end() || last->first != cell)
      last = places.try_emplace(cell, kept.size()).first;
    const Point<dim> centre = lattice_centre<dim>(cell, spacing);
    if (last->second == kept.size())
      kept.push_back(marker);
    else if (centre.distance_square(marker.point) <
             centre.distance_square(kept[last->second].point))
      kept[last->second] = marker;
  }
  return kept;
}

template <int dim>
Box<dim> box_with_neighbours(const Mesh<dim>& mesh) {
  Box<dim> box = mesh.partition().box;
  for (Index vertex = 0; vertex < mesh.n_vertices(); ++vertex)
    if (mesh.ring(vertex) == 1)
      box.include(mesh.point(vertex), mesh.periodicity());
  return box;
}

/// For each member, as much of its `box` with neighbours as lies within `range` of its own. An edge
/// whose middle lies farther out is too long whichever marker of that range is the nearest.
template <int dim>
std::vector<Box<dim>> boxes_of_questions(const Mesh<dim>& mesh, Box<dim> box, double range) {
  const Box<dim> most = mesh.partition().box.widened(range);
  for (int d = 0; d < dim; ++d) {
    box.lower[d] = std::max(box.lower[d], most.lower[d]);
    box.upper[d] = std::min(box.upper[d], most.upper[d]);
  }
  return mesh.team().joined(std::vector{box});
}

/// The markers of all members that lie within a `margin` of this one's box.
template <int dim>
std::vector<Marker<dim>> markers_near(const Mesh<dim>& mesh, const std::vector<Box<dim>>& boxes,
                                      const std::vector<Marker<dim>>& own, double margin) {
  const auto places = items_near(
      boxes, mesh.periodicity(), own.size(),
      [&](Index i) { return Box<dim>(std::span(&own[i].point, 1)); }, margin);
  return deliver(mesh.team(), places, own);
}

template <int dim>
std::vector<Point<dim>> points_of(const std::vector<Marker<dim>>& markers) {
  std::vector<Point<dim>> points(markers.size());
  std::ranges::transform(markers, points.begin(), &Marker<dim>::point);
  return points;
}

}  // namespace

template <int dim>
MarkerLookup<dim>::Level::Level(std::vector<Marker<dim>> its_markers,
                                const Periodicity<dim>& periodicity, double its_range)
    : markers(std::move(its_markers)),
      points(points_of(markers)),
      tree(points, periodicity),
      range(its_range) {}

template <int dim>
MarkerLookup<dim>::MarkerLookup(const Mesh<dim>& mesh, const std::vector<Marker<dim>>& own,
                                double finest)
    : spacing_(2 * finest) {
  static std::atomic<std::uint64_t> count = 0;
  identity_ = ++count;
  const double diameter = mesh.bounds()[0].distance(mesh.bounds()[1]);
  const Box<dim> asking = mesh.is_distributed() ? box_with_neighbours(mesh) : Box<dim>();
  for (double last = 0; finest > 0 && last < diameter; last = levels_.back().range) {
    const double range = last > 0 ? range_factor * last : sizes_in_range * finest;
    std::vector<Marker<dim>> markers = last > 0 ? seen_beyond(own, last) : own;
    if (mesh.is_distributed()) {
      markers = markers_near(mesh, boxes_of_questions(mesh, asking, range), markers,
                             range + last / cells_in_last_range + spacing_);
      if (last > 0)
        markers = seen_beyond(markers, last);
    }
    levels_.emplace_back(std::move(markers), mesh.periodicity(), range);
  }
}

template <int dim>
const Marker<dim>* MarkerLookup<dim>::operator()(const Point<dim>& point) const {
  struct Entry {
    std::uint64_t identity = 0;
    LatticeCell<dim> cell{};
    const Marker<dim>* marker = nullptr;
  };
  constexpr int bits = 15 / dim;  // For each direction.
  thread_local std::vector<Entry> memory(std::size_t{1} << dim * bits);
  if (levels_.empty())
    return nullptr;

  const LatticeCell<dim> cell = lattice_cell(point, spacing_);
  std::size_t slot = 0;
  for (int d = 0; d < dim; ++d)
    slot = slot << bits | (cell[d] & ((1 << bits) - 1));
  Entry& entry = memory[slot];
  bool is_known = entry.identity == identity_;
  for (int d = 0; d < dim; ++d)
    is_known &= entry.cell[d] == cell[d];
  if (is_known)
    return entry.marker;
  entry = {identity_, cell};
  const Point<dim> centre = lattice_centre<dim>(cell, spacing_);
  for (const Level& level : levels_)
    if (const Index found = level.tree.nearest_within(centre, level.range); found != no_index)
      return entry.marker = &level.markers[found];
  return nullptr;
}

template class MarkerLookup<2>;
template class MarkerLookup<3>;

}  // namespace isofront
