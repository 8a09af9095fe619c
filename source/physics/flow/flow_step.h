#pragma once

#include "physics/flow/capillarity.h"
#include "physics/flow/fluids.h"
#include "physics/flow/particles.h"

namespace isofront {

/// What one step of a two-phase flow starts from.
template <int dim>
struct FlowStepStart {
  const Bridge<dim>& bridge;
  const Mesh<dim>& front_mesh;
  const FlowProblem<dim>& problem;
  const InertiaSites<dim>& sites;
  const Capillarity<dim>& capillarity;
  std::vector<int> wetted_entities;
  double time;
  double reference_density;  ///< That whose weight the pressure leaves out.

  double inertia = 0;     ///< The acceleration is this times (velocity - coasting).
  double smoothing = 0;   ///< The same for the ghost penalty, which an instant must not hurry.
  double look_ahead = 0;  ///< See BackwardStep.
  std::vector<Tensor<1, dim>> coasting{};  ///< At the sites.

  // At the points of the front.
  std::vector<double> push{};             ///< The force for each area, along the normal.
  std::vector<Tensor<1, dim>> carried{};  ///< Their velocities a step ago.
  std::vector<double> jumps{};  ///< The inner normal velocity less the outer; may be empty.
};

template <int dim>
struct FlowState {
  // For each side. They are zero where it does not live.
  std::array<NodalField<dim>, 2> velocities;
  std::array<NodalField<dim>, 2> pressures;

  /// The velocity on which the forces of the front work has this much of the inner one.
  double inner_part = 0;
  std::size_t unknowns = 0;
  unsigned int iterations = 0;
};

/// Throws InputError or RunError.
template <int dim>
FlowState<dim> solve_flow_step(const FlowStepStart<dim>& step, const Fluids<dim>& fluids);

}  // namespace isofront
