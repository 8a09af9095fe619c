#include "models/ersatz/equations.h"

#include "base/describe.h"
#include "models/conditions.h"

namespace isofront {
namespace {

ConditionKeys diffusion_keys() {
  return {"Diffusion", {"Value", "Inflow", "Total inflow"}, false};
}
ConditionKeys elastic_keys() {
  return {"Elasticity", {"Displacement", "Traction", "Force"}, true, true};
}
ConditionKeys stokes_keys() {
  return {"Stokes", {"Velocity", "Traction", "Force"}};
}

template <int dim>
ScalarFunction<dim> scalar(const Parameters& parameters, const std::string& path) {
  return parameters.formula(path).scalar_function<dim>();
}

template <int dim>
ScalarFunction<dim> unless_zero(const Parameters& parameters, const std::string& path) {
  return parameters.nonzero_formula(path) ? scalar<dim>(parameters, path) : nullptr;
}

template <int dim>
VectorFunction<dim> force(const Parameters& parameters, const std::string& path) {
  return parameters.has(path) ? parameters.formula(path).vector_function<dim>() : nullptr;
}

/// NAME_x, NAME_y and so on, and then `last`.
template <int dim>
std::vector<std::string> component_names(const std::string& name, const std::string& last) {
  std::vector<std::string> names(dim + 1, last);
  for (int d = 0; d < dim; ++d)
    names[d] = message(name, '_', "xyz"[d]);
  return names;
}

template <int dim, typename Problem>
auto sensitivities_for(const Problem& problem) {
  return [problem](const Bridge<dim>& bridge, const ErsatzOptions& options) {
    return sensitivities_of(bridge, problem, options);
  };
}

}  // namespace

void declare_equations(Parameters& parameters) {
  parameters.declare({"Diffusion/Diffusivity", "1",
                      "`a` in `-div(a grad u) + c u = f`. Each is a formula in `x, y, z, t`."});
  parameters.declare({"Diffusion/Reaction", "0", "`c`; not negative."});
  parameters.declare({"Diffusion/Source", "0", "`f`."});
  parameters.declare({"Diffusion/Front condition",
                      "sharp",
                      "The flux is given, by a soft material; the value is given, by a penalty or "
                      "at second order; or another material lies beyond.",
                      {"neumann", "penalty", "sharp", "two materials"}});
  parameters.declare(
      {"Diffusion/Front value", "0", "`u` on the front, for `penalty` and `sharp`."});
  parameters.declare(
      {"Diffusion/Front flux", "0", "`-a du/dn` along the front's outward normal, for `neumann`."});
  parameters.declare(
      {"Diffusion/Other diffusivity", "1", "Beyond the front, for `two materials`."});
  parameters.declare({"Diffusion/Other reaction", "0", "The same for `c`."});
  parameters.declare({"Diffusion/Other source", "0", "The same for `f`."});
  declare_conditions(parameters, diffusion_keys());

  parameters.declare(
      {"Elasticity/Young modulus", "1", "A formula in `x, y, z, t`, like the others."});
  parameters.declare({"Elasticity/Poisson ratio", "0.3", "Between -1 and 0.5."});
  parameters.declare(
      {"Elasticity/Plane", "stress", "What a 2D problem stands for.", {"stress", "strain"}});
  parameters.declare({"Elasticity/Body force", "", "For each volume, in each load case."});
  declare_conditions(parameters, elastic_keys());

  parameters.declare(
      {"Stokes/Viscosity", "1", "The dynamic viscosity, a formula in `x, y, z, t`."});
  parameters.declare({"Stokes/Body force", "", "For each volume."});
  declare_conditions(parameters, stokes_keys());
}

template <int dim>
Equation<dim> diffusion_equation(const Parameters& parameters, const Mesh<dim>& mesh,
                                 bool is_objective) {
  DiffusionProblem<dim> problem{
      .material = {scalar<dim>(parameters, "Diffusion/Diffusivity"),
                   unless_zero<dim>(parameters, "Diffusion/Reaction"),
                   unless_zero<dim>(parameters, "Diffusion/Source")},
      .front_condition = parameters.choice<FrontCondition>("Diffusion/Front condition"),
      .conditions = read_conditions(parameters, diffusion_keys(), mesh, is_objective)};
  const bool has_two = problem.front_condition == FrontCondition::two_materials;
  const bool has_flux = problem.front_condition == FrontCondition::neumann;
  if (has_two)
    problem.other_material = {scalar<dim>(parameters, "Diffusion/Other diffusivity"),
                              unless_zero<dim>(parameters, "Diffusion/Other reaction"),
                              unless_zero<dim>(parameters, "Diffusion/Other source")};
  else
    problem.front_value =
        unless_zero<dim>(parameters, has_flux ? "Diffusion/Front flux" : "Diffusion/Front value");
  if (is_objective && !has_two && (!has_flux || problem.front_value))
    throw parameters.error("Diffusion/Front condition",
                           "an optimization needs 'two materials', or 'neumann' without a flux");

  const auto solve = [problem](const Bridge<dim>& bridge,
                               const ErsatzOptions& options) -> Outcome<dim> {
    const DiffusionSolution<dim> solution = solve_diffusion(bridge, problem, options);
    return {{{"u", solution.u}},
            {{"u", solution.u.on(bridge.front())}, {"flux", solution.flux}},
            solution.compliance,
            solution.iterations};
  };
  return {solve,
          "compliance",
          {"u", "flux"},
          has_two,
          1,
          sensitivities_for<dim>(problem),
          diffusion_variables()};
}

template <int dim>
Equation<dim> elastic_equation(const Parameters& parameters, const Mesh<dim>& mesh,
                               bool is_objective) {
  const ElasticProblem<dim> problem{
      scalar<dim>(parameters, "Elasticity/Young modulus"),
      scalar<dim>(parameters, "Elasticity/Poisson ratio"),
      dim == 2 && parameters.text("Elasticity/Plane") == "strain",
      force<dim>(parameters, "Elasticity/Body force"),
      read_conditions(parameters, elastic_keys(), mesh, is_objective)};

  const auto solve = [problem](const Bridge<dim>& bridge, const ErsatzOptions& options) {
    const ElasticSolution<dim> solution = solve_elasticity(bridge, problem, options);
    Outcome<dim> outcome{{},
                         {{"displacement", solution.displacements[0].on(bridge.front()), dim},
                          {"energy", solution.energy}},
                         solution.compliance,
                         solution.iterations};
    for (const NodalField<dim>& field : solution.displacements)
      outcome.fields.emplace_back(outcome.fields.empty()
                                      ? "displacement"
                                      : message("displacement_", outcome.fields.size() + 1),
                                  field);
    return outcome;
  };
  std::size_t n_cases = 1;
  for (const BoundaryCondition<dim>& condition : problem.conditions)
    n_cases = std::max<std::size_t>(n_cases, condition.load_case + 1);
  return {solve,
          "compliance",
          component_names<dim>("displacement", "energy"),
          false,
          dim,
          sensitivities_for<dim>(problem),
          elastic_variables<dim>(),
          n_cases};
}

template <int dim>
Equation<dim> stokes_equation(const Parameters& parameters, const Mesh<dim>& mesh,
                              bool is_objective) {
  const StokesProblem<dim> problem{scalar<dim>(parameters, "Stokes/Viscosity"),
                                   force<dim>(parameters, "Stokes/Body force"),
                                   read_conditions(parameters, stokes_keys(), mesh, is_objective)};
  const auto solve = [problem](const Bridge<dim>& bridge,
                               const ErsatzOptions& options) -> Outcome<dim> {
    const StokesSolution<dim> solution = solve_stokes(bridge, problem, options);
    return {{{"flow", solution.velocity}, {"pressure", solution.pressure}},
            {{"flow", solution.velocity.on(bridge.front()), dim},
             {"pressure", solution.pressure.on(bridge.front())}},
            solution.dissipation,
            solution.iterations};
  };
  return {solve, "dissipation", component_names<dim>("flow", "pressure")};
}

#define ISOFRONT_INSTANTIATE(dim)                                                       \
  template Equation<dim> diffusion_equation(const Parameters&, const Mesh<dim>&, bool); \
  template Equation<dim> elastic_equation(const Parameters&, const Mesh<dim>&, bool);   \
  template Equation<dim> stokes_equation(const Parameters&, const Mesh<dim>&, bool);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
