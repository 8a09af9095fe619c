#include "fem/boundary_conditions.h"
#include "fem/ersatz_terms.h"

namespace isofront {
namespace {

/// Lame's coefficients, and the body force, at the points of a quadrature.
template <int dim>
struct Material {
  Material(const ElasticProblem<dim>& problem, const CellValues<dim>& values, double time,
           bool is_axisymmetric)
      : mu(positive_values(values, problem.young_modulus, time, "Young's modulus")),
        lambda(values.sample(problem.poisson_ratio, time)),
        force(values.sample(problem.body_force, time)) {
    const bool is_plane_stress = dim == 2 && !problem.is_plane_strain && !is_axisymmetric;
    for (std::size_t q = 0; q < values.size(); ++q) {
      const double ratio = lambda[q];
      if (!(ratio > -1 && ratio < 0.5))
        throw RunError("the Poisson's ratio is not between -1 and 0.5 at " +
                       describe(values.points[q]));
      mu[q] /= 2 * (1 + ratio);
      lambda[q] = 2 * mu[q] * ratio / (1 - (is_plane_stress ? 1 : 2) * ratio);
    }
  }

  std::vector<double> mu;
  std::vector<double> lambda;
  std::vector<Tensor<1, dim>> force;
};

/// stress : strain - work_factor force . u,  summed over the load cases.
template <int dim>
Density<dim> energy_of(const Bridge<dim>& bridge, const ElasticProblem<dim>& problem,
                       const std::vector<NodalField<dim>>& displacements, double time,
                       double work_factor) {
  return [&, time, work_factor](Index cell, const CellValues<dim>& values) {
    const Material<dim> material(problem, values, time, bridge.mesh().is_axisymmetric());
    std::vector<double> energies(values.size());
    for (const NodalField<dim>& displacement : displacements) {
      const CellField<dim> field(bridge, displacement, cell);
      for (std::size_t q = 0; q < values.size(); ++q) {
        const Tensor<2, dim> strain = field.strain(values.shapes[q]);
        const double hoop = field.hoop_strain(values.shapes[q]);
        energies[q] += 2 * material.mu[q] * (strain.norm_square() + hoop * hoop) +
                       material.lambda[q] * std::pow(dealii::trace(strain) + hoop, 2) -
                       work_factor * (material.force[q] * field.vector(values.shapes[q]));
      }
    }
    return energies;
  };
}

}  // namespace

template <int dim>
ElasticSolution<dim> solve_elasticity(const Bridge<dim>& bridge, const ElasticProblem<dim>& problem,
                                      const ErsatzOptions& options) {
  constexpr int most_cases = 100;
  check(bridge, options, problem.conditions, most_cases);
  int n_cases = 1;
  for (const BoundaryCondition<dim>& condition : problem.conditions)
    n_cases = std::max(n_cases, condition.load_case + 1);
  LinearSystem<dim> system(bridge, {{options.degree, dim}}, n_cases);
  for (const CellFace& face : bridge.mesh().boundary_faces())
    if (bridge.mesh().is_on_axis(face))
      for (const Index node : nodes_on(bridge, face, options.degree))
        system.fix(node, 0, 0);
  apply_conditions(bridge, problem.conditions, options, false, system);
  const int revolved = bridge.mesh().is_axisymmetric() ? 1 : 0;  // A ring holds its own radius.
  for (int d = revolved; d < dim; ++d)
    if (!is_held(bridge, system, d))
      throw InputError(message("nothing holds the body in the direction ", "xyz"[d],
                               "; give a boundary a Displacement"));

  const double softness = options.ersatz_parameter > 0 ? options.ersatz_parameter : 1e-6;
  system.assemble([&](Index cell, auto& local) {
    const CellMap<dim> map(bridge.mesh(), cell);
    for (const Side side : {Side::inside, Side::outside}) {
      if (bridge.side(cell) == opposite(side))
        continue;
      const CellValues<dim> values(
          map, options.degree, bridge.quadrature(cell, side, 2 * options.degree - 1 + revolved));
      const Material<dim> material(problem, values, options.time, map.is_axisymmetric);
      for (std::size_t q = 0; q < values.size(); ++q) {
        const double weight = values.weights[q] * (side == options.domain ? 1 : softness);
        add_strain_terms(values.shapes[q], weight * material.mu[q], weight * material.lambda[q],
                         local);
        // The soft material has no weight, or it would sag as much as the real one.
        if (side == options.domain)
          add_force(values.shapes[q], weight * material.force[q], local);
      }
    }
  });

  auto [displacements, compliance, iterations] = system.solve(options, "the elastic solve");
  check_soft_share(bridge, options, softness, compliance,
                   energy_of(bridge, problem, displacements, options.time, 0));
  std::vector<double> gradient =
      means_on_front(bridge, options.degree, -growth(options) * (1 - softness),
                     energy_of(bridge, problem, displacements, options.time,
                               softness < 1 ? 2 / (1 - softness) : 0));
  std::vector<double> energy = means_on_front(
      bridge, options.degree, 0.5, energy_of(bridge, problem, displacements, options.time, 0));
  return {
      std::move(displacements), {compliance, std::move(gradient)}, iterations, std::move(energy)};
}

template ElasticSolution<2> solve_elasticity(const Bridge<2>&, const ElasticProblem<2>&,
                                             const ErsatzOptions&);
template ElasticSolution<3> solve_elasticity(const Bridge<3>&, const ElasticProblem<3>&,
                                             const ErsatzOptions&);

}  // namespace isofront
