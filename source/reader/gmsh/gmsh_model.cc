#include "reader/gmsh/gmsh_model.h"

#include <isofront/base/errors.h>

#include "base/message.h"

#include <gmsh.h>

#include <algorithm>
#include <limits>
#include <map>
#include <numeric>

namespace isofront::reader {
namespace {

struct ElementType {
  explicit ElementType(int type) {
    std::string name;
    int n_corners = 0;
    std::vector<double> places;
    gmsh::model::mesh::getElementProperties(type, name, dimension, order, n_nodes, places,
                                            n_corners);
    const std::array names = {"Line",    "Triangle", "Quadr",     "Tetrahedron",
                              "Pyramid", "Prism",    "Hexahedron"};
    const auto known = std::ranges::find_if(names, [&](auto own) { return name.starts_with(own); });
    if (known == names.end())
      throw InputError("it has cells of the type '" + name +
                       "'; mesh it with triangles or tetrahedra");
    shape = static_cast<CellShape>(known - names.begin());
    reference.resize(std::size_t{3} * n_corners);
    for (int k = 0; k < n_corners; ++k)
      for (int d = 0; d < dimension; ++d)
        reference[3 * k + d] = places[dimension * k + d];
  }

  CellShape shape;
  int dimension = 0;
  int order = 0;
  int n_nodes = 0;
  std::vector<double> reference;  ///< Three coordinates for each corner.
};

/// The entity of the whole mesh that one of a partition is part of; else itself. Nothing for ghosts
/// and for the borders between partitions. Gmsh's unpartition() would drop all groups with '_' in
/// their names.
std::optional<int> whole_entity(int dimension, int entity) {
  std::string kind;
  gmsh::model::getType(dimension, entity, kind);
  int parent_dimension = -1;
  int parent = -1;
  gmsh::model::getParent(dimension, entity, parent_dimension, parent);
  if (kind.starts_with("Ghost") || parent_dimension > dimension)
    return std::nullopt;
  return parent_dimension == dimension ? parent : entity;
}

// Asking each group for its entities would take a time that grows with the square of their number.
std::vector<FileGrid::Group> physical_groups(const gmsh::vectorpair& entities) {
  std::map<std::pair<int, int>, std::set<int>> members;
  for (const auto& [dimension, entity] : entities) {
    std::vector<int> numbers;
    gmsh::model::getPhysicalGroupsForEntity(dimension, entity, numbers);
    if (const std::optional<int> whole = whole_entity(dimension, entity))
      for (const int number : numbers)
        members[{dimension, std::abs(number)}].insert(*whole);
  }
  std::vector<FileGrid::Group> groups;
  for (const auto& [key, own] : members) {
    groups.push_back({key.first, key.second, {}, {own.begin(), own.end()}});
    gmsh::model::getPhysicalName(key.first, key.second, groups.back().name);
  }
  return groups;
}

}  // namespace

template <typename Visit>
void GmshModel::for_elements(int type, int entity, const Visit& visit) const {
  std::vector<std::size_t> numbers;
  std::vector<std::size_t> tags;
  gmsh::model::mesh::getElementsByType(type, numbers, tags, entity);
  std::vector<FileGrid::Node> nodes(numbers.empty() ? 0 : tags.size() / numbers.size());
  for (std::size_t e = 0; e < numbers.size(); ++e) {
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      const auto found = nodes_.find(tags[e * nodes.size() + k]);
      nodes[k] = found == nodes_.end() ? FileGrid::no_node : found->second;
    }
    visit(nodes, numbers[e]);
  }
}

GmshModel::GmshModel(bool only_groups) {
  add_new_nodes();
  gmsh::vectorpair entities;
  gmsh::model::getEntities(entities);
  grid.groups = physical_groups(entities);
  const int highest = gmsh::model::getDimension();
  std::set<int> grouped;
  for (const FileGrid::Group& group : grid.groups)
    if (only_groups && group.dimension == highest)
      grouped.insert(group.entities.begin(), group.entities.end());

  std::map<int, ElementType> known_types;
  for (const auto& [dimension, tag] : entities) {
    const std::optional<int> whole = whole_entity(dimension, tag);
    if (dimension == 0 || !whole ||
        (dimension == highest && !grouped.empty() && !grouped.contains(*whole)))
      continue;
    std::vector<int> types;
    gmsh::model::mesh::getElementTypes(types, dimension, tag);
    for (const int type : types) {
      const CellShape shape = known_types.try_emplace(type, type).first->second.shape;
      for_elements(type, tag, [&](const auto& nodes, std::size_t number) {
        grid.add(shape, nodes, *whole, number);
      });
    }
  }
}

void GmshModel::add_new_nodes() {
  std::vector<std::size_t> tags;
  std::vector<double> coordinates;
  std::vector<double> unused;
  gmsh::model::mesh::getNodes(tags, coordinates, unused, -1, -1, false, false);
  std::vector<std::size_t> order(tags.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t i) { return tags[i]; });
  for (const std::size_t i : order) {
    const FileGrid::Place place = {coordinates[3 * i], coordinates[3 * i + 1],
                                   coordinates[3 * i + 2]};
    // Gmsh may give the tag of a deleted node to a new one.
    if (const auto [known, is_new] = nodes_.try_emplace(tags[i]);
        is_new || grid.points[known->second] != place) {
      known->second = static_cast<FileGrid::Node>(grid.points.size());
      grid.points.push_back(place);
    }
  }
}

void GmshModel::add_inner_nodes(int highest_dimension, int parts) {
  add_new_nodes();
  InnerNodes inner(grid);
  std::vector<int> types;
  gmsh::model::mesh::getElementTypes(types);
  for (const int type : types) {
    if (constexpr int point = 15; type == point)
      continue;
    const ElementType facts(type);
    if (facts.order < 2 || facts.dimension > highest_dimension)
      continue;
    const auto samples = InnerNodes::samples(
        facts.shape, facts.reference, parts > 0 ? parts : facts.order,
        [&](const FileGrid::Place& place) {
          std::vector<double> weights;
          int unused = 0;
          gmsh::model::mesh::getBasisFunctions(type, {place.begin(), place.end()}, "Lagrange",
                                               unused, weights, unused);
          return weights;
        });
    for_elements(type, -1, [&](const auto& nodes, std::size_t number) {
      grid.check_nodes(nodes, number);
      inner.add(samples, nodes);
    });
  }
}

void GmshModel::add_views() {
  std::vector<int> views;
  gmsh::view::getTags(views);
  for (const int view : views)
    add_view(view);
}

void GmshModel::add_view(int view) {
  const std::string options = message("View[", gmsh::view::getIndex(view), "].");
  std::string name;
  double n_steps = 0;
  gmsh::option::getString(options + "Name", name);
  gmsh::option::getNumber(options + "NbTimeStep", n_steps);
  std::unordered_map<std::size_t, FileGrid::Node> elements;
  for (int step = 0; step < n_steps; ++step) {
    std::string kind;
    std::vector<std::size_t> tags;
    std::vector<double> values;
    double time = 0;
    int n_components = 0;
    gmsh::view::getHomogeneousModelData(view, step, kind, tags, values, time, n_components);
    const bool is_nodal = kind == "NodeData";
    if (tags.empty() || (!is_nodal && kind != "ElementData"))
      continue;
    if (!is_nodal && elements.empty())
      for (std::size_t e = 0; e < grid.elements.size(); ++e)
        elements.emplace(grid.elements[e].number, e);
    const auto& places = is_nodal ? nodes_ : elements;
    const auto n = static_cast<std::size_t>(n_components);
    FileGrid::Array array{name, n,
                          std::vector(n * (is_nodal ? grid.points.size() : grid.elements.size()),
                                      std::numeric_limits<double>::quiet_NaN()),
                          time};
    for (std::size_t i = 0; i < tags.size(); ++i)
      if (const auto place = places.find(tags[i]); place != places.end())
        std::copy_n(&values[n * i], n, &array.values[n * place->second]);
    (is_nodal ? grid.point_arrays : grid.element_arrays).push_back(std::move(array));
  }
}

}  // namespace isofront::reader
