// A deal.II solver keeps a transient field on a mesh that adapts. A moving ring heats a plate at
// unit rate for each length, and the plate remembers its highest temperature at each quadrature
// point. The run is saved halfway, and a second one goes on from there, to the bit.

#include <isofront/fem/bridge.h>
#include <isofront/simulation/simulation.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/sparse_matrix.h>

#include <iostream>

namespace {

using namespace dealii;

class HeatedPlate {
 public:
  void update(const isofront::Scene<2>& scene) {
    if (bridge_.update(scene.mesh, scene.phi, scene.front))
      dofs_.distribute_dofs(element_);
    Vector<double> solution(dofs_.n_dofs());
    if (scene.time == 0) {
      peaks_ = {bridge_.mesh(), rule_};
    } else {
      bridge_.interpolate(temperature_.transferred_conservatively(bridge_.mesh()), dofs_, solution);
      peaks_ = peaks_.transferred(bridge_.mesh(), isofront::CellTransfer::nearest);
      take_step(scene.time - time_, solution);
    }
    temperature_ = bridge_.field(dofs_, solution);
    time_ = scene.time;
    measure(solution);
  }

  // One function saves and loads. Each field gets a part of its own.
  void archive(const isofront::Archive& archive) {
    temperature_.archive(archive.part("temperature"));
    peaks_.archive(archive.part("peaks"));
    archive("time", time_);
  }

  double heat() const { return heat_; }
  const std::vector<double>& peaks() const { return peaks_.values(); }

 private:
  // Backward Euler:  (T - T_old) / dt = Laplace T / 100 + delta(front).
  void take_step(double dt, Vector<double>& solution) const {
    DynamicSparsityPattern couplings(dofs_.n_dofs());
    DoFTools::make_sparsity_pattern(dofs_, couplings);
    SparsityPattern pattern;
    pattern.copy_from(couplings);
    SparseMatrix<double> matrix(pattern);
    Vector<double> load(dofs_.n_dofs());
    FEValues<2> values(bridge_.mapping(), element_, rule_,
                       update_values | update_gradients | update_JxW_values);
    std::vector<types::global_dof_index> dofs(element_.n_dofs_per_cell());
    for (const auto& cell : dofs_.active_cell_iterators()) {
      values.reinit(cell);
      cell->get_dof_indices(dofs);
      for (const unsigned int q : values.quadrature_point_indices())
        for (const unsigned int i : values.dof_indices())
          for (const unsigned int j : values.dof_indices()) {
            const double mass = values.shape_value(i, q) * values.shape_value(j, q) * values.JxW(q);
            const double stiffness =
                values.shape_grad(i, q) * values.shape_grad(j, q) * values.JxW(q);
            matrix.add(dofs[i], dofs[j], mass + dt * stiffness / 100);
            load[dofs[i]] += mass * solution[dofs[j]];
          }
      if (const Quadrature<2> ring = bridge_.front_quadrature(cell, 1).quadrature;
          ring.size() > 0) {
        FEValues<2> on_ring(bridge_.mapping(), element_, ring, update_values | update_JxW_values);
        on_ring.reinit(cell);
        for (const unsigned int q : on_ring.quadrature_point_indices())
          for (const unsigned int i : on_ring.dof_indices())
            load[dofs[i]] += dt * on_ring.shape_value(i, q) * on_ring.JxW(q);
      }
    }
    SparseDirectUMFPACK().solve(matrix, load);
    solution = load;
  }

  void measure(const Vector<double>& solution) {
    FEValues<2> values(bridge_.mapping(), element_, rule_, update_values | update_JxW_values);
    std::vector<double> temperatures(rule_.size());
    heat_ = 0;
    for (const auto& cell : dofs_.active_cell_iterators()) {
      values.reinit(cell);
      values.get_function_values(solution, temperatures);
      for (const unsigned int q : values.quadrature_point_indices()) {
        double& peak = peaks_(bridge_.number_of(cell), q)[0];
        peak = std::max(peak, temperatures[q]);
        heat_ += temperatures[q] * values.JxW(q);
      }
    }
  }

  isofront::Bridge<2> bridge_;
  FE_SimplexP<2> element_{1};
  QGaussSimplex<2> rule_{2};
  DoFHandler<2> dofs_{bridge_.triangulation()};
  isofront::NodalField<2> temperature_;
  isofront::CellwiseField<2> peaks_;
  double time_ = 0;
  double heat_ = 0;
};

isofront::Problem<2> problem_for(HeatedPlate& plate) {
  isofront::Problem<2> problem;
  problem.initial_function = isofront::pointwise([](const Point<2>& x, double) {
    return x.distance({-0.5, 0}) - 0.25;
  });
  problem.motion.velocity = isofront::pointwise([](const Point<2>&, double) {
    return Tensor<1, 2>({1, 0});
  });
  problem.finest_cell_size = 0.03;
  problem.time = {.end = 1, .fixed_step = 0.025};
  problem.physics = [&plate](const isofront::Scene<2>& scene) { plate.update(scene); };
  problem.physics_only_watches = true;
  return problem;
}

}  // namespace

int main() try {
  HeatedPlate plate;
  isofront::Simulation<2> simulation(isofront::box_mesh(Point<2>(-1, -1), Point<2>(1, 1), 0.25),
                                     problem_for(plate));
  while (simulation.time() < 0.5)
    simulation.step(0.5);
  const isofront::Archive checkpoint;  // Its records() are lists of numbers, to be stored at will.
  simulation.save(checkpoint.part("simulation"));
  plate.archive(checkpoint.part("plate"));
  simulation.run();

  const isofront::Archive saved(checkpoint.records());
  HeatedPlate second_plate;
  second_plate.archive(saved.part("plate"));
  isofront::Simulation<2>(saved.part("simulation"), problem_for(second_plate)).run();

  const bool is_same = second_plate.heat() == plate.heat() && second_plate.peaks() == plate.peaks();
  std::cout << "the heat is " << plate.heat() << ", and should be " << 2 * numbers::PI * 0.25
            << "; the resumed run " << (is_same ? "is the same" : "differs") << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
