#pragma once

#include "base/describe.h"
#include "fem/cell_field.h"
#include "fem/linear_system.h"
#include "geometry/front/front_share.h"
#include "mesh/mesh_loops.h"

namespace isofront {

// What the Ersatz solvers share.

inline Side opposite(Side side) {
  return side == Side::inside ? Side::outside : Side::inside;
}

/// Throws InputError.
template <int dim>
void check(const Bridge<dim>& bridge, const ErsatzOptions& options,
           const std::vector<BoundaryCondition<dim>>& conditions, int most_cases = 1) {
  bridge.mesh();
  if (options.domain == Side::both || (options.degree != 1 && options.degree != 2))
    throw InputError("the domain must be the inside or the outside, and the degree 1 or 2");
  if (!(options.ersatz_parameter >= 0 && options.ersatz_parameter <= 1))
    throw InputError("the Ersatz parameter must lie between 0 and 1");
  for (const BoundaryCondition<dim>& condition : conditions)
    if (condition.load_case < 0 || condition.load_case >= most_cases)
      throw InputError(
          message(condition.name, ": there may be at most ", most_cases, " load cases"));
}

/// The values of a coefficient, by default 1. Throws RunError where one is not positive.
template <int dim>
std::vector<double> positive_values(const CellValues<dim>& values,
                                    const ScalarFunction<dim>& function, double time,
                                    const char* name) {
  std::vector<double> result = values.sample(function, time, 1);
  for (std::size_t q = 0; q < result.size(); ++q)
    if (!(result[q] > 0))
      throw RunError(message("the ", name, " is not positive at ", describe(values.points[q])));
  return result;
}

/// The factor between a diffusivity and its penalty. By default the solution decays within a part
/// of a cell. A higher penalty would fix the whole of each cut cell.
template <int dim>
double penalty_factor(const Mesh<dim>& mesh, const CellMap<dim>& map, const ErsatzOptions& options,
                      double per_cell) {
  return options.ersatz_parameter > 0
             ? 1 / (options.ersatz_parameter * mesh.bounds()[0].distance_square(mesh.bounds()[1]))
             : per_cell / std::pow(map.determinant, 2.0 / dim);
}

/// Adds  2 mu e(u) : e(v) + lambda div u div v  at one point, whose weight is in the coefficients.
template <int dim>
void add_strain_terms(const Shapes<dim>& shapes, double mu, double lambda,
                      typename LinearSystem<dim>::Local& local) {
  for (int i = 0; i < shapes.count; ++i)
    for (int j = 0; j < shapes.count; ++j) {
      const Tensor<1, dim>& test = shapes.gradients[i];
      const Tensor<1, dim>& trial = shapes.gradients[j];
      for (int a = 0; a < dim; ++a) {
        local(i * dim + a, j * dim + a) += mu * (test * trial);
        for (int b = 0; b < dim; ++b)
          local(i * dim + a, j * dim + b) += mu * test[b] * trial[a] + lambda * test[a] * trial[b];
      }
    }
  for (int i = 0; i < shapes.count && shapes.hoop > 0; ++i)
    for (int j = 0; j < shapes.count; ++j) {
      const double test = shapes.hoop * shapes.values[i];
      const double trial = shapes.hoop * shapes.values[j];
      local(i * dim, j * dim) += (2 * mu + lambda) * test * trial;
      for (int a = 0; a < dim; ++a) {
        local(i * dim, j * dim + a) += lambda * test * shapes.gradients[j][a];
        local(i * dim + a, j * dim) += lambda * shapes.gradients[i][a] * trial;
      }
    }
}

/// Adds  -p div u  at one point, for a linear pressure whose rows start at `first`.
template <int dim>
void add_divergence(const CellValues<dim>& values, std::size_t q, int first,
                    typename LinearSystem<dim>::Local& local) {
  const Shapes<dim>& shapes = values.shapes[q];
  for (int i = 0; i < shapes.count; ++i) {
    Tensor<1, dim> divergences = shapes.gradients[i];
    divergences[0] += shapes.hoop * shapes.values[i];
    for (int k = 0; k <= dim; ++k)
      for (int a = 0; a < dim; ++a)
        local(first + k, i * dim + a) -= values.weights[q] * values.hats[q][k] * divergences[a];
  }
}

template <int dim>
void add_force(const Shapes<dim>& shapes, const Tensor<1, dim>& force,
               typename LinearSystem<dim>::Local& local) {
  for (int i = 0; i < shapes.count; ++i)
    for (int a = 0; a < dim; ++a)
      local.load[i * dim + a] += force[a] * shapes.values[i];
}

/// A function of a solution, at the points of a quadrature in a cell.
template <int dim>
using Density = std::function<std::vector<double>(Index cell, const CellValues<dim>&)>;

/// The integral over one side; `degree` is that of the elements.
template <int dim>
double integral(const CutCells<dim>& cells, Side side, int degree, const Density<dim>& density) {
  return sum_over_cells(cells.mesh(), [&](Index cell) {
    if (cells.side(cell) == opposite(side))
      return 0.0;
    const CellValues<dim> values({cells.mesh(), cell}, degree,
                                 cells.quadrature(cell, side, 2 * degree + 1));
    return std::inner_product(values.weights.begin(), values.weights.end(),
                              density(cell, values).begin(), 0.0);
  });
}

/// The mean over the facets around each point of the front, times `factor`.
template <int dim>
std::vector<double> means_on_front(const CutCells<dim>& cells, int degree, double factor,
                                   const Density<dim>& density) {
  const Front<dim>& front = cells.front();
  std::vector<double> on_facets(front.facets.size());
  parallel_for(cells.mesh().n_cells(), [&](Index cell) {
    if (cells.side(cell) != Side::cut || !cells.mesh().owns_cell(cell))
      return;
    const FrontQuadrature<dim> rule = cells.front_quadrature(cell, 2 * degree);
    const CellValues<dim> values({cells.mesh(), cell}, degree, rule.quadrature);
    const std::vector<double> densities = density(cell, values);
    for (std::size_t q = 0; q < values.size(); ++q)
      on_facets[rule.facets[q]] += values.weights[q] * densities[q];
  });

  if (front.halo) {
    front.halo->facets.add_back(on_facets);
    front.halo->facets.copy(on_facets);
  }

  std::vector<double> means(front.points.size());
  std::vector<double> measures(front.points.size());
  for (Index f = 0; f < front.facets.size(); ++f)
    for (const Index point : front.facets[f]) {
      means[point] += on_facets[f];
      measures[point] += front.measure(f);
    }
  for (Index p = 0; p < means.size(); ++p)
    means[p] = measures[p] > 0 ? factor * means[p] / measures[p] : 0;
  update_halo(front, means);
  return means;
}

/// The change of the domain for a unit displacement of the front.
inline double growth(const ErsatzOptions& options) {
  return options.domain == Side::inside ? 1 : -1;
}

/// Throws RunError if the soft material, with `softness` times this `energy`, bears most of the
/// load.
template <int dim>
void check_soft_share(const CutCells<dim>& cells, const ErsatzOptions& options, double softness,
                      double compliance, const Density<dim>& energy) {
  if (!options.may_load_soft_material && compliance > 0 && !cells.front().empty() &&
      softness * integral(cells, opposite(options.domain), options.degree, energy) > compliance / 2)
    throw RunError(
        "a load hangs on the soft material: it acts beyond the front, or on a part of the domain "
        "that nothing holds. "
        "Connect that part, or give the load 'Only in domain'.");
}

}  // namespace isofront
