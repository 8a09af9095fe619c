#include "io/atomic_file.h"

#include <isofront/base/errors.h>

#include <fcntl.h>
#include <unistd.h>

#include <fstream>

namespace isofront {
namespace {

std::filesystem::path partial_name(const std::filesystem::path& file) {
  return file.string() + ".partial";
}

/// Gives the partial file its name, or removes it if the `cause` of a failure is not zero. Returns
/// that of any failure.
int finish(const std::filesystem::path& file, int cause) {
  std::error_code error;
  if (cause == 0)
    std::filesystem::rename(partial_name(file), file, error);
  cause = cause != 0 ? cause : error.value();
  if (cause != 0)
    std::filesystem::remove(partial_name(file), error);
  return cause;
}

void check(const std::filesystem::path& file, int cause) {
  if (cause != 0)
    throw RunError("cannot write " + file.string() + ": " + std::generic_category().message(cause));
}

/// Closes the file too, and returns the cause of a failure.
int flush_and_close(int descriptor) {
  const int cause = fsync(descriptor) == 0 || errno == EINVAL ? 0 : errno;  // Not all systems can.
  return close(descriptor) == 0 || cause != 0 ? cause : errno;
}

/// Returns the cause of a failure.
int write_at(const std::filesystem::path& file, std::size_t offset, std::string_view bytes) {
  const int descriptor = open(file.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
  if (descriptor < 0)
    return errno;
  // Without a lock, NFS may write whole pages, and so undo what a neighbour has written.
  struct flock range {};
  range.l_type = F_WRLCK;
  range.l_start = static_cast<off_t>(offset);
  range.l_len = static_cast<off_t>(bytes.size());
  if (!bytes.empty())
    fcntl(descriptor, F_SETLKW, &range);
  int cause = 0;
  for (std::size_t done = 0; done < bytes.size() && cause == 0;)
    if (const ssize_t count = pwrite(descriptor, &bytes[done], bytes.size() - done,
                                     static_cast<off_t>(offset + done));
        count >= 0)
      done += count;
    else if (errno != EINTR)
      cause = errno;
  return std::max(cause, flush_and_close(descriptor));
}

}  // namespace

void write_atomically(const std::filesystem::path& file,
                      const std::function<void(std::ostream&)>& write) {
  std::ofstream stream(partial_name(file), std::ios::binary);
  write(stream);
  stream.close();
  check(file, finish(file, !stream.fail() ? 0 : (errno != 0 ? errno : EIO)));
}

void write_together(const std::filesystem::path& file, const Team& team, std::string_view bytes) {
  const auto worst = [&](int cause) { return static_cast<int>(team.max(cause)); };
  if (std::error_code ignored; team.is_leader())
    std::filesystem::remove(partial_name(file), ignored);  // A longer one may be left from a kill.
  const std::size_t offset = team.sum_before(bytes.size());
  const int cause = worst(write_at(partial_name(file), offset, bytes));
  check(file, worst(team.is_leader() ? finish(file, cause) : 0));
}

void flush_to_disk(const std::filesystem::path& file) {
  const int descriptor = open(file.c_str(), O_RDONLY | O_CLOEXEC);
  check(file, descriptor < 0 ? errno : flush_and_close(descriptor));
}

}  // namespace isofront
