#pragma once

#include <isofront/io/parameters.h>

#include "app/console.h"

namespace isofront {

/// The files that a run may write at its end.
inline constexpr std::array closing_files = {"summary.json", "report.html", "fitted.msh",
                                             "fitted.vtu",   "front.stl",   "layers.msh",
                                             "film.vtu",     "inside.png",  "denoised.png"};

/// Makes Output/Directory, and keeps other runs out of it until the end of the scope.
/// Of several processes, the leader alone does so.
class DirectoryClaim {
 public:
  /// Throws InputError.
  explicit DirectoryClaim(const Parameters& parameters);
  DirectoryClaim(const DirectoryClaim&) = delete;
  DirectoryClaim& operator=(const DirectoryClaim&) = delete;
  ~DirectoryClaim();

  /// Moves the results of an earlier run or study into a new folder. Other files stay.
  void move_results_aside(Console& console) const;

 private:
  std::filesystem::path directory_;
  int descriptor_ = -1;
};

}  // namespace isofront
