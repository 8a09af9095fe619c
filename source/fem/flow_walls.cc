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
                                                          const std::vector<CellFace>& faces) {
  std::map<Index, std::vector<Tensor<1, dim>>> normals;
  for (const CellFace& face : faces) {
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

}  // namespace

template <int dim>
std::vector<CellFace> apply_flow_conditions(const Bridge<dim>& bridge,
                                            const std::vector<BoundaryCondition<dim>>& conditions,
                                            const std::vector<int>& slip_entities,
                                            const ErsatzOptions& options,
                                            LinearSystem<dim>& system) {
  const Mesh<dim>& mesh = bridge.mesh();
  std::vector<CellFace> slippery;
  std::vector<CellFace> openings;
  for (const CellFace& face : mesh.boundary_faces())
    if (has_condition(bridge, conditions, options, face))
      openings.push_back(face);
    else if (std::ranges::count(slip_entities, mesh.entity(face)) > 0)
      slippery.push_back(face);
    else
      for (const Index node : nodes_on(bridge, face, 2))
        for (int d = 0; d < dim; ++d)
          system.fix(node, d, 0);

  fix_values(bridge, conditions, options, false, system);
  for (const auto& [node, normals] : wall_normals(bridge, slippery))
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
  return openings;
}

#define ISOFRONT_INSTANTIATE(dim)                                                                \
  template std::vector<CellFace> apply_flow_conditions(                                          \
      const Bridge<dim>&, const std::vector<BoundaryCondition<(dim)>>&, const std::vector<int>&, \
      const ErsatzOptions&, LinearSystem<dim>&);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
