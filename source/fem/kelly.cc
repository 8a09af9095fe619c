#include <isofront/fem/bridge.h>

#include "fem/cell_field.h"
#include "mesh/mesh_loops.h"
#include "mesh/same_cells.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/numerics/error_estimator.h>

namespace isofront {
namespace {

/// For each cell of the mesh; 0 unless it is owned.
template <int dim>
std::vector<float> kelly_errors(const Bridge<dim>& bridge, const NodalField<dim>& solution,
                                double scale) {
  dealii::DoFHandler<dim> dofs(bridge.triangulation());
  dofs.distribute_dofs(
      dealii::FESystem<dim>(dealii::FE_SimplexP<dim>(solution.degree()), solution.n_components()));
  dealii::LinearAlgebra::distributed::Vector<double> values;
  if (bridge.mesh().is_distributed())
    values.reinit(dofs.locally_owned_dofs(), dealii::DoFTools::extract_locally_relevant_dofs(dofs),
                  dofs.get_communicator());
  else
    values.reinit(dofs.n_dofs());
  bridge.interpolate(solution, dofs, values);
  values /= scale;  // The estimates are floats.
  values.update_ghost_values();

  dealii::Vector<float> errors(bridge.triangulation().n_active_cells());
  dealii::KellyErrorEstimator<dim>::estimate(bridge.mapping(), dofs,
                                             dealii::QGaussSimplex<dim - 1>(solution.degree()), {},
                                             values, errors);
  std::vector<float> by_cell(bridge.mesh().n_cells());
  for (const auto& cell : bridge.triangulation().active_cell_iterators())
    if (cell->is_locally_owned())
      by_cell[bridge.number_of(cell)] = errors[cell->active_cell_index()];
  return by_cell;
}

}  // namespace

// A cell's error is  c h^(p + dim/2).  The fewest cells meet the tolerance when all have the same
// error e, and there are then  sum (error / e)^(dim / (p + dim/2))  of them.
template <int dim>
NodalField<dim> Bridge<dim>::kelly_sizes(const NodalField<dim>& solution, double tolerance,
                                         Side part) const {
  const Mesh<dim>& cells = this->mesh();
  if (!(tolerance > 0) || solution.empty() || !have_same_cells(solution.mesh(), cells))
    throw InputError(
        "Kelly's estimate needs a positive tolerance, and a solution on the present mesh");
  const auto counts = [&](Index cell) {
    return cells.owns_cell(cell) && (part == Side::both || this->side(cell) == part);
  };
  const double norm = std::sqrt(sum_over_cells(cells, [&](Index cell) {
    const CellValues<dim> values({cells, cell}, solution.degree(),
                                 this->quadrature(cell, part, 2 * solution.degree() - 2));
    const CellField<dim> field(*this, solution, cell);
    double sum = 0;
    for (std::size_t q = 0; q < values.size(); ++q)
      for (int c = 0; c < solution.n_components(); ++c)
        sum += values.weights[q] * field.gradient(values.shapes[q], c).norm_square();
    return sum;
  }));

  const std::vector<float> errors = kelly_errors(*this, solution, norm > 0 ? norm : 1);
  const double order = solution.degree() + dim / 2.0;
  const double spread = sum_over_cells(
      cells, [&](Index cell) { return counts(cell) ? std::pow(errors[cell], dim / order) : 0; });
  const double even = std::pow(tolerance * tolerance / spread, order / (2 * solution.degree()));

  std::vector<double> sums(2 * std::size_t{cells.n_vertices()});
  parallel_for(cells.n_vertices(), [&](std::size_t vertex) {
    for (const Index cell : cells.cells_at(vertex))
      if (counts(cell)) {
        sums[2 * vertex] += errors[cell];
        ++sums[2 * vertex + 1];
      }
  });
  cells.share().sum_copies(sums, 2);
  std::vector<double> sizes(cells.n_vertices());
  parallel_for(sizes.size(), [&](std::size_t vertex) {
    const double sum = sums[2 * vertex];
    const double count = sums[2 * vertex + 1];
    sizes[vertex] = cells.size_at(vertex) *
                    (sum > 0 ? std::clamp(std::pow(even * count / sum, 1 / order), 0.5, 2.0) : 2);
  });
  cells.share().update_ghosts(sizes);
  return {this->nodes(), 1, 1, std::move(sizes)};
}

template NodalField<2> Bridge<2>::kelly_sizes(const NodalField<2>&, double, Side) const;
template NodalField<3> Bridge<3>::kelly_sizes(const NodalField<3>&, double, Side) const;

}  // namespace isofront
