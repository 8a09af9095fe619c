#include <isofront/mesh/distribute.h>

#include "base/communicator.h"
#include "fem/own_triangulation.h"
#include "fem/transfer_cases.h"
#include "parallel/team_support.h"

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/grid/tria_description.h>
#include <deal.II/lac/la_parallel_vector.h>

namespace isofront::testing {
namespace {

/// In slabs along y.
template <int dim>
void share_out(dealii::Triangulation<dim>& whole, const Team& team,
               dealii::Triangulation<dim>& part) {
  for (const auto& cell : whole.active_cell_iterators())
    cell->set_subdomain_id(static_cast<int>((cell->center()[1] + 1) / 2 * team.size()));
  part.create_triangulation(
      dealii::TriangulationDescription::Utilities::create_description_from_triangulation(
          whole, communicator_of(team)));
}

TYPED_TEST(InTeamOf, AnOwnDistributedVectorMovesAsOnOneProcess) {
  constexpr int dim = TypeParam::value;
  const Team& everyone = this->team;
  for (const CellKind kind : {CellKind::simplex, CellKind::cube}) {
    const auto figures = [&](const Team& members) {
      dealii::Triangulation<dim> whole;
      make_box(whole, kind, dim == 2 ? 24 : 7);
      dealii::parallel::fullydistributed::Triangulation<dim> part(communicator_of(members));
      share_out(whole, members, part);
      dealii::DoFHandler<dim> dofs(part);
      distribute(dofs, kind, 2);
      const dealii::Vector<double> values = vector_of(dofs, {"r^2 - 0.3"});
      dealii::LinearAlgebra::distributed::Vector<double> phi(dofs.locally_owned_dofs(),
                                                             communicator_of(members));
      for (const auto dof : dofs.locally_owned_dofs())
        phi(dof) = values(dof);

      const ImportedMesh<dim> mesh(part);
      std::vector<double> found =
          ImportedDofs<dim>(mesh, dofs).field(phi).at(std::vector{Point<dim>::unit_vector(0) / 3});
      LevelSetSolver<dim> solver(mesh, dofs, problem_of<dim>("1", "1; 0.5; 0", "", 0).motion);
      solver.redistance(phi);
      found.push_back(phi.l1_norm() / phi.size());
      solver.advance(phi, 0, 0.1);
      phi.add(-0.05);
      solver.advance(phi, 0.1, 0.1);
      const ImportedCutCells<dim>& cut = solver.cut(phi);
      found.push_back(members.sum(measure_by(
          dofs, [&](const auto& cell) { return cut.quadrature(cell, Side::inside, 1); })));
      found.push_back(
          front_errors(cut.front(), "sqrt((x - 0.2)^2 + (y - 0.1)^2 + z^2) - sqrt(0.3) - 0.05")
              .mean);
      return found;
    };
    const std::vector<double> shared = figures(everyone);
    EXPECT_THAT(shared, ::testing::Pointwise(::testing::DoubleNear(1e-5), figures(Team())));
    EXPECT_NEAR(shared[0], 1.0 / 9 - 0.3, 1e-10);
    EXPECT_LT(shared[3], dim == 2 ? 3e-4 : 0.01);
  }
}

TYPED_TEST(InTeamOf, FieldsInCellsPassToAnotherMeshAndThroughACheckpoint) {
  constexpr int dim = TypeParam::value;
  const std::string rough = "(x + y > 0.1) + sin(5 * x * y + z)";
  const auto totals = [&](const Team& members) {
    const Mesh<dim> before =
        isofront::distribute(focused_at(shaken_mesh<dim>(3), 0.8), members).mesh;
    Mesh<dim> after = focused_at(before, -0.6);
    if (const auto balanced = rebalance<dim>(after, [](Index) { return 1.0; }))
      after = balanced->mesh;
    const Archive archive = Archive::to_save(members);
    at_places(before, unit_rule<dim>(2), rough).archive(archive);
    CellwiseField<dim> field;
    field.archive(archive.to_load());
    const NodalField<dim> nodal(before, 2, {formula(rough).scalar_function<dim>()});
    return std::vector{total_of(field),
                       total_of(field.transferred(after, CellTransfer::conservative)),
                       total_of(field.transferred(after, CellTransfer::nearest)),
                       total_of(nodal.transferred_conservatively(after)) - total_of(nodal)};
  };
  const std::vector<double> alone = totals(Team());
  EXPECT_THAT(totals(this->team), ::testing::Pointwise(::testing::DoubleNear(1e-10), alone));
  EXPECT_NEAR(alone[3], 0, 1e-11);
}

TEST_F(InTeam, ARunStartsFromValuesAndTakesANewPhi) {
  const Mesh<2> mesh = shaken_mesh<2>(24);
  Problem<2> problem = problem_of<2>("1", "", "1", 1.2);
  problem.time.start = 1;
  problem.finest_cell_size = 0.03;
  problem.team = team;
  Simulation<2> simulation(mesh, values_at(mesh.points(), "hypot(x + 0.4, y) - 0.3"), problem);
  simulation.step(1.05);
  simulation.set_phi(values_at(simulation.mesh().points(), "hypot(x - 0.4, y) - 0.3"), 1.1);
  simulation.run();
  EXPECT_LT(front_errors(simulation.front(), "hypot(x - 0.4, y) - 0.4").max, 1e-3);
}

}  // namespace
}  // namespace isofront::testing
