#include "fem/boundary_conditions.h"
#include "fem/ersatz_terms.h"
#include "physics/ersatz/sensitivities.h"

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
  return [&bridge, &problem, displacements, time, work_factor](Index cell,
                                                               const CellValues<dim>& values) {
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

/// Of a free hole (Garreau, Guillaume and Masmoudi 2001), less twice the work of its weight.
template <int dim>
Density<dim> hole_cost_of(const Bridge<dim>& bridge, const ElasticProblem<dim>& problem,
                          const std::vector<NodalField<dim>>& displacements, double time) {
  return [&bridge, &problem, displacements, time](Index cell, const CellValues<dim>& values) {
    const Material<dim> material(problem, values, time, false);
    std::vector<double> costs(values.size());
    for (const NodalField<dim>& displacement : displacements) {
      const CellField<dim> field(bridge, displacement, cell);
      for (std::size_t q = 0; q < values.size(); ++q) {
        const double mu = material.mu[q];
        const double lambda = material.lambda[q];
        const Tensor<2, dim> strain = field.strain(values.shapes[q]);
        const double swelling = std::pow(dealii::trace(strain), 2);
        const double energy = 2 * mu * strain.norm_square() + lambda * swelling;
        const double traces = (2 * mu + dim * lambda) * swelling;
        costs[q] += dim == 2 ? (lambda + 2 * mu) / (2 * mu * (lambda + mu)) *
                                   (4 * mu * energy + (lambda - mu) * traces)
                             : 0.75 * (lambda + 2 * mu) / (mu * (9 * lambda + 14 * mu)) *
                                   (20 * mu * energy + (3 * lambda - 2 * mu) * traces);
        costs[q] -= 2 * material.force[q] * field.vector(values.shapes[q]);
      }
    }
    return costs;
  };
}

/// In the order of elastic_variables().
template <int dim>
std::vector<std::vector<double>> stresses_at(const ElasticProblem<dim>& problem, double time,
                                             const CellValues<dim>& values,
                                             std::span<const LocalSolution<dim>> states) {
  const Material<dim> material(problem, values, time, false);
  std::vector<std::vector<double>> lists(2 + dim + dim * (dim + 1) / 2,
                                         std::vector<double>(states.size()));
  for (std::size_t q = 0; q < states.size(); ++q) {
    const Tensor<2, dim> strain = (states[q].gradient + dealii::transpose(states[q].gradient)) / 2;
    Tensor<2, dim> stress = 2 * material.mu[q] * strain;
    const double pull = material.lambda[q] * dealii::trace(strain);
    for (int d = 0; d < dim; ++d)
      stress[d][d] += pull;
    const double across = dim == 2 && problem.is_plane_strain ? pull : 0;
    auto list = lists.begin();
    (*list++)[q] = std::sqrt(std::max(0.0, 1.5 * (stress.norm_square() + across * across) -
                                               0.5 * std::pow(dealii::trace(stress) + across, 2)));
    (*list++)[q] = dealii::scalar_product(stress, strain) / 2;
    for (int i = 0; i < dim; ++i) {
      (*list++)[q] = states[q].value[i];
      for (int j = i; j < dim; ++j)
        (*list++)[q] = stress[i][j];
    }
  }
  return lists;
}

double elastic_softness(const ErsatzOptions& options) {
  return options.ersatz_parameter > 0 ? options.ersatz_parameter : 1e-6;
}

template <int dim>
auto displacements_of(const Bridge<dim>& bridge, const ElasticProblem<dim>& problem,
                      const ErsatzOptions& options,
                      const typename Sensitivities<dim>::Loads& more_loads = {}) {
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
  if (more_loads)
    more_loads(system);
  const int revolved = bridge.mesh().is_axisymmetric() ? 1 : 0;  // A ring holds its own radius.
  for (int d = revolved; d < dim; ++d)
    if (!is_held(bridge, system, d))
      throw InputError(message("nothing holds the body in the direction ", "xyz"[d],
                               "; give a boundary a Displacement"));

  const double softness = elastic_softness(options);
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
  return system.solve(options, "the elastic solve");
}

}  // namespace

template <int dim>
std::vector<std::string> elastic_variables() {
  std::vector<std::string> names = {"von_mises", "energy"};
  for (int i = 0; i < dim; ++i) {
    names.push_back(message("displacement_", "xyz"[i]));
    for (int j = i; j < dim; ++j)
      names.push_back(message("stress_", "xyz"[i], "xyz"[j]));
  }
  return names;
}

template <int dim>
Sensitivities<dim> sensitivities_of(const Bridge<dim>& bridge, const ElasticProblem<dim>& problem,
                                    const ErsatzOptions& options) {
  using Solutions = std::vector<NodalField<dim>>;
  const double contrast = 1 - elastic_softness(options);
  const auto at_front = [&, contrast, time = options.time](const Solutions& u) -> Density<dim> {
    return
        [contrast, energy = energy_of(bridge, problem, u, time, contrast > 0 ? 2 / contrast : 0)](
            Index cell, const CellValues<dim>& values) {
          std::vector<double> rises = energy(cell, values);
          for (double& rise : rises)
            rise *= -contrast;
          return rises;
        };
  };
  const auto adjoints = [&, options](const typename Sensitivities<dim>::Loads& loads) {
    ElasticProblem<dim> unloaded = problem;
    unloaded.body_force = {};
    unloaded.conditions = homogeneous(problem.conditions);
    return displacements_of(bridge, unloaded, options, loads).fields;
  };
  return {at_front,
          [&, time = options.time](const Solutions& u) {
            return hole_cost_of(bridge, problem, u, time);
          },
          adjoints, std::bind_front(stresses_at<dim>, std::cref(problem), options.time)};
}

template <int dim>
ElasticSolution<dim> solve_elasticity(const Bridge<dim>& bridge, const ElasticProblem<dim>& problem,
                                      const ErsatzOptions& options) {
  auto [displacements, compliance, iterations] = displacements_of(bridge, problem, options);
  const double softness = elastic_softness(options);
  check_soft_share(bridge, options, softness, compliance,
                   energy_of(bridge, problem, displacements, options.time, 0));
  std::vector<double> gradient =
      means_on_front(bridge, options.degree, growth(options),
                     sensitivities_of(bridge, problem, options).at_front(displacements));
  std::vector<double> energy = means_on_front(
      bridge, options.degree, 0.5, energy_of(bridge, problem, displacements, options.time, 0));
  return {
      std::move(displacements), {compliance, std::move(gradient)}, iterations, std::move(energy)};
}

#define ISOFRONT_INSTANTIATE(dim)                                                                \
  template std::vector<std::string> elastic_variables<dim>();                                    \
  template Sensitivities<dim> sensitivities_of(const Bridge<dim>&, const ElasticProblem<dim>&,   \
                                               const ErsatzOptions&);                            \
  template ElasticSolution<dim> solve_elasticity(const Bridge<dim>&, const ElasticProblem<dim>&, \
                                                 const ErsatzOptions&);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
