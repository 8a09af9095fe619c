#include "support.h"

#include <isofront/case/case.h>

#include "app/program_fixture.h"
#include "io/parameters/parameter_file.h"

namespace isofront::testing {
namespace {

constexpr int n_case_shares = 6;

/// The files under prm/ are dealt out to some tests, which can run side by side.
class ShippedCases : public Program, public ::testing::WithParamInterface<int> {
 protected:
  void check(const fs::path& file) {
    const fs::path kind = file.parent_path().filename();
    Parameters parameters = declared_parameters();
    read_parameter_file(file, parameters);
    const bool is_arrival = parameters.text("Problem") == "arrival time";
    const bool is_grid = file.stem() == "grid-around-star";
    std::vector<std::string> shorter = {"Time/End=2e-6", "Time/Step=1e-6"};
    if (is_arrival)
      shorter = {"Mesh/Cell size=5 * (" + parameters.text("Mesh/Cell size") + ")"};
    else if (is_grid)
      shorter = {"Layered grid/Layers=1"};
    else if (kind == "optimization" || kind == "ersatz")
      shorter.emplace_back("Mesh/Cell size=0.07");
    shorter.emplace_back("Output/Report=false");

    // Validating would take steps too, which are left to a run on coarser cells.
    std::vector<std::string> at_start = shorter;
    if (!is_arrival && !is_grid)
      at_start[0] = "Time/End=0";
    ASSERT_EQ(run_with(file, at_start, {"--validate"}), 0) << errors.str();

    const std::string finest = "Adaptivity/Finest cell size";
    if (!is_arrival && parameters.text(finest) != "0")
      shorter.push_back(finest + "=2 * (" + parameters.text(finest) + ")");
    ASSERT_EQ(run_with(file, shorter), 0) << errors.str();
    if (is_arrival) {
      EXPECT_GT(figure("reached"), 10);
    } else if (!is_grid) {
      EXPECT_EQ(figure("time"), 2e-6);
      EXPECT_GE(figure("step"), 2);
    }
  }
};

TEST_P(ShippedCases, AreValidAndTakeAFewSteps) {
  std::vector<fs::path> files;
  for (const auto& entry : fs::recursive_directory_iterator(PROJECT_ROOT "/prm"))
    if (entry.path().extension() == ".prm")
      files.push_back(entry.path());
  std::ranges::sort(files);
  ASSERT_GT(files.size(), std::size_t{n_case_shares});
  for (std::size_t i = GetParam(); i < files.size(); i += n_case_shares) {
    SCOPED_TRACE(files[i]);
    check(files[i]);
  }
}

INSTANTIATE_TEST_SUITE_P(Share, ShippedCases, ::testing::Range(0, n_case_shares));

}  // namespace
}  // namespace isofront::testing
