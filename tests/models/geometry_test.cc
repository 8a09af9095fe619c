#include "support.h"

#include <isofront/io/read_mesh.h>

#include "app/front_fixture.h"
#include "base/describe.h"
#include "mesh/simplex.h"

namespace isofront::testing {
namespace {

using std::numbers::pi;
using Films = FrontProgram;
using SelfSimilar = FrontProgram;

TEST_F(Films, NearRingsSpanACatenoid) {
  succeed("geometry/catenoid", {"Mesh/Box=-b, 0, 0 : b, 0.6, 0.6", "Boundary/Mirror=bottom, back"});
  EXPECT_LT(largest("hypot(y, z) / (0.4 * cosh(x / 0.4)) - 1"), 0.01);
  EXPECT_EQ(figure("steady"), 1);
}

TEST_F(Films, TheFilmEndsOnRingsInsideTheMesh) {
  succeed(
      "geometry/catenoid",
      {"Mesh/Box=0, 0, 0 : 0.5, 0.8, 0.8", "Boundary/Mirror=left, bottom, back",
       "Adaptivity/Finest cell size=0.05",
       "Minimal surface/Wire left/Curve=b; 0.5 * cos(2*pi*t); 0.5 * sin(2*pi*t)", "Time/End=0.5"});
  const std::vector<Point<3>> film = read_vtu(output / "film.vtu").points;
  const std::vector<double> errors_at =
      values_at(film, "abs(hypot(y, z) / (0.4 * cosh(x / 0.4)) - 1)");
  EXPECT_LT(std::ranges::max(errors_at), 0.01);
  EXPECT_NEAR(std::ranges::max(values_at(film, "x")), 0.4 * std::acosh(1.25), 1e-6);
}

TEST_F(Films, FarRingsSpanTwoDiscs) {
  succeed(
      "geometry/two-discs",
      {"Mesh/Box=0, 0, 0 : 0.5, 0.6, 0.6", "Boundary/Default=mirror",
       "Minimal surface/Wire left/Curve=b; 0.5 * cos(2*pi*t); 0.5 * sin(2*pi*t)", "Time/End=0.9"});
  EXPECT_LT(largest("x - 0.36", "hypot(y, z) < 0.3"), 0.025);
  EXPECT_EQ(figure("steady"), 1);
}

// Scherk's surface is  cos(2 y) = exp(2 z) cos(2 x).
TEST_F(Films, AFrameThatIsNotPlanarSpansScherksSurface) {
  const std::string exact = "z - ln(cos(2*y) / cos(2*x)) / 2";
  const std::string x = "max(-0.5, min(0.5, 2 * abs(4 * t - 2) - 2))";
  const std::string y =
      "max(-0.5, min(0.5, 2 * abs(4 * (t < 0.25 ? t + 0.75 : t - 0.25) - 2) - 2))";
  succeed(
      "geometry/skew-frame",
      {"Minimal surface/Wire frame/Polygon=", "Adaptivity/Finest cell size=1/16", "Time/End=0.4",
       message("Minimal surface/Wire frame/Curve=", x, ';', y, "; ln(cos(2 * ", y, ") / cos(2 * ",
               x, ")) / 2"),
       "Level set/Initial function=" + exact + " - 0.2 * (1 - 4*x^2) * (1 - 4*y^2)"});
  EXPECT_LT(largest(exact), 0.1 / 16);
}

TEST_F(Films, ACurveBetweenTwoPinsBecomesStraight) {
  succeed("geometry/skew-frame", {"Mesh/Box=-1, -0.5 : 1, 0.5", "Adaptivity/Finest cell size=1/40",
                                  "Minimal surface/Wire frame/Polygon=-0.5, -0.1; 0.5, 0.1",
                                  "Level set/Initial function=y - 0.2 * x - 0.15 * cos(pi * x)"});
  EXPECT_LT(largest("y - 0.2 * x", "abs(x) < 0.5"), 0.2 / 40);
  const std::vector<Point<3>> film = read_vtu(output / "film.vtu").points;
  EXPECT_LT(std::ranges::max(values_at(film, "abs(y - 0.2 * x)")), 1e-4);
  EXPECT_EQ(std::ranges::max(values_at(film, "abs(x)")), 0.5);
}

TEST_F(Films, MistakesNameTheirParameter) {
  for (const auto& [setting, cause] :
       {std::pair("Level set/Initial function=z", "Polygon: the initial front misses the wire"),
        {"Minimal surface/Wire frame/Polygon=5, 5, 5; 6, 5, 5", "no length within the mesh"},
        {"Minimal surface/Wire frame/Curve=t; t; t", "either this or Curve"},
        {"Minimal surface/Wire other/Curve=x; t; t", "may use only t"}})
    expect_refusal("geometry/skew-frame", setting, cause);
}

TEST_F(SelfSimilar, ASphereStaysWhileItsScaleFalls) {
  succeed("geometry/angenent-torus",
          {"Mesh/Box=0, 0, 0 : 1.5, 1.5, 1.5", "Adaptivity/Finest cell size=1/10",
           "Level set/Initial function=sqrt(x^2 + y^2 + z^2) - 1", "Time/End=0.4"});
  EXPECT_LT(largest("r - 1"), 0.002);
  EXPECT_NEAR(figure("scale"), std::sqrt(1 - 4 * figure("original_time")), 0.005);
  EXPECT_NEAR(figure("scale"), std::exp(-0.8), 0.005);
}

// The area of any simple curve falls at the rate 2 pi.
TEST_F(SelfSimilar, ACurveWithBaysBecomesACircle) {
  succeed("geometry/rescaled-curve");
  const double area = column("volume")[0];
  EXPECT_NEAR(figure("volume") / area, 1, 0.002);
  EXPECT_NEAR(4 * pi * figure("volume") / std::pow(figure("area"), 2), 1, 0.001);
  EXPECT_NEAR(area * (1 - std::pow(figure("scale"), 2)) / figure("original_time"), 2 * pi, 0.06);
}

TEST_F(SelfSimilar, AngenentsTorusKeepsItsRadiiForAWhile) {
  succeed("geometry/angenent-torus", {"Adaptivity/Finest cell size=1/10", "Time/End=0.25"});
  EXPECT_LT(largest("min(abs(r - 0.4371), abs(r - 3.3147))", "z == 0"), 0.01);
}

TEST_F(SelfSimilar, AShapeAtAWallIsRefused) {
  expect_refusal("geometry/rescaled-curve", "Mesh/Box=0, 0 : 1.5, 1.5", "meets the boundary");
}

TEST_F(SelfSimilar, ADoubleDumbbellBreaksIntoFiveParts) {
  // A quarter of it shows two balls and the pillow.
  succeed("geometry/double-dumbbell",
          {"Mesh/Box=0, 0, 0 : 1.25, 1.25, 0.5", "Boundary/Default=mirror"});
  EXPECT_EQ(figure("components"), 3);
}

class LayeredGrids : public FrontProgram {
 protected:
  /// The first layer is where the cells touch the body, which is the zero set of `body`.
  void check_grid(const std::string& body, std::size_t n_cells, double thickness) const {
    const Mesh<2> grid = std::get<0>(read_mesh(output / "layers.msh"));
    EXPECT_EQ(grid.n_cells(), n_cells);
    const std::vector<double> levels = values_at(grid.points(), body);
    double area = 0;
    for (Index cell = 0; cell < grid.n_cells(); ++cell)
      area += signed_volume<2>(grid.corners(cell));
    // Cells that fold over each other would count twice.
    double enclosed = 0;
    for (const CellFace& face : grid.boundary_faces()) {
      const FacetCorners<2> corners = face_of(grid.corners(face.cell), face.face);
      enclosed += area_vector<2>(corners) * corners[0] / 2;
      if (grid.entity(face) != grid.entities("body")[0])
        continue;
      const Index vertex = face_of(grid.cell(face.cell), face.face)[0];
      double nearest = std::numeric_limits<double>::infinity();
      for (const Index other : grid.neighbours(vertex))
        nearest = grid.is_on_boundary(other) ? nearest
                                             : std::min(nearest, grid.offset(vertex, other).norm());
      EXPECT_NEAR(nearest / thickness, 1, 0.05);
      EXPECT_LT(std::abs(levels[vertex]), 0.1 * thickness);
    }
    EXPECT_NEAR(area, enclosed, 1e-10);
  }
};

TEST_F(LayeredGrids, ABodyWithBaysGetsItsLayers) {
  succeed("geometry/grid-around-star");
  check_grid("r - 0.6 - 0.2 * cos(5 * atan2(y, x))", std::size_t{2} * 18 * 160, 0.005);
}

TEST_F(LayeredGrids, TheFirstLayerMayBeMuchThinnerThanACell) {
  succeed("geometry/grid-around-star",
          {"Level set/Initial function=hypot(x, 2 * y) - 0.8", "Layered grid/First thickness=1e-4",
           "Layered grid/Growth=1.5", "Layered grid/Smoothing=0"});
  check_grid("hypot(x, 2 * y) - 0.8", std::size_t{2} * 18 * 160, 1e-4);
}

TEST_F(LayeredGrids, WhatCannotBeLayeredIsRefused) {
  expect_refusal("geometry/grid-around-star",
                 "Level set/Initial function=hypot(abs(x) - 1, y) - 0.3", "one closed curve");
  expect_refusal("geometry/grid-around-star", "Layered grid/Lines=3", "from 8 to 10000");
  EXPECT_EQ(run_with(example("geometry/grid-around-star"),
                     {"Layered grid/First thickness=0.3", "Adaptivity/Finest cell size=1/30"}),
            1);
  EXPECT_FALSE(fs::exists(output / "layers.msh"));
}

}  // namespace
}  // namespace isofront::testing
