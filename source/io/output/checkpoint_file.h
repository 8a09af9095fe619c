#pragma once

#include <isofront/base/archive.h>

#include <filesystem>

namespace isofront {

// The format is in docs/checkpoints.md.

/// Thrown for a file that is not whole.
class DamagedCheckpoint : public InputError {
 public:
  using InputError::InputError;
};

/// All members of the archive's team write at once, and return when the file is on the disk. Throws
/// RunError.
void write_checkpoint(const std::filesystem::path& file, const Archive& archive);

/// Each member gets the common records and its pieces. Throws DamagedCheckpoint, or InputError for
/// one that a later version wrote.
Archive read_checkpoint(const std::filesystem::path& file, const Team& team = {});

/// The CRC-32 of `bytes`, which goes on from that of the bytes before them.
std::uint32_t checksum(std::string_view bytes, std::uint32_t before = 0);

}  // namespace isofront
