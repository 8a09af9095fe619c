#pragma once

#include <isofront/base/team.h>

namespace isofront {

/// Of the values of all members, without gathering them; the upper one of two, and 0 of none.
/// Collective.
double median_of(const Team& team, std::vector<double> own);

}  // namespace isofront
