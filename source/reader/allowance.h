#pragma once

#include <filesystem>

namespace isofront::reader {

/// Lets the process take more time and memory, far above what a sound file or folder of this size
/// needs. Until the first call there is no limit. Throws InputError if it cannot be read.
void allow_for(const std::filesystem::path& input);

}  // namespace isofront::reader
