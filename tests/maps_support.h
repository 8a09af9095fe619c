#pragma once

#include "support.h"

namespace isofront::testing {

// Each circle around the z axis turns at its own rate, which winds a ball into a spiral.
inline const char* const swirl_rate = "6 * exp(-4 * (x^2 + y^2))";

inline std::string swirl(const std::string& pace = "1") {
  const std::string rate = pace + " * " + swirl_rate;
  return "-y * " + rate + "; x * " + rate + "; 0";
}

/// The function of the ball, carried by the swirl for the time t.
inline std::string wound_ball() {
  const std::string angle = std::string("(t * ") + swirl_rate + ")";
  return "sqrt((x * cos" + angle + " + y * sin" + angle + " - 0.5)^2 + (y * cos" + angle +
         " - x * sin" + angle + ")^2 + z^2) - 0.25";
}

template <int dim>
std::size_t maps_of(const Simulation<dim>& simulation) {
  const Archive saved;
  simulation.save(saved);
  return std::ranges::count_if(saved.records(),
                               [](const auto& record) { return record.first.ends_with("/tiles"); });
}

}  // namespace isofront::testing
