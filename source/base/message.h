#pragma once

#include <sstream>
#include <string>

namespace isofront {

/// Joins its arguments into a message.
template <typename... Parts>
std::string message(const Parts&... parts) {
  std::ostringstream text;
  (text << ... << parts);
  return text.str();
}

}  // namespace isofront
