#include "support.h"

#include "app/program_fixture.h"

namespace isofront::testing {
namespace {

/// A small case, and settings that each change a figure of its summary.
struct SettingEffects {
  fs::path file;
  std::vector<std::string> common;
  std::vector<std::pair<std::string, std::string>> changes;
};

TEST_F(Program, EachSettingReachesTheResult) {
  const fs::path ellipse = write_file(folder.path() / "ellipse.prm", R"(set Mesh/Box = -1, -1 : 1, 1
    set Mesh/Cell size = 1/8
    set Level set/Initial function = x^2 + 2*y^2 - 0.2
    set Time/End = 0)");
  const std::vector<SettingEffects> cases = {
      {ellipse,
       {"Mesh/Cell size=1/20", "Motion/Normal speed=1", "Time/End=0.05"},
       {{"Mesh/Refinements=1", "vertices"},
        {"Level set/Narrow band=false", "band_vertices"},
        {"Level set/Redistancing method=pde", "volume"},
        {"Motion/Preserve volume=true", "volume"},
        {"Time/CFL=0.05", "step"}}},
      {ellipse,
       {"Problem=arrival time", "Arrival time/Source points=-0.5, 0; 0.5, 0.1",
        "Arrival time/Speed=2 + y"},
       {{"Arrival time/Source times=0.2; 0.3", "T_max"}, {"Arrival time/Order=1", "T_max"}}},
      {ellipse,
       {"Motion/Model=diffusion", "Diffusion/Front condition=two materials", "Diffusion/Source=1",
        "Diffusion/Boundary left/Value=0"},
       {{"Diffusion/Reaction=5", "compliance"},
        {"Diffusion/Other reaction=5", "compliance"},
        {"Diffusion/Boundary right/Total inflow=1", "compliance"},
        {"Finite elements/Degree=2", "unknowns"}}},
      {ellipse,
       {"Motion/Model=diffusion", "Finite elements/Domain=outside",
        "Diffusion/Front condition=neumann", "Diffusion/Source=1",
        "Diffusion/Boundary left/Value=0"},
       {{"Diffusion/Front flux=1", "compliance"}}},
      {ellipse,
       {"Motion/Model=elasticity", "Finite elements/Domain=outside",
        "Elasticity/Boundary left/Displacement=0; 0", "Elasticity/Boundary right/Traction=1; 0"},
       {{"Elasticity/Body force=0; -1", "compliance"}}},
      {ellipse,
       {"Motion/Model=stokes", "Finite elements/Domain=outside",
        "Stokes/Boundary top/Velocity=1 - x^2; 0"},
       {{"Stokes/Body force=y; 0", "dissipation"}}},
      {ellipse,
       {"Motion/Model=two-phase flow", "Flow/Surface tension=1", "Time/End=0.002"},
       {{"Flow/Initial velocity=(1 - x^2) * (1 - y^2) * y; 0", "largest_velocity"}}},
      {ellipse,
       {"Motion/Model=solidification", "Solidification/Initial liquid temperature=-0.1",
        "Time/End=0.002"},
       {{"Solidification/Boundary right/Total inflow=1", "heat"}}},
      {example("optimization/cantilever"),
       {"Mesh/Cell size=0.07", "Time/End=1", "Output/Fitted mesh=false"},
       {{"Shape optimization/Smoothing=0.5", "compliance"}}},
      {example("phases/grains"),
       {"Adaptivity/Finest cell size=1/32", "Phases/Grains=5", "Time/End=0"},
       {{"Phases/Seed=2", "area"}}},
      {example("process/trench-deposition"),
       {"Adaptivity/Finest cell size=1/32", "Time/End=0.02"},
       {{"Process/Rays=16", "volume"}}},
      {example("images/segment-edges"),
       {"Adaptivity/Finest cell size=3", "Time/End=3", "Output/Fitted mesh=false"},
       {{"Segmentation/Inflation=2", "volume"}}}};
  for (const SettingEffects& effects : cases) {
    ASSERT_EQ(run_with(effects.file, effects.common, {"--set", "Output/Report=false"}), 0)
        << errors.str();
    const nlohmann::json before = summary();
    for (const auto& [setting, name] : effects.changes) {
      ASSERT_EQ(run_with(effects.file, effects.common,
                         {"--set", "Output/Report=false", "--set", setting}),
                0)
          << errors.str();
      EXPECT_NE(figure(name), before.at(name).get<double>()) << setting;
    }
  }
}

}  // namespace
}  // namespace isofront::testing
