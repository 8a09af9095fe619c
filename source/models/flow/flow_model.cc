#include "models/flow/flow_model.h"

#include <isofront/geometry/integrals.h>

#include "base/describe.h"
#include "models/conditions.h"
#include "models/finite_elements.h"

#include <numbers>

namespace isofront {
namespace {

ConditionKeys flow_keys() {
  return {.section = "Flow", .kinds = {"Velocity", "Traction", "Force"}, .has_domain = false};
}

Fluid fluid_of(const Parameters& parameters, const std::string& side) {
  return {parameters.number(message("Flow/", side, " density"), Parameters::Range::positive),
          parameters.number(message("Flow/", side, " viscosity"), Parameters::Range::positive)};
}

/// The area of the ball with some volume.
template <int dim>
double least_area(double volume) {
  return dim == 2 ? std::sqrt(4 * std::numbers::pi * volume)
                  : std::cbrt(36 * std::numbers::pi * volume * volume);
}

}  // namespace

template <int dim>
FlowProblem<dim> flow_problem(const Parameters& parameters, const Mesh<dim>& mesh) {
  const auto boundaries = [&](const std::string& path) {
    return named_entities(parameters, path, mesh.groups(), dim - 1, "boundary");
  };
  FlowProblem<dim> problem{
      .inside = fluid_of(parameters, "Inner"),
      .outside = fluid_of(parameters, "Outer"),
      .has_inertia = parameters.flag("Flow/Inertia"),
      .gravity = parameters.vector_of<dim>("Flow/Gravity"),
      .conditions = read_conditions(parameters, flow_keys(), mesh, false),
      .slip_entities = boundaries("Flow/Slip"),
      .cell_size = parameters.number("Finite elements/Cell size", Parameters::Range::not_negative),
      .solver = parameters.choice<LinearSolver>("Finite elements/Solver")};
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
  parameters.declare({"Flow/Inner density", "1", "Of the fluid inside the front."});
  parameters.declare({"Flow/Inner viscosity", "1", "Its dynamic viscosity."});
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
  declare_cell_size(parameters);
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
      "roundness", inside && measure > 0 ? least_area<dim>(inside->volume) / measure : Figure());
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
