#include "own_vector.h"

#include <isofront/simulation/level_set_solver.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/vector.h>

#include <iostream>

namespace isofront {
namespace {

// Both take the same steps, of half a cell. The first of them, with the set-up, is not timed.
template <int dim>
void print_own_vector(int cells, const std::string& name, const MotionFormulas& formulas) {
  const int steps = dim == 2 ? 100 : 16;
  const double dt = 1.0 / cells;
  dealii::Triangulation<dim> triangulation;
  dealii::GridGenerator::subdivided_hyper_cube(triangulation, cells, -1, 1);
  dealii::DoFHandler<dim> dofs(triangulation);
  dofs.distribute_dofs(dealii::FE_Q<dim>(1));
  const ImportedMesh<dim> mesh(triangulation);
  const Problem<dim> problem{
      .initial_function = Formula("sqrt((x - 0.1)^2 + y^2 + z^2) - 0.5").scalar_function<dim>(),
      .motion = motion_of<dim>(formulas),
      .time = {.end = steps * dt}};

  StageSeconds seconds;
  Simulation<dim> simulation(mesh.mesh(), problem);
  std::array<dealii::Vector<double>, 2> vectors;
  std::vector<LevelSetSolver<dim>> solvers;
  for (dealii::Vector<double>& phi : vectors) {
    phi.reinit(dofs.n_dofs());
    ImportedDofs<dim>(mesh, dofs).interpolate({mesh.mesh(), 1, {problem.initial_function}}, phi);
    solvers.emplace_back(mesh, dofs, problem.motion);
  }
  for (int step = 0; step < steps; ++step) {
    std::optional<StageTimer> timer(std::in_place, seconds, step > 0 ? "run" : "set-up");
    while (simulation.time() < (step + 1) * dt)
      simulation.step((step + 1) * dt);
    timer.emplace(seconds, step > 0 ? "kept" : "set-up");
    solvers[0].advance(vectors[0], step * dt, dt);
    timer.reset();
    vectors[1].add(1e-3 * dt);
    timer.emplace(seconds, step > 0 ? "changed" : "set-up");
    solvers[1].advance(vectors[1], step * dt, dt);
  }
  std::cout << "| " << cells << '^' << dim << " | " << name << " | "
            << 1e3 * seconds["run"] / (steps - 1) << " | " << seconds["kept"] / seconds["run"]
            << " | " << seconds["changed"] / seconds["run"] << " |\n";
}

template <int dim>
void print_motions(int cells) {
  const auto law = [](const char* text) { return Formula(text); };
  print_own_vector<dim>(cells, "velocity", {.velocity = law("-y; x; 0")});
  print_own_vector<dim>(cells, "normal speed", {.normal_speed = law("0.5")});
  print_own_vector<dim>(cells, "curvature", {.normal_speed = law("0.5 - 0.01 * kappa")});
}

}  // namespace

void print_own_vectors() {
  std::cout
      << "| Cells | Motion | Milliseconds for a step of a run | A vector that is kept, over that "
         "| One that is changed |\n|---|---|---|---|---|\n";
  print_motions<2>(256);
  print_motions<3>(48);
}

}  // namespace isofront
