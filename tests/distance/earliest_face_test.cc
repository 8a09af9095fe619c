#include "support.h"

#include <isofront/base/threads.h>
#include <isofront/distance/arrival_time.h>
#include <isofront/distance/redistance.h>

#include "distance/earliest_face.h"

#include <rapidcheck/gtest.h>

#include <random>

namespace isofront::testing {
namespace {

RC_GTEST_PROP(EarliestFace, NoPlaceOnAnyFaceIsEarlier, (unsigned int seed)) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> number(-1, 1);
  std::vector<std::array<std::pair<Tensor<1, 3>, double>, 3>> faces(1 + random() % 40);
  EarliestFace<3, 3> search;
  for (Index f = 0; f < faces.size(); ++f) {
    for (int k = 0; k < 3; ++k) {
      faces[f][k] = {
          Tensor<1, 3>({number(random), number(random), 2 + number(random)}),
          k != static_cast<int>(f % 3) && random() % 4 == 0 ? HUGE_VAL : 0.3 * number(random)};
      search.set_corner(k, faces[f][k].first, faces[f][k].second);
    }
    search.add(f);
  }
  const auto through = [&](Index f, const std::array<double, 3>& weights) {
    Tensor<1, 3> foot;
    double time = 0;
    for (int k = 0; k < 3; ++k) {
      foot += weights[k] * faces[f][k].first;
      time += weights[k] > 0 ? weights[k] * faces[f][k].second : 0;
    }
    return time + foot.norm();
  };
  const auto found = search.result();
  RC_ASSERT(std::abs(through(found.cell, found.weights) - found.time) < 1e-9);
  for (Index f = 0; f < faces.size(); ++f)
    for (int i = 0; i <= 16; ++i)
      for (int j = 0; i + j <= 16; ++j)
        RC_ASSERT(through(f, {i / 16.0, j / 16.0, (16 - i - j) / 16.0}) > found.time - 1e-12);
}

TEST(Marching, GivesTheSameBitsOnAnyNumberOfThreads) {
  const Mesh<3> mesh = box_mesh(Point<3>(), Point<3>(1, 1, 1), 1.0 / 24);
  const ArrivalProblem<3> problem{
      .speed = pointwise([](const Point<3>& x, double) { return 1 + x[1]; }),
      .source_points = {{Point<3>(0.31, 0.4, 0.2)}, {Point<3>(0.8, 0.7, 0.9)}}};
  std::vector<double> phi;
  for (const Point<3>& x : mesh.points())
    phi.push_back(x.distance_square(Point<3>(0.4, 0.5, 0.5)) - 0.04);
  const auto on = [&](unsigned int threads) {
    set_thread_count(threads);
    return std::pair(arrival_times(mesh, problem).times, redistance(mesh, phi));
  };
  const auto alone = on(1);
  EXPECT_TRUE(on(0) == alone);
}

}  // namespace
}  // namespace isofront::testing
