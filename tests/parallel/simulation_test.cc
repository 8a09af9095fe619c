#include <isofront/case/case.h>
#include <isofront/distance/arrival_time.h>
#include <isofront/distance/extension.h>
#include <isofront/distance/redistance.h>
#include <isofront/mesh/distribute.h>

#include "mesh/point_location.h"
#include "parallel/run_comparison.h"
#include "stretched_support.h"

namespace isofront::testing {
namespace {

template <int dim>
Problem<dim> drop(const std::string& velocity, const std::string& speed, double end) {
  Problem<dim> problem =
      problem_of<dim>("sqrt((x - 0.31)^2 + (y - 0.05)^2 + z^2) - 0.41", velocity, speed, end);
  problem.surface_quantity = {.initial_value = formula("2 + y").scalar_function<dim>(),
                              .diffusivity = formula("0.05").scalar_function<dim>()};
  problem.finest_cell_size = dim == 2 ? 0.03 : 0.11;
  return problem;
}

TYPED_TEST(InTeamOf, LongStepsAndStencilsMoveAsOnOneProcess) {
  constexpr int dim = TypeParam::value;
  const std::string turn = dim == 2 ? "-2*y; 2*x" : "-2*y; 2*x; 0";
  constexpr double end = dim == 2 ? 0.4 : 0.1;
  for (const Problem<dim>& problem : {drop<dim>(turn, "", end), drop<dim>(turn, "0.5", end),
                                      on_stencils(drop<dim>(turn, "0.5", end))})
    for (const Held held : {Held::halo, Held::root_mesh_and_front})
      if (dim == 2 || held == Held::halo)
        expect_same_run(this->team, shaken_mesh<dim>(4), problem, held);
}

TEST_F(InTeam, MapsWindASpiralAsOnOneProcess) {
  Problem<2> problem = problem_of<2>("hypot(x - 0.5, y) - 0.25",
                                     "-6 * y * exp(-4 * r^2); 6 * x * exp(-4 * r^2)", "", 2);
  problem.finest_cell_size = 0.015;
  problem.surface_quantity = {.initial_value = formula("2 + y").scalar_function<2>()};
  expect_same_run(team, shaken_mesh<2>(4), problem);
  problem.motion.mask = formula("hypot(x + 0.75, y) - 0.15").scalar_function<2>();
  expect_same_run(team, shaken_mesh<2>(4), problem);
}

TEST_F(InTeam, WallLayersAreCrossedAsOnOneProcess) {
  for (const std::string speed : {"1", "1 - 0.05 * kappa"})
    expect_same_run(team, Mesh<2>(box_with_wall_layers<2>(24, 5)),
                    on_stencils(problem_of<2>("hypot(x - 0.1, y + 0.8) - 0.45", "", speed, 0.3)));
}

TEST_F(InTeam, EverySchemeMovesAsOnOneProcess) {
  using Change = std::function<void(Problem<2>&)>;
  const auto law = [](const std::string& text) -> Change {
    return [text](Problem<2>& p) { p.motion = problem_of<2>("x", "", text, 1).motion; };
  };
  int number = 0;
  for (const Change& change : std::vector<Change>{
           [](auto& p) { p.level_set.scheme = Scheme::upwind; },
           [](auto& p) { p.level_set.scheme = Scheme::semi_lagrangian; },
           [](auto& p) { p.level_set.narrow_band = false; },
           [](auto& p) { p.level_set.redistancing_method = RedistancingMethod::pde; },
           [](auto& p) { p.motion.speed_extension = SpeedExtension::pde; },
           [](auto& p) { p.motion.mask = formula("0.8 - y").template scalar_function<2>(); },
           [](auto& p) { p.motion.preserve_volume = true; }, [](auto& p) { p.tolerance = 1e-3; },
           law("G/4 - 0.1*kappa"), law("1 + 0.3*nx^2")}) {
    SCOPED_TRACE(number++);
    Problem<2> problem = drop<2>("-y; x", "0.7 + 0.3*x", 0.3);
    problem.finest_cell_size = 0.05;
    change(problem);
    expect_same_run(team, shaken_mesh<2>(16), problem);
  }
}

TEST_F(InTeam, AFrontCrossesAFixedPeriodicMesh) {
  Problem<2> problem = drop<2>("2; 1", "", 0.6);
  problem.finest_cell_size = 0;
  expect_same_run(team, periodic_mesh<2>(48), problem);
}

TEST_F(InTeam, ComponentsMergeAndVanishAcrossMembers) {
  for (const std::string speed : {"1", "-1"}) {
    Problem<2> problem = drop<2>("", speed, 0.3);
    problem.initial_function = formula("hypot(abs(x) - 0.41, y) - 0.22").scalar_function<2>();
    problem.team = team;
    problem.held = Held::halo;
    Simulation<2> simulation(shaken_mesh<2>(4), problem);
    const double mass = simulation.statistics().mass->mass;
    EXPECT_EQ(simulation.statistics().components, 2U);
    simulation.run();
    const Statistics end = simulation.statistics();
    EXPECT_EQ(end.components, speed == "1" ? 1U : 0U);
    EXPECT_NEAR(speed == "1" ? end.mass->mass : end.mass->lost, mass, 1e-12);
    EXPECT_LT(end.imbalance, 1.3);
  }
}

TEST_F(InTeam, AMemberMayOwnNothing) {
  Problem<2> problem = problem_of<2>("x + 0.3*y + 0.2", "0.3; 0", "", 1);
  problem.level_set.redistancing = Redistancing::never;
  problem.surface_quantity = {.initial_value = formula("1").scalar_function<2>()};
  expect_same_run(team, regular_mesh<2>(1), problem);
}

TEST_F(InTeam, ASavedStateGoesOnInAnotherTeam) {
  Problem<2> problem = drop<2>("-y; x", "0.3", 0.4);
  problem.time.largest_step = 0.025;
  Simulation<2> whole(shaken_mesh<2>(4), problem);
  for (int step = 0; step < 5; ++step)
    whole.step(0.4);
  const Archive first;
  whole.save(first);
  whole.run();

  problem.team = team;
  problem.held = Held::halo;
  Simulation<2> shared(Archive(first.records(), team), problem);
  for (int step = 0; step < 5; ++step)
    shared.step(0.4);
  const Archive second = Archive::to_save(team);
  shared.save(second);
  for (const Held held : {Held::halo, Held::root_mesh_and_front}) {
    problem.held = held;
    Simulation<2> last(Archive(second.records(), team), problem);
    last.run();
    expect_same(whole, last);
  }
}

TEST_F(InTeam, AFaultInOnePartEndsTheStepEverywhere) {
  Problem<2> problem = problem_of<2>("r - 0.5", "", "t > 0.1 && x > 0.5 ? log(-1) : 1", 1);
  problem.team = team;
  Simulation<2> simulation(shaken_mesh<2>(32), problem);
  EXPECT_THAT(error_of<RunError>([&] { simulation.run(); }), HasSubstr("not a number"));
}

/// The largest difference at the owned vertices from a field on the whole mesh.
template <int dim>
double difference(const Mesh<dim>& whole, const std::vector<double>& expected,
                  const Mesh<dim>& part, const std::vector<double>& found) {
  double largest = 0;
  for (Index v = 0; v < part.n_vertices(); ++v)
    if (part.owns(v))
      largest = std::max(largest, std::abs(found[v] - expected[vertex_at(whole, part.point(v))]));
  return largest;
}

TYPED_TEST(InTeamOf, MarchingCrossesTheBorders) {
  constexpr int dim = TypeParam::value;
  const double h = dim == 2 ? 2.0 / 60 : 2.0 / 14;
  const Mesh<dim> whole = shaken_mesh<dim>(dim == 2 ? 60 : 14);
  const Mesh<dim> part = distribute(whole, this->team).mesh;
  const auto expect_same_field = [&](const auto& solve) {
    EXPECT_LT(difference(whole, solve(whole), part, solve(part)), 0.02 * h);
  };
  const auto phi_on = [](const Mesh<dim>& mesh) {
    return values_at(mesh.points(), "(x + 0.4)^2 + (y - 0.3)^2 + z^2 - 0.2");
  };
  expect_same_field([&](const Mesh<dim>& mesh) { return redistance(mesh, phi_on(mesh)); });
  for (const Extension method : {Extension::normal, Extension::h1})
    expect_same_field([&](const Mesh<dim>& mesh) {
      const Front<dim> front = extract_front(mesh, phi_on(mesh));
      return extend(mesh, phi_on(mesh), front, values_at(front.points, "x"), method);
    });

  Point<dim> source;
  source[0] = -0.83;
  source[1] = 0.11;
  const ArrivalProblem<dim> problem{.speed = formula("1 + 0.3*y").scalar_function<dim>(),
                                    .source_points = {{source}},
                                    .path_ends = {-source}};
  const ArrivalTimes<dim> expected = arrival_times(whole, problem);
  const ArrivalTimes<dim> found = arrival_times(part, problem);
  EXPECT_LT(difference(whole, expected.times, part, found.times), 0.02 * h);
  EXPECT_EQ(found.paths[0].size(), expected.paths[0].size());
  EXPECT_LT(found.paths[0].back().distance(source), 1e-12);
}

TEST_F(InTeam, ACaseAgreesWithOneAloneAndResumes) {
  const Parameters parameters = parameters_from_file(PROJECT_ROOT "/prm/tutorial.prm");
  Case alone(parameters);
  Case shared(parameters, Team::everyone());
  alone.advance_to(0.3);
  alone.run();
  shared.advance_to(0.3);
  const Archive saved = Archive::to_save(Team::everyone());
  shared.save(saved);
  Case resumed(parameters, saved);
  resumed.run();
  EXPECT_FALSE(alone.simulation<2>()->mesh().is_distributed());
  EXPECT_EQ(resumed.team().size(), Team::everyone().size());
  expect_same(*alone.simulation<2>(), *resumed.simulation<2>());
}

}  // namespace
}  // namespace isofront::testing
