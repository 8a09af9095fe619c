#pragma once

#include "base/message.h"

#include <iomanip>

namespace isofront {

inline std::string too_many_vertices(double estimate, std::size_t limit) {
  return message("the mesh would have about ", std::setprecision(2), estimate,
                 " vertices, but only ", limit, " fit in memory; choose larger cells");
}

}  // namespace isofront
