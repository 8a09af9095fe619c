// What a program is likely to get wrong is refused, or else works.

#include "fem_support.h"

#include <isofront/distance/arrival_time.h>
#include <isofront/distance/extension.h>
#include <isofront/geometry/fitted_mesh.h>
#include <isofront/geometry/front_field.h>
#include <isofront/geometry/integrals.h>
#include <isofront/geometry/transfer.h>

#include "fem/own_triangulation.h"
#include "fem/transfer_cases.h"

namespace isofront::testing {
namespace {

TEST(Misuse, ANameBelongsToTheObjectThatSavedIt) {
  const Mesh<2> mesh = shaken_mesh<2>(3);
  NodalField<2> first(mesh, values_at(mesh.points(), "x"));
  NodalField<2> second(mesh, values_at(mesh.points(), "y"));
  NodalField<2> empty;
  for (NodalField<2>* const other : {&second, &empty}) {
    const Archive archive;
    first.archive(archive);
    EXPECT_THAT(error_of([&] { other->archive(archive); }), HasSubstr("saved twice"));
    NodalField<2> loaded;
    loaded.archive(archive.to_load());
    EXPECT_EQ(loaded.values(), first.values());
  }

  const Archive archive;
  double a = 1;
  double b = 2;
  archive("number", a);
  EXPECT_THAT(error_of([&] { archive("number", b); }), HasSubstr("'number' is saved twice"));
  const Archive in_one_call = archive.part("model").of(&mesh);
  in_one_call("number", a);
  EXPECT_THAT(error_of([&] { in_one_call("number", b); }), HasSubstr("'model/number'"));
}

TEST(Misuse, AnArchiveMayBeSavedToAgainAndLoadedAsItIs) {
  Problem<2> problem = problem_of<2>("r - 0.3", "1; 0", "", 0.4);
  problem.finest_cell_size = 0.06;
  Simulation<2> simulation(shaken_mesh<2>(4), problem);
  const Archive archive;
  for (const double time : {0.1, 0.2}) {
    while (simulation.time() < time)
      simulation.step(time);
    simulation.save(archive);
  }
  EXPECT_EQ(Simulation<2>(archive, problem).phi(), simulation.phi());
  EXPECT_THAT(error_of([&] { simulation.save(archive.to_load()); }), HasSubstr("for loading"));
  EXPECT_THAT(error_of([&] { simulation.mesh().save(archive.to_load()); }),
              HasSubstr("for loading"));
}

TEST(Misuse, ALoadedFieldIsWrittenToTheBit) {
  const Bridge<2> bridge = bridge_on(focused_at(shaken_mesh<2>(3), 0.8), "r - 0.5");
  dealii::DoFHandler<2> dofs(bridge.triangulation());
  distribute(dofs, CellKind::simplex, 2);
  const dealii::Vector<double> solution = vector_of(dofs, {"sin(3 * x * y)"});
  const Archive archive;
  bridge.field(dofs, solution).archive(archive);
  NodalField<2> loaded;
  loaded.archive(archive.to_load());
  dealii::Vector<double> again(dofs.n_dofs());
  bridge.interpolate(loaded, dofs, again);
  EXPECT_TRUE(again == solution);
}

template <typename Dimension>
class MisuseIn : public ::testing::Test {};
TYPED_TEST_SUITE(MisuseIn, Dimensions);

TYPED_TEST(MisuseIn, CellsFacesAndVectorsMustBeTheBridges) {
  constexpr int dim = TypeParam::value;
  const Bridge<dim> bridge = bridge_on(shaken_mesh<dim>(4), "x - 0.3");
  dealii::Triangulation<dim> other;
  make_box(other, CellKind::simplex, 4);
  for (const auto& cell : other.active_cell_iterators())
    EXPECT_THAT(error_of([&] { bridge.quadrature(cell, Side::both, 1); }),
                HasSubstr("not one of the bridge's"));
  dealii::Triangulation<dim> copy;
  copy.copy_triangulation(bridge.triangulation());
  for (const auto& cell : copy.active_cell_iterators())
    EXPECT_EQ(bridge.side(cell), bridge.side(cell->active_cell_index()));
  EXPECT_THAT(error_of([&] { bridge.side(bridge.mesh().n_cells()); }),
              HasSubstr("there is no cell"));
  EXPECT_THAT(error_of([&] { Bridge<dim>().side(0); }), HasSubstr("before the first update"));
  EXPECT_THAT(error_of([&] { bridge.face_quadrature(0, dim + 1, Side::both, 1); }),
              HasSubstr("a face has a number"));

  dealii::DoFHandler<dim> dofs(bridge.triangulation());
  distribute(dofs, CellKind::simplex, 1);
  double wetted = 0;
  for (int f = 0; f <= dim; ++f)
    wetted += measure_by(dofs, [&](const auto& cell) {
      return cell->at_boundary(f) ? bridge.face_quadrature(cell, cell->face(f), Side::inside, 1)
                                  : dealii::Quadrature<dim>();
    });
  EXPECT_NEAR(wetted, dim == 2 ? 2 + 2 * 1.3 : 4 + 4 * 2.6, 1e-5);
  EXPECT_THAT(error_of([&] {
                bridge.face_quadrature(copy.begin_active(), copy.last_active()->face(0), Side::both,
                                       1);
              }),
              HasSubstr("not a face of the cell"));

  const NodalField<dim> field(bridge.mesh(), values_at(bridge.mesh().points(), "x"));
  dealii::Vector<double> too_short(3);
  EXPECT_THAT(error_of([&] { bridge.interpolate(field, dofs, too_short); }),
              HasSubstr("3 entries"));
  EXPECT_THAT(error_of([&] { bridge.field(dofs, too_short); }), HasSubstr("3 entries"));
}

TEST(Misuse, WhatIsLeftFromBeforeAStepIsRefused) {
  const Mesh<2> mesh = shaken_mesh<2>(8);
  const std::vector<double> phi = values_at(mesh.points(), "r - 0.5");
  const Front<2> old_front = extract_front(mesh, values_at(mesh.points(), "r - 0.8"));
  const std::vector<double> few(3);
  const Mesh<2> other = focused_at(mesh, 0);
  const std::vector<std::function<void()>> mistakes = {
      [&] { volume(mesh, phi, old_front); },
      [&] { volume(mesh, few, extract_front(mesh, phi)); },
      [&] { integrate_inside(mesh, phi, old_front, [](const Point<2>&) { return 1.0; }); },
      [&] { integrate_front(old_front, few); },
      [&] { curvatures(mesh, phi, old_front); },
      [&] { extend(mesh, phi, old_front, std::vector<double>(old_front.points.size())); },
      [&] { fitted_mesh(mesh, phi, old_front); },
      [&] { coarsened(mesh, few); },
      [&] { transfer<2>(mesh, phi, adapt<2>(other, [](auto, auto) { return 9.0; }).value()); },
      [&] { isochrone(other, arrival_times<2>(mesh, {.source_points = {{}}}), 0.5); },
      [&] { NodalField<2>().values(); },
      [&] { NodalField<2>().transferred(mesh); },
      [&] { CellwiseField<2>(mesh, few); },
      [&] { CellwiseField<2>(mesh, unit_rule<2>(2))(mesh.n_cells()); },
      [&] { CellwiseField<2>(mesh, dealii::QGauss<2>(2)); },
      [&] { FrontField<2>().set(old_front, few, 0); }};
  for (std::size_t i = 0; i < mistakes.size(); ++i)
    EXPECT_NE(error_of(mistakes[i]), "") << i;
}

}  // namespace
}  // namespace isofront::testing
