#include <isofront/case/case.h>

#include "base/describe.h"
#include "curved_support.h"

namespace isofront::testing {
namespace {

template <typename>
class CurvedCase : public ::testing::Test {};
TYPED_TEST_SUITE(CurvedCase, Dimensions);

// u = 1 - r^2 is zero only on the true wall, so the polygon would leave an error that stays.
TYPED_TEST(CurvedCase, DiffusionIsSecondOrderAgainstTheTrueBall) {
  constexpr int dim = TypeParam::value;
  const TemporaryFolder folder;
  const auto script = write_file(folder.path() / "ball.geo", ball_script<dim>() + '\n');
  const auto error = [&](double size, const char* is_curved) {
    return Case(parameters_from_settings(
                    {{"Mesh/File", script},
                     {"Mesh/Curved boundary", is_curved},
                     {"Adaptivity/Cell size", message(size)},
                     {"Level set/Initial function", "0.31 - sqrt(x^2 + y^2 + z^2)"},
                     {"Motion/Model", "diffusion"},
                     {"Diffusion/Source", message(2 * dim)},
                     {"Diffusion/Front value", "1 - x^2 - y^2 - z^2"},
                     {"Diffusion/Boundary wall/Value", "0"},
                     {"Exact solution/Field", "1 - x^2 - y^2 - z^2"},
                     {"Time/End", "0"}}))
        .figure("field_error_rms")
        .value();
  };
  const double coarse = dim == 2 ? 0.08 : 0.16;
  const double fine = dim == 2 ? 0.02 : 0.07;
  const double curved = error(fine, "true");
  EXPECT_GT(std::log(error(coarse, "true") / curved) / std::log(coarse / fine), 1.8);
  EXPECT_GT(error(fine, "false"), 3 * curved);
}

TEST(CurvedCase, AFrontAlongTheWallResumesToTheBit) {
  const TemporaryFolder folder;
  const Parameters parameters = parameters_from_settings(
      {{"Mesh/File", write_file(folder.path() / "disc.geo", ball_script<2>() + '\n')},
       {"Mesh/Curved boundary", "true"},
       {"Adaptivity/Finest cell size", "0.02"},
       {"Level set/Initial function", "x"},
       {"Motion/Velocity", "-y; x"},
       {"Time/End", "1"},
       {"Output/Interval", "0.5"}});
  Case whole(parameters);
  whole.advance_to(0.5);
  whole.save(folder.path() / "checkpoint");
  Case resumed = Case::resumed(parameters, folder.path() / "checkpoint");
  whole.advance_to(1);
  resumed.advance_to(1);
  EXPECT_TRUE(resumed.simulation<2>()->phi() == whole.simulation<2>()->phi());
  EXPECT_LT(largest_on_boundary(resumed.simulation<2>()->mesh(), "r - 1"), 1e-9);
  EXPECT_LT(front_errors(whole.simulation<2>()->front(), "x*cos(1) + y*sin(1)").max, 1e-3);
  EXPECT_THAT(whole.warnings(), ::testing::IsEmpty());
}

}  // namespace
}  // namespace isofront::testing
