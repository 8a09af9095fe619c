#pragma once

#include <span>
#include <string>

// deal.II's function for this is slow enough to show in the time of whole runs.
namespace isofront {

std::string to_base64(std::span<const unsigned char> bytes);

}  // namespace isofront
