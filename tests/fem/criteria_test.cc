#include "fem_support.h"

#include <isofront/geometry/integrals.h>

#include "physics/optimization/criteria.h"
#include "physics/optimization/thinness.h"

namespace isofront::testing {
namespace {

template <typename>
class Criteria : public ::testing::Test {};
TYPED_TEST_SUITE(Criteria, Dimensions);

/// Of the variable with this number.
template <int dim>
Criterion<dim> criterion_on(std::size_t variable, typename Functional<dim>::Kind kind,
                            std::vector<int> entities = {}, std::size_t load_case = 0) {
  return {.name = "test",
          .functional = {[variable](auto, const auto& lists) { return lists[variable]; },
                         std::move(entities), kind, 6, load_case}};
}

template <int dim>
ElasticProblem<dim> bent_block() {
  using Kind = typename BoundaryCondition<dim>::Kind;
  return {
      .poisson_ratio = scalar<dim>("0.3"),
      .body_force = formula(dim == 2 ? "0.1; 0" : "0.1; 0; 0").vector_function<dim>(),
      .conditions = {
          {.entities = {1}, .components = components<dim>("0.3 * y; 0; 0")},
          {.kind = Kind::total_load, .entities = {2}, .components = components<dim>("0; -1; 0")},
          {.kind = Kind::load,
           .entities = {4},
           .components = components<dim>("1; 0; 0"),
           .load_case = 1}}};
}

template <int dim>
DiffusionProblem<dim> heated_block() {
  return {.material = {.source = scalar<dim>("0.2")},
          .front_condition = FrontCondition::neumann,
          .conditions = {{.entities = {1}, .components = components<dim>("y")},
                         {.kind = BoundaryCondition<dim>::Kind::load,
                          .entities = {2},
                          .components = components<dim>("1")}}};
}

template <int dim>
std::vector<NodalField<dim>> solutions_of(const Bridge<dim>& bridge,
                                          const ElasticProblem<dim>& problem,
                                          const ErsatzOptions& options) {
  return solve_elasticity(bridge, problem, options).displacements;
}

template <int dim>
std::vector<NodalField<dim>> solutions_of(const Bridge<dim>& bridge,
                                          const DiffusionProblem<dim>& problem,
                                          const ErsatzOptions& options) {
  return {solve_diffusion(bridge, problem, options).u};
}

/// Compares with central differences, for a hole that grows unevenly.
template <int dim, typename Equation>
void expect_gradients_agree(const Equation& problem, const std::vector<Criterion<dim>>& criteria) {
  const Mesh<dim> mesh = named_box<dim>(dim == 2 ? 48 : 14);
  const ErsatzOptions options{.ersatz_parameter = 1e-3, .solver_tolerance = 1e-11};
  const std::string speed = "(1 + 0.5*x + 0.3*y)";
  const auto assess = [&](const Bridge<dim>& bridge) {
    return Assessment<dim>(criteria, bridge, options, sensitivities_of(bridge, problem, options),
                           solutions_of(bridge, problem, options));
  };
  const auto moved = [&](double distance) {
    return bridge_on(mesh, message("0.52 - r - (", distance, ") * ", speed));
  };
  const double step = 1e-4;
  const std::array<std::vector<double>, 2> sides = {assess(moved(-step)).values(),
                                                    assess(moved(step)).values()};
  const Bridge<dim> bridge = moved(0);
  const Assessment<dim> assessment = assess(bridge);
  for (std::size_t k = 0; k < criteria.size(); ++k) {
    std::vector<double> weights(criteria.size());
    weights[k] = 1;
    std::vector<double> rates = assessment.derivatives(0, weights).on_front;
    std::ranges::transform(rates, values_at(bridge.front().points, speed), rates.begin(),
                           std::multiplies<>());
    EXPECT_NEAR(integrate_front(bridge.front(), rates) * 2 * step / (sides[1][k] - sides[0][k]), 1,
                0.03)
        << k;
  }
}

TYPED_TEST(Criteria, OfElasticityHaveTheirGradients) {
  constexpr int dim = TypeParam::value;
  using Kind = typename Functional<dim>::Kind;
  expect_gradients_agree<dim>(bent_block<dim>(), {criterion_on<dim>(0, Kind::norm),
                                                  criterion_on<dim>(1, Kind::integral, {}, 1),
                                                  criterion_on<dim>(2, Kind::mean, {4}, 1)});
}

TYPED_TEST(Criteria, OfDiffusionHaveTheirGradients) {
  constexpr int dim = TypeParam::value;
  using Kind = typename Functional<dim>::Kind;
  expect_gradients_agree<dim>(heated_block<dim>(),
                              {criterion_on<dim>(0, Kind::norm), criterion_on<dim>(1, Kind::mean),
                               criterion_on<dim>(0, Kind::mean, {2})});
}

TYPED_TEST(Criteria, AShellIsAsThinAsItIs) {
  constexpr int dim = TypeParam::value;
  const Mesh<dim> mesh = named_box<dim>(dim == 2 ? 64 : 28);
  const auto shell = [&](double half) {
    return bridge_on(mesh, message("abs(r - 0.6) - ", half)).front();
  };
  EXPECT_LT(thinness(mesh, shell(0.2), Side::inside, 0.3).value, 0.02);
  // The depth of the place 0.2 below a side is 2 half - 0.2.
  const Front<dim> front = shell(0.15);
  const ShapeValue found = thinness(mesh, front, Side::inside, 0.4);
  EXPECT_NEAR(found.value, 0.5, 0.02);
  EXPECT_NEAR(integrate_front(front, found.gradient), -10, 0.3);
}

TYPED_TEST(Criteria, ALayerOnTheBoundaryIsAsThinAsItIs) {
  constexpr int dim = TypeParam::value;
  const Mesh<dim> mesh = named_box<dim>(8);
  const Front<dim> front = bridge_on(mesh, "y + 0.7").front();
  EXPECT_LT(thinness(mesh, front, Side::inside, 0.29).value, 1e-9);
  const ShapeValue found = thinness(mesh, front, Side::inside, 0.4);
  EXPECT_NEAR(found.value, 2 * (1 - 0.3 / 0.4), 1e-9);
  EXPECT_NEAR(integrate_front(front, found.gradient), -2 / 0.4, 1e-3);
}

// Under a uniaxial stress 1, a hole costs 3 times its area, or (3/2)(1 - nu)(9 + 5 nu)/(7 - 5 nu)
// times its volume (Eshelby 1957).
TYPED_TEST(Criteria, AHoleCostsWhatTheoryGives) {
  constexpr int dim = TypeParam::value;
  ElasticProblem<dim> problem{.poisson_ratio = scalar<dim>("0.3"),
                              .conditions = {{.kind = BoundaryCondition<dim>::Kind::load,
                                              .entities = {2},
                                              .components = components<dim>("1; 0; 0")}}};
  for (int d = 0; d < dim; ++d)
    problem.conditions.push_back({.entities = {2 * d + 1},
                                  .components = components<dim>(std::array{
                                      "0; free; free", "free; 0; free", "free; free; 0"}[d])});
  const Bridge<dim> bridge = bridge_on(named_box<dim>(4), "-1");
  const Density<dim> cost =
      sensitivities_of(bridge, problem, {}).of_hole(solutions_of(bridge, problem, {}));
  EXPECT_NEAR(integral(bridge, Side::inside, 1, cost) / (1 << dim),
              dim == 2 ? 3 : 1.5 * 0.7 * 10.5 / 5.5, 1e-6);
}

}  // namespace
}  // namespace isofront::testing
