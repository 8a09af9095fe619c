#include "app/directory_claim.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

namespace isofront {

namespace fs = std::filesystem;

// The lock is on the directory itself, and ends with the process, however that ends.
DirectoryClaim::DirectoryClaim(const Parameters& parameters)
    : directory_(parameters.text("Output/Directory")) {
  if (!Team::everyone().is_leader())
    return;
  std::error_code error;
  fs::create_directories(directory_, error);
  if (!error && access(directory_.c_str(), W_OK) != 0)
    error.assign(errno, std::generic_category());
  if (error)
    throw parameters.error("Output/Directory",
                           "cannot write to " + directory_.string() + ": " + error.message());
  descriptor_ = open(directory_.c_str(), O_RDONLY | O_CLOEXEC);
  if (flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(descriptor_);
    throw parameters.error(
        "Output/Directory",
        directory_.string() + " is in use by another run; choose another with --output");
  }
}

DirectoryClaim::~DirectoryClaim() {
  if (descriptor_ >= 0)
    close(descriptor_);
}

// The checkpoints go first, so that none stays behind without its frames.
void DirectoryClaim::move_results_aside(Console& console) const {
  if (!Team::everyone().is_leader())
    return;
  std::optional<fs::path> earlier;
  std::vector names = {"checkpoint.previous.bin",
                       "checkpoint.bin",
                       "checkpoint.damaged.bin",
                       "solution.pvd",
                       "solution",
                       "front.pvd",
                       "front",
                       "statistics.csv",
                       "parameters.prm",
                       "paths.vtu",
                       "phases.csv",
                       "inside",
                       "denoised",
                       "study.csv",
                       "study.tex",
                       "study-runs"};
  names.insert(names.end(), closing_files.begin(), closing_files.end());
  for (const char* name : names) {
    if (!fs::exists(directory_ / name))
      continue;
    for (int n = 1; !earlier; ++n)
      if (const fs::path folder = directory_ / ("earlier-" + std::to_string(n));
          !fs::exists(folder))
        fs::create_directory(earlier.emplace(folder));
    fs::rename(directory_ / name, *earlier / name);
  }
  if (earlier)
    console.note("moved the earlier results to " + earlier->string());
}

}  // namespace isofront
