#include "physics/flow/flow_step.h"

#include "physics/flow/flow_form.h"

namespace isofront {

// The stress is taken from the side that resists less, and the velocity from the other.
template <int dim>
FlowForm<dim>::FlowForm(const FlowStepStart<dim>& step, const Fluids<dim>& fluids)
    : step_(step),
      fluids_(fluids),
      bridge_(step.bridge),
      mesh_(bridge_.mesh()),
      inner_shares_(mesh_.n_cells()) {
  parallel_for(inner_shares_.size(), [&](Index cell) {
    inner_shares_[cell] = bridge_.side(cell) == Side::cut
                              ? bridge_.volume_fraction(cell)
                              : (bridge_.side(cell) == Side::inside ? 1 : 0);
  });
  const double h_square = std::pow(cut_cell_size(bridge_), 2);
  const double inner = resistance(fluids.mean(Side::inside), h_square);
  const double outer = resistance(fluids.mean(Side::outside), h_square);
  flux_parts_ = {outer / (inner + outer), inner / (inner + outer)};
}

template <int dim>
void FlowForm<dim>::add_cell(Index cell, Local& local) const {
  const CellMap<dim> map(mesh_, cell);
  const auto first_wall = std::ranges::lower_bound(
      walls_, cell, {}, [](const FlowWall<dim>& wall) { return wall.face.cell; });
  for (const Side side : both_sides)
    if (bridge_.side(cell) != opposite(side)) {
      add_fluid(side, cell, map, local);
      for (auto wall = first_wall; wall != walls_.end() && wall->face.cell == cell; ++wall)
        add_wall(side, *wall, map, local);
    }
  if (bridge_.side(cell) != Side::cut)
    return;
  const FrontValues<dim> values(bridge_, map, bridge_.front_quadrature(cell, 4));
  hold_specks(cell, map, local);
  add_nitsche(cell, map, values, local);
  add_front_forces(map, values, local);
  add_look_ahead(cell, values, local);
}

namespace {

template <int dim>
void check_determined(const FlowStepStart<dim>& step, const LinearSystem<dim>& system,
                      const FlowBoundary<dim>& boundary) {
  const Mesh<dim>& mesh = step.bridge.mesh();
  const bool has_friction = mesh.team().any(std::ranges::any_of(
      boundary.walls, [](const FlowWall<dim>& wall) { return std::isfinite(wall.slip_length); }));
  for (int d = mesh.is_axisymmetric() ? 1 : 0;
       d < dim && !step.problem.has_inertia && !has_friction; ++d)
    if (!is_held(step.bridge, system, d))
      throw InputError(message("nothing holds the Stokes flow in the direction ", "xyz"[d]));
  if (!mesh.team().any(!boundary.openings.empty()) && !step.jumps.empty() &&
      step.problem.inside.density != step.problem.outside.density)
    throw InputError("the gas expands at the front, and needs an outflow boundary");
}

}  // namespace

template <int dim>
FlowState<dim> solve_flow_step(const FlowStepStart<dim>& step, const Fluids<dim>& fluids) {
  using Local = typename LinearSystem<dim>::Local;
  const Bridge<dim>& bridge = step.bridge;
  const FlowProblem<dim>& problem = step.problem;
  const ErsatzOptions options{.time = step.time, .solver_tolerance = 1e-7};
  FlowForm<dim> form(step, fluids);
  LinearSystem<dim> system(bridge, form.blocks());

  WallRules rules{.sticks_weakly = true};
  for (const int entity : step.wetted_entities)
    rules.slip_lengths[entity] = 0;
  for (const int entity : problem.slip_entities)
    rules.slip_lengths[entity] = HUGE_VAL;
  for (const auto& [entity, length] : problem.slip_lengths)
    rules.slip_lengths[entity] = length;
  const FlowBoundary<dim> boundary =
      apply_flow_conditions(bridge, problem.conditions, rules, options, system);
  check_determined(step, system, boundary);
  form.take_walls(boundary.walls);

  system.assemble([&](Index cell, Local& local) { form.add_cell(cell, local); });
  for (std::size_t block = 0; block < 4; ++block)
    system.assemble_pairs(
        block, [&](const CellPair& pair, Local& local) { form.add_pair(block, pair, local); });

  std::vector<bool> is_at_opening(bridge.mesh().n_cells());
  for (const CellFace& face : boundary.openings)
    is_at_opening[face.cell] = true;
  LinearSystem<dim> schur(bridge, {{1, 1, Support::inside}, {1, 1, Support::outside}});
  schur.assemble(
      [&](Index cell, Local& local) { form.add_schur(cell, is_at_opening[cell], local); });

  const auto solved = system.solve_constrained(schur, boundary.closed_parts, problem.solver,
                                               options, "the flow solve");
  return {{solved.fields[0], solved.fields[1]},
          {solved.fields[2], solved.fields[3]},
          form.inner_part(),
          system.n_unknowns(),
          solved.iterations};
}

template FlowState<2> solve_flow_step(const FlowStepStart<2>&, const Fluids<2>&);
template FlowState<3> solve_flow_step(const FlowStepStart<3>&, const Fluids<3>&);

}  // namespace isofront
