#pragma once

#include <isofront/case/case.h>

namespace isofront {

/// Columns of statistics.csv, which are worked out from a case without changing it.
class Measure {
 public:
  /// The released columns keep their places, so others come last. For the library's own use.
  enum class Place { state, results, steps, last };
  static constexpr Place place = Place::last;

  /// A measure with parameters of its own hides this.
  static void declare(Parameters& /*parameters*/) {}

  virtual ~Measure() = default;

  /// Is called at the start and after each step, on all members of a team. The names must be the
  /// same each time, and the values finite or missing. It may give none for a case that it does not
  /// suit. Throws RunError.
  virtual Figures figures(const Case& subject) const = 0;
};

/// What `measure` gives for the Simulation<2> or the Simulation<3> of a case, if that has one.
template <typename Function>
Figures figures_of_simulation(const Case& subject, const Function& measure) {
  if (const Simulation<2>* const plane = subject.simulation<2>())
    return measure(*plane);
  const Simulation<3>* const space = subject.simulation<3>();
  return space ? measure(*space) : Figures();
}

namespace detail {

struct MeasureKind {
  void (*declare)(Parameters&);
  std::unique_ptr<Measure> (*make)(const Parameters&);
  Measure::Place place;
  Held must_hold = Held::root_mesh_and_front;
};

/// All measures, by name.
std::map<std::string, MeasureKind>& measure_kinds();

}  // namespace detail

/// Call this once, before any parameters are read. Each case then has the measure, made from its
/// Parameters if there is such a constructor. Measures come in the order of their names. It
/// replaces one of that name, and returns whether the name was new. For `must_hold`, see
/// register_model().
template <typename Kind>
bool register_measure(const char* name) noexcept {
  const auto make = []([[maybe_unused]] const Parameters& parameters) -> std::unique_ptr<Measure> {
    if constexpr (std::is_constructible_v<Kind, const Parameters&>)
      return std::make_unique<Kind>(parameters);
    else
      return std::make_unique<Kind>();
  };
  const detail::MeasureKind kind{&Kind::declare, make, Kind::place, detail::must_hold<Kind>()};
  return detail::measure_kinds().insert_or_assign(name, kind).second;
}

}  // namespace isofront
