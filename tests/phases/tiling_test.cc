#include "support.h"

#include <isofront/geometry/integrals.h>

#include "phases/network.h"
#include "phases/wall_distance.h"

#include <rapidcheck/gtest.h>

#include <random>

namespace isofront::testing {
namespace {

template <int dim>
Tiling<dim> tiling_of(const Mesh<dim>& mesh, std::size_t n_phases, const Scores& scores) {
  std::vector<Index> labels(mesh.n_vertices());
  for (Index vertex = 0; vertex < labels.size(); ++vertex)
    for (Index phase = 1; phase < n_phases; ++phase)
      if (scores(phase, vertex) < scores(labels[vertex], vertex))
        labels[vertex] = phase;
  return tile(mesh, StarWeights<dim>(mesh), labels, n_phases, scores);
}

// The middle one of these Voronoi cells has flat sides and no thin tip, so every mesh finds it.
template <int dim>
void check_voronoi_cells(unsigned int seed) {
  std::mt19937 random(seed);
  std::vector<Point<dim>> centres(2 * dim + 1);
  for (std::size_t k = 0; k < centres.size(); ++k)
    for (int d = 0; d < dim; ++d)
      centres[k][d] = std::uniform_real_distribution(-0.1, 0.1)(random) +
                      (static_cast<int>(k + 1) / 2 == d + 1 ? (k % 2 == 0 ? 0.9 : -0.9) : 0);
  const auto on = [&](const Mesh<dim>& mesh) {
    return tiling_of(mesh, centres.size(), [&](Index phase, Index vertex) {
      return mesh.point(vertex).distance_square(centres[phase]);
    });
  };
  const Tiling<dim> first = on(Mesh<dim>(shaken_box<dim>(7, 0.15, seed)));
  const Tiling<dim> second = on(regular_mesh<dim>(8));
  RC_ASSERT(std::abs(first.volumes[0] - second.volumes[0]) < 1e-10);
  RC_ASSERT(std::abs(std::accumulate(first.volumes.begin(), first.volumes.end(), 0.0) -
                     (1 << dim)) < 1e-10);

  // It is closed, so the divergence theorem gives its volume from its walls.
  double enclosed = 0;
  for (const Wall<dim>& wall : first.walls)
    if (wall.sides[0] == 0)
      enclosed += area_vector<dim>(wall.corners) * wall.corners[0] / dim;
  RC_ASSERT(std::abs(enclosed - first.volumes[0]) < 1e-10);
}

RC_GTEST_PROP(Tiling, FindsAVoronoiCellExactly, (unsigned int seed)) {
  check_voronoi_cells<2>(seed);
  check_voronoi_cells<3>(seed);
}

// Random scores give islands and holes with tips of all angles.
template <int dim>
void check_sides_of_rough_walls(unsigned int seed) {
  std::mt19937 random(seed);
  const Mesh<dim> mesh = periodic_mesh<dim>(5);
  std::vector<double> scores(mesh.n_vertices());
  for (double& score : scores)
    score = std::uniform_real_distribution(-0.4, 1.0)(random);
  scores[0] = -0.1;
  const WallDistance<dim> walls(
      tiling_of(mesh, 2,
                [&](Index phase, Index vertex) { return phase == 0 ? scores[vertex] : 0; }),
      mesh.periodicity());
  for (Index cell = 0; cell < mesh.n_cells(); ++cell) {
    Point<dim> centre;
    double score = 0;
    for (int k = 0; k <= dim; ++k) {
      centre += mesh.corners(cell)[k] / (dim + 1);
      score += scores[mesh.cell(cell)[k]];
    }
    for (const Index phase : {0U, 1U})
      RC_ASSERT(walls.phase_near(phase, mesh.periodicity().wrap(centre)) == (score < 0 ? 0U : 1U));
  }
}

RC_GTEST_PROP(Tiling, ItsWallsTellTheSideOfAnyPoint, (unsigned int seed)) {
  check_sides_of_rough_walls<2>(seed);
  check_sides_of_rough_walls<3>(seed);
}

template <typename>
class TilingTest : public ::testing::Test {};
TYPED_TEST_SUITE(TilingTest, Dimensions);

TYPED_TEST(TilingTest, WallsAlongFacesCountOnce) {
  constexpr int dim = TypeParam::value;
  const Mesh<dim> mesh = regular_mesh<dim>(4);
  const Tiling<dim> tiling = tiling_of(mesh, 4, [&](Index phase, Index vertex) {
    const Point<dim>& x = mesh.point(vertex);
    return (phase % 2 == 0 ? x[0] : -x[0]) + (phase < 2 ? x[1] : -x[1]);
  });
  EXPECT_THAT(tiling.volumes, ::testing::Each(::testing::DoubleNear(dim - 1, 1e-12)));
  const Network<dim> network = network_of(mesh, tiling);
  EXPECT_NEAR(area(network.front), 4 * (dim - 1), 1e-12);
  EXPECT_EQ(network.front.n_components, 4U);
}

TYPED_TEST(TilingTest, ASphereAcrossPeriodicSidesIsClosed) {
  constexpr int dim = TypeParam::value;
  const Mesh<dim> mesh = periodic_mesh<dim>(10);
  const Tiling<dim> tiling = tiling_of(mesh, 2, [&](Index phase, Index vertex) {
    return phase == 0 ? mesh.offset(vertex, mesh.bounds()[0]).norm() : 0.55;
  });
  const Network<dim> network = network_of(mesh, tiling);
  EXPECT_EQ(network.front.n_components, 1U);
  EXPECT_TRUE(is_closed_and_oriented(network.front));
}

}  // namespace
}  // namespace isofront::testing
