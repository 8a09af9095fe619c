#include "models/flow/flow_model.h"

#include <isofront/geometry/integrals.h>

#include "base/describe.h"
#include "models/conditions.h"
#include "models/dependent_formula.h"
#include "models/finite_elements.h"
#include "models/walls.h"

#include <numbers>

namespace isofront {
namespace {

ConditionKeys flow_keys() {
  return {.section = "Flow", .kinds = {"Velocity", "Traction", "Force"}, .has_domain = false};
}

template <int dim>
void read_fluid(const Parameters& parameters, const std::string& side, Fluid& fluid,
                FluidLaws<dim>& laws) {
  const std::string density = message("Flow/", side, " density");
  if (const DependentFormula formula(parameters, density, ""); formula.constant())
    fluid.density = parameters.number(density, Parameters::Range::positive);
  else
    laws.density = parameters.formula(density).scalar_function<dim>();
  const std::string viscosity = message("Flow/", side, " viscosity");
  if (const DependentFormula formula(parameters, viscosity, "shear_rate"); formula.constant()) {
    fluid.viscosity = parameters.number(viscosity, Parameters::Range::positive);
  } else {
    laws.viscosity = formula.function<dim>();
    laws.uses_shear_rate = formula.uses_argument();
  }
}

/// The area of the ball with some volume.
double least_area(double volume, bool is_plane) {
  return is_plane ? std::sqrt(4 * std::numbers::pi * volume)
                  : std::cbrt(36 * std::numbers::pi * volume * volume);
}

}  // namespace

template <int dim>
FlowProblem<dim> flow_problem(const Parameters& parameters, const Mesh<dim>& mesh) {
  const auto boundaries = [&](const std::string& path) {
    return named_entities(parameters, path, mesh.groups(), dim - 1, "boundary");
  };
  FlowProblem<dim> problem{
      .has_inertia = parameters.flag("Flow/Inertia"),
      .gravity = parameters.vector_of<dim>("Flow/Gravity"),
      .conditions = read_conditions(parameters, flow_keys(), mesh, false),
      .slip_entities = boundaries("Flow/Slip"),
      .cell_size = parameters.number("Finite elements/Cell size", Parameters::Range::not_negative),
      .solver = parameters.choice<LinearSolver>("Finite elements/Solver"),
      .tolerance = parameters.number("Finite elements/Tolerance", Parameters::Range::not_negative),
      .finest_cell_size =
          parameters.number("Adaptivity/Finest cell size", Parameters::Range::not_negative)};
  read_fluid(parameters, "Inner", problem.inside, problem.inner_laws);
  read_fluid(parameters, "Outer", problem.outside, problem.outer_laws);
  if (mesh.is_axisymmetric() && problem.gravity[0] != 0)
    throw parameters.error("Flow/Gravity", "it must be along the axis of a body of revolution");
  if (problem.tolerance > 0 && problem.finest_cell_size == 0)
    throw parameters.error("Finite elements/Tolerance",
                           "a flow needs an Adaptivity/Finest cell size for this");
  for (const auto& [section, entities] : walls_with(parameters, mesh, "Slip length")) {
    const std::string path = section + "/Slip length";
    if (std::ranges::find_first_of(entities, problem.slip_entities) != entities.end())
      throw parameters.error(path, "a part of this wall is also under Flow/Slip");
    for (const int entity : entities)
      problem.slip_lengths[entity] = parameters.number(path, Parameters::Range::not_negative);
  }
  if (problem.has_inertia && parameters.has("Flow/Initial velocity"))
    problem.initial_velocity = parameters.formula("Flow/Initial velocity").vector_function<dim>();

  const std::vector<int> outflow = boundaries("Flow/Outflow");
  if (std::ranges::find_first_of(outflow, problem.slip_entities) != outflow.end())
    throw parameters.error("Flow/Outflow", "a boundary is named here and under Flow/Slip");
  problem.conditions.push_back({.kind = BoundaryCondition<dim>::Kind::load,
                                .entities = outflow,
                                .components = std::vector<ScalarFunction<dim>>(dim)});
  return problem;
}

template <int dim>
void FlowModel<dim>::declare(Parameters& parameters) {
  parameters.declare({"Flow/Inner density", "1",
                      "Of the fluid inside the front. A formula in `x, y, z, t` and the fields."});
  parameters.declare({"Flow/Inner viscosity", "1",
                      "Its dynamic viscosity. The formula may also use `shear_rate`."});
  parameters.declare({"Flow/Outer density", "1", "Of the fluid outside."});
  parameters.declare({"Flow/Outer viscosity", "1", "Its dynamic viscosity."});
  parameters.declare({"Flow/Inertia",
                      "true",
                      "Whether these are the Navier-Stokes equations, or else Stokes'.",
                      {"true", "false"}});
  parameters.declare({"Flow/Gravity", "", "The acceleration, as numbers separated by `;`."});
  parameters.declare(
      {"Flow/Initial velocity", "",
       "Formulas in `x, y, z`, separated by `;`. By default the fluids are at rest."});
  parameters.declare({"Flow/Slip", "",
                      "The boundaries along which the fluid slips, separated by `,`. It sticks to "
                      "those without any condition."});
  parameters.declare({"Flow/Outflow", "", "The boundaries that are open, and free of traction."});
  declare_conditions(parameters, flow_keys());
  declare_flow_walls(parameters);
  declare_cell_size(parameters);
  declare_tolerance(parameters);
  declare_solver(parameters);
}

template <int dim>
void FlowModel<dim>::advance(const Scene<dim>& scene, std::span<const double> crossing_speeds) {
  using Figure = std::optional<double>;
  flow_.advance(scene, crossing_speeds);
  const auto inside = flow_.inside();
  const std::vector<double> jumps = flow_.pressure_jumps();
  const double measure = area(scene.front);
  figures_.clear();
  for (int d = 0; d < dim; ++d)
    figures_.emplace_back(message("centre_", "xyz"[d]), inside ? inside->centre[d] : Figure());
  for (int d = 0; d < dim; ++d)
    figures_.emplace_back(message("velocity_", "xyz"[d]), inside ? inside->velocity[d] : Figure());
  figures_.emplace_back(
      "roundness",
      inside && measure > 0
          ? least_area(inside->volume, dim == 2 && !scene.mesh.is_axisymmetric()) / measure
          : Figure());
  figures_.emplace_back("pressure_jump",
                        measure > 0 ? integrate_front(scene.front, jumps) / measure : Figure());
  figures_.emplace_back("largest_velocity", flow_.largest_speed());
  figures_.emplace_back("unknowns", flow_.unknowns());
  figures_.emplace_back("iterations", flow_.iterations());
}

template <int dim>
std::vector<OutputField> FlowModel<dim>::mesh_fields(const Mesh<dim>& mesh) const {
  const NodalField<dim> vorticity = flow_.vorticity();
  return {{"flow", flow_.velocity().at_vertices(mesh), dim},
          {"pressure", flow_.pressure().at_vertices(mesh)},
          {"vorticity", vorticity.at_vertices(mesh), vorticity.n_components()}};
}

template <int dim>
std::vector<OutputField> FlowModel<dim>::front_fields() const {
  return {{"pressure_jump", flow_.pressure_jumps()}, {"strain", flow_.strain_rates()}};
}

template FlowProblem<2> flow_problem(const Parameters&, const Mesh<2>&);
template FlowProblem<3> flow_problem(const Parameters&, const Mesh<3>&);
template class FlowModel<2>;
template class FlowModel<3>;

}  // namespace isofront
