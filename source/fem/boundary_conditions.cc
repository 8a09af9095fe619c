#include "fem/boundary_conditions.h"

#include "base/describe.h"
#include "base/sampling.h"
#include "mesh/point_location.h"

namespace isofront {
namespace {

template <int dim>
void fix_value(const Bridge<dim>& bridge, const BoundaryCondition<dim>& condition, Side part,
               double time, LinearSystem<dim>& system) {
  const int degree = system.block().degree;
  const std::vector<Point<dim>> all_points = bridge.nodes()->points(degree);
  std::vector<Index> nodes;
  std::vector<Point<dim>> points;
  for (const CellFace& face : faces_of(bridge.mesh(), condition.entities))
    if (bridge.face_quadrature(face.cell, face.face, part, 0).size() > 0)
      for (const Index node : nodes_on(bridge, face, degree)) {
        nodes.push_back(node);
        points.push_back(all_points[node]);
      }

  const std::vector<double> where = sample<dim>(condition.where, points, time);
  for (int c = 0; c < system.block().n_components; ++c) {
    const std::vector<double> values = sample<dim>(condition.components[c], points, time);
    for (std::size_t i = 0; i < nodes.size() && condition.components[c]; ++i)
      if (!condition.where || where[i] != 0)
        system.fix(nodes[i], c, values[i]);
  }
}

// Faces are split, since loads often end within one.
template <int dim>
void add_load(const Bridge<dim>& bridge, const BoundaryCondition<dim>& condition, Side part,
              double time, LinearSystem<dim>& system) {
  constexpr int halvings = dim == 2 ? 5 : 2;
  const int degree = system.block().degree;
  const auto values_on = [&](const CellFace& face, Side side) {
    CellValues<dim> values({bridge.mesh(), face.cell}, degree,
                           bridge.face_quadrature(face.cell, face.face, side, 2, halvings));
    const std::vector<double> where = values.sample(condition.where, time, 1);
    for (std::size_t q = 0; q < values.size(); ++q)
      values.weights[q] = where[q] != 0 ? values.weights[q] : 0;
    return values;
  };

  std::vector<CellFace> faces = faces_of(bridge.mesh(), condition.entities);
  std::erase_if(faces, [&](const CellFace& face) { return !bridge.mesh().owns_cell(face.cell); });
  double measure = 1;
  if (condition.kind == BoundaryCondition<dim>::Kind::total_load) {
    measure = parallel_sum(faces.size(), [&](std::size_t f) {
      const std::vector<double> weights = values_on(faces[f], part).weights;
      return std::accumulate(weights.begin(), weights.end(), 0.0);
    });
    measure = bridge.mesh().team().sum(measure);
    if (measure == 0)
      throw InputError(condition.name + ": no part of the boundary takes this load");
  }

  const std::size_t n_blocks = system.n_field_blocks();
  for (std::size_t b = 0; b < n_blocks; ++b)
    for (const CellFace& face : faces) {
      const Side own = system.block(b).support == Support::inside ? Side::inside : Side::outside;
      const CellValues<dim> values = values_on(face, n_blocks == 1 ? part : own);
      const auto nodes = bridge.nodes()->nodes(face.cell, degree);
      for (int c = 0; c < system.block().n_components && values.size() > 0; ++c) {
        const std::vector<double> loads = values.sample(condition.components[c], time);
        for (int n = 0; n < n_cell_nodes<dim>(degree); ++n) {
          double amount = 0;
          for (std::size_t q = 0; q < values.size(); ++q)
            amount += values.weights[q] * loads[q] * values.shapes[q].values[n];
          system.add_load(condition.load_case, b, nodes[n], c, amount / measure);
        }
      }
    }
}

template <int dim>
Side part_of(const BoundaryCondition<dim>& condition, const ErsatzOptions& options,
             bool all_in_domain) {
  return all_in_domain || condition.only_in_domain ? options.domain : Side::both;
}

}  // namespace

template <int dim>
std::vector<CellFace> faces_of(const Mesh<dim>& mesh, const std::vector<int>& entities) {
  const auto is_named = [&](const CellFace& face) {
    return mesh.entity(face) != 0 && std::ranges::count(entities, mesh.entity(face)) > 0;
  };
  // A face between two cells is listed once. On periodic sides it has an entity in each.
  const auto is_listed_before = [&](Index cell, int k) {
    const Index other = cell_across(mesh, cell, k);
    for (int j = 0; j <= dim && other < cell; ++j)
      if (!contains(mesh.cell(cell), mesh.cell(other)[j]))
        return is_named({other, j});
    return false;
  };
  return parallel_collect<CellFace>(mesh.n_cells(), [&](Index cell, auto& faces) {
    for (int k = 0; k <= dim; ++k)
      if (is_named({cell, k}) && !is_listed_before(cell, k))
        faces.push_back({cell, k});
  });
}

template <int dim>
std::vector<Index> nodes_on(const CutCells<dim>& cells, CellFace face, int degree) {
  const auto all = cells.nodes()->nodes(face.cell, degree);
  std::vector<Index> nodes;
  for (int n = 0; n < n_cell_nodes<dim>(degree); ++n)
    if (node_corners<dim>[n][0] != face.face && node_corners<dim>[n][1] != face.face)
      nodes.push_back(all[n]);
  return nodes;
}

template <int dim>
void fix_values(const Bridge<dim>& bridge, const std::vector<BoundaryCondition<dim>>& conditions,
                const ErsatzOptions& options, bool all_in_domain, LinearSystem<dim>& system) {
  const int n_components = system.block().n_components;
  for (const BoundaryCondition<dim>& condition : conditions) {
    if (std::ssize(condition.components) != n_components)
      throw InputError(message(condition.name, ": expected ", n_components, " components"));
    if (condition.kind == BoundaryCondition<dim>::Kind::value)
      fix_value(bridge, condition, part_of(condition, options, all_in_domain), options.time,
                system);
  }
}

template <int dim>
void add_loads(const Bridge<dim>& bridge, const std::vector<BoundaryCondition<dim>>& conditions,
               const ErsatzOptions& options, bool all_in_domain, LinearSystem<dim>& system) {
  for (const BoundaryCondition<dim>& condition : conditions)
    if (condition.kind != BoundaryCondition<dim>::Kind::value)
      add_load(bridge, condition, part_of(condition, options, all_in_domain), options.time, system);
}

#define ISOFRONT_INSTANTIATE(dim)                                                            \
  template std::vector<CellFace> faces_of(const Mesh<dim>&, const std::vector<int>&);        \
  template std::vector<Index> nodes_on(const CutCells<dim>&, CellFace, int);                 \
  template void fix_values(const Bridge<dim>&, const std::vector<BoundaryCondition<(dim)>>&, \
                           const ErsatzOptions&, bool, LinearSystem<dim>&);                  \
  template void add_loads(const Bridge<dim>&, const std::vector<BoundaryCondition<(dim)>>&,  \
                          const ErsatzOptions&, bool, LinearSystem<dim>&);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
