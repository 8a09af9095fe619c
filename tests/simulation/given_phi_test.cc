#include "support.h"

#include "base/message.h"

namespace isofront::testing {
namespace {

template <typename Dimension>
class GivenPhi : public ::testing::Test {};
TYPED_TEST_SUITE(GivenPhi, Dimensions);

template <int dim>
void run_until(Simulation<dim>& simulation, double time) {
  while (simulation.time() < time)
    simulation.step(time);
}

TYPED_TEST(GivenPhi, ARunStartsFromValuesAtAnyTime) {
  constexpr int dim = TypeParam::value;
  const Mesh<dim> mesh = shaken_mesh<dim>(dim == 2 ? 24 : 10);
  for (const double finest : {0.0, dim == 2 ? 0.02 : 0.1}) {
    // It has no value before the start.
    Problem<dim> problem = problem_of<dim>("1", "", "2 * sqrt(t - 5)^2", 5.4);
    problem.time.start = 5;
    problem.finest_cell_size = finest;
    Simulation<dim> simulation(mesh, values_at(mesh.points(), "r^2 - 0.25"), problem);
    EXPECT_EQ(simulation.time(), 5);
    EXPECT_EQ(simulation.mesh().n_vertices() > 2 * mesh.n_vertices(), finest > 0);
    simulation.run();
    EXPECT_LT(front_errors(simulation.front(), "r - 0.66").max, dim == 2 ? 3e-4 : 4e-3);
  }
}

TEST(StartTime, ShiftsAllThatARunReads) {
  const auto run_from = [](double start) {
    const std::string s = "(t - " + std::to_string(start) + ")";
    Problem<2> problem = problem_of<2>("r - 0.4 - " + s, "0.5 * " + s + "; 0", "0.5", start + 0.3);
    problem.motion.mask = formula("0.5 + " + s + " - y").scalar_function<2>();
    problem.surface_quantity = {.initial_value = formula("1 + " + s).scalar_function<2>(),
                                .source = formula("sqrt(" + s + " + 0.1)").scalar_function<2>()};
    problem.finest_cell_size = 0.04;
    problem.time.start = start;
    return finished(shaken_mesh<2>(8), problem).statistics();
  };
  const Statistics early = run_from(0);
  const Statistics late = run_from(100);
  EXPECT_EQ(late.step, early.step);
  EXPECT_NEAR(late.volume, early.volume, 1e-7);
  EXPECT_NEAR(late.mass.value().mass, early.mass.value().mass, 1e-7);
}

TYPED_TEST(GivenPhi, ANewPhiMayMoveTheFrontAnywhere) {
  constexpr int dim = TypeParam::value;
  const std::string first = "sqrt((x + 0.5)^2 + y^2 + z^2) - 0.2";
  const std::string second = "sqrt((x - 0.55)^2 + y^2 + z^2) - 0.25";
  for (const auto& [speed, finest] :
       {std::pair("0.5", 0.0), {"0.5 - 1e-6 * kappa", 0.0}, {"0.5", dim == 2 ? 0.015 : 0.06}}) {
    Problem<dim> problem = problem_of<dim>(first, "", speed, 0.3);
    problem.finest_cell_size = finest;
    Simulation<dim> simulation(shaken_mesh<dim>(dim == 2 ? 48 : 16), problem);
    run_until(simulation, 0.15);
    std::vector<double> phi = simulation.phi();
    const std::vector<double> added = values_at(simulation.mesh().points(), second);
    std::ranges::transform(phi, added, phi.begin(),
                           [](double a, double b) { return std::min(a, b); });
    simulation.set_phi(phi);
    EXPECT_EQ(simulation.front().n_components, 2);
    simulation.run();
    EXPECT_LT(
        front_errors(simulation.front(), message("min(", first, " - 0.15, ", second, " - 0.075)"))
            .mean,
        dim == 2 ? 2e-4 : 6e-3);
    EXPECT_THAT(simulation.warnings(), ::testing::IsEmpty());
  }
}

TEST(NewPhi, KeepsItsVolumeAndResumesToTheBit) {
  Problem<2> problem = problem_of<2>("r - 0.4", "-y; x", "", 0.6);
  problem.level_set.volume_correction = true;
  Simulation<2> simulation(shaken_mesh<2>(32), problem);
  run_until(simulation, 0.2);
  simulation.set_phi(values_at(simulation.mesh().points(), "hypot(x - 0.3, y) - 0.3"));
  const double volume = simulation.statistics().volume;
  const Archive archive;
  simulation.save(archive);
  simulation.run();
  EXPECT_NEAR(simulation.statistics().volume, volume, 1e-7);
  problem.initial_function = nullptr;
  Simulation<2> resumed(archive, problem);
  resumed.run();
  EXPECT_EQ(resumed.phi(), simulation.phi());
}

TEST(NewPhi, MistakesNameTheirCause) {
  Problem<2> problem = problem_of<2>("r - 0.4", "", "1", 0.1);
  const Mesh<2> mesh = shaken_mesh<2>(8);
  Simulation<2> simulation(mesh, problem);
  std::vector<double> phi = simulation.phi();
  EXPECT_THAT(error_of([&] { simulation.set_phi(std::vector(3, 1.0)); }),
              HasSubstr("3 values for 81"));
  EXPECT_THAT(error_of([&] { simulation.set_phi(phi, 0.2); }), HasSubstr("from t = 0 to 0.1"));
  EXPECT_THAT(error_of([&] { Simulation<2>(mesh, {}, problem); }), HasSubstr("0 values"));
  problem.surface_quantity = {.initial_value = formula("1").scalar_function<2>()};
  EXPECT_THAT(error_of([&] { Simulation<2>(mesh, phi, problem).set_phi(phi); }),
              HasSubstr("cannot follow"));
  phi[5] = NAN;
  EXPECT_THAT(error_of([&] { simulation.set_phi(phi); }), HasSubstr("not finite"));
  problem.time.start = 1;
  EXPECT_THAT(error_of([&] { Simulation<2>(mesh, problem); }), HasSubstr("start time"));
}

}  // namespace
}  // namespace isofront::testing
