#include "io/reading/file_grid.h"

#include <isofront/base/errors.h>

#include "base/message.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace isofront {
namespace {

bool is_usable(const std::vector<FileGrid::Place>& points, FileGrid::Node node) {
  constexpr double largest = 1e150;  // Its square is finite.
  return node < points.size() &&
         std::ranges::all_of(points[node], [](double x) { return std::abs(x) < largest; });
}

}  // namespace

const ShapeFacts& facts_of(CellShape shape) {
  static const std::array<ShapeFacts, 7> facts = {
      {{1, 2, "lines"},
       {2, 3, "triangles"},
       {2, 4, "quadrilaterals"},
       {3, 4, "tetrahedra"},
       {3, 5, "pyramids", {{0, 1, 2, 3}, {0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}}},
       {3, 6, "prisms", {{0, 1, 2}, {3, 4, 5}, {0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}}},
       {3,
        8,
        "hexahedra",
        {{0, 1, 2, 3}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}}}}};
  return facts[static_cast<int>(shape)];
}

void FileGrid::check_nodes(std::span<const Node> nodes, std::size_t element) const {
  if (!std::ranges::all_of(nodes, [&](Node node) { return is_usable(points, node); }))
    throw InputError(
        message("element ", element, " uses a node that does not exist, or is not finite"));
}

void FileGrid::add(CellShape shape, std::span<const Node> nodes, int entity, std::size_t number) {
  const int n_corners = facts_of(shape).n_corners;
  if (std::ssize(nodes) < n_corners)
    throw InputError(message("element ", number, " has too few nodes"));
  check_nodes(nodes, number);
  elements.push_back({shape, {}, entity, number});
  std::ranges::copy(nodes.first(n_corners), elements.back().nodes.begin());
  has_higher_order |= std::ssize(nodes) > n_corners;
}

FileGrid::Node FileGrid::blend(std::span<const Node> nodes, std::span<const double> weights) {
  Place place = points[nodes[0]];
  for (std::size_t k = 1; k < nodes.size(); ++k)
    for (int d = 0; d < 3; ++d)
      place[d] += weights[k] * (points[nodes[k]][d] - points[nodes[0]][d]);
  for (Array& array : point_arrays)
    for (std::size_t c = 0; c < array.n_components; ++c) {
      double value = 0;
      for (std::size_t k = 0; k < nodes.size(); ++k)
        value += weights[k] * array.values[nodes[k] * array.n_components + c];
      array.values.push_back(value);
    }
  points.push_back(place);
  return static_cast<Node>(points.size() - 1);
}

void FileGrid::group_by_entity() {
  std::set<std::pair<int, int>> entities;
  for (const Element& element : elements)
    if (element.entity != 0)
      entities.emplace(element.dimension(), element.entity);
  for (const auto& [its_dimension, entity] : entities)
    groups.push_back({its_dimension, entity, {}, {entity}});
}

int FileGrid::dimension() const {
  int highest = 0;
  for (const Element& element : elements)
    highest = std::max(highest, element.dimension());
  return highest;
}

}  // namespace isofront
