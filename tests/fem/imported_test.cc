#include <isofront/geometry/integrals.h>

#include "fem/own_triangulation.h"

#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/fe/fe_dgq.h>

namespace isofront::testing {
namespace {

template <typename Dimension>
class Imported : public ::testing::Test {};
TYPED_TEST_SUITE(Imported, Dimensions);

template <int dim>
struct OwnProgram {
  OwnProgram(CellKind kind, int cells, int degree = 1, int n_components = 1) {
    make_box(triangulation, kind, cells);
    distribute(dofs, kind, degree, n_components);
  }

  dealii::Triangulation<dim> triangulation;
  dealii::DoFHandler<dim> dofs{triangulation};
};

TYPED_TEST(Imported, TheMapsOfVerticesCellsAndDofsAgree) {
  constexpr int dim = TypeParam::value;
  for (const CellKind kind : {CellKind::simplex, CellKind::cube}) {
    const OwnProgram<dim> own(kind, 4, 2, 2);
    const ImportedMesh<dim> imported(own.triangulation);
    const Mesh<dim>& mesh = imported.mesh();
    const ImportedDofs<dim> second(imported, own.dofs, 1, 1);
    EXPECT_EQ(mesh.n_vertices(), own.triangulation.n_used_vertices());
    for (const auto& cell : own.dofs.active_cell_iterators()) {
      EXPECT_EQ(imported.cells(cell).size(), kind == CellKind::simplex ? 1 : (dim == 2 ? 2 : 6));
      for (const Index part : imported.cells(cell))
        EXPECT_EQ(imported.active_cell_index(part), cell->active_cell_index());
      for (const unsigned int k : cell->vertex_indices()) {
        const Index vertex = imported.vertex(cell->vertex_index(k));
        EXPECT_EQ(mesh.point(vertex), cell->vertex(k));
        EXPECT_EQ(imported.vertex_index(vertex), cell->vertex_index(k));
        EXPECT_EQ(second.dof(vertex), cell->vertex_dof_index(k, 1));
      }
    }
    // A face between cells that do not conform would count as a part of the boundary.
    EXPECT_EQ(mesh.boundary_faces().size(), dim == 2 ? 16 : 192);
    if (kind == CellKind::simplex)
      continue;
    for (const auto& [cell, k] : mesh.boundary_faces())
      EXPECT_EQ(
          mesh.entity({cell, k}) == 1,
          std::ranges::count_if(mesh.corners(cell), [](auto x) { return x[0] == 1; }) == dim &&
              mesh.corners(cell)[k][0] < 1);
  }
}

TYPED_TEST(Imported, QuadraticFieldsPassBothWaysExactly) {
  constexpr int dim = TypeParam::value;
  const std::vector<std::string> texts = {"x*y - z^2", "1 + x^2 + y*z"};
  for (const auto& [kind, degree] :
       {std::pair(CellKind::simplex, 2), {CellKind::cube, 2}, {CellKind::cube, 3}}) {
    const OwnProgram<dim> own(kind, 3, degree, 2);
    const ImportedMesh<dim> mesh(own.triangulation);
    const ImportedDofs<dim> dofs(mesh, own.dofs);
    const dealii::Vector<double> vector = vector_of(own.dofs, texts);
    const NodalField<dim> field = dofs.field(vector);
    const Mesh<dim> other = shaken_mesh<dim>(5);
    for (int c = 0; c < 2; ++c)
      EXPECT_LT(errors_between(NodalField<dim>(other, 1, {field.function(c)}).values(),
                               values_at(other.points(), texts[c]))
                    .max,
                1e-9);
    for (const NodalField<dim>& from : {field, field.transferred(other)}) {
      dealii::Vector<double> back(vector.size());
      dofs.interpolate(from, back);
      EXPECT_LT((back -= vector).linfty_norm(), 1e-9);
    }
  }
}

TYPED_TEST(Imported, QuadraturesOnTheOwnCellsGiveTheFrontsMeasures) {
  constexpr int dim = TypeParam::value;
  for (const CellKind kind : {CellKind::simplex, CellKind::cube}) {
    const OwnProgram<dim> own(kind, dim == 2 ? 16 : 6);
    const ImportedMesh<dim> mesh(own.triangulation);
    LevelSetSolver<dim> solver(mesh, own.dofs);
    const dealii::Vector<double> level = vector_of(own.dofs, {"r - 0.7"});
    const ImportedCutCells<dim>& cut = solver.cut(level);
    const auto size = [&](Side side) {
      return measure_by(own.dofs, [&](const auto& cell) { return cut.quadrature(cell, side, 1); });
    };
    EXPECT_NEAR(
        size(Side::inside),
        volume(mesh.mesh(), ImportedDofs<dim>(mesh, own.dofs).at_vertices(level), cut.front()),
        1e-10);
    EXPECT_NEAR(size(Side::inside) + size(Side::outside), 1 << dim, 1e-10);
    EXPECT_NEAR(
        measure_by(own.dofs,
                   [&](const auto& cell) { return cut.front_quadrature(cell, 1).quadrature; }),
        area(cut.front()), 1e-10);

    // The plane x = 0.3 leaves 1.3 of each side along x.
    solver.cut(vector_of(own.dofs, {"x - 0.3"}));
    double wetted = 0;
    for (unsigned int face = 0; face < own.dofs.begin_active()->n_faces(); ++face)
      wetted += measure_by(own.dofs, [&](const auto& cell) {
        return cell->at_boundary(face) ? cut.face_quadrature(cell, face, Side::inside, 1)
                                       : dealii::Quadrature<dim>();
      });
    EXPECT_NEAR(wetted, dim == 2 ? 2 + 2 * 1.3 : 4 + 4 * 2.6, 1e-5);
  }
}

TYPED_TEST(Imported, TheOwnVectorIsRedistancedAndExtended) {
  constexpr int dim = TypeParam::value;
  const OwnProgram<dim> own(CellKind::cube, dim == 2 ? 48 : 16);
  const ImportedMesh<dim> mesh(own.triangulation);
  const LevelSetSolver<dim> solver(mesh, own.dofs);
  dealii::Vector<double> phi = vector_of(own.dofs, {"r^2 - 0.36"});
  dealii::Vector<double> field = vector_of(own.dofs, {"x"});
  solver.redistance(phi);
  solver.extend(phi, field);
  const auto mean_error = [&](dealii::Vector<double> vector, const std::string& exact) {
    return (vector -= vector_of(own.dofs, {exact})).l1_norm() / vector.size();
  };
  EXPECT_LT(mean_error(phi, "r - 0.6"), dim == 2 ? 2e-4 : 2e-3);
  EXPECT_LT(mean_error(field, "0.6 * x / r"), dim == 2 ? 1e-3 : 6e-3);
}

TYPED_TEST(Imported, StepsOfTheOwnVectorAreThoseOfOneRun) {
  constexpr int dim = TypeParam::value;
  const OwnProgram<dim> own(CellKind::cube, dim == 2 ? 32 : 12);
  const ImportedMesh<dim> mesh(own.triangulation);
  const ImportedDofs<dim> dofs(mesh, own.dofs);
  for (const auto& [velocity, speed] :
       {std::pair("0.5 + t; 0; 0", ""), {"", "0.5 - 0.02 * kappa"}}) {
    const Problem<dim> problem = problem_of<dim>("1", velocity, speed, 400 * 0.0625);
    dealii::Vector<double> phi = vector_of(own.dofs, {"r - 0.5"});
    Simulation<dim> run(mesh.mesh(), dofs.at_vertices(phi), problem);
    LevelSetSolver<dim> solver(mesh, own.dofs, problem.motion);
    for (int step = 0; step < 3; ++step) {
      solver.advance(phi, step * 0.0625, 0.0625);
      while (run.time() < (step + 1) * 0.0625)
        run.step((step + 1) * 0.0625);
    }
    EXPECT_EQ(dofs.at_vertices(phi), run.phi());
  }
}

TEST(ImportedVector, AStepMayBeTakenAgainWithAnotherMotion) {
  const OwnProgram<2> own(CellKind::simplex, 40, 2);
  const ImportedMesh<2> mesh(own.triangulation);
  for (const Scheme scheme : {Scheme::high_order, Scheme::upwind}) {
    double speed = 0;
    LevelSetSolver<2> solver(
        mesh, own.dofs, {.normal_speed = pointwise([&](const Point<2>&, double) { return speed; })},
        {.scheme = scheme});
    for (const double trial : {1.0, -1.0, 2.0}) {
      dealii::Vector<double> phi = vector_of(own.dofs, {"r - 0.5"});
      speed = trial;
      solver.advance(phi, 3, 0.1);
      speed = 0.5;
      solver.advance(phi, 3.1, 0.1);
      EXPECT_LT(
          front_errors(solver.cut(phi).front(), "r - 0.55 - 0.1 * " + std::to_string(trial)).max,
          scheme == Scheme::upwind ? 0.015 : 1e-3);
    }
  }
}

TEST(ImportedVector, PeriodicSidesAreJoined) {
  dealii::Triangulation<2> triangulation;
  dealii::GridGenerator::subdivided_hyper_cube(triangulation, 32, -1, 1);
  dealii::DoFHandler<2> dofs(triangulation);
  distribute(dofs, CellKind::cube, 1);
  const ImportedMesh<2> mesh(triangulation, {.periodic = {true, false}});
  LevelSetSolver<2> solver(mesh, dofs, problem_of<2>("1", "1; 0", "", 0).motion);
  dealii::Vector<double> phi = vector_of(dofs, {"r - 0.5"});
  solver.advance(phi, 0, 1);
  const ImportedCutCells<2>& cut = solver.cut(phi);
  EXPECT_LT(front_errors(cut.front(), "hypot(1 - abs(x), y) - 0.5").max, 1e-3);
  EXPECT_NEAR(
      measure_by(dofs, [&](const auto& cell) { return cut.quadrature(cell, Side::inside, 1); }),
      std::numbers::pi / 4, 3e-3);
}

TEST(ImportedVector, MisuseIsRefused) {
  OwnProgram<2> own(CellKind::cube, 4);
  const OwnProgram<2> other(CellKind::cube, 4);
  const ImportedMesh<2> mesh(own.triangulation);
  LevelSetSolver<2> solver(mesh, own.dofs);
  dealii::Vector<double> phi = vector_of(own.dofs, {"r - 0.6"});
  dealii::Vector<double> too_short(3);
  EXPECT_THAT(error_of([&] { solver.redistance(too_short); }), HasSubstr("3 entries for 25"));
  EXPECT_THAT(error_of([&] { solver.advance(phi, 0, -1); }), HasSubstr("cannot advance"));
  EXPECT_THAT(error_of([&] { solver.cut(phi).side(other.dofs.begin_active()); }),
              HasSubstr("imported triangulation"));
  EXPECT_THAT(error_of([&] { ImportedDofs<2>(mesh, other.dofs); }),
              HasSubstr("imported triangulation"));
  EXPECT_THAT(error_of([&] { ImportedDofs<2>(mesh, own.dofs, 1, 1); }),
              HasSubstr("only 1 components"));
  EXPECT_THAT(error_of([&] { ImportedMesh<2>(own.triangulation, {.mirrors = {7}}); }),
              HasSubstr("boundary id 7"));
  dealii::DoFHandler<2> discontinuous(own.triangulation);
  discontinuous.distribute_dofs(dealii::FE_DGQ<2>(1));
  EXPECT_THAT(error_of([&] { ImportedDofs<2>(mesh, discontinuous); }), HasSubstr("FE_DGQ"));

  dealii::DoFRenumbering::Cuthill_McKee(own.dofs, true);
  EXPECT_THAT(error_of([&] { solver.redistance(phi); }),
              HasSubstr("degrees of freedom have changed"));
  own.triangulation.begin_active()->set_refine_flag();
  own.triangulation.execute_coarsening_and_refinement();
  EXPECT_THAT(error_of([&] { solver.redistance(phi); }), HasSubstr("triangulation has changed"));
  EXPECT_THAT(error_of([&] { return ImportedMesh<2>(own.triangulation); }),
              HasSubstr("hanging node"));
}

}  // namespace
}  // namespace isofront::testing
