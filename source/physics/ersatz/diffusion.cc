#include "base/sampling.h"
#include "fem/boundary_conditions.h"
#include "fem/ghost_penalty.h"
#include "physics/ersatz/diffusion_form.h"
#include "physics/ersatz/sensitivities.h"

#include <atomic>

namespace isofront {
namespace {

template <int dim>
class DiffusionSolver {
 public:
  DiffusionSolver(const Bridge<dim>& bridge, const DiffusionProblem<dim>& problem,
                  const ErsatzOptions& options)
      : bridge_(bridge),
        problem_(problem),
        options_(options),
        softness_(options.ersatz_parameter > 0 ? options.ersatz_parameter : 1e-8) {}

  auto solve_system(const typename Sensitivities<dim>::Loads& more_loads = {}) {
    Block block{options_.degree, 1};
    if (is(FrontCondition::sharp))
      block.pairs = ghost_pairs(bridge_, options_.domain);
    LinearSystem<dim> system(bridge_, {block});
    if (is(FrontCondition::sharp))
      fix_beyond_front(system);
    apply_conditions(bridge_, problem_.conditions, options_, is(FrontCondition::sharp), system);
    if (more_loads)
      more_loads(system);
    system.assemble([&](Index cell, Local& local) { add_cell(cell, local); });
    system.assemble_pairs(0, [&](const CellPair& pair, Local& local) { add_pair(pair, local); });
    if (!bridge_.mesh().team().any(is_anchored_) && !is_held(bridge_, system, 0))
      throw InputError(
          "u is determined only up to a constant; give a boundary a Value, or add a Reaction");
    return system.solve(options_, "the diffusion solve");
  }

  DiffusionSolution<dim> solve() {
    const auto solved = solve_system();
    DiffusionSolution<dim> result{solved.fields[0],
                                  front_flux(bridge_, problem_, options_, solved.fields[0]),
                                  {solved.compliance},
                                  solved.iterations};
    if (is(FrontCondition::neumann))
      check_soft_share<dim>(bridge_, options_, softness_, solved.compliance,
                            [&](Index cell, const CellValues<dim>& values) {
                              return energies(problem_.material, result.u, cell, values, 0);
                            });
    if (is(FrontCondition::two_materials) || (is(FrontCondition::neumann) && !problem_.front_value))
      result.compliance.gradient = means_on_front<dim>(
          bridge_, options_.degree, growth(options_),
          [&](Index cell, const CellValues<dim>& values) { return gain(result.u, cell, values); });
    return result;
  }

  /// Of the compliance, for each volume that the domain gains at the front.
  std::vector<double> gain(const NodalField<dim>& u, Index cell,
                           const CellValues<dim>& values) const {
    const bool has_two = is(FrontCondition::two_materials);
    std::vector<double> result =
        energies(has_two ? problem_.other_material : problem_.material, u, cell, values, 2);
    const std::vector<double> own = energies(problem_.material, u, cell, values, 2);
    for (std::size_t q = 0; q < result.size(); ++q)
      result[q] = (has_two ? 1 : softness_) * result[q] - own[q];
    return result;
  }

  /// The same for a ball that it loses. The gradient in that is  dim a / ((dim - 1) a + b)  times
  /// the outer one, for the diffusivities a around it and b in it.
  std::vector<double> hole_cost(const NodalField<dim>& u, Index cell,
                                const CellValues<dim>& values) const {
    const bool has_two = is(FrontCondition::two_materials);
    const std::vector<double> a = values.sample(problem_.material.diffusivity, options_.time, 1);
    const std::vector<double> other =
        values.sample(problem_.other_material.diffusivity, options_.time, 1);
    const CellField<dim> field(bridge_, u, cell);
    std::vector<double> result = gain(u, cell, values);
    for (std::size_t q = 0; q < result.size(); ++q) {
      const double b = has_two ? other[q] : softness_ * a[q];
      result[q] = std::pow(a[q] - b, 2) / ((dim - 1) * a[q] + b) *
                      field.gradient(values.shapes[q]).norm_square() -
                  result[q];
    }
    return result;
  }

 private:
  using Local = typename LinearSystem<dim>::Local;
  using Material = typename DiffusionProblem<dim>::Material;

  bool is(FrontCondition condition) const { return problem_.front_condition == condition; }
  bool is_active(Index cell) const { return bridge_.side(cell) != opposite(options_.domain); }

  CellValues<dim> values_in(const CellMap<dim>& map, Index cell, Side side) const {
    return {map, options_.degree, bridge_.quadrature(cell, side, 2 * options_.degree)};
  }

  void fix_beyond_front(LinearSystem<dim>& system) const {
    std::vector<bool> is_used(bridge_.nodes()->n_nodes(options_.degree));
    for (Index cell = 0; cell < bridge_.mesh().n_cells(); ++cell)
      for (int n = 0; n < n_cell_nodes<dim>(options_.degree) && is_active(cell); ++n)
        is_used[bridge_.nodes()->nodes(cell, options_.degree)[n]] = true;
    for (Index node = 0; node < is_used.size(); ++node)
      if (!is_used[node])
        system.fix(node, 0, 0);
  }

  void add_cell(Index cell, Local& local) {
    const CellMap<dim> map(bridge_.mesh(), cell);
    if (is_active(cell)) {
      const CellValues<dim> values = values_in(map, cell, options_.domain);
      add_bulk(values, {problem_.material, values, options_.time}, 1, local);
    }
    if (bridge_.side(cell) != options_.domain && !is(FrontCondition::sharp)) {
      const CellValues<dim> values = values_in(map, cell, opposite(options_.domain));
      DiffusionCoefficients<dim> c(
          is(FrontCondition::two_materials) ? problem_.other_material : problem_.material, values,
          options_.time);
      if (is(FrontCondition::penalty)) {
        c.source = values.sample(problem_.front_value, options_.time);
        for (std::size_t q = 0; q < values.size(); ++q) {
          c.reaction[q] = c.diffusivity[q] * penalty_factor(bridge_.mesh(), map, options_, 100);
          local.offset += values.weights[q] * c.reaction[q] * c.source[q] * c.source[q];
          c.source[q] *= c.reaction[q];
        }
      }
      add_bulk(values, c, is(FrontCondition::neumann) ? softness_ : 1, local);
    }
    if (bridge_.side(cell) == Side::cut &&
        (is(FrontCondition::sharp) || is(FrontCondition::neumann)))
      add_front(map, cell, local);
  }

  void add_bulk(const CellValues<dim>& values, const DiffusionCoefficients<dim>& c, double share,
                Local& local) {
    for (std::size_t q = 0; q < values.size(); ++q) {
      const auto& [count, hoop, value, gradient] = values.shapes[q];
      const double weight = share * values.weights[q];
      if (c.reaction[q] > 0 && !is_anchored_)
        is_anchored_ = true;
      for (int i = 0; i < count; ++i) {
        local.load[i] += weight * c.source[q] * value[i];
        for (int j = 0; j < count; ++j)
          local(i, j) += weight * (c.diffusivity[q] * (gradient[i] * gradient[j]) +
                                   c.reaction[q] * value[i] * value[j]);
      }
    }
  }

  // Nitsche's terms are  a (-du/dn v - (u - g) dv/dn + gamma / h (u - g) v),  with n out of the
  // domain.
  void add_front(const CellMap<dim>& map, Index cell, Local& local) {
    const FrontQuadrature<dim> rule = bridge_.front_quadrature(cell, 2 * options_.degree);
    const CellValues<dim> values(map, options_.degree, rule.quadrature);
    const std::vector<double> given = values.sample(problem_.front_value, options_.time);
    const std::vector<double> diffusivities =
        values.sample(problem_.material.diffusivity, options_.time, 1);
    const double penalty = 10.0 * dim * options_.degree * options_.degree / map.lowest_altitude();
    for (std::size_t q = 0; q < values.size(); ++q) {
      const auto& [count, hoop, value, gradient] = values.shapes[q];
      const Tensor<1, dim> normal = growth(options_) * rule.normals[q];
      const double weight = values.weights[q] * diffusivities[q];
      if (is(FrontCondition::sharp))
        local.offset += weight * penalty * given[q] * given[q];
      for (int i = 0; i < count; ++i)
        if (is(FrontCondition::neumann)) {
          local.load[i] -= growth(options_) * values.weights[q] * given[q] * value[i];
        } else {
          const double test = weight * (penalty * value[i] - gradient[i] * normal);
          local.load[i] += test * given[q];
          for (int j = 0; j < count; ++j)
            local(i, j) += test * value[j] - weight * value[i] * (gradient[j] * normal);
        }
    }
    if (is(FrontCondition::sharp))
      is_anchored_ = true;
  }

  void add_pair(const CellPair& pair, Local& local) const {
    const auto factors = [&](const CellValues<dim>& values, double h_square) {
      std::vector<double> result = values.sample(problem_.material.diffusivity, options_.time, 1);
      for (double& factor : result)
        factor = 0.2 * std::abs(factor) / h_square;
      return result;
    };
    add_ghost_penalty(bridge_, pair, options_.degree, factors, local);
  }

  /// a |grad u|^2 + c u^2 - work_factor f u
  std::vector<double> energies(const Material& material, const NodalField<dim>& u, Index cell,
                               const CellValues<dim>& values, double work_factor) const {
    const DiffusionCoefficients<dim> c(material, values, options_.time);
    const CellField<dim> field(bridge_, u, cell);
    std::vector<double> result(values.size());
    for (std::size_t q = 0; q < values.size(); ++q) {
      const double value = field.value(values.shapes[q]);
      result[q] = c.diffusivity[q] * field.gradient(values.shapes[q]).norm_square() +
                  (c.reaction[q] * value - work_factor * c.source[q]) * value;
    }
    return result;
  }

  const Bridge<dim>& bridge_;
  const DiffusionProblem<dim>& problem_;
  ErsatzOptions options_;
  double softness_;
  std::atomic<bool> is_anchored_ = false;
};

}  // namespace

template <int dim>
DiffusionSolution<dim> solve_diffusion(const Bridge<dim>& bridge,
                                       const DiffusionProblem<dim>& problem,
                                       const ErsatzOptions& options) {
  check(bridge, options, problem.conditions);
  return DiffusionSolver<dim>(bridge, problem, options).solve();
}

template <int dim>
Sensitivities<dim> sensitivities_of(const Bridge<dim>& bridge, const DiffusionProblem<dim>& problem,
                                    const ErsatzOptions& options) {
  using Solver = DiffusionSolver<dim>;
  const auto density = [solver = std::make_shared<Solver>(bridge, problem, options)](auto member) {
    return [=](const std::vector<NodalField<dim>>& u) -> Density<dim> {
      return std::bind_front(member, solver, u[0]);
    };
  };
  const auto adjoints = [&, options](const typename Sensitivities<dim>::Loads& loads) {
    DiffusionProblem<dim> unloaded = problem;
    unloaded.material.source = unloaded.other_material.source = nullptr;
    unloaded.conditions = homogeneous(problem.conditions);
    return Solver(bridge, unloaded, options).solve_system(loads).fields;
  };
  const auto variables = [&, time = options.time](const CellValues<dim>& values,
                                                  std::span<const LocalSolution<dim>> states) {
    std::vector<std::vector<double>> lists(5, std::vector<double>(states.size()));
    const std::vector<double> a = values.sample(problem.material.diffusivity, time, 1);
    for (std::size_t q = 0; q < states.size(); ++q) {
      lists[0][q] = states[q].value[0];
      lists[1][q] = a[q] * states[q].gradient[0].norm_square() / 2;
      for (int d = 0; d < dim; ++d)
        lists[2 + d][q] = states[q].gradient[0][d];
    }
    return lists;
  };
  return {density(&Solver::gain), density(&Solver::hole_cost), adjoints, variables};
}

template Sensitivities<2> sensitivities_of(const Bridge<2>&, const DiffusionProblem<2>&,
                                           const ErsatzOptions&);
template Sensitivities<3> sensitivities_of(const Bridge<3>&, const DiffusionProblem<3>&,
                                           const ErsatzOptions&);
template DiffusionSolution<2> solve_diffusion(const Bridge<2>&, const DiffusionProblem<2>&,
                                              const ErsatzOptions&);
template DiffusionSolution<3> solve_diffusion(const Bridge<3>&, const DiffusionProblem<3>&,
                                              const ErsatzOptions&);

}  // namespace isofront
