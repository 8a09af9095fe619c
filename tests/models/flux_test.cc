#include "support.h"

#include <isofront/base/threads.h>

#include "mesh/simplex.h"
#include "models/process/ray_scene.h"
#include "models/process/source_flux.h"

namespace isofront::testing {
namespace {

using std::numbers::pi;

constexpr double half_width = 0.2;
constexpr double depth = 0.4;

template <int dim>
std::array<Point<dim>, 2> box_around() {
  std::array<Point<dim>, 2> box;
  for (int d = 0; d < dim; ++d) {
    box[0][d] = -0.5;
    box[1][d] = 0.5;
  }
  return box;
}

/// A trench, or a round hole, with sharp edges.
template <int dim>
Front<dim> pit() {
  constexpr Index n = dim == 2 ? 80 : 16;
  constexpr Index n_around = 96;
  // From the rim of the box to the middle of the floor.
  const auto profile = [](Index k, double rim) {
    const std::array<Point<2>, 4> bends = {
        {{rim, 0}, {half_width, 0}, {half_width, -depth}, {0, -depth}}};
    const Index leg = std::min(k / n, 2U);
    return bends[leg] + (static_cast<double>(k) / n - leg) * (bends[leg + 1] - bends[leg]);
  };
  Front<dim> front;
  if constexpr (dim == 2) {
    for (Index k = 0; k <= 6 * n; ++k) {
      front.points.push_back(profile(std::min(k, 6 * n - k), 0.5));
      front.points.back()[0] *= k > 3 * n ? -1 : 1;
      if (k > 0)
        front.facets.push_back({k - 1, k});
    }
  } else {
    const auto number = [](Index k, Index j) {
      return k * n_around + (k == 3 * n ? 0 : j % n_around);
    };
    for (Index k = 0; k <= 3 * n; ++k)
      for (Index j = 0; j < (k < 3 * n ? n_around : 1); ++j) {
        const Point<2> out(std::cos(2 * pi * j / n_around), std::sin(2 * pi * j / n_around));
        const Point<2> place = profile(k, 0.5 / std::max(std::abs(out[0]), std::abs(out[1])));
        front.points.emplace_back(place[0] * out[0], place[0] * out[1], place[1]);
        if (k < 3 * n)
          front.facets.push_back({number(k, j), number(k, j + 1), number(k + 1, j)});
        if (k + 1 < 3 * n)
          front.facets.push_back({number(k, j + 1), number(k + 1, j + 1), number(k + 1, j)});
      }
  }
  front.own_facets.size = static_cast<Index>(front.facets.size());
  front.normals.resize(front.points.size());
  for (Index f = 0; f < front.facets.size(); ++f)
    for (const Index point : front.facets[f])
      front.normals[point] += area_vector<dim>(front.corners(f));
  std::ranges::transform(front.normals, front.normals.begin(), unit<dim>);
  return front;
}

template <int dim>
SourceFlux flux_in_pit(const ParticleSource& source) {
  const Front<dim> front = pit<dim>();
  return source_flux(front, box_around<dim>(), std::vector<double>(front.points.size(), 1), source);
}

TEST(Flux, TheFloorOfAHoleGetsItsViewFactor) {
  const std::vector<Point<3>> points = pit<3>().points;
  const std::vector<double> exact = values_at(
      points, "(1 - (0.12 + x^2 + y^2) / sqrt((0.2 + x^2 + y^2)^2 - 0.16 * (x^2 + y^2))) / 2");
  const std::vector<double> flux = flux_in_pit<3>({}).at_points;
  int count = 0;
  for (std::size_t p = 0; p < points.size(); ++p)
    if (points[p][2] == -depth && std::hypot(points[p][0], points[p][1]) < 0.99 * half_width) {
      EXPECT_NEAR(flux[p] / exact[p], 1, 0.01);
      ++count;
    }
  EXPECT_GT(count, 1000);
}

// With the radiance cos^n, the middle of the floor gets 1 - cos^(n + 2) of the angle of the rim.
TEST(Flux, RaysLeaveTheThreadsAsTheyWere) {
  const unsigned int threads = thread_count();
  const RayScene<2> scene(pit<2>(), box_around<2>());
  EXPECT_EQ(thread_count(), threads);
}

TEST(Flux, ANarrowSourceReachesFartherDown) {
  std::vector<double> radiance;
  for (int k = 0; k <= AngleTable::n_steps; ++k)
    radiance.push_back(std::pow(std::cos(k * AngleTable::step), 20));
  EXPECT_NEAR(flux_in_pit<3>({AngleTable(radiance)}).at_points.back(), 1 - std::pow(0.8, 11),
              0.005);
}

template <typename>
class FluxTest : public ::testing::Test {};
TYPED_TEST_SUITE(FluxTest, Dimensions);

TYPED_TEST(FluxTest, AllParticlesAreAccountedFor) {
  for (const double sticking : {1.0, 0.1, 0.001}) {
    const SourceFlux flux = flux_in_pit<TypeParam::value>({.sticking = sticking});
    EXPECT_NEAR(flux.stuck + flux.escaped, 1, 0.01);
    EXPECT_GT(flux.stuck, 0.99 * sticking);
  }
}

TYPED_TEST(FluxTest, ParticlesThatHardlyStickFillAPitEvenly) {
  EXPECT_THAT(flux_in_pit<TypeParam::value>({.sticking = 1e-4}).at_points,
              ::testing::Each(::testing::DoubleNear(1, 0.005)));
}

}  // namespace
}  // namespace isofront::testing
