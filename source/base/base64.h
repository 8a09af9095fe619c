#pragma once

#include <span>
#include <string>
#include <string_view>

// deal.II's functions for this are slow enough to show in the time of whole runs.
namespace isofront {

std::string to_base64(std::span<const unsigned char> bytes);

/// Skips all that is no digit. Parts may have been encoded apart, each with its own padding.
std::string from_base64(std::string_view text);

}  // namespace isofront
