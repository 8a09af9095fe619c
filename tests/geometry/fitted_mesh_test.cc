#include "fem_support.h"
#include "support.h"

#include <isofront/geometry/fitted_mesh.h>
#include <isofront/geometry/integrals.h>
#include <isofront/io/read_mesh.h>
#include <isofront/io/read_outline.h>
#include <isofront/io/write_mesh.h>

#include "base/sampling.h"
#include "fem/boundary_conditions.h"
#include "geometry/cutting/cell_quality.h"
#include "io/temporary_folder.h"

#include <rapidcheck/gtest.h>

namespace isofront::testing {
namespace {

template <int dim>
double measure_of(const Mesh<dim>& mesh, const std::string& name) {
  const PhysicalGroup& group = *std::ranges::find(mesh.groups(), name, &PhysicalGroup::name);
  double sum = 0;
  if (group.dimension < dim)
    for (const auto [cell, k] : faces_of(mesh, group.entities))
      sum += area_vector<dim>(face_of(mesh.corners(cell), k)).norm();
  for (Index cell = 0; cell < mesh.n_cells() && group.dimension == dim; ++cell)
    sum += std::ranges::count(group.entities, mesh.entity(cell)) > 0
               ? signed_volume<dim>(mesh.corners(cell))
               : 0;
  return sum;
}

template <int dim>
Mesh<dim> fitted_to(const Mesh<dim>& mesh, const std::string& function) {
  const std::vector<double> phi = values_at(mesh.points(), function);
  return fitted_mesh(mesh, phi, extract_front(mesh, phi));
}

template <int dim>
void check_fitted(unsigned int seed) {
  const int cells = dim == 2 ? 24 : 8;
  const Mesh<dim> mesh = named_box<dim>(cells);
  const std::string ball = message("sqrt((x - ", seed % 97 / 100.0, ")^2 + y^2 + z^2) - 0.75");
  const std::vector<double> phi = values_at(mesh.points(), ball);
  const Front<dim> front = extract_front(mesh, phi);
  const Mesh<dim> fitted = fitted_to(mesh, ball);

  RC_ASSERT(std::abs(measure_of(fitted, "inside") + measure_of(fitted, "outside") -
                     std::pow(2, dim)) < 1e-12);
  RC_ASSERT(std::abs(measure_of(fitted, "right") - std::pow(2, dim - 1)) < 1e-12);
  RC_ASSERT(std::abs(measure_of(fitted, "inside") / volume(mesh, phi, front) - 1) <
            (dim == 2 ? 0.005 : 0.04));
  // A front that grazes the boundary is snapped onto it, and is then none.
  if (std::abs(seed % 97 / 100.0 - 0.25) > 0.1 * 2 / cells + 0.01)
    RC_ASSERT(std::abs(measure_of(fitted, "front") / area(front) - 1) < (dim == 2 ? 0.005 : 0.04));
  for (const CellFace& face : fitted.boundary_faces())
    RC_ASSERT(fitted.entity(face) != 0);
  for (Index cell = 0; cell < fitted.n_cells(); ++cell)
    RC_ASSERT(CellMap<dim>(fitted, cell).lowest_altitude() > 0.015 * 2 / cells);
  // Where the front meets a wall at a small angle, so must the cells.
  for (Index cell = 0; cell < fitted.n_cells() && std::abs(seed % 97 / 100.0 - 0.25) > 0.15; ++cell)
    RC_ASSERT(quality_of<dim>(fitted.corners(cell)) >= 1);
}

RC_GTEST_PROP(FittedMesh, IsConformingAndHasNoSlivers, (unsigned int seed)) {
  check_fitted<2>(seed);
  check_fitted<3>(seed);
}

TEST(FittedMesh, FrontOnTheBorderOfARegionCutsNothing) {
  const Mesh<2> mesh = std::get<0>(read_mesh(PROJECT_ROOT "/meshes/layers.geo"));
  for (const std::string front : {"y - 0.5", "y - 0.5 + 1e-13*sin(99*x)", "y - 0.501"}) {
    const Mesh<2> fitted = fitted_to(mesh, front);
    EXPECT_EQ(fitted.n_cells(), mesh.n_cells());
    EXPECT_NEAR(measure_of(fitted, "inside"), 0.5, 1e-12);
    EXPECT_NEAR(measure_of(fitted, "slow"), 0.5, 1e-12);
    EXPECT_NEAR(measure_of(fitted, "front"), 1, 1e-12);
  }
}

template <int dim>
void check_layers() {
  const Mesh<dim> mesh = named_box<dim>(8);
  const std::vector<double> phi = values_at(mesh.points(), "y - 0.62");
  const MeshParts<dim> layers = {
      {"film", "mask", "film", "substrate"}, [](const Point<dim>& x, Index part) {
        const std::array holds = {x[1] > 0.53, x[0] > 0.13, x[1] < -0.6, true};
        return static_cast<Index>(std::find(holds.begin() + part, holds.end(), true) -
                                  holds.begin());
      }};
  const Mesh<dim> fitted = fitted_mesh(mesh, phi, extract_front(mesh, phi), layers);
  const double depth = dim - 1;
  EXPECT_NEAR(measure_of(fitted, "film") / depth, 2 * 0.09 + 1.13 * 0.4, 0.015);
  EXPECT_NEAR(measure_of(fitted, "mask") / depth, 0.87 * 1.53, 0.015);
  EXPECT_NEAR(measure_of(fitted, "substrate") / depth, 1.13 * 1.13, 0.015);
  EXPECT_NEAR(measure_of(fitted, "interfaces") / depth, 2 + 1.53 + 1.13, 0.1);
  EXPECT_NEAR(measure_of(fitted, "front") / depth, 2, 0.01);
}

TEST(FittedMesh, EachMaterialIsARegionAlsoIfThinnerThanACell) {
  check_layers<2>();
  check_layers<3>();
}

TEST(FittedMesh, ThinLayersOfCellsStay) {
  MeshDescription<2> stretched = named_box<2>(8).description();
  for (Point<2>& point : stretched.points)
    point[1] /= 20;
  const Mesh<2> mesh(stretched);
  const Mesh<2> fitted = fitted_to(mesh, "x - 0.4");
  EXPECT_GE(fitted.n_cells(), mesh.n_cells());
  EXPECT_NEAR(measure_of(fitted, "inside"), 0.14, 1e-3);
}

TEST(FittedMesh, FilesReadBackWithTheirGroups) {
  const TemporaryFolder folder;
  const Mesh<3> mesh = named_box<3>(6);
  const Mesh<3> fitted = fitted_to(mesh, "r - 0.7");
  write_msh(folder.path() / "fitted.msh", fitted);
  const Mesh<3> again = std::get<1>(read_mesh(folder.path() / "fitted.msh"));
  for (const std::string name : {"inside", "outside", "front", "front_original", "left"})
    EXPECT_NEAR(measure_of(again, name), measure_of(fitted, name), 1e-12) << name;

  write_stl(folder.path() / "front.stl", extract_front(mesh, values_at(mesh.points(), "r - 0.7")));
  const Shape<3> shape = shape_of(read_outline<3>(folder.path() / "front.stl"));
  EXPECT_TRUE(shape.defects.empty());
  EXPECT_NEAR(sample<3>(shape.function, std::vector<Point<3>>(1), 0)[0], -0.7, 0.06);
}

}  // namespace
}  // namespace isofront::testing
