#pragma once

#include "support.h"

#include <isofront/simulation/level_set_solver.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/vector.h>

namespace isofront::testing {

enum class CellKind { simplex, cube };

/// [-1, 1]^dim, stretched along y and sheared, so that no cube is a parallelogram. Faces stay flat.
template <int dim>
void make_box(dealii::Triangulation<dim>& triangulation, CellKind kind, int cells) {
  if (kind == CellKind::cube)
    dealii::GridGenerator::subdivided_hyper_cube(triangulation, cells, -1, 1, true);
  else
    dealii::GridGenerator::subdivided_hyper_cube_with_simplices(triangulation, cells, -1, 1);
  std::vector<bool> is_moved(triangulation.n_vertices());
  for (const auto& cell : triangulation.active_cell_iterators())
    for (const unsigned int k : cell->vertex_indices())
      if (!is_moved[cell->vertex_index(k)]) {
        is_moved[cell->vertex_index(k)] = true;
        Point<dim>& x = cell->vertex(k);
        x[0] += 0.15 * (1 - x[0] * x[0]) * x[1];
        x[1] += 0.2 * (1 - x[1] * x[1]);
      }
}

template <int dim>
void distribute(dealii::DoFHandler<dim>& dofs, CellKind kind, int degree, int n_components = 1) {
  if (kind == CellKind::cube)
    dofs.distribute_dofs(dealii::FESystem<dim>(dealii::FE_Q<dim>(degree), n_components));
  else
    dofs.distribute_dofs(dealii::FESystem<dim>(dealii::FE_SimplexP<dim>(degree), n_components));
}

/// Calls `visit(values)` with the FEValues of a rule that is not empty.
template <int dim, typename Iterator, typename Visit>
void with_values(const Iterator& cell, const dealii::Quadrature<dim>& rule, const Visit& visit) {
  if (rule.size() == 0)
    return;
  dealii::FEValues<dim> values(
      cell->reference_cell().template get_default_linear_mapping<dim, dim>(), cell->get_fe(), rule,
      dealii::update_quadrature_points | dealii::update_JxW_values);
  values.reinit(cell);
  visit(values);
}

/// By deal.II alone, with a formula for each component.
template <int dim>
dealii::Vector<double> vector_of(const dealii::DoFHandler<dim>& dofs,
                                 const std::vector<std::string>& texts) {
  std::vector<Point<dim>> points(dofs.n_dofs());
  std::vector<unsigned int> components(dofs.n_dofs());
  std::vector<dealii::types::global_dof_index> indices(dofs.get_fe().n_dofs_per_cell());
  dealii::FEValues<dim> values(
      dofs.get_fe().reference_cell().template get_default_linear_mapping<dim, dim>(), dofs.get_fe(),
      dealii::Quadrature<dim>(dofs.get_fe().get_unit_support_points()),
      dealii::update_quadrature_points);
  for (const auto& cell : dofs.active_cell_iterators())
    if (cell->is_locally_owned()) {
      values.reinit(cell);
      cell->get_dof_indices(indices);
      for (unsigned int i = 0; i < indices.size(); ++i) {
        points[indices[i]] = values.quadrature_point(i);
        components[indices[i]] = dofs.get_fe().system_to_component_index(i).first;
      }
    }
  dealii::Vector<double> vector(dofs.n_dofs());
  for (std::size_t c = 0; c < texts.size(); ++c) {
    const std::vector<double> all = values_at(points, texts[c]);
    for (std::size_t dof = 0; dof < all.size(); ++dof)
      if (components[dof] == c)
        vector[dof] = all[dof];
  }
  return vector;
}

/// The sum over the owned cells of the weights of `rule(cell)`.
template <int dim, typename Rule>
double measure_by(const dealii::DoFHandler<dim>& dofs, const Rule& rule) {
  double sum = 0;
  for (const auto& cell : dofs.active_cell_iterators())
    if (cell->is_locally_owned())
      with_values<dim>(cell, rule(cell), [&](const auto& values) {
        for (const double weight : values.get_JxW_values())
          sum += weight;
      });
  return sum;
}

}  // namespace isofront::testing
