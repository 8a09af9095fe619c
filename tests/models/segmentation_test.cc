#include "image_support.h"

#include <isofront/io/read_mesh.h>

#include "app/front_fixture.h"

namespace isofront::testing {
namespace {

class Segmenting : public FrontProgram {
 protected:
  double dice(const std::string& result, const std::string& truth) const {
    const Raster found = grey_in(output / result);
    const std::vector<double> exact = at_pixels(found, truth);
    double common = 0;
    double total = 0;
    for (std::size_t i = 0; i < exact.size(); ++i) {
      common += found.values[i] * exact[i];
      total += found.values[i] + exact[i];
    }
    return 2 * common / total;
  }
};

TEST_F(Segmenting, EdgesStopTheSeedsAndTheResultIsAFittedMesh) {
  succeed("images/segment-edges", {"Adaptivity/Finest cell size=1.5", "Output/Interval=0"});
  EXPECT_GT(dice("inside.png", drawn_objects), 0.97);
  EXPECT_EQ(figure("components"), 4);
  EXPECT_EQ(figure("steady"), 1);
  EXPECT_FALSE(std::get<0>(read_mesh(output / "fitted.msh")).entities("inside").empty());
}

TEST_F(Segmenting, MeansFindFaintObjects) {
  succeed("images/segment-regions", {"Adaptivity/Finest cell size=1.5", "Output/Interval=0"});
  EXPECT_GT(dice("inside.png", drawn_objects), 0.97);
  EXPECT_NEAR(figure("mean_inside"), 0.58, 0.01);
}

TEST_F(Segmenting, AStackGivesItsSolids) {
  succeed("images/segment-stack",
          {"Adaptivity/Finest cell size=2", "Mesh/Cell size=8", "Segmentation/Attraction=3",
           "Time/End=30", "Output/Interval=0", "Output/Fitted mesh=false"});
  EXPECT_GT(dice("inside", drawn_solids), 0.97);
}

TEST_F(Segmenting, MeansFindTheSolidsOfAStack) {
  succeed("images/segment-stack", {"Adaptivity/Finest cell size=2", "Mesh/Cell size=8",
                                   "Segmentation/Edge strength=", "Segmentation/Intensity=photo",
                                   "Time/End=30", "Output/Interval=0", "Output/Fitted mesh=false"});
  EXPECT_GT(dice("inside", drawn_solids), 0.95);
}

TEST_F(Segmenting, AnImageIsAnInitialShapeAndItsEdgesRefineTheMesh) {
  succeed("images/segment-edges", {"Level set/Initial function=0.5 - photo", "Time/End=0"});
  EXPECT_GT(dice("inside.png", drawn_objects), 0.99);
  succeed("images/segment-edges", {"Adaptivity/Finest cell size=0",
                                   "Adaptivity/Cell size=0.5 + photo_edge_distance", "Time/End=0"});
  const VertexData mesh = read_vtu(output / "solution/solution-00000.vtu");
  const std::vector<double> gaps = values_at(mesh.points, "abs(hypot(x - 60, y - 95) - 48)");
  EXPECT_GT(std::ranges::count_if(gaps, [](double gap) { return gap < 1; }), 1500);
  EXPECT_LT(figure("vertices"), 200 * 160);
}

TEST_F(Segmenting, AnImageIsABrightnessForShapeFromShading) {
  succeed("images/shape-from-image");
  EXPECT_LT(figure("T_error_max"), 0.005);
}

TEST_F(Segmenting, MistakesNameTheirParameter) {
  for (const auto& [setting, cause] :
       {std::pair("Segmentation/Intensity=photo", "either this or Intensity"),
        {"Images/Image photo/Files=missing.png", "photo/Files: "},
        {"Images/Image photo/Box=0, 0 : 1", "two corners with 2 coordinates"},
        {"Images/Image photo/Smoothing=1000", "at most 100 pixels"},
        {"Images/Image x/Files=" PROJECT_ROOT "/images/objects.png", "cannot use the name 'x'"},
        {"Images/Image solid/Files=" PROJECT_ROOT "/images/stack", "needs a 3D mesh"},
        {"Denoising/Fidelity=1", "this needs 'Problem = denoising'"}})
    expect_refusal("images/segment-edges", setting, cause);
  expect_refusal("quickstart", "Output/PNG=true", "takes its pixels from an image");
}

}  // namespace
}  // namespace isofront::testing
