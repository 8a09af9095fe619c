#include "support.h"

#include <isofront/geometry/integrals.h>
#include <isofront/phases/phase_simulation.h>

#include "geometry/front/front_share.h"
#include "parallel/team_support.h"
#include "phases/network.h"

namespace isofront::testing {
namespace {

/// Two bubbles that keep their volumes, in the air around them.
template <int dim>
PhaseProblem<dim> two_bubbles(const Team& team, Held held) {
  return {
      .phases =
          Regions<dim>{.initial_functions =
                           {formula("hypot(x - 0.31, hypot(y, z)) - 0.5").scalar_function<dim>(),
                            formula("hypot(x + 0.33, hypot(y, z)) - 0.45").scalar_function<dim>(),
                            formula("0").scalar_function<dim>()},
                       .curvature_coefficient = 1,
                       .keeps_volume = {true, true, false}},
      .time = {.end = dim == 2 ? 0.01 : 0.04},
      .team = team,
      .held = held};
}

TYPED_TEST(InTeamOf, InterfacesInPartsMoveAndAreSavedAsWholeOnes) {
  constexpr int dim = TypeParam::value;
  const Mesh<dim> mesh = shaken_mesh<dim>(dim == 2 ? 60 : 12);
  PhaseSimulation<dim> alone(mesh, two_bubbles<dim>({}, Held::root_mesh_and_front));
  PhaseSimulation<dim> shared(mesh, two_bubbles<dim>(this->team, Held::halo));
  const Front<dim> first = alone.network().front;
  const Network<dim> part = shared.network();
  EXPECT_EQ(total_points(part.front), first.points.size());
  EXPECT_EQ(part.front.n_components, first.n_components);
  EXPECT_EQ(part.front.facets.size() < first.facets.size(), !this->team.is_alone());
  EXPECT_EQ(gathered_on_leader(part).sides.size(),
            this->team.is_leader() ? first.points.size() : part.sides.size());

  for (PhaseSimulation<dim>* simulation : {&alone, &shared})
    simulation->step(1e-3);
  const Archive saved = Archive::to_save(this->team);
  shared.save(saved);
  PhaseSimulation<dim> whole(saved, two_bubbles<dim>(this->team, Held::root_mesh_and_front));
  alone.run();
  for (PhaseSimulation<dim>* simulation : {&shared, &whole}) {
    simulation->run();
    EXPECT_NEAR(area(simulation->network().front) / alone.statistics().area, 1, 1e-4);
    EXPECT_NEAR(simulation->volumes()[0] / alone.volumes()[0], 1, 1e-4);
  }
  EXPECT_FALSE(is_in_parts(whole.network().front));
}

// The wall slides down the side of a notch to its corner, and then comes to rest at y = 0. Without
// the corner it would do so at y = -0.1. The slowest mode decays as exp(-pi^2 t / 4).
TYPED_TEST(InTeamOf, AReentrantCornerPinsAnInterface) {
  constexpr int dim = TypeParam::value;
  const int cells = dim == 2 ? 20 : 10;
  MeshDescription<dim> notched = shaken_box<dim>(cells, 0);
  std::erase_if(notched.cells, [&](const Cell<dim>& cell) {
    return std::ranges::all_of(cell, [&](Index v) {
      return std::min(notched.points[v][0], notched.points[v][1]) > -1e-9;
    });
  });
  PhaseSimulation<dim> simulation(
      Mesh<dim>(MeshDescription<dim>{notched.points, notched.cells}),
      {.phases =
           Regions<dim>{.initial_functions = {formula("0.1 + 0.4 * x - y").scalar_function<dim>(),
                                              formula("0").scalar_function<dim>()},
                        .curvature_coefficient = 1},
       .time = {.end = 1.2},
       .team = this->team,
       .held = Held::halo});
  simulation.run();
  EXPECT_NEAR(simulation.volumes()[0] / (dim - 1), 1, 0.15 * 2 / cells);
}

}  // namespace
}  // namespace isofront::testing
