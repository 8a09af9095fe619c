#include "support.h"

#include "app/front_fixture.h"
#include "base/describe.h"

namespace isofront::testing {
namespace {

/// A long slot of unit width in one dimension: strips of its wall, and its floor, exchange
/// particles by Hottel's crossed strings.
class SlotModel {
 public:
  static constexpr int n_strips = 100;

  explicit SlotModel(double deep) : depth_(deep) {}

  /// On the strips from the top down, and then on the floor, for such a list of stickings.
  std::vector<double> fluxes(const std::vector<double>& sticking,
                             std::vector<double> flux = std::vector<double>(n_strips + 1)) const {
    const double h = depth_ / n_strips;
    const auto string = [&](int strips) { return std::hypot(1, strips * h); };
    const auto to_end = [&](int strips) { return (h + string(strips) - string(strips + 1)) / 2; };
    for (double change = 1; change > 1e-7;) {
      const std::vector<double> old = flux;
      flux[n_strips] = string(n_strips) - depth_;
      for (int i = 0; i < n_strips; ++i) {
        double sum =
            to_end(i) + to_end(n_strips - 1 - i) * (1 - sticking[n_strips]) * old[n_strips];
        for (int j = 0; j < n_strips; ++j)
          sum += (string(i - j + 1) + string(i - j - 1) - 2 * string(i - j)) / 2 *
                 (1 - sticking[j]) * flux[j];
        flux[i] = sum / h;
        flux[n_strips] += 2 * to_end(n_strips - 1 - i) * (1 - sticking[i]) * flux[i];
      }
      change = errors_between(flux, old).max;
    }
    return flux;
  }

 private:
  double depth_;
};

class Species : public FrontProgram {
 protected:
  /// In a trench of unit width and this depth, with a mask for walls.
  void in_trench(double deep, const std::vector<std::string>& recipe, int dim = 2) {
    const char* const up = dim == 2 ? "y" : "z";
    std::string text = message(
        "set Motion/Model = etching and deposition\nset Mesh/Cell size = 0.25\nset Time/End = "
        "0\nset Mesh/Box = ",
        dim == 2 ? "0, " : "0, 0, ", -deep - 0.5, dim == 2 ? " : 1, 0.5" : " : 1, 0.25, 0.5",
        "\nset Adaptivity/Finest cell size = ", dim == 2 ? 1.0 / 64 : 1.0 / 24,
        "\nset Definitions = up = ", up, " - 0.001\nset Level set/Initial function = min(up + ",
        deep, ", max(up, 0.501 - x))", "\nset Process/Material mask/Region = max(-up - ", deep,
        ", 0.501 - x)\nset Process/Step s/Duration = 1\n");
    for (const std::string& line : recipe)
      text += message("set Process/", line, '\n');
    ASSERT_EQ(run(write_file(folder.path() / "species.prm", text)), 0) << errors.str();
  }

  double mean_on_floor(const std::string& name, const std::string& region = "x < 0.45") const {
    const VertexData front = last_front();
    const std::vector<double>& values =
        std::ranges::find(front.arrays, name, &VertexData::Array::name)->values;
    const std::vector<double> counts = values_at(front.points, region);
    return std::inner_product(values.begin(), values.end(), counts.begin(), 0.0) /
           std::accumulate(counts.begin(), counts.end(), 0.0);
  }
};

// This makes etching slow down with the aspect ratio (Coburn and Winters 1989).
TEST_F(Species, ASpeciesThatSticksOnlyOnTheFloorReachesItAsInOneDimension) {
  std::vector<double> sticking(SlotModel::n_strips + 1);
  sticking.back() = 0.5;
  for (const auto& [deep, dim] : {std::pair(1.0, 2), {4.0, 2}, {1.0, 3}}) {
    in_trench(deep, {"Species neutral/Sticking = 0.5, mask: 0"}, dim);
    EXPECT_NEAR(mean_on_floor("neutral") / SlotModel(deep).fluxes(sticking).back(), 1, 0.03)
        << deep << ' ' << dim;
  }
}

TEST_F(Species, AtomicLayersCoverATrenchAsInOneDimension) {
  const double end = 40;
  std::vector<double> cover(SlotModel::n_strips + 1);
  std::vector<double> flux(cover.size());
  for (int step = 0; step < 100; ++step) {
    std::vector<double> sticking(cover.size());
    std::ranges::transform(cover, sticking.begin(),
                           [](double covered) { return 0.1 * (1 - covered); });
    flux = SlotModel(20).fluxes(sticking, flux);
    for (std::size_t i = 0; i < cover.size(); ++i)
      cover[i] = 1 - (1 - cover[i]) * std::exp(-0.1 * flux[i] * end / 100);
  }
  succeed("process/atomic-layers",
          {message("Time/End=", end), "Adaptivity/Finest cell size=0.025", "Output/Report=false"});
  for (const int strip : {10, 25, 50, 80})
    EXPECT_NEAR(mean_on_floor("cover", message("abs(y + ", 0.02 * (strip + 0.5), ") < 0.03")),
                cover[strip], 0.03)
        << strip;
}

TEST_F(Species, BetweenPerfectMirrorsAllThatEntersReachesTheFloor) {
  in_trench(
      2, {"Species ion/Distribution = cos(theta)^30", "Species lost/Distribution = cos(theta)^30",
          "Species ion/Reflection = theta > 0.8"});
  EXPECT_NEAR(mean_on_floor("ion"), 1, 0.03);
  EXPECT_LT(mean_on_floor("lost"), 0.8);
}

// The floor sees the walls of a square trench with the view factor 2 - sqrt(2).
TEST_F(Species, WhatTheWallsGiveOffLandsOnTheFloor) {
  in_trench(1, {"Species dust/Supply = 0", "Species dust/Emission = 2 * abs(nx)"});
  EXPECT_NEAR(mean_on_floor("dust"), 2 * (2 - std::sqrt(2)), 0.03);
}

TEST_F(Species, ANarrowTrenchIsEtchedMoreSlowly) {
  succeed("process/plasma-etch",
          {"Adaptivity/Finest cell size=0.05", "Time/End=2", "Output/Report=false"});
  EXPECT_LT(largest("y", "x < -0.5 && y < 0"), 0.97 * largest("y", "x > 0 && y < 0"));
}

TEST_F(Species, MistakesNameTheirCause) {
  expect_refusal("process/plasma-etch", "Process/Step etch/Species=ions", "ions");
  expect_refusal("process/plasma-etch", "Process/Species neutral/Reflection=0.5",
                 "takes the place of Sticking");
  expect_refusal("process/plasma-etch", "Process/Species flux/Supply=2", "choose another");
}

}  // namespace
}  // namespace isofront::testing
