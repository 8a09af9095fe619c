#pragma once

#include <isofront/io/parameters.h>

#include "models/process/angle_table.h"

// The kinds of values that steps and species share. All throw InputError.
namespace isofront {

/// From a formula in theta, which must not be negative.
AngleTable angle_table_of(const Parameters& parameters, const std::string& path);

/// From a list such as "1, oxide: 4", in which a value alone is for all that are not named.
std::vector<std::string> texts_by_material(const Parameters& parameters, const std::string& path,
                                           const std::vector<std::string>& materials,
                                           const std::string& fallback);

int rays_of(const Parameters& parameters);

}  // namespace isofront
