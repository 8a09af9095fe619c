#include "fem_support.h"
#include "support.h"

#include "base/sampling.h"

namespace isofront::testing {
namespace {

template <typename>
class Ersatz : public ::testing::Test {};
TYPED_TEST_SUITE(Ersatz, Dimensions);

const std::string ball = "r - 0.71";

template <int dim>
std::vector<int> all_sides() {
  return dim == 2 ? std::vector{1, 2, 3, 4} : std::vector{1, 2, 3, 4, 5, 6};
}

/// The order of `error(cells)` over two halvings in 2D, and one in 3D.
template <int dim, typename Error>
double order_in_h(const Error& error, int in_plane = 24, int in_space = 12) {
  return dim == 2 ? std::log2(error(in_plane) / error(4 * in_plane)) / 2
                  : std::log2(error(in_space) / error(2 * in_space));
}

/// With the solution  exp(x) cos(2y).
template <int dim>
DiffusionProblem<dim> wave(FrontCondition condition) {
  return {.material = {scalar<dim>("2 + x"), scalar<dim>("1"),
                       scalar<dim>("(6 + 3*x) * exp(x) * cos(2*y)")},
          .front_condition = condition,
          .front_value = scalar<dim>(condition == FrontCondition::neumann
                                         ? "(2 + x) * exp(x) * (2*y*sin(2*y) - x*cos(2*y)) / r"
                                         : "exp(x) * cos(2*y)")};
}

template <int dim>
double error_of_wave(int cells, FrontCondition condition, ErsatzOptions options = {}) {
  const Bridge<dim> bridge = bridge_on(named_box<dim>(cells), ball);
  return error_on(bridge, Side::inside, solve_diffusion(bridge, wave<dim>(condition), options).u,
                  "exp(x) * cos(2*y)");
}

TYPED_TEST(Ersatz, NeumannAndSharpDirichletAreSecondOrder) {
  constexpr int dim = TypeParam::value;
  for (const FrontCondition condition : {FrontCondition::neumann, FrontCondition::sharp})
    EXPECT_GT(order_in_h<dim>([&](int cells) { return error_of_wave<dim>(cells, condition); }),
              1.8);
  EXPECT_GT(order_in_h<dim>(
                [&](int cells) {
                  return error_of_wave<dim>(cells, FrontCondition::sharp, {.degree = 2});
                },
                12, 9),
            2.6);
}

TYPED_TEST(Ersatz, FluxConvergesOnBothSides) {
  constexpr int dim = TypeParam::value;
  for (const Side domain : {Side::inside, Side::outside}) {
    DiffusionProblem<dim> problem = wave<dim>(FrontCondition::sharp);
    problem.conditions = {{.entities = all_sides<dim>(), .components = {problem.front_value}}};
    const auto error = [&](int cells) {
      const Bridge<dim> bridge = bridge_on(named_box<dim>(cells), ball);
      return errors_between(solve_diffusion(bridge, problem, {.domain = domain}).flux,
                            sample<dim>(wave<dim>(FrontCondition::neumann).front_value,
                                        bridge.front().points, 0))
          .mean;
    };
    EXPECT_GT(order_in_h<dim>(error), 0.9);
  }
}

TYPED_TEST(Ersatz, PenaltyAndTwoMaterialsAreFirstOrder) {
  constexpr int dim = TypeParam::value;
  const auto penalised = [&](int cells) {
    const Bridge<dim> bridge = bridge_on(named_box<dim>(cells), ball);
    const DiffusionProblem<dim> problem{.material = {.source = scalar<dim>(message(2 * dim))},
                                        .front_condition = FrontCondition::penalty};
    return error_on(bridge, Side::inside, solve_diffusion(bridge, problem).u, "0.71^2 - r^2");
  };
  EXPECT_GT(order_in_h<dim>(penalised), 0.85);

  const std::string exact = "r < 0.71 ? r^2 : 0.1*r^2 + 0.9*0.71^2";
  const ScalarFunction<dim> source = scalar<dim>(message(-2 * dim));
  const DiffusionProblem<dim> two{
      {.source = source},
      {.diffusivity = scalar<dim>("10"), .source = source},
      FrontCondition::two_materials,
      {},
      {{.entities = all_sides<dim>(), .components = components<dim>(exact)}}};
  const auto error = [&](int cells) {
    const Bridge<dim> bridge = bridge_on(named_box<dim>(cells), ball);
    return error_on(bridge, Side::inside, solve_diffusion(bridge, two).u, exact);
  };
  EXPECT_GT(order_in_h<dim>(error), 0.85);
}

TEST(Ersatz, DiffusionConvergesAsTheParameterVanishes) {
  const auto soft = [](double parameter) {
    return error_of_wave<2>(128, FrontCondition::neumann, {.ersatz_parameter = parameter});
  };
  EXPECT_GT(soft(1e-1) / soft(1e-2), 7);

  const Bridge<2> bridge = bridge_on(named_box<2>(128), ball);
  const DiffusionProblem<2> problem{.material = {.source = scalar<2>("4")},
                                    .front_condition = FrontCondition::penalty};
  const auto penalised = [&](double parameter) {
    return error_on(bridge, Side::inside,
                    solve_diffusion(bridge, problem, {.ersatz_parameter = parameter}).u,
                    "0.71^2 - r^2");
  };
  EXPECT_NEAR(penalised(1e-3) / penalised(1e-5), 10,
              1.5);  // The depth is the root of the parameter.
}

/// A hole of radius 0.4 in a body that is stretched alike in all directions (Lame).
template <int dim>
double error_around_hole(int cells, ErsatzOptions options = {}) {
  const std::string factor =
      dim == 2 ? "(1 + 1.3 / 0.7 * 0.4^2 / r^2)" : "(1 + 1.3 / 0.8 * 0.4^3 / r^3)";
  const std::string exact = message("x*", factor, "; y*", factor, "; z*", factor);
  const Bridge<dim> bridge = bridge_on(named_box<dim>(cells), "r - 0.4");
  const ElasticProblem<dim> problem{
      .poisson_ratio = scalar<dim>("0.3"),
      .conditions = {{.entities = all_sides<dim>(), .components = components<dim>(exact)}}};
  options.domain = Side::outside;
  return error_on(bridge, Side::outside,
                  solve_elasticity(bridge, problem, options).displacements[0], exact);
}

TYPED_TEST(Ersatz, ElasticityIsSecondOrder) {
  constexpr int dim = TypeParam::value;
  EXPECT_GT(order_in_h<dim>([&](int cells) { return error_around_hole<dim>(cells); }, 24, 14),
            dim == 2 ? 1.8 : 1.6);
}

TEST(Ersatz, ElasticityConvergesAsTheVoidSoftens) {
  EXPECT_GT(error_around_hole<2>(96, {.degree = 2, .ersatz_parameter = 0.1}) /
                error_around_hole<2>(96, {.degree = 2, .ersatz_parameter = 0.01}),
            7);
}

TYPED_TEST(Ersatz, LoadsOnThePartInTheDomainStretchABarExactly) {
  constexpr int dim = TypeParam::value;
  using Kind = typename BoundaryCondition<dim>::Kind;
  const Bridge<dim> bridge = bridge_on(named_box<dim>(7), "y - 0.1");
  ElasticProblem<dim> problem{
      .young_modulus = scalar<dim>("2e11"),
      .conditions = {{.entities = {1}, .components = components<dim>("0; 0; 0")},
                     {.kind = Kind::load,
                      .entities = {2},
                      .components = components<dim>("2e11; 0; 0"),
                      .only_in_domain = true},
                     {.kind = Kind::total_load,
                      .entities = {2},
                      .components = components<dim>(dim == 2 ? "4.4e11; 0" : "8.8e11; 0; 0"),
                      .only_in_domain = true,
                      .load_case = 1}}};
  const ElasticSolution<dim> solution =
      solve_elasticity(bridge, problem, {.ersatz_parameter = 1e-9});
  EXPECT_LT(error_on(bridge, Side::inside, solution.displacements[0], "x + 1; 0; 0"), 1e-6);
  EXPECT_LT(error_on(bridge, Side::inside, solution.displacements[1], "2*x + 2; 0; 0"), 1e-6);
  EXPECT_NEAR(solution.compliance.value / (5 * 2e11 * 2.2 * (dim - 1)), 1, 1e-6);

  problem.conditions[1].only_in_domain = false;
  EXPECT_THAT(error_of<RunError>([&] { solve_elasticity(bridge, problem); }),
              HasSubstr("hangs on the soft material"));
}

template <int dim>
StokesProblem<dim> channel() {
  const std::string profile = "max(0, 0.53^2 - y^2); 0; 0";
  StokesProblem<dim> problem{
      .viscosity = scalar<dim>("3"),
      .conditions = {{.entities = {1, 2}, .components = components<dim>(profile)}}};
  if (dim == 3)
    problem.conditions.insert(problem.conditions.begin(),
                              {.entities = {5, 6}, .components = components<dim>("free; free; 0")});
  return problem;
}

template <int dim>
double error_in_channel(int cells, ErsatzOptions options = {}) {
  const Bridge<dim> bridge = bridge_on(named_box<dim>(cells), "y^2 - 0.53^2");
  return error_on(bridge, Side::inside, solve_stokes(bridge, channel<dim>(), options).velocity,
                  "0.53^2 - y^2; 0; 0");
}

TYPED_TEST(Ersatz, BrinkmanFlowIsFirstOrder) {
  constexpr int dim = TypeParam::value;
  EXPECT_GT(order_in_h<dim>([&](int cells) { return error_in_channel<dim>(cells); }, 12, 5), 0.8);
}

TEST(Ersatz, BrinkmanFlowConvergesAsTheParameterVanishes) {
  EXPECT_GT(error_in_channel<2>(48, {.ersatz_parameter = 1e-3}) /
                error_in_channel<2>(48, {.ersatz_parameter = 1e-5}),
            7);
}

TYPED_TEST(Ersatz, TaylorHoodIsExactForAFullChannel) {
  constexpr int dim = TypeParam::value;
  const Bridge<dim> bridge = bridge_on(named_box<dim>(4), "-1");
  StokesProblem<dim> problem = channel<dim>();
  problem.conditions.back() = {.entities = {1}, .components = components<dim>("1 - y^2; 0; 0")};
  problem.conditions.push_back({.entities = {2}, .components = components<dim>("free; 0; 0")});
  const StokesSolution<dim> solution = solve_stokes(bridge, problem);
  EXPECT_LT(error_on(bridge, Side::inside, solution.velocity, "1 - y^2; 0; 0"), 1e-6);
  EXPECT_LT(error_on(bridge, Side::inside, solution.pressure, "6 * (1 - x)"), 1e-5);
  EXPECT_NEAR(solution.dissipation.value, 16.0 * (dim - 1), 1e-5);
}

// The fronts pass through vertices, just miss them, and wind between them.
TYPED_TEST(Ersatz, IterationsAtMostDoubleWhenTheCellsAreQuartered) {
  constexpr int dim = TypeParam::value;
  const auto [lower, upper] = regular_mesh<dim>(1).bounds();
  const auto iterations = [&, lower = lower, upper = upper](int cells, const std::string& front) {
    const Bridge<dim> bridge = bridge_on(box_mesh(lower, upper, 2.0 / cells), front);
    std::vector<unsigned int> counts;
    for (const FrontCondition condition : {FrontCondition::neumann, FrontCondition::penalty,
                                           FrontCondition::sharp, FrontCondition::two_materials}) {
      const DiffusionProblem<dim> problem{{.source = scalar<dim>("1")},
                                          {.diffusivity = scalar<dim>("1e-3")},
                                          condition,
                                          {},
                                          {{.entities = {1}, .components = components<dim>("0")}}};
      counts.push_back(solve_diffusion(bridge, problem).iterations);
    }
    const ElasticProblem<dim> problem{
        .poisson_ratio = scalar<dim>("0.3"),
        .body_force = formula(dim == 2 ? "0; 1" : "0; 1; 0").vector_function<dim>(),
        .conditions = {{.entities = {1}, .components = components<dim>("0; 0; 0")}}};
    counts.push_back(solve_elasticity(bridge, problem).iterations);
    return counts;
  };
  std::vector<std::string> fronts = {"abs(y + 0.2*sin(3*x)) - 0.47"};
  if (dim == 2)
    fronts.insert(fronts.end(), {"abs(y) - 0.5", "abs(y) - 0.5000001"});
  for (const std::string& front : fronts) {
    const auto coarse = iterations(dim == 2 ? 64 : 12, front);
    const auto fine = iterations(dim == 2 ? 256 : 48, front);
    for (std::size_t i = 0; i < fine.size(); ++i)
      EXPECT_LE(fine[i], 2 * coarse[i]) << front << ' ' << i;
  }
}

TEST(Ersatz, ComplianceOfAGivenValueIsMinusTheEnergy) {
  const Bridge<2> bridge = bridge_on(named_box<2>(64), "x - 0.13");
  for (const FrontCondition condition : {FrontCondition::sharp, FrontCondition::penalty}) {
    const DiffusionProblem<2> problem{
        .front_condition = condition,
        .front_value = scalar<2>("1.13"),
        .conditions = {{.entities = {1}, .components = components<2>("0")}}};
    EXPECT_NEAR(solve_diffusion(bridge, problem).compliance.value, -2.26,
                condition == FrontCondition::sharp ? 1e-4 : 0.03);
  }
}

TEST(Ersatz, PeriodicSidesAreOne) {
  const auto error = [](int cells) {
    const Bridge<2> bridge = bridge_on(periodic_mesh<2>(cells, 1), "y^2 - 0.3");
    const DiffusionProblem<2> problem{.front_value = scalar<2>("sin(pi*x + 1) * cosh(pi*y)")};
    return error_on(bridge, Side::inside, solve_diffusion(bridge, problem).u,
                    "sin(pi*x + 1) * cosh(pi*y)");
  };
  EXPECT_GT(order_in_h<2>(error), 1.8);
}

TEST(Ersatz, FailuresSayWhatIsWrong) {
  const Bridge<2> bridge = bridge_on(named_box<2>(64), ball);
  EXPECT_THAT(error_of<RunError>([&] {
                solve_diffusion(bridge, wave<2>(FrontCondition::sharp), {.most_iterations = 2});
              }),
              HasSubstr("the diffusion solve did not converge"));
  EXPECT_THAT(
      error_of([&] { solve_diffusion(bridge, {.front_condition = FrontCondition::neumann}); }),
      HasSubstr("up to a constant"));
  EXPECT_THAT(error_of<RunError>([&] { solve_diffusion(bridge, {.material = {scalar<2>("x")}}); }),
              HasSubstr("not positive"));
  EXPECT_THAT(error_of([&] { solve_elasticity(bridge, {}); }), HasSubstr("nothing holds the body"));
  EXPECT_THAT(error_of([&] {
                solve_stokes(
                    bridge,
                    {.conditions = {{.entities = {1}, .components = components<2>("1 - y^2; 0")}}});
              }),
              HasSubstr("net outflow"));
}

}  // namespace
}  // namespace isofront::testing
