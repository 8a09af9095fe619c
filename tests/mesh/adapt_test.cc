#include "support.h"

#include <isofront/base/threads.h>
#include <isofront/geometry/transfer.h>
#include <isofront/mesh/adapt.h>

#include "mesh/simplex.h"

#include <rapidcheck/gtest.h>

#include <random>
#include <set>

namespace isofront::testing {
namespace {

template <int dim>
Mesh<dim> adapted(const Mesh<dim>& mesh, const Point<dim>& focus, double finest) {
  auto result =
      adapt(mesh, [&](const Point<dim>& x, Index) { return finest + 0.7 * x.distance(focus); });
  return result ? std::move(result->mesh) : mesh;
}

/// The mean ratio: 1 for a regular simplex, 0 for a flat one, up to a constant factor.
template <int dim>
double quality(const Corners<dim>& corners) {
  double squares = 0;
  for (int i = 0; i < dim; ++i)
    for (int j = i + 1; j <= dim; ++j)
      squares += corners[i].distance_square(corners[j]);
  return std::pow(signed_volume<dim>(corners), 2.0 / dim) / squares;
}

/// The root mesh's constructor finds the faces with one cell anew, so a hanging face would add to
/// them.
template <int dim>
bool is_conforming(const Mesh<dim>& mesh) {
  const Mesh<dim> rebuilt(MeshDescription<dim>{mesh.points(), mesh.cells()});
  double area = 0;
  for (const auto [cell, k] : rebuilt.boundary_faces())
    area += area_vector<dim>(face_of(rebuilt.corners(cell), k)).norm();
  bool same = rebuilt.boundary_faces().size() == mesh.boundary_faces().size();
  for (Index v = 0; v < mesh.n_vertices(); ++v)
    same &= std::ranges::equal(rebuilt.neighbours(v), mesh.neighbours(v));
  return same && std::abs(area - dim * (1 << dim)) < 1e-9;
}

template <int dim>
auto cells_by_root(const Mesh<dim>& mesh) {
  std::map<Index, Cell<dim>> cells;
  for (Index c = 0; c < mesh.n_cells(); ++c)
    cells[mesh.root_cell(c)] = mesh.cell(c);
  return cells;
}

template <int dim>
void check_wandering_focus(unsigned int seed) {
  const Mesh<dim> root(shaken_box<dim>(3, seed % 2 == 0 ? 0 : 0.15, seed));
  std::mt19937 random(seed);
  Mesh<dim> mesh = root;
  for (int move = 0; move < 3; ++move) {
    Point<dim> focus;
    for (int d = 0; d < dim; ++d)
      focus[d] = std::uniform_real_distribution(-1.0, 1.0)(random);
    mesh = adapted(mesh, focus, 0.05);
    RC_ASSERT(is_conforming(mesh));
  }
  mesh = adapted(mesh, {}, 1e9);
  RC_ASSERT(std::ranges::equal(mesh.points(), root.points()));
  RC_ASSERT(mesh.n_cells() == root.n_cells());
  RC_ASSERT(cells_by_root(mesh) == cells_by_root(root));
}

RC_GTEST_PROP(Adapt, StaysConformingAndCoarsensBackToTheRoot, (unsigned int seed)) {
  check_wandering_focus<2>(seed);
  check_wandering_focus<3>(seed);
}

template <int dim>
void check_changed_stars(unsigned int seed) {
  std::mt19937 random(seed);
  Mesh<dim> mesh(shaken_box<dim>(3, 0.15, seed));
  for (int move = 0; move < 3; ++move) {
    Point<dim> focus;
    for (int d = 0; d < dim; ++d)
      focus[d] = std::uniform_real_distribution(-1.0, 1.0)(random);
    auto result =
        adapt(mesh, [&](const Point<dim>& x, Index) { return 0.05 + 0.7 * x.distance(focus); });
    if (!result)
      continue;
    for (Index vertex = 0; vertex < result->mesh.n_vertices(); ++vertex) {
      const Index old = result->old_vertex[vertex];
      std::set<Index> before;
      if (old != no_index)
        for (const Index neighbour : mesh.neighbours(old))
          before.insert(result->new_vertex[neighbour]);
      const auto after = result->mesh.neighbours(vertex);
      const bool differs = before != std::set<Index>(after.begin(), after.end());
      RC_ASSERT(bool(result->changed[vertex]) == differs);
    }
    mesh = std::move(result->mesh);
  }
}

RC_GTEST_PROP(Adapt, MarksTheVerticesWhoseNeighboursChanged, (unsigned int seed)) {
  check_changed_stars<2>(seed);
  check_changed_stars<3>(seed);
}

template <typename>
class AdaptTest : public ::testing::Test {};
TYPED_TEST_SUITE(AdaptTest, Dimensions);

TYPED_TEST(AdaptTest, ThreadsCoarsenManyLevelsToTheSameMesh) {
  constexpr int dim = TypeParam::value;
  const auto everywhere = [](double size) {
    return SizeFunction<dim>([size](const Point<dim>&, Index) { return size; });
  };
  const Mesh<dim> root(shaken_box<dim>(3));
  const Mesh<dim> fine = adapt(root, everywhere(dim == 2 ? 0.015 : 0.15)).value().mesh;
  const auto coarsened_by = [&](unsigned int threads) {
    set_thread_count(threads);
    return adapt(fine, everywhere(0.4)).value().mesh;
  };
  const Mesh<dim> by_one = coarsened_by(1);
  const Mesh<dim> by_all = coarsened_by(0);
  EXPECT_EQ(by_all.cells(), by_one.cells());
  EXPECT_EQ(by_all.points(), adapt(root, everywhere(0.4)).value().mesh.points());
}

TYPED_TEST(AdaptTest, TwelveLevelsKeepAQuarterOfTheQuality) {
  constexpr int dim = TypeParam::value;
  const Mesh<dim> root(shaken_box<dim>(1 + dim % 2, 0.2));
  // Each cell is bisected at least twelve times; around the focus its edges are halved that often.
  const Mesh<dim> uniform =
      adapt(root, [](const Point<dim>&, Index) { return dim == 2 ? 0.04 : 0.07; })->mesh;
  EXPECT_GE(uniform.n_cells(), root.n_cells() << 12);
  std::vector<double> root_quality(root.n_cells());
  for (Index c = 0; c < root.n_cells(); ++c)
    root_quality[root.root_cell(c)] = quality<dim>(root.corners(c));
  for (const Mesh<dim>& mesh : {uniform, adapted(root, 0.3 * root.point(1), 1.0 / 4096)}) {
    double worst = 1;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      worst = std::min(worst, quality<dim>(mesh.corners(c)) / root_quality[mesh.root_cell(c)]);
    EXPECT_GE(worst, 0.25);
  }
}

TYPED_TEST(AdaptTest, BoundaryFacesKeepTheirGroups) {
  constexpr int dim = TypeParam::value;
  const auto [lower, upper] = regular_mesh<dim>(1).bounds();
  const Mesh<dim> mesh = adapted(adapted(box_mesh(lower, upper, 1), lower, 0.05), upper, 0.05);
  EXPECT_EQ(mesh.groups()[3].name, "top");
  for (const CellFace& face : mesh.boundary_faces()) {
    const int side = mesh.entity(face) - 1;
    for (const Point<dim>& corner : face_of(mesh.corners(face.cell), face.face))
      ASSERT_EQ(corner[side / 2], side % 2 == 0 ? -1 : 1);
  }
}

TYPED_TEST(AdaptTest, TransferIsExactForCubicsAndBoundedAtJumps) {
  constexpr int dim = TypeParam::value;
  const Mesh<dim> mesh = shaken_mesh<dim>(16);
  const auto adaptation =
      adapt(mesh, [](const Point<dim>& x, Index) { return x.norm() < 0.3 ? 0.04 : 1; });
  const auto moved = [&](const std::string& field) {
    return transfer(mesh, values_at(mesh.points(), field), *adaptation);
  };
  const std::string cubic = "3*x + x*y - y^3 + x*y*z + z^2";
  EXPECT_LT(errors_between(moved(cubic), values_at(adaptation->mesh.points(), cubic)).max, 1e-12);
  const auto [lowest, highest] = std::ranges::minmax(moved("x > 0.06"));
  EXPECT_GT(lowest, -0.01);
  EXPECT_LT(highest, 1.01);
}

}  // namespace
}  // namespace isofront::testing
