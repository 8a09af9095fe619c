#include "reader/allowance.h"

#include "base/message.h"
#include "io/reading/requests.h"
#include "io/text.h"

#include <sys/resource.h>
#include <unistd.h>

#include <fstream>

namespace isofront::reader {
namespace {

namespace fs = std::filesystem;

/// The user's own limit stays in force.
template <int resource>
void set_limit(rlim_t most) {
  static const rlimit given = [] {
    rlimit limit{};
    getrlimit(resource, &limit);
    return limit;
  }();
  const rlimit limit{std::min(given.rlim_cur, most), given.rlim_max};
  setrlimit(resource, &limit);
}

std::uintmax_t bytes_in(const fs::path& input) {
  std::uintmax_t bytes = 0;
  if (fs::is_directory(input)) {
    for (const fs::directory_entry& entry :
         fs::recursive_directory_iterator(input, fs::directory_options::skip_permission_denied))
      bytes += entry.is_regular_file() ? entry.file_size() : 0;
    return bytes;
  }
  check_readable(input);
  bytes = fs::file_size(input);
  if (bytes == 0)
    throw InputError("the file is empty");
  if (bytes > 1'000'000 * most_mesh_megabytes)
    throw InputError(message("such a file may have at most ", most_mesh_megabytes, " MB"));
  return bytes;
}

}  // namespace

void allow_for(const fs::path& input) {
  static std::uintmax_t total = 0;
  total += bytes_in(input);
  rlim_t pages_in_use = 0;
  if (std::ifstream("/proc/self/statm") >> pages_in_use)
    set_limit<RLIMIT_AS>(pages_in_use * sysconf(_SC_PAGESIZE) + 1'000'000'000 + 200 * total);
  set_limit<RLIMIT_CPU>(std::clock() / CLOCKS_PER_SEC + 5 + total / 100'000);
}

}  // namespace isofront::reader
