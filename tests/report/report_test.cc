#include "support.h"

#include <isofront/models/physics.h>

#include "app/program_fixture.h"

#include <cstdlib>

namespace isofront::testing {
namespace {

using ::testing::Contains;

class Report : public Program {
 protected:
  /// What probe.js finds in headless Chromium.
  nlohmann::json opened() const {
    write_file(folder.path() / "page.html", read_file(output / "report.html") + "<script>" +
                                                read_file(PROJECT_ROOT "/tests/report/probe.js") +
                                                "</script>");
    setenv("PAGE_FOLDER", folder.path().c_str(), 1);
    EXPECT_EQ(std::system(R"(cd "$PAGE_FOLDER" && HOME=$PWD timeout 100 chromium --headless \
      --no-sandbox --disable-gpu --disable-dev-shm-usage --disable-background-networking \
      --host-resolver-rules="MAP * ~NOTFOUND" --enable-logging=stderr --dump-dom page.html >dom 2>log)"),
              0);
    EXPECT_THAT(read_file(folder.path() / "log"),
                ::testing::Not(::testing::ContainsRegex("Uncaught|Content Security Policy")));

    const std::string dom = read_file(folder.path() / "dom");
    std::string text;
    for (std::size_t i = dom.find("<title>") + 7; dom.at(i) != '<'; i += dom[i] == '%' ? 3 : 1)
      text +=
          dom[i] == '%' ? static_cast<char>(std::stoi(dom.substr(i + 1, 2), nullptr, 16)) : dom[i];
    nlohmann::json found = nlohmann::json::parse(text);
    EXPECT_EQ(found["hasBadNumber"], false);
    return found;
  }

  static void expect_working_viewer(const nlohmann::json& page) {
    EXPECT_GT(page["shades"], 100);
    for (const char* const control : {"plays", "slides", "drags"})
      EXPECT_EQ(page[control], true) << control;
  }
};

TEST_F(Report, ShowsARunAndKeepsTheUsersTextAsText) {
  const std::string name = "<img src=a onerror=alert(1)>&amp;<!--<script>.prm";
  fs::copy_file(growing, folder.path() / name);
  ASSERT_EQ(run_with(folder.path() / name, {"Surface quantity/Initial value=x<y&&y>0 ? 2 : 1"}), 0);
  const nlohmann::json page = opened();
  expect_working_viewer(page);
  EXPECT_EQ(page["title"], name);
  EXPECT_EQ(page["images"], 0);
  EXPECT_THAT(page["parameters"].get<std::string>(), HasSubstr("x<y&&y>0 ? 2 : 1"));
  EXPECT_EQ(page["colour"], "G");
  EXPECT_EQ(page["frames"], 4);
  EXPECT_THAT(page["plots"], Contains("volume"));
  EXPECT_GT(page["stages"], 3);
}

TEST_F(Report, ShowsASurfaceThatTurnsAlsoAfterAFailure) {
  ASSERT_EQ(run_with(growing, {"Mesh/Box=-1, -1, -1 : 1, 1, 1", "Mesh/Cell size=0.2",
                               "Level set/Initial function=x^2 + 2*y^2 + z^2 - 0.25",
                               "Motion/Normal speed=sqrt(0.22 - t)"}),
            1);
  const nlohmann::json page = opened();
  expect_working_viewer(page);
  EXPECT_EQ(page["status"], "failed");
}

TEST_F(Report, RevolvesAnAxisymmetricCase) {
  ASSERT_EQ(run_with(growing, {"Mesh/Box=0, -1 : 1, 1", "Mesh/Axisymmetric=true"}), 0);
  EXPECT_EQ(opened()["revolves"], true);
}

template <int dim>
class Dye : public CoupledPhysics<dim> {
 public:
  static void declare(Parameters& /*parameters*/) {}
  static bool is_wanted(const Parameters& /*parameters*/) { return true; }

  Dye(const Parameters& /*parameters*/, const Mesh<dim>& /*mesh*/) {}
  void update(const Scene<dim>& /*scene*/) override {}
  void archive(const Archive& /*archive*/) override {}
  std::vector<OutputField> mesh_fields(const Mesh<dim>& mesh) const override {
    const std::vector ones(mesh.n_vertices(), 1.0);
    return {{"in", ones, 1, FieldDomain::inside},
            {"out", ones, 1, FieldDomain::outside},
            {"all", ones, 1, FieldDomain::both}};
  }
};

TEST_F(Report, ShowsAModelsFieldOnTheDomainThatItNames) {
  register_physics<Dye>("dye");
  const int status = run_with(growing, {"Time/End=0.001"});
  detail::physics_kinds().erase("dye");
  ASSERT_EQ(status, 0) << errors.str();
  const std::map<std::string, double> faded = opened()["fadedShares"];
  const double disc = std::numbers::pi / 16;
  EXPECT_NEAR(faded.at("in (mesh)"), 1 - disc, 0.05);
  EXPECT_NEAR(faded.at("out (mesh)"), disc, 0.05);
  EXPECT_NEAR(faded.at("all (mesh)"), 0, 0.05);
}

TEST_F(Report, ShowsArrivalTimes) {
  ASSERT_EQ(run_with(PROJECT_ROOT "/prm/arrival/geodesics.prm", {"Mesh/Cell size=0.1"}), 0);
  const nlohmann::json page = opened();
  EXPECT_GT(page["shades"], 100);
  EXPECT_EQ(page["colour"], "T (mesh)");
}

TEST_F(Report, ShowsAStudy) {
  ASSERT_EQ(run_with(growing, {"Mesh/Cell size=0.125"},
                     {"study", "--levels", "2", "--vary", "Level set/Scheme=high order|upwind"}),
            0);
  const nlohmann::json page = opened();
  EXPECT_EQ(page["runs"], 1 + 4);
  EXPECT_THAT(page["plots"], Contains("front_error_mean against cell size h"));
  EXPECT_THAT(page["plots"], Contains("front_error_mean against cost in seconds"));
}

TEST_F(Report, IsThinnedToTwentyMegabytes) {
  ASSERT_EQ(
      run_with(growing, {"Mesh/Cell size=1/16", "Output/Interval=1/1200",
                         "Surface quantity/Initial value=", "Exact solution/Surface quantity="}),
      0);
  EXPECT_EQ(opened()["frames"], 240);
  ASSERT_EQ(run_with(growing, {"Mesh/Cell size=1/400", "Time/End=0.005", "Output/Interval=0.001"}),
            0);
  EXPECT_LT(fs::file_size(output / "report.html"), 20'000'000);
  expect_working_viewer(opened());
}

}  // namespace
}  // namespace isofront::testing
