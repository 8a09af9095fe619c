#include "io/meshes/raw_mesh.h"

#include "mesh/simplex.h"

#include <algorithm>
#include <set>

namespace isofront {
namespace {

/// The triangles from the lowest vertex of a face, on which both of its cells agree.
std::vector<Cell<2>> fan(std::vector<Index> face) {
  std::rotate(face.begin(), std::ranges::min_element(face), face.end());
  std::vector<Cell<2>> triangles;
  for (std::size_t k = 2; k < face.size(); ++k)
    triangles.push_back({face[0], face[k - 1], face[k]});
  return triangles;
}

/// Joins the lowest vertex to the faces that it is not on. That cuts its own faces as fan() does.
std::vector<Cell<3>> cones(const ShapeFacts& facts, std::span<const Index> corners) {
  const Index apex = std::ranges::min(corners);
  std::vector<Cell<3>> tetrahedra;
  for (const std::vector<int>& local : facts.faces) {
    std::vector<Index> face(local.size());
    std::ranges::transform(local, face.begin(), [&](int k) { return corners[k]; });
    if (std::ranges::count(face, apex) == 0)
      for (const auto& [a, b, c] : fan(face))
        tetrahedra.push_back({apex, a, b, c});
  }
  return tetrahedra;
}

template <std::size_t n>
std::array<Index, n> sorted(std::array<Index, n> cell) {
  std::ranges::sort(cell);
  return cell;
}

template <int dim>
void append(RawMesh::Simplices<dim>& list, const Cell<dim>& cell, int entity, std::size_t number) {
  list.cells.push_back(cell);
  list.entities.push_back(entity);
  list.numbers.push_back(number);
}

/// Some programs write a prism or a triangle as a larger cell with repeated corners.
template <int dim, typename Parts>
void append_parts(RawMesh::Simplices<dim>& list, const Parts& parts, int entity,
                  std::size_t number) {
  for (const Cell<dim>& part : parts)
    if (const Cell<dim> vertices = sorted(part);
        std::ranges::adjacent_find(vertices) == vertices.end())
      append<dim>(list, part, entity, number);
}

/// Gmsh's format 2.2 lists an element once for each group that it is in. Each set of entities that
/// share one becomes an entity of its own, in all of their groups.
template <int dim>
void merge_repeated_in(RawMesh::Simplices<dim>& list, std::vector<PhysicalGroup>& groups) {
  std::vector<std::pair<Cell<dim>, std::size_t>> order(list.cells.size());
  for (std::size_t c = 0; c < order.size(); ++c)
    order[c] = {sorted(list.cells[c]), c};
  std::sort(order.begin(), order.end());
  std::vector<bool> is_repeated(order.size());
  std::map<std::pair<int, int>, int> joint_entities;
  std::map<int, std::set<PhysicalGroup*>> groups_of;
  for (PhysicalGroup& group : groups)
    for (const int entity : group.dimension == dim ? group.entities : std::vector<int>())
      groups_of[entity].insert(&group);
  int next_entity = list.entities.empty() ? 0 : std::ranges::max(list.entities);
  for (std::size_t i = 1, first = 0; i < order.size(); ++i) {
    if (order[i].first != order[first].first) {
      first = i;
      continue;
    }
    is_repeated[order[i].second] = true;
    int& entity = list.entities[order[first].second];
    const std::array both = {entity, list.entities[order[i].second]};
    if (both[0] == both[1] || next_entity == std::numeric_limits<int>::max())
      continue;
    const auto [joint, is_new] =
        joint_entities.emplace(std::pair(both[0], both[1]), next_entity + 1);
    entity = joint->second;
    next_entity += static_cast<int>(is_new);
    for (std::size_t k = 0; k < both.size() && is_new; ++k)
      for (PhysicalGroup* const group : groups_of[both[k]])
        if (groups_of[entity].insert(group).second)
          group->entities.push_back(entity);
  }
  const RawMesh::Simplices<dim> all = std::exchange(list, {});
  for (std::size_t c = 0; c < order.size(); ++c)
    if (!is_repeated[c])
      append<dim>(list, all.cells[c], all.entities[c], all.numbers[c]);
}

/// The faces of the boundary whose corners are all among the points.
template <int dim>
std::vector<Cell<dim - 1>> faces_between(const std::vector<Index>& points,
                                         const std::vector<Cell<dim>>& cells,
                                         const Adjacency& cells_at) {
  const std::set<Index> members(points.begin(), points.end());
  std::map<Cell<dim - 1>, int> uses;
  for (const Index point : members)
    for (const Index c : cells_at[point])
      for (int k = 0; k <= dim; ++k)
        if (const auto face = sorted(face_of(cells[c], k));
            face[0] == point &&
            std::ranges::all_of(face, [&](Index corner) { return members.contains(corner); }))
          ++uses[face];
  std::vector<Cell<dim - 1>> faces;
  for (const auto& [face, count] : uses)
    if (count == 1)
      faces.push_back(face);
  return faces;
}

/// A set of points yields to a group of faces with its number, unless it has a name.
template <int dim>
void add_point_groups(const FileGrid& grid, const RawMesh::Simplices<dim>& cells,
                      RawMesh::Simplices<dim - 1>& faces, std::vector<PhysicalGroup>& groups) {
  if (grid.point_groups.empty())
    return;
  const Adjacency cells_at = Adjacency::elements_at_vertices(cells.cells, grid.points.size());
  int entity = faces.entities.empty() ? 0 : std::ranges::max(faces.entities);
  std::set<int> taken;
  for (const PhysicalGroup& group : groups)
    if (group.dimension == dim - 1)
      taken.insert(group.number);
  for (const auto& [number, name, points] : grid.point_groups) {
    if (taken.contains(number) && name.empty())
      continue;
    groups.push_back(
        {dim - 1, taken.contains(number) ? *taken.rbegin() + 1 : number, name, {++entity}});
    taken.insert(groups.back().number);
    for (const Cell<dim - 1>& face : faces_between<dim>(points, cells.cells, cells_at))
      append<dim - 1>(faces, face, entity, 0);
  }
}

}  // namespace

// Without volume cells the diagonal is free, and must stay within a cell that is not convex.
std::array<Cell<2>, 2> RawMesh::halves(std::span<const Index> quadrilateral) const {
  const auto corner = [&](int k) { return quadrilateral[k % 4]; };
  const auto evenness = [&](int first) {
    const Point<3>& start = points[corner(first)];
    const Tensor<1, 3> diagonal = points[corner(first + 2)] - start;
    return dealii::cross_product_3d(points[corner(first + 1)] - start, diagonal) *
           dealii::cross_product_3d(diagonal, points[corner(first + 3)] - start);
  };
  const auto lowest =
      static_cast<int>(std::ranges::min_element(quadrilateral) - quadrilateral.begin());
  const int first = evenness(lowest) < 0.9 * evenness(lowest + 1) ? lowest + 1 : lowest;
  return {{{corner(first), corner(first + 1), corner(first + 2)},
           {corner(first), corner(first + 2), corner(first + 3)}}};
}

RawMesh::RawMesh(const FileGrid& grid) {
  for (const auto& [x, y, z] : grid.points)
    points.emplace_back(x, y, z);
  for (const auto& [dimension, number, name, entities] : grid.groups)
    groups.push_back({dimension, number, name, entities});
  for (const auto& [shape, v, entity, number] : grid.elements)
    if (shape == CellShape::line)
      append<1>(lines, {v[0], v[1]}, entity, number);
    else if (shape == CellShape::triangle)
      append<2>(triangles, {v[0], v[1], v[2]}, entity, number);
    else if (shape == CellShape::tetrahedron)
      append<3>(tetrahedra, {v[0], v[1], v[2], v[3]}, entity, number);
    else if (shape != CellShape::quadrilateral)
      append_parts<3>(tetrahedra,
                      cones(facts_of(shape), std::span(v).first(facts_of(shape).n_corners)), entity,
                      number);
  for (const auto& [shape, v, entity, number] : grid.elements)
    if (shape == CellShape::quadrilateral && tetrahedra.cells.empty())
      append_parts<2>(triangles, halves(std::span(v).first(4)), entity, number);
    else if (shape == CellShape::quadrilateral)
      append_parts<2>(triangles, fan({v[0], v[1], v[2], v[3]}), entity, number);
  if (tetrahedra.cells.empty())
    add_point_groups(grid, triangles, lines, groups);
  else
    add_point_groups(grid, tetrahedra, triangles, groups);
}

void RawMesh::merge_repeated() {
  merge_repeated_in(lines, groups);
  merge_repeated_in(triangles, groups);
  merge_repeated_in(tetrahedra, groups);
}

bool RawMesh::is_plane() const {
  for (const Cell<2>& cell : triangles.cells)
    for (const Index vertex : cell)
      if (const Tensor<1, 3> edge = points[vertex] - points[cell[0]];
          std::abs(edge[2]) > 1e-6 * edge.norm())
        return false;
  return true;
}

}  // namespace isofront
