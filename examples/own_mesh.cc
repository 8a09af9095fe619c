// A deal.II program keeps its own quadrilaterals and its own vectors, and lets isofront move one of
// them. A disc turns once around the centre of a round mesh, and halfway the program cuts it in
// half. It then integrates over what is left, with its own FEValues.

#include <isofront/simulation/level_set_solver.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/vector.h>

#include <iostream>

namespace {

using namespace dealii;

double area_inside(const DoFHandler<2>& dofs, const isofront::ImportedCutCells<2>& cut) {
  double area = 0;
  for (const auto& cell : dofs.active_cell_iterators())
    if (const Quadrature<2> rule = cut.quadrature(cell, isofront::Side::inside, 1);
        rule.size() > 0) {
      FEValues<2> values(dofs.get_fe(), rule, update_JxW_values);
      values.reinit(cell);
      for (const unsigned int q : values.quadrature_point_indices())
        area += values.JxW(q);
    }
  return area;
}

/// Calls `visit(point, dof)` at the vertices.
template <typename Visit>
void for_vertices(const DoFHandler<2>& dofs, const Visit& visit) {
  for (const auto& cell : dofs.active_cell_iterators())
    for (const unsigned int k : cell->vertex_indices())
      visit(cell->vertex(k), cell->vertex_dof_index(k, 0));
}

}  // namespace

int main() try {
  Triangulation<2> triangulation;
  GridGenerator::hyper_ball(triangulation);
  triangulation.refine_global(6);
  DoFHandler<2> dofs(triangulation);
  dofs.distribute_dofs(FE_Q<2>(1));
  Vector<double> phi(dofs.n_dofs());
  for_vertices(dofs, [&](const Point<2>& x, auto dof) {
    phi[dof] = x.distance_square({0.4, 0}) - 0.09;
  });

  const isofront::ImportedMesh<2> mesh(triangulation);
  const auto turn = [](const Point<2>& x, double) { return Tensor<1, 2>({-x[1], x[0]}); };
  isofront::LevelSetSolver<2> solver(mesh, dofs, {.velocity = isofront::pointwise(turn)});
  solver.redistance(phi);

  constexpr int steps = 40;
  constexpr double dt = 2 * numbers::PI / steps;
  for (int step = 0; step < steps; ++step) {
    if (step == steps / 2)
      for_vertices(dofs, [&](const Point<2>& x, auto dof) { phi[dof] = std::max(phi[dof], x[1]); });
    solver.advance(phi, step * dt, dt);
  }
  for (const std::string& warning : solver.warnings())
    std::cerr << warning << '\n';
  std::cout << "the area is " << area_inside(dofs, solver.cut(phi)) << ", and should be "
            << numbers::PI * 0.09 / 2 << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
