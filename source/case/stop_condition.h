#pragma once

#include <isofront/base/figures.h>
#include <isofront/io/parameters.h>

namespace isofront {

/// Whether a row of the statistics meets Time/Stop when. A missing value meets no comparison.
/// Throws InputError.
bool meets_stop_condition(const Parameters& parameters, const Figures& row, double time);

}  // namespace isofront
