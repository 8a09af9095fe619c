#pragma once

#include <isofront/base/team.h>

namespace isofront {

/// On any member. Collective.
inline bool has_negative(const Team& team, std::span<const double> values) {
  return team.any(std::ranges::any_of(values, [](double value) { return value < 0; }));
}

}  // namespace isofront
