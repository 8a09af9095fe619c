#pragma once

#include <functional>
#include <span>
#include <vector>

namespace isofront {

/// An assembled system of scalar blocks, for an iteration that couples it to others. It need not be
/// symmetric.
///
/// Its vectors have an entry for each node of each block, also at the ghosts. Only those that are
/// free count in the arguments, and the others are zero in the results.
struct NodalOperator {
  using Map = std::function<std::vector<double>(std::span<const double>)>;

  std::vector<double> load{};  ///< With the pull of the fixed values.
  std::vector<double> diagonal{};
  std::vector<bool> is_free{};
  std::vector<std::pair<std::size_t, double>> fixed{};  ///< Entries with their values.
  Map product{};

  /// A cycle of algebraic multigrid, for the matrix plus a diagonal.
  std::function<Map(std::span<const double> added)> multigrid{};
};

}  // namespace isofront
