#pragma once

#include <isofront/simulation/simulation.h>

#include "evolution/level_set.h"
#include "simulation/initial_phi.h"

namespace isofront {

/// Throws InputError for a value out of range.
void check_time_and_size(const TimeOptions& time, double finest_cell_size);

/// The problem with the options that its motion implies. Throws InputError if it is inconsistent.
template <int dim>
Problem<dim> checked(Problem<dim> problem, const Mesh<dim>& mesh);

/// Whether phi is a solution in its own right, and not just the carrier of a front.
template <int dim>
bool is_graph(const Problem<dim>& problem) {
  return problem.motion.hamiltonian && !problem.level_set.narrow_band &&
         problem.level_set.redistancing == Redistancing::never;
}

/// The level set at the start, with the transport that suits the problem, on a mesh adapted to it.
/// It has the `given` values at the vertices, unless there are none.
template <int dim>
std::unique_ptr<LevelSet<dim>> initial_level_set(Mesh<dim> mesh, std::vector<double> given,
                                                 const Problem<dim>& problem,
                                                 const ScalarFunction<dim>& requested_sizes,
                                                 StageSeconds& seconds);

/// With the given `phi`.
template <int dim>
std::unique_ptr<LevelSet<dim>> level_set_of(Mesh<dim> mesh, InitialPhi<dim> phi,
                                            const Problem<dim>& problem, StageSeconds& seconds);

/// The rings of ghosts that the stencils need. See BandEdgeRates for the fourth.
template <int dim>
int ghost_rings(const Problem<dim>& problem) {
  return problem.motion.uses_curvature() ? 4 : 3;
}

/// Without a narrow band, any point of the front may be the closest to a vertex.
template <int dim>
double halo_margin_of(const Problem<dim>& problem) {
  const bool gathers = problem.held != Held::halo || !problem.level_set.narrow_band;
  return gathers ? std::numeric_limits<double>::infinity() : problem.halo_margin;
}

}  // namespace isofront
