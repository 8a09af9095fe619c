#include "support.h"

#include "geometry/point_tree.h"

#include <rapidcheck/gtest.h>

#include <random>

namespace isofront::testing {
namespace {

RC_GTEST_PROP(PointTree, AgreesWithASearchOfAllPoints, (unsigned int seed, bool repeats)) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> fraction;
  const auto random_point = [&] { return Point<2>{fraction(random), fraction(random)}; };
  MeshDescription<2> square = box_mesh<2>({0, 0}, {1, 1}, 0.25).description();
  square.periodic.fill(repeats);
  const Periodicity<2> periodicity = Mesh<2>(square).periodicity();
  std::vector<Point<2>> points(1 + random() % 200);
  std::ranges::generate(points, random_point);
  const PointTree<2> tree(points, periodicity);

  for (int query = 0; query < 20; ++query) {
    const Point<2> x = random_point();
    const auto distance = [&](const Point<2>& point) {
      return periodicity.offset(x, point).norm();
    };
    const double least = distance(std::ranges::min(points, {}, distance));
    RC_ASSERT(distance(points.at(tree.nearest(x))) == least);
    RC_ASSERT(tree.any_within(x, 0.99 * least) == no_index);
    RC_ASSERT(distance(points.at(tree.any_within(x, 1.5 * least))) < 1.5 * least);
  }
}

}  // namespace
}  // namespace isofront::testing
