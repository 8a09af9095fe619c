#include "image_support.h"

#include "app/front_fixture.h"
#include "images/denoising.h"

namespace isofront::testing {
namespace {

using Denoised = FrontProgram;

template <typename Values>
double share_that_agrees(const Raster& raster, const Values& others) {
  double count = 0;
  for (std::size_t i = 0; i < others.size(); ++i)
    count += (raster.values[i] > 0.5) == (others[i] > 0.5) ? 1 : 0;
  return count / static_cast<double>(others.size());
}

double mean_error(const Raster& raster, const std::string& truth) {
  return errors_between(std::vector<double>(raster.values.begin(), raster.values.end()),
                        at_pixels(raster, truth))
      .mean;
}

TEST_F(Denoised, MinMaxFlowRestoresTwoTonesAndStops) {
  succeed("images/min-max");
  const Raster result = grey_in(output / "denoised.png");
  EXPECT_GT(share_that_agrees(result, at_pixels(result, drawn_objects)), 0.98);
  succeed("images/min-max", {"Time/End=200"});
  EXPECT_GT(share_that_agrees(result, grey_in(output / "denoised.png").values), 0.995);
}

TEST_F(Denoised, MinMaxFlowCleansAStack) {
  succeed("images/min-max", {"Images/Image noisy/Files=" PROJECT_ROOT "/images/stack",
                             "Denoising/Threshold=", "Denoising/Stencil radius=1", "Time/End=5"});
  const auto roughness = [](const Raster& raster) {
    const std::vector<double> is_solid = at_pixels(raster, drawn_solids);
    std::vector<double> others;
    for (std::size_t i = 0; i < is_solid.size(); ++i)
      if (is_solid[i] == 0)
        others.push_back(raster.values[i]);
    const double mean =
        std::accumulate(others.begin(), others.end(), 0.0) / static_cast<double>(others.size());
    return errors_between(others, std::vector(others.size(), mean)).mean;
  };
  const Raster result = grey_in(output / "denoised");
  EXPECT_LT(roughness(result), roughness(grey_in(PROJECT_ROOT "/images/stack")) / 2);
  EXPECT_GT(share_that_agrees(result, at_pixels(result, drawn_solids)), 0.99);
}

TEST_F(Denoised, MinMaxFlowCleansEachColour) {
  succeed("images/min-max-colour");
  const auto error = [](const fs::path& file) {
    return mean_error(read_image({file}).channels.at(0), "0.2 + 0.7 * " + drawn_ring);
  };
  EXPECT_LT(error(output / "denoised.png"), error(PROJECT_ROOT "/images/colours.png") / 4);
}

TEST_F(Denoised, TotalVariationFlattensAddedNoise) {
  succeed("images/total-variation");
  EXPECT_LT(mean_error(grey_in(output / "denoised.png"), "0.25 + 0.5 * " + drawn_objects), 0.015);
  succeed("images/total-variation",
          {"Images/Image noisy/Files=" PROJECT_ROOT "/images/stack", "Time/End=0.06"});
  EXPECT_LT(mean_error(grey_in(output / "denoised"), "0.25 + 0.5 * (" + drawn_solids + ')'), 0.015);
}

// The level sets of r^2 shrink so that it rises at the rate 2 (dim - 1).
TEST(CurvatureDenoising, EveryLevelSetMovesByItsCurvature) {
  for (const int dim : {2, 3}) {
    Raster image{{21, 21, dim == 2 ? 1 : 21}, std::vector<float>(dim == 2 ? 441 : 9261)};
    image = raster_like(image, [&](const Raster::Place& place) {
      return (std::pow(place[0] - 10, 2) + std::pow(place[1] - 10, 2) +
              (dim - 2) * std::pow(place[2] - 10, 2)) /
             300;
    });
    Raster later = image;
    for (int step = 0; step < 10; ++step)
      later = Denoising{.flow = Denoising::Flow::curvature}.stepped(later, image, 0.1);
    for (const Raster::Place& place : {Raster::Place{10, 10, 10}, {13, 8, 11}})
      EXPECT_NEAR(300 * (later.at(place) - image.at(place)), 2 * (dim - 1), 0.01);
  }
}

TEST_F(Denoised, MistakesNameTheirParameter) {
  for (const auto& [setting, cause] :
       {std::pair("Denoising/Threshold=128", "greys run from 0 to 1"),
        {"Denoising/Method=curvature", "this is for the method 'min max'"},
        {"Mesh/Cell size=1", "works on the pixels"}})
    expect_refusal("images/min-max", setting, cause);
}

}  // namespace
}  // namespace isofront::testing
