#include "fem/ersatz_terms.h"
#include "fem/flow_walls.h"

namespace isofront {
namespace {

template <int dim>
class StokesSolver {
 public:
  StokesSolver(const Bridge<dim>& bridge, const StokesProblem<dim>& problem,
               const ErsatzOptions& options)
      : bridge_(bridge), mesh_(bridge.mesh()), problem_(problem), options_(options) {}

  StokesSolution<dim> solve() const {
    LinearSystem<dim> system(bridge_, {{2, dim}, {1, 1, Support::everywhere, true}});
    const FlowBoundary<dim> boundary =
        apply_flow_conditions(bridge_, problem_.conditions, {}, options_, system);
    system.assemble([&](Index cell, Local& local) { add_flow(cell, local); });
    LinearSystem<dim> darcy(bridge_, {{1, 1}});
    darcy.assemble([&](Index cell, Local& local) { add_darcy(cell, local); });

    const auto solved = system.solve_constrained(
        darcy, boundary.closed_parts, LinearSolver::iterative, options_, "the Stokes solve");
    return {solved.fields[0],
            solved.fields[1],
            {-solved.compliance, shape_gradient(solved.fields[0])},
            solved.iterations};
  }

 private:
  using Local = typename LinearSystem<dim>::Local;

  double brinkman_factor(const CellMap<dim>& map) const {
    return penalty_factor(mesh_, map, options_, 50);
  }

  std::vector<double> viscosities(const CellValues<dim>& values) const {
    return positive_values(values, problem_.viscosity, options_.time, "viscosity");
  }

  void add_flow(Index cell, Local& local) const {
    constexpr int first_pressure = n_cell_nodes<dim>(2) * dim;
    const CellMap<dim> map(mesh_, cell);
    const CellValues<dim> whole(map, 2,
                                bridge_.quadrature(cell, Side::both, map.is_axisymmetric ? 4 : 2));
    const std::vector<double> viscosity = viscosities(whole);
    for (std::size_t q = 0; q < whole.size(); ++q) {
      add_strain_terms(whole.shapes[q], whole.weights[q] * viscosity[q], 0, local);
      add_divergence(whole, q, first_pressure, local);
    }

    // The force acts everywhere, so that a pressure can balance gravity.
    if (problem_.body_force) {
      const CellValues<dim> values(map, 2, bridge_.quadrature(cell, Side::both, 4));
      const auto forces = values.sample(problem_.body_force, options_.time);
      for (std::size_t q = 0; q < values.size(); ++q)
        add_force(values.shapes[q], values.weights[q] * forces[q], local);
    }

    const CellValues<dim> solid(map, 2, bridge_.quadrature(cell, opposite(options_.domain), 4));
    const std::vector<double> drag = viscosities(solid);
    const double factor = brinkman_factor(map);
    for (std::size_t q = 0; q < solid.size(); ++q)
      for (int i = 0; i < first_pressure; ++i)
        for (int j = i % dim; j < first_pressure; j += dim)
          local(i, j) += solid.weights[q] * factor * drag[q] * solid.shapes[q].values[i / dim] *
                         solid.shapes[q].values[j / dim];
  }

  // Darcy's law with the Brinkman term, and with the drag of the mesh's own walls in the fluid.
  void add_darcy(Index cell, Local& local) const {
    const CellMap<dim> map(mesh_, cell);
    const CellValues<dim> centre(map, 1, bridge_.quadrature(cell, Side::both, 0));
    const double weight = centre.weights[0] / viscosities(centre)[0];
    const double inside = bridge_.volume_fraction(cell);
    const double wall_drag = 100 / mesh_.bounds()[0].distance_square(mesh_.bounds()[1]);
    const double drag =
        wall_drag + brinkman_factor(map) * (options_.domain == Side::inside ? 1 - inside : inside);
    for (int i = 0; i <= dim; ++i) {
      local.load[i] = weight / (dim + 1) / 2;
      local(i, i) += local.load[i] * wall_drag / drag / 100;  // Makes it definite.
      for (int j = 0; j <= dim; ++j)
        local(i, j) += weight / drag * (map.hats[i] * map.hats[j]);
    }
  }

  std::vector<double> shape_gradient(const NodalField<dim>& velocity) const {
    return means_on_front<
        dim>(bridge_, 2, -growth(options_), [&](Index cell, const CellValues<dim>& values) {
      const CellField<dim> field(bridge_, velocity, cell);
      std::vector<double> losses = viscosities(values);
      for (std::size_t q = 0; q < losses.size(); ++q)
        losses[q] *= brinkman_factor({mesh_, cell}) * field.vector(values.shapes[q]).norm_square();
      return losses;
    });
  }

  const Bridge<dim>& bridge_;
  const Mesh<dim>& mesh_;
  const StokesProblem<dim>& problem_;
  const ErsatzOptions& options_;
};

}  // namespace

template <int dim>
StokesSolution<dim> solve_stokes(const Bridge<dim>& bridge, const StokesProblem<dim>& problem,
                                 const ErsatzOptions& options) {
  check(bridge, options, problem.conditions);
  return StokesSolver<dim>(bridge, problem, options).solve();
}

template StokesSolution<2> solve_stokes(const Bridge<2>&, const StokesProblem<2>&,
                                        const ErsatzOptions&);
template StokesSolution<3> solve_stokes(const Bridge<3>&, const StokesProblem<3>&,
                                        const ErsatzOptions&);

}  // namespace isofront
