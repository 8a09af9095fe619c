#pragma once

#include "fields/field_cases.h"

#include <numbers>

namespace isofront::testing {

/// The `lines` of a parameter file, in which a measure `top` gives the front's greatest y.
inline Parameters case_with_top(const std::string& lines, const CaseSettings& changes = {}) {
  return parameters_from_text(lines + R"(
    set Measures/Measure top/Formula = y
    set Measures/Measure top/Over = front
    set Measures/Measure top/Kind = max)",
                              changes);
}

inline double final_figure(const std::string& name, const std::string& lines,
                           const CaseSettings& changes = {}) {
  return finished(case_with_top(lines, changes)).figure(name).value();
}

/// The mean time between the zeros of `signal(run)`, doubled.
template <typename Signal>
double period_of(Case& run, const Signal& signal) {
  std::vector<double> zeros;
  while (!run.is_finished()) {
    const auto [time, value] = std::pair(run.time(), signal(run));
    run.step(run.end());
    if (const double next = signal(run); value * next < 0)
      zeros.push_back(std::lerp(time, run.time(), value / (value - next)));
  }
  return 2 * (zeros.at(zeros.size() - 1) - zeros[0]) / static_cast<double>(zeros.size() - 1);
}

inline void expect_refusal(const std::string& lines, const CaseSettings& changes,
                           const std::string& cause) {
  EXPECT_THAT([&] { const Case run(case_with_top(lines, changes)); },
              ::testing::ThrowsMessage<InputError>(::testing::HasSubstr(cause)));
}

inline const std::string water_under_air = R"(
  set Motion/Model = two-phase flow
  set Flow/Inner density = 1000
  set Flow/Inner viscosity = 1e-3
  set Flow/Outer density = 1.2
  set Flow/Outer viscosity = 1.8e-5
  set Flow/Surface tension = 0.072
)";

}  // namespace isofront::testing
