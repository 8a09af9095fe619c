#include "support.h"

#include <isofront/distance/arrival_time.h>

#include "base/describe.h"

#include <deal.II/base/symmetric_tensor.h>
#include <rapidcheck/gtest.h>

#include <numbers>

namespace isofront::testing {
namespace {

template <typename>
class ArrivalTest : public ::testing::Test {};
TYPED_TEST_SUITE(ArrivalTest, Dimensions);

const std::string from_source = "sqrt((x - 0.13)^2 + (y + 0.21)^2 + z^2)";

template <int dim>
ArrivalProblem<dim> from_point(const std::string& speed = "") {
  ArrivalProblem<dim> problem{.source_points = {{}}};
  problem.source_points[0].point[0] = 0.13;
  problem.source_points[0].point[1] = -0.21;
  if (!speed.empty()) {
    problem.speed = formula(speed).scalar_function<dim>();
    problem.speed_has_jumps = formula(speed).has_jumps();
  }
  return problem;
}

template <int dim>
Errors errors_of(const Mesh<dim>& mesh, const ArrivalProblem<dim>& problem,
                 const std::string& exact) {
  return errors_between(arrival_times(mesh, problem).times, values_at(mesh.points(), exact));
}

template <int dim>
double length_of(const std::vector<Point<dim>>& path) {
  double length = 0;
  for (std::size_t i = 1; i < path.size(); ++i)
    length += path[i].distance(path[i - 1]);
  return length;
}

template <int dim>
void check_cones(unsigned int seed) {
  MeshDescription<dim> description = shaken_box<dim>(dim == 2 ? 12 : 5, 0.15, seed);
  for (Point<dim>& point : description.points)
    point[0] = 3 * point[0] + (seed % 5) * point[1] / 2;
  const Mesh<dim> mesh(description);
  ArrivalProblem<dim> problem = from_point<dim>();
  for (const int order : {1, 2}) {
    problem.order = order;
    RC_ASSERT(errors_of(mesh, problem, from_source).max < 1e-4);
  }
}

RC_GTEST_PROP(Arrival, ConesAreExactOnObtuseMeshes, (unsigned int seed)) {
  check_cones<2>(seed);
  check_cones<3>(seed);
}

TYPED_TEST(ArrivalTest, BothOrdersHoldWhereTheSpeedVaries) {
  constexpr int dim = TypeParam::value;
  constexpr int cells = dim == 2 ? 32 : 14;
  const std::string exact = "acosh(1 + " + from_source + "^2 / (2 * (3 + y) * 2.79))";
  for (const int order : {1, 2}) {
    ArrivalProblem<dim> problem = from_point<dim>("3 + y");
    problem.order = order;
    problem.end = 0.25;
    const auto error = [&](int n) {
      return errors_of(shaken_mesh<dim>(n), problem, "min(0.25, " + exact + ")").mean;
    };
    EXPECT_GT(std::log2(error(cells) / error(4 * cells)) / 2, 0.85 * order);
  }
}

TYPED_TEST(ArrivalTest, FrontsAndBoundariesAreSourcesOfSecondOrder) {
  constexpr int dim = TypeParam::value;
  const ArrivalProblem<dim> front{.source_front = formula("r^2 - 0.3").scalar_function<dim>()};
  const ArrivalProblem<dim> bottom{.speed = formula("2 + y").scalar_function<dim>(),
                                   .source_entities = {3}};
  const auto [lower, upper] = regular_mesh<dim>(1).bounds();
  for (const auto& [problem, exact] :
       {std::pair(front, "abs(r - sqrt(0.3))"), {bottom, "ln(2 + y)"}}) {
    const double coarse =
        errors_of(box_mesh(lower, upper, dim == 2 ? 0.025 : 0.125), problem, exact).mean;
    EXPECT_GT(
        coarse / errors_of(box_mesh(lower, upper, dim == 2 ? 0.0125 : 0.0625), problem, exact).mean,
        3.2)
        << exact;
  }
}

TYPED_TEST(ArrivalTest, MetricAndNormsGiveTheirOwnCones) {
  constexpr int dim = TypeParam::value;
  const Mesh<dim> mesh = shaken_mesh<dim>(10);
  ArrivalProblem<dim> problem = from_point<dim>();
  problem.norm = Norm::max;
  EXPECT_LT(errors_of(mesh, problem, "abs(x - 0.13) + abs(y + 0.21) + abs(z)").max, 1e-5);
  problem.norm = Norm::sum;
  EXPECT_LT(errors_of(mesh, problem, "max(abs(x - 0.13), abs(y + 0.21), abs(z))").max, 1e-5);
  problem.norm = Norm::euclidean;
  Tensor<2, dim> metric = dealii::unit_symmetric_tensor<dim>();
  metric[0][0] = 10;
  metric[0][1] = metric[1][0] = 2;
  problem.metric = pointwise([=](const Point<dim>&, double) { return metric; });
  EXPECT_LT(errors_of(mesh, problem,
                      "sqrt(10*(x - 0.13)^2 + 4*(x - 0.13)*(y + 0.21) + (y + 0.21)^2 + z^2)")
                .max,
            1e-4);
}

TEST(Arrival, StrongMetricWithAVaryingSpeedIsSecondOrder) {
  ArrivalProblem<2> problem = from_point<2>("3 + y");
  problem.metric = pointwise([](const Point<2>&, double) {
    return Tensor<2, 2>({{10, 6}, {6, 4.5}});
  });
  problem.end = 0.15;
  const std::string exact =
      "min(0.15, acosh(1 + (10*(x - 0.13)^2 + 12*(x - 0.13)*(y + 0.21) + 4.5*(y + 0.21)^2) / (1.8 "
      "* (3 + y) * 2.79)) * sqrt(0.9))";
  const auto error = [&](int cells) {
    return errors_of(shaken_mesh<2>(cells), problem, exact).max * cells * cells;
  };
  const double coarse = error(50);
  for (const int cells : {71, 100, 141, 200})
    EXPECT_LT(error(cells), 1.5 * coarse) << cells;
}

TEST(Arrival, LaterSourcesStartLaterAndSidesArePeriodic) {
  const ArrivalProblem<2> problem{
      .source_points = {{{-0.9, 0.5}}, {{0.1, -0.6}, 0.4}, {{-0.8, 0.5}, 9}}};
  EXPECT_LT(errors_of(periodic_mesh<2>(40, 1), problem,
                      "min(hypot(min(abs(x + 0.9), 1.1 - x), y - 0.5), 0.4 + hypot(min(abs(x - "
                      "0.1), x + 1.9), y + 0.6))")
                .mean,
            2e-4);
}

TEST(Arrival, JumpNextToTheSourceNeverMakesItEarly) {
  for (const Mesh<2>& mesh : {shaken_mesh<2>(40), regular_mesh<2>(40)})
    for (const auto& [near, far] : {std::pair(0.04, 1.0), {1.0, 0.04}})
      for (const double level : {-0.2, -0.185, -0.15}) {
        const auto arrival =
            arrival_times(mesh, from_point<2>(message("y < ", level, " ? ", near, " : ", far)));
        // The times on the jump, with the head wave that runs along its fast side.
        constexpr int n = 4000;
        std::vector<double> on_jump(2 * n + 1);
        for (int i = 0; i <= 2 * n; ++i)
          on_jump[i] = std::hypot(1.0 * i / n - 1.13, level + 0.21) / near;
        for (int i = 1; i <= 2 * n; ++i) {
          on_jump[i] = std::min(on_jump[i], on_jump[i - 1] + 1 / far / n);
          on_jump[2 * n - i] = std::min(on_jump[2 * n - i], on_jump[2 * n - i + 1] + 1 / far / n);
        }
        for (Index v = 0; v < mesh.n_vertices(); ++v) {
          const bool is_beyond = mesh.point(v)[1] > level;
          double exact = is_beyond ? 99 : mesh.point(v).distance({0.13, -0.21}) / near;
          for (int i = 0; i <= 2 * n; ++i)
            exact = std::min(exact, on_jump[i] + mesh.point(v).distance({1.0 * i / n - 1, level}) /
                                                     (is_beyond ? far : near));
          // Where the head wave overtakes the direct one, half a percent of a slow cell is allowed.
          ASSERT_GE(arrival.times[v], exact - (is_beyond ? 1e-3 : 0.005 * 0.05 / 0.04));
          ASSERT_LE(arrival.times[v], exact + 1.5 * 0.05 / 0.04);
        }
      }
}

TYPED_TEST(ArrivalTest, WallShutsOutWhatLiesBehindIt) {
  constexpr int dim = TypeParam::value;
  const Mesh<dim> mesh = shaken_mesh<dim>(12);
  const auto arrival = arrival_times(mesh, from_point<dim>("abs(x - 0.62) < 0.14 ? 0 : 1"));
  const double latest = std::ranges::max(arrival.times);
  EXPECT_NEAR(latest, std::hypot(1.13, 1.21, dim - 2), 1e-4);
  for (Index v = 0; v < mesh.n_vertices(); ++v) {
    ASSERT_EQ(arrival.reached[v], mesh.point(v)[0] <= 0.48);
    ASSERT_TRUE(arrival.reached[v] || arrival.times[v] == latest);
  }
}

TEST(Arrival, TimesAndPathsGoAroundACornerAndNotToASeparatePart) {
  MeshDescription<2> description = shaken_box<2>(60, 0);
  std::erase_if(description.cells, [&](const Cell<2>& cell) {
    const Point<2> centre =
        (description.points[cell[0]] + description.points[cell[1]] + description.points[cell[2]]) /
        3;
    return centre[0] > 0 && centre[1] > 0 && (centre[0] < 0.5 || centre[1] < 0.5);
  });
  const Mesh<2> mesh(description);
  const auto arrival = arrival_times(
      mesh, {.source_points = {{{0.8, -0.2}}}, .path_ends = {{-0.2, 0.8}, {0.8, 0.8}}});
  const std::vector<double> exact = values_at(
      mesh.points(), "x < 1e-9 && 4*y + x > 0 ? hypot(0.8, 0.2) + r : hypot(x - 0.8, y + 0.2)");
  for (Index v = 0; v < mesh.n_vertices(); ++v) {
    ASSERT_EQ(arrival.reached[v], std::min(mesh.point(v)[0], mesh.point(v)[1]) < 0.1);
    ASSERT_TRUE(!arrival.reached[v] || std::abs(arrival.times[v] - exact[v]) < 2.0 / 60);
  }
  EXPECT_NEAR(length_of(arrival.paths[0]), 2 * std::hypot(0.8, 0.2), 2.0 / 60);
  EXPECT_LT(arrival.paths[0].back().distance({0.8, -0.2}), 1e-12);
  EXPECT_TRUE(arrival.paths[1].empty());
}

TYPED_TEST(ArrivalTest, StopsInTimeWithARoundIsochroneAndAStraightPath) {
  constexpr int dim = TypeParam::value;
  const Mesh<dim> mesh = shaken_mesh<dim>(20);
  ArrivalProblem<dim> problem = from_point<dim>();
  problem.end = 0.7;
  problem.path_ends = {-problem.source_points[0].point};
  const auto arrival = arrival_times(mesh, problem);
  EXPECT_LE(std::ranges::max(arrival.times), 0.7);
  EXPECT_LT(front_errors(isochrone(mesh, arrival, 0.7), from_source + " - 0.7").max,
            0.2 * 0.2 / (8 * 0.7));  // The sag of the longest edge.
  EXPECT_NEAR(length_of(arrival.paths[0]), 2 * std::hypot(0.13, 0.21), 0.005);
}

TEST(Arrival, AdaptiveMeshBeatsAUniformOneOfItsSize) {
  const ArrivalProblem<2> problem = from_point<2>("y < 0.113 ? 1 : 0.25");
  const auto error = [&](const Mesh<2>& mesh, const ArrivalTimes<2>& arrival) {
    double largest = 0;
    for (Index v = 0; v < mesh.n_vertices(); ++v)
      if (mesh.point(v)[1] > 0.5 && v % 7 == 0) {
        double exact = 99;
        for (int i = -1000; i <= 1000; ++i)
          exact = std::min(exact, std::hypot(i / 1000.0 - 0.13, 0.323) +
                                      4 * mesh.point(v).distance({i / 1000.0, 0.113}));
        largest = std::max(largest, std::abs(arrival.times[v] - exact));
      }
    return largest;
  };
  Mesh<2> mesh = shaken_mesh<2>(8);
  const auto arrival = adaptive_arrival_times(mesh, problem, {0.004});
  const Mesh<2> uniform = shaken_mesh<2>(static_cast<int>(std::sqrt(mesh.n_vertices())));
  EXPECT_LT(error(mesh, arrival), error(uniform, arrival_times(uniform, problem)) / 2);
}

TEST(Arrival, GeodesicsOnASphereAreSecondOrder) {
  const auto error = [](int cells, const ArrivalProblem<3>& problem, const std::string& exact) {
    const Mesh<3> ball = shaken_mesh<3>(cells);
    const Front<3> front = extract_front(ball, values_at(ball.points(), "r - 0.8"));
    const auto arrival = arrival_times(SurfaceMesh{front.points, front.facets}, problem);
    for (const auto& path : arrival.paths)
      EXPECT_NEAR(length_of(path), 0.4 * std::numbers::pi, 0.02);
    return errors_between(arrival.times, values_at(front.points, exact)).mean;
  };
  const ArrivalProblem<3> pole{.source_points = {{{0, 0, 0.8}}}, .path_ends = {{0.8, 0, 0}}};
  EXPECT_GT(error(10, pole, "0.8 * acos(z / r)") / error(40, pole, "0.8 * acos(z / r)"), 9);
  const ArrivalProblem<3> equator{.source_front = formula("z - 0.4").scalar_function<3>()};
  EXPECT_LT(error(40, equator, "0.8 * abs(acos(z / r) - pi / 3)"), 0.002);
}

TEST(Arrival, ASourceWithinRoundingOfAVertexHasAnExactCone) {
  const Mesh<2> mesh = regular_mesh<2>(20);
  const auto arrival = arrival_times(mesh, {.source_points = {{{0.3 + 1e-15, 1e-16}}}});
  EXPECT_LT(errors_between(arrival.times, values_at(mesh.points(), "hypot(x - 0.3, y)")).max, 1e-6);
}

// A tube as CAD programs save it: needles from one rim to the other.
TEST(Arrival, SecondOrderIsNeverLaterAmongCreasesAndNeedles) {
  constexpr Index around = 40;
  SurfaceMesh tube;
  for (const auto& [radius, height] : {std::pair(1.0, 0.0), {1.0, 3.0}, {0.7, 3.0}, {0.7, 0.0}})
    for (Index k = 0; k < around; ++k) {
      const double angle = 2 * std::numbers::pi * k / around;
      const auto own = static_cast<Index>(tube.points.size());
      const Index next = own - k + (k + 1) % around;
      tube.points.emplace_back(radius * std::cos(angle), radius * std::sin(angle), height);
      tube.cells.push_back({own, next, (next + around) % (4 * around)});
      tube.cells.push_back({own, (next + around) % (4 * around), (own + around) % (4 * around)});
    }
  const auto first = arrival_times(tube, {.source_points = {{{1, 0, 0}}}, .order = 1});
  const auto second = arrival_times(tube, {.source_points = {{{1, 0, 0}}}});
  for (std::size_t v = 0; v < tube.points.size(); ++v)
    EXPECT_LE(second.times[v], first.times[v] + 1e-12);
  EXPECT_NEAR(second.times[around + around / 4], std::hypot(3, std::numbers::pi / 2), 0.07);
}

TEST(Arrival, AdaptiveSurfaceStaysWholeAndBeatsAUniformOne) {
  const auto tilted = [](int cells) {
    const MeshDescription<2> flat = shaken_box<2>(cells);
    SurfaceMesh surface{{}, flat.cells};
    for (const Point<2>& point : flat.points)
      surface.points.emplace_back(0.6 * point[0], point[1], 0.8 * point[0]);
    return surface;
  };
  // A round jump favours no mesh. Along the rows of a box, a straight one would be nearly exact.
  const ArrivalProblem<3> problem{.speed = formula("r < 0.913 ? 1 : 0.25").scalar_function<3>(),
                                  .speed_has_jumps = true,
                                  .source_front = formula("r - 0.3").scalar_function<3>()};
  const auto error = [](const SurfaceMesh& surface, const ArrivalTimes<3>& arrival) {
    return errors_between(arrival.times,
                          values_at(surface.points, "max(abs(r - 0.3), 0.613 + 4*(r - 0.913))"))
        .max;
  };
  SurfaceMesh surface = tilted(8);
  const auto arrival = adaptive_arrival_times(surface, problem, {0.008});
  double uniform_error = 0;  // The mean over several places of the jump in its cells.
  for (const int more : {0, 4, 8, 12}) {
    const SurfaceMesh uniform = tilted(more + static_cast<int>(std::sqrt(surface.points.size())));
    uniform_error += error(uniform, arrival_times(uniform, problem)) / 4;
  }
  EXPECT_LT(error(surface, arrival), uniform_error);

  MeshDescription<2> flat{{}, surface.cells};
  for (const Point<3>& point : surface.points)
    flat.points.emplace_back(point[0] / 0.6, point[1]);
  const Mesh<2> mesh(flat);
  for (Index v = 0; v < mesh.n_vertices(); ++v)
    ASSERT_EQ(mesh.is_on_boundary(v),
              std::max(std::abs(mesh.point(v)[0]), std::abs(mesh.point(v)[1])) > 1 - 1e-9);
}

TEST(Arrival, PathDoesNotCrossAThinWallNextToTheSource) {
  MeshDescription<2> description = shaken_box<2>(20, 0);
  std::erase_if(description.cells, [&](const Cell<2>& cell) {
    const Point<2> centre =
        (description.points[cell[0]] + description.points[cell[1]] + description.points[cell[2]]) /
        3;
    return centre[0] > 0 && centre[0] < 0.1 && centre[1] < 0.5;
  });
  const auto arrival = arrival_times(Mesh<2>(description),
                                     {.source_points = {{{-0.01, 0}}}, .path_ends = {{0.11, 0}}});
  EXPECT_NEAR(length_of(arrival.paths[0]), 1.1, 0.05);
}

TEST(Arrival, IsochroneAtTheStopIsThatOfALongerMarch) {
  const Mesh<2> mesh = shaken_mesh<2>(40);
  ArrivalProblem<2> problem = from_point<2>("3 + y");
  const Front<2> whole = isochrone(mesh, arrival_times(mesh, problem), 0.1);
  problem.end = 0.1;
  const Front<2> stopped = isochrone(mesh, arrival_times(mesh, problem), 0.1);
  ASSERT_EQ(stopped.points.size(), whole.points.size());
  for (Index p = 0; p < whole.points.size(); ++p)
    ASSERT_LT((stopped.normals[p] - whole.normals[p]).norm(), 1e-3);
}

TEST(Arrival, MistakesAreRefused) {
  const auto error = [](const ArrivalProblem<2>& problem) {
    return error_of([&] { arrival_times(shaken_mesh<2>(4), problem); });
  };
  EXPECT_THAT(error({}), HasSubstr("no source"));
  EXPECT_THAT(error({.source_points = {{{3, 0}}}}), HasSubstr("(3, 0) is not on the mesh"));
  EXPECT_THAT(error(from_point<2>("x")), HasSubstr("negative"));
  EXPECT_THAT(error(from_point<2>("0")), HasSubstr("no vertex is reached"));
}

}  // namespace
}  // namespace isofront::testing
