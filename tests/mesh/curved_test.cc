#include <isofront/mesh/adapt.h>

#include "base/describe.h"
#include "base/sampling.h"
#include "curved_support.h"
#include "geometry/search/region_locator.h"
#include "mesh/subdivide.h"

#include <rapidcheck/gtest.h>

namespace isofront::testing {
namespace {

template <typename>
class CurvedBoundary : public ::testing::Test {};
TYPED_TEST_SUITE(CurvedBoundary, Dimensions);

template <int dim>
Mesh<dim> refined_to(const Mesh<dim>& mesh, double size) {
  const auto adapted = adapt<dim>(mesh, [=](const Point<dim>&, Index) { return size; });
  return adapted ? adapted->mesh : mesh;
}

template <int dim>
double smallest_volume(const Mesh<dim>& mesh) {
  double smallest = HUGE_VAL;
  for (Index c = 0; c < mesh.n_cells(); ++c)
    smallest = std::min(smallest, signed_volume<dim>(mesh.corners(c)));
  return smallest;
}

/// A ring of quadrilaterals, each cut in two, whose first layer on the unit circle is `thickness`.
Mesh<2> layered_ring(int around, double thickness) {
  MeshDescription<2> ring;
  const std::array heights = {0.0, thickness, 3 * thickness, 1.0};
  for (const double height : heights)
    for (int k = 0; k < around; ++k) {
      const double angle = 2 * std::numbers::pi * k / around;
      ring.points.emplace_back((1 + height) * std::cos(angle), (1 + height) * std::sin(angle));
    }
  for (Index first = 0; first + around < ring.points.size(); ++first) {
    const Index next = first / around * around + (first + 1) % around;
    ring.cells.push_back({first, next, next + around});
    ring.cells.push_back({first, next + around, first + around});
  }
  return Mesh<2>(ring);
}

TYPED_TEST(CurvedBoundary, NewVerticesLieOnTheGeometryOrOnTheFit) {
  constexpr int dim = TypeParam::value;
  const Mesh<dim> straight = mesh_of_script<dim>(ball_script<dim>());
  EXPECT_GT(largest_on_boundary(refined_to(straight, 0.15), "r - 1"), 5e-3);
  for (const auto& [root, bound] :
       {std::pair(mesh_of_script<dim>(ball_script<dim>(), {.is_curved = true}), 1e-8),
        {with_curved_boundary(straight), 2e-5}})
    for (const Mesh<dim>& fine :
         {refined_to(root, 0.15), subdivided(root, 1), refined_to(subdivided(root, 1), 0.15),
          refined_to(Mesh<dim>(refined_to(root, 0.3).description()), 0.15)}) {
      EXPECT_LT(largest_on_boundary(fine, "r - 1"), bound);
      EXPECT_GT(smallest_volume(fine), 0);
      EXPECT_EQ(fine.boundary_gap(), 0);
    }
}

TYPED_TEST(CurvedBoundary, CoarseningAndSavingKeepIt) {
  constexpr int dim = TypeParam::value;
  const Mesh<dim> root = with_curved_boundary(mesh_of_script<dim>(ball_script<dim>()));
  const Mesh<dim> fine = refined_to(root, 0.2);
  const Archive archive;
  fine.save(archive);
  const Mesh<dim> loaded = Mesh<dim>::load(archive.to_load());
  EXPECT_TRUE(refined_to(loaded, 9).points() == root.points());
  EXPECT_TRUE(refined_to(loaded, 0.15).points() == refined_to(root, 0.15).points());
}

TYPED_TEST(CurvedBoundary, RegionsFollowTheirCurvedBorder) {
  constexpr int dim = TypeParam::value;
  const std::string script = dim == 2
                                 ? R"(Disk(1) = {0, 0, 0, 0.7}; Rectangle(2) = {-1, -1, 0, 2, 2};)"
                                 : R"(Sphere(1) = {0, 0, 0, 0.7}; Box(2) = {-1, -1, -1, 2, 2, 2};)";
  const Mesh<dim> mesh = mesh_of_script<dim>(
      message(R"(SetFactory("OpenCASCADE");)", script, "Coherence; Mesh.MeshSizeMax = 0.3;"),
      {.is_curved = true});
  const Mesh<dim> fine = refined_to(mesh, 0.15);
  for (Index c = 0; c < fine.n_cells(); ++c)
    for (const Point<dim>& corner : fine.corners(c))
      ASSERT_LT((fine.entity(c) == 1 ? 1 : -1) * (corner.norm() - 0.7), 1e-7);
  const std::vector<Point<dim>> points = shaken_mesh<dim>(dim == 2 ? 100 : 20).points();
  EXPECT_LT(errors_between(sample<dim>(shape_of(mesh, {1}).function, points, 0),
                           values_at(points, "r - 0.7"))
                .max,
            dim == 2 ? 1e-6 : 3e-4);
}

TEST(CurvedBoundary, TheFitKeepsCreasesCornersAndFlatSides) {
  const Mesh<3> pipe = with_curved_boundary(mesh_of_script<3>(R"(SetFactory("OpenCASCADE");
    Cylinder(1) = {0, 0, 0, 0, 0, 0.5, 1}; Cylinder(2) = {0, 0, 0, 0, 0, 0.5, 0.5};
    BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;} Mesh.MeshSizeMax = 0.2;)"));
  EXPECT_LT(largest_on_boundary(refined_to(pipe, 0.1),
                                "abs(max(abs(hypot(x, y) - 0.75) - 0.25, abs(z - 0.25) - 0.25))"),
            3e-4);
  const Mesh<2> rounded = refined_to(
      with_curved_boundary(mesh_of_script<2>(R"(SetFactory("OpenCASCADE"); Mesh.MeshSizeMax = 0.2;
        Rectangle(1) = {-2, -1, 0, 4, 2, 0.5};)")),
      0.05);
  EXPECT_LT(largest_on_boundary(rounded, "abs(x) < 1.5 ? abs(y) - 1 : 0"), 1e-12);
  EXPECT_LT(largest_on_boundary(rounded, "hypot(max(abs(x) - 1.5, 0), max(abs(y) - 0.5, 0)) - 0.5"),
            1e-6);
  EXPECT_EQ(with_curved_boundary(shaken_mesh<3>(3)).patches(), nullptr);
  EXPECT_EQ(with_curved_boundary(layered_ring(12, 0.2)).patches(), nullptr);
}

TEST(CurvedBoundary, APeriodicMeshMayHaveAHoleAcrossItsSides) {
  MeshDescription<2> description = mesh_of_script<2>(R"(SetFactory("OpenCASCADE");
    Rectangle(1) = {-1, -1, 0, 2, 2}; Disk(2) = {-1, 0, 0, 0.5}; Disk(3) = {1, 0, 0, 0.5};
    BooleanDifference{Surface{1}; Delete;}{Surface{2, 3}; Delete;}
    Mesh.MeshSizeMin = 0.125; Mesh.MeshSizeMax = 0.125;)")
                                       .description();
  description.periodic = {true, false};
  EXPECT_LT(largest_on_boundary(refined_to(with_curved_boundary(Mesh<2>(description)), 0.03),
                                "min(abs(hypot(abs(x) - 1, y) - 0.5), 1 - abs(y))"),
            1e-7);
}

RC_GTEST_PROP(CurvedBoundary, NoCellInvertsInThinLayersAndTheGapIsReported, (unsigned int seed)) {
  const double scale = std::pow(10.0, static_cast<int>(seed % 13) - 6);
  MeshDescription<2> ring =
      layered_ring(static_cast<int>(13 + seed % 20), 0.2 / (1 + seed % 101)).description();
  for (Point<2>& point : ring.points)
    point *= scale;
  const Mesh<2> root = with_curved_boundary(Mesh<2>(ring));
  for (const Mesh<2>& fine : {refined_to(root, 0.1 * scale), subdivided(root, 2)}) {
    RC_ASSERT(smallest_volume(fine) > 0);
    RC_ASSERT(largest_on_boundary(fine, message("abs(r / ", scale, " - 1.5) - 0.5")) <
              1.01 * fine.boundary_gap() / scale + 1e-6);
  }
}

}  // namespace
}  // namespace isofront::testing
