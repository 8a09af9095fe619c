#include <isofront/case/measure.h>

#include "case/setup/size_setup.h"

namespace isofront {
namespace {

/// A flow that keeps its bodies unasked has this column after its released ones.
bool has_early_correction(const Case& subject) {
  return !subject.statistics().body_corrections ||
         subject.parameters().flag("Level set/Volume correction");
}

/// What each problem that moves in time has first.
class StateColumns : public Measure {
 public:
  static constexpr Place place = Place::state;
  static constexpr Held must_hold = Held::halo;

  explicit StateColumns(const Parameters& parameters) : has_cap_(most_vertices(parameters) > 0) {}

  Figures figures(const Case& subject) const override {
    if (subject.parameters().text("Problem") == "arrival time")
      return {};
    const Statistics& statistics = subject.statistics();
    Figures columns = {{"step", statistics.step},
                       {"time", statistics.time},
                       {"dt", statistics.dt},
                       {"vertices", statistics.vertices},
                       {"cells", statistics.cells},
                       {"band_vertices", statistics.band_vertices},
                       {"volume", statistics.volume},
                       {"area", statistics.area},
                       {"components", statistics.components}};
    if (const auto& balance = statistics.mass)
      columns.insert(columns.end(), {{"mass", balance->mass},
                                     {"mass_correction", balance->correction},
                                     {"mass_lost", balance->lost},
                                     {"mass_gained", balance->gained}});
    if (statistics.volume_correction && has_early_correction(subject))
      columns.emplace_back("volume_correction", statistics.volume_correction);
    if (has_cap_)
      columns.emplace_back("relaxation", statistics.relaxation);
    return columns;
  }

 private:
  bool has_cap_;
};

/// The check of the last step, and what limited it.
class StepColumns : public Measure {
 public:
  static constexpr Place place = Place::steps;
  static constexpr Held must_hold = Held::halo;

  Figures figures(const Case& subject) const override {
    const std::string& problem = subject.parameters().text("Problem");
    const Statistics& statistics = subject.statistics();
    Figures columns;
    if (problem == "moving front")
      columns.emplace_back("volume_defect", statistics.volume_defect);
    if (problem != "arrival time")
      columns.emplace_back("step_limit",
                           statistics.step == 0
                               ? std::nullopt
                               : std::optional(static_cast<double>(statistics.step_limit)));
    if (!has_early_correction(subject))
      columns.emplace_back("volume_correction", statistics.volume_correction);
    if (statistics.body_corrections)
      columns.emplace_back("body_corrections", statistics.body_corrections);
    return columns;
  }
};

[[maybe_unused]] const bool has_state = register_measure<StateColumns>("state of the front");
[[maybe_unused]] const bool has_steps = register_measure<StepColumns>("state of the steps");

}  // namespace
}  // namespace isofront
