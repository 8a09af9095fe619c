#pragma once

#include <isofront/base/team.h>

#include <filesystem>
#include <functional>
#include <ostream>

namespace isofront {

/// Writes a file under another name and then renames it, so that it is never seen half written.
/// Throws RunError.
void write_atomically(const std::filesystem::path& file,
                      const std::function<void(std::ostream&)>& write);

/// The same for the `bytes` of all members, one after the other. They write at once, and return
/// when the file is on the disk. If one fails, all throw.
void write_together(const std::filesystem::path& file, const Team& team, std::string_view bytes);

/// Waits until a file or a folder would survive a power cut. Throws RunError.
void flush_to_disk(const std::filesystem::path& file);

}  // namespace isofront
