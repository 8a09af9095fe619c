#pragma once

#include <isofront/base/types.h>

#include "base/message.h"

namespace isofront {

inline constexpr const char* out_of_memory = "out of memory; choose larger cells";

/// A point as "(x, y)", for messages.
template <int dim>
std::string describe(const Point<dim>& point) {
  std::string text = "(";
  for (int d = 0; d < dim; ++d)
    text += message(d > 0 ? ", " : "", point[d]);
  return text + ")";
}

/// The complaint about a value of the function `name` that is not finite, or else negative.
template <int dim>
std::string describe_fault(const std::string& name, double value, const Point<dim>& point,
                           double time) {
  const char* const fault =
      std::isnan(value) ? "not a number" : (std::isinf(value) ? "infinite" : "negative");
  return message(name, ": the value is ", fault, " at ", describe(point), ", t = ", time);
}

}  // namespace isofront
