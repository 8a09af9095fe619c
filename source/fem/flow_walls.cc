#include "fem/flow_walls.h"

namespace isofront {
namespace {

template <int dim>
bool has_condition(const Bridge<dim>& bridge, const std::vector<BoundaryCondition<dim>>& conditions,
                   const ErsatzOptions& options, const CellFace& face) {
  return std::ranges::any_of(conditions, [&](const BoundaryCondition<dim>& condition) {
    if (std::ranges::count(condition.entities, bridge.mesh().entity(face)) == 0)
      return false;
    const CellValues<dim> centres(
        {bridge.mesh(), face.cell}, 1,
        bridge.face_quadrature(face.cell, face.face,
                               condition.only_in_domain ? options.domain : Side::both, 0));
    return std::ranges::any_of(centres.sample(condition.where, options.time, 1),
                               [](double holds) { return holds != 0; });
  });
}

/// For each node on some faces, a normal for each wall that meets there. Faces within 30 degrees
/// are one wall. They count by their areas, so that no fluid crosses it (Engelman et al. 1982).
template <int dim>
std::map<Index, std::vector<Tensor<1, dim>>> wall_normals(const Bridge<dim>& bridge,
                                                          const std::vector<FlowWall<dim>>& faces) {
  std::map<Index, std::vector<Tensor<1, dim>>> normals;
  for (const auto& [face, slip_length, motion] : faces) {
    const CellMap<dim> map(bridge.mesh(), face.cell);
    const Tensor<1, dim> normal = map.determinant * map.hats[face.face];
    for (const Index node : nodes_on(bridge, face, 2)) {
      std::vector<Tensor<1, dim>>& walls = normals[node];
      const auto wall = std::ranges::find_if(walls, [&](const Tensor<1, dim>& other) {
        return unit(other) * unit(normal) > std::sqrt(0.75);
      });
      if (wall == walls.end())
        walls.push_back(normal);
      else
        *wall += normal;
    }
  }
  return normals;
}

/// Stops a node from moving along some directions. Given values come first.
template <int dim>
void hold(Index node, const std::vector<Tensor<1, dim>>& normals, LinearSystem<dim>& system) {
  Tensor<2, dim> axes;
  int count = 0;
  const auto add_axis = [&](Tensor<1, dim> direction) {
    for (int a = 0; a < count; ++a)
      direction -= (direction * axes[a]) * axes[a];
    if (count < dim && direction.norm() > 0.1)
      axes[count++] = unit(direction);
  };

  bool has_value = false;
  for (int d = 0; d < dim; ++d)
    has_value |= system.is_fixed(node, d);
  if (has_value) {
    for (const Tensor<1, dim>& normal : normals)
      for (int d = 0; d < dim; ++d)
        if (!system.is_fixed(node, d) && std::abs(unit(normal)[d]) > 0.5)
          system.fix(node, d, 0);
    return;
  }

  for (const Tensor<1, dim>& normal : normals)
    add_axis(unit(normal));
  const int n_held = count;
  for (int d = 0; d < dim; ++d)
    add_axis(Point<dim>::unit_vector(d));
  // Each axis takes the place of the coordinate that it is nearest to.
  Tensor<2, dim> sorted;
  for (int a = 0; a < dim; ++a) {
    int nearest = -1;
    for (int d = 0; d < dim; ++d)
      if (sorted[d].norm() == 0 &&
          (nearest < 0 || std::abs(axes[a][d]) > std::abs(axes[a][nearest])))
        nearest = d;
    sorted[nearest] = axes[a];
    if (a < n_held)
      system.fix(node, nearest, 0);
  }
  system.turn(node, sorted);
}

/// Whether a condition gives the whole velocity on the faces of an entity, and along them.
template <int dim>
bool moves_wall(const Mesh<dim>& mesh, const BoundaryCondition<dim>& condition, int entity,
                double time) {
  constexpr double most_sine = 0.05;
  if (condition.kind != BoundaryCondition<dim>::Kind::value || condition.where ||
      std::ranges::any_of(condition.components, std::logical_not<>()))
    return false;
  const auto is_crossed = [&](const CellFace& face) {
    if (mesh.entity(face) != entity || !mesh.owns_cell(face.cell))
      return false;
    const FacetCorners<dim> corners = face_of(mesh.corners(face.cell), face.face);
    const Point<dim> centre = centre_of(corners);
    Tensor<1, dim> velocity;
    for (int d = 0; d < dim; ++d)
      condition.components.at(d)({&centre, 1}, time, {&velocity[d], 1});
    return std::abs(velocity * unit(area_vector<dim>(corners))) > most_sine * velocity.norm();
  };
  return !mesh.team().any(std::ranges::any_of(mesh.boundary_faces(), is_crossed));
}

template <int dim>
Regions parts_without(const Mesh<dim>& mesh, const std::vector<CellFace>& openings) {
  Regions parts = connected_regions(mesh);
  std::vector<double> counts(parts.count);
  for (const CellFace& face : openings)
    ++counts[parts.of_vertices[mesh.cell(face.cell)[0]]];
  mesh.team().sum_each(counts);
  std::vector<Index> numbers(counts.size());
  parts.count = 0;
  for (std::size_t part = 0; part < counts.size(); ++part)
    numbers[part] = counts[part] > 0 ? no_index : parts.count++;
  for (Index& part : parts.of_vertices)
    part = numbers[part];
  return parts;
}

}  // namespace

template <int dim>
FlowBoundary<dim> apply_flow_conditions(const Bridge<dim>& bridge,
                                        const std::vector<BoundaryCondition<dim>>& given,
                                        const WallRules& rules, const ErsatzOptions& options,
                                        LinearSystem<dim>& system) {
  const Mesh<dim>& mesh = bridge.mesh();
  std::vector<BoundaryCondition<dim>> conditions = given;
  std::map<int, const BoundaryCondition<dim>*> motions;
  for (std::size_t c = 0; c < given.size(); ++c)
    for (const int entity : given[c].entities)
      if (rules.slip_lengths.contains(entity) && std::isfinite(rules.slip_lengths.at(entity)) &&
          moves_wall(mesh, given[c], entity, options.time)) {
        motions[entity] = &given[c];
        std::erase(conditions[c].entities, entity);
      }

  std::vector<FlowWall<dim>> walls;
  std::vector<CellFace> openings;
  for (const CellFace& face : mesh.boundary_faces()) {
    const auto rule = rules.slip_lengths.find(mesh.entity(face));
    if (mesh.is_on_axis(face))
      walls.push_back({face, HUGE_VAL, nullptr});
    else if (has_condition(bridge, conditions, options, face))
      openings.push_back(face);
    else if (rule != rules.slip_lengths.end() || rules.sticks_weakly)
      walls.push_back(
          {face, rule == rules.slip_lengths.end() ? 0 : rule->second, motions[mesh.entity(face)]});
    else
      for (const Index node : nodes_on(bridge, face, 2))
        for (int d = 0; d < dim; ++d)
          system.fix(node, d, 0);
  }

  fix_values(bridge, conditions, options, false, system);
  for (const auto& [node, normals] : wall_normals(bridge, walls))
    hold(node, normals, system);
  system.finish_fixing();
  add_loads(bridge, conditions, options, false, system);

  std::erase_if(openings, [&](const CellFace& face) {
    const Tensor<1, dim> normal = unit(CellMap<dim>(mesh, face.cell).hats[face.face]);
    for (const Index node : nodes_on(bridge, face, 2))
      for (int d = 0; d < dim; ++d)
        if (!system.is_fixed(node, d) && std::abs(normal[d]) > 1e-9)
          return !mesh.owns_cell(face.cell);
    return true;
  });
  Regions closed_parts = parts_without(mesh, openings);
  return {std::move(walls), std::move(openings), std::move(closed_parts)};
}

#define ISOFRONT_INSTANTIATE(dim)                                                         \
  template FlowBoundary<dim> apply_flow_conditions(                                       \
      const Bridge<dim>&, const std::vector<BoundaryCondition<(dim)>>&, const WallRules&, \
      const ErsatzOptions&, LinearSystem<dim>&);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
