#include "support.h"

#include "geometry/search/facet_tree.h"
#include "mesh/closest_on_facet.h"

#include <random>

namespace isofront::testing {
namespace {

/// Two oblique cones on one rim: two fans of slivers.
std::vector<FacetCorners<3>> spindle(int sides) {
  const auto rim = [&](int k) {
    const double angle = 2 * std::numbers::pi * (k % sides) / sides;
    return Point<3>((2 * std::cos(angle) + 2 * std::sin(angle)) / 3,
                    (2 * std::sin(angle) - std::cos(angle)) / 3,
                    (2 * std::cos(angle) - std::sin(angle)) / 3);
  };
  const Point<3> tip(-1.0 / 3, 2.0 / 3, 2.0 / 3);
  std::vector<FacetCorners<3>> facets;
  for (int k = 0; k < sides; ++k) {
    facets.push_back({rim(k), rim(k + 1), tip});
    facets.push_back({rim(k + 1), rim(k), -tip});
  }
  return facets;
}

TEST(FacetTree, FindsTheNearestOfManySliversFromAnyGuess) {
  const FacetTree<3> tree(spindle(500), true);
  std::mt19937 random(1);
  std::uniform_real_distribution<double> number(-1, 1);
  Index guess = 0;
  for (int trial = 0; trial < 300; ++trial) {
    const Point<3> x(number(random), number(random), number(random));
    double least = HUGE_VAL;
    for (const FacetCorners<3>& facet : tree.facets())
      least = std::min(least, point_at(facet, closest_weights(facet, x)).distance(x));
    EXPECT_NEAR(tree.distance(x, guess), least, 1e-14);
    const double height = x * Tensor<1, 3>({-1, 2, 2}) / 3;
    const double beyond = std::abs(height) + std::sqrt(x.square() - height * height) - 1;
    if (std::abs(beyond) > 1e-3) {
      EXPECT_EQ(tree.winding_number(x), beyond < 0 ? 1 : 0);
    }
  }
}

TEST(FacetTree, ASliverOfAFanHasFewNeighbours) {
  const FacetTree<3> tree(spindle(4000));
  std::size_t total = 0;
  for (Index f = 0; f < 8000; f += 80) {
    const std::vector<Index> near = tree.near_facet(tree.facets()[f], 1e-7);
    EXPECT_THAT(near, ::testing::IsSupersetOf({f, f + 1, f + 2}));
    total += near.size();
  }
  EXPECT_LT(total, 100 * 100U);
}

}  // namespace
}  // namespace isofront::testing
