#include "io/meshes/welding.h"

#include "base/describe.h"
#include "base/disjoint_sets.h"
#include "geometry/search/coincident_points.h"

#include <map>

namespace isofront {
namespace {

/// Negative for a point that is no corner.
std::vector<double> welding_tolerances(const FileGrid& grid, const std::vector<Point<3>>& points) {
  constexpr double share = 1e-4;
  std::vector<double> squares(points.size(), -1);
  for (const FileGrid::Element& element : grid.elements) {
    const std::span<const Index> corners = element.corners();
    for (const Index a : corners)
      for (const Index b : corners)
        if (const double square = points[a].distance_square(points[b]);
            square > 0 && (squares[a] < 0 || square < squares[a]))
          squares[a] = square;
  }
  for (double& value : squares)
    value = value < 0 ? -1 : share * std::sqrt(value);
  return squares;
}

void renumber(FileGrid& grid, const std::vector<Index>& numbers) {
  const auto apply = [&](std::span<Index> nodes) {
    for (Index& node : nodes)
      node = node == FileGrid::no_node ? node : numbers[node];
  };
  for (FileGrid::Element& element : grid.elements)
    apply(element.corners());
  for (FileGrid::InnerNode& inner : grid.inner_nodes)
    apply(inner.corners);
  for (FileGrid::PointGroup& group : grid.point_groups)
    apply(group.points);
}

}  // namespace

std::vector<std::string> weld(FileGrid& grid, Welding welding) {
  if (welding == Welding::none)
    return {};
  std::vector<Point<3>> points;
  for (const auto& [x, y, z] : grid.points)
    points.emplace_back(x, y, z);
  std::vector<Index> numbers = first_coincident(points, welding_tolerances(grid, points));
  if (welding == Welding::all || grid.is_in_pieces) {
    renumber(grid, numbers);
    return {};
  }

  const int dimension = grid.dimension();
  DisjointSets pieces(points.size());
  std::vector<bool> is_in_cell(points.size());
  for (const FileGrid::Element& element : grid.elements)
    for (const Index corner : element.corners())
      if (element.dimension() == dimension) {
        pieces.join(element.nodes[0], corner);
        is_in_cell[corner] = true;
      }
  std::map<Index, std::vector<Index>> twins;
  for (Index p = 0; p < points.size(); ++p)
    if (numbers[p] != p)
      twins.try_emplace(numbers[p], 1, numbers[p]).first->second.push_back(p);
  std::vector<Index> joined;
  std::vector<Index> kept;
  for (auto& [first, members] : twins) {
    std::vector<Index> of_pieces;
    for (const Index p : members)
      if (is_in_cell[p])
        of_pieces.push_back(pieces.find(p));
    std::ranges::sort(of_pieces);
    if (std::ranges::adjacent_find(of_pieces) != of_pieces.end()) {
      kept.push_back(first);
      for (const Index p : members)
        numbers[p] = p;
    } else if (of_pieces.size() > 1) {
      joined.push_back(first);
    }
  }
  renumber(grid, numbers);

  const auto where = [&](const std::vector<Index>& places) {
    return message("in ", places.size(), " places, such as ", describe(points[places[0]]));
  };
  std::vector<std::string> warnings;
  if (!joined.empty())
    warnings.push_back(message(
        "vertices of separate pieces coincide ", where(joined),
        ", and were welded. Where the cells of the pieces do not match, no front passes: join them "
        "in the mesher, as by Gmsh's Coherence. Mesh/Weld = false keeps them apart"));
  if (!kept.empty())
    warnings.push_back(message("vertices coincide but are not joined ", where(kept),
                               ", so no front passes there. Mesh/Weld = true joins them, and false "
                               "says that the slit is meant"));
  return warnings;
}

}  // namespace isofront
