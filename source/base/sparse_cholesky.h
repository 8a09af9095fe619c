#pragma once

#include <isofront/base/types.h>

#include <memory>
#include <span>
#include <vector>

namespace isofront {

/// The factors of a symmetric positive definite matrix, on one process. Unlike MUMPS, several of
/// these can be used at once, each by one thread.
class SparseCholesky {
 public:
  struct Entry {
    Index row;
    Index column;
    double value;
  };

  /// Entries in the same place add up, and those above the diagonal are ignored. Throws RunError.
  SparseCholesky(std::size_t size, const std::vector<Entry>& entries);
  SparseCholesky(const SparseCholesky&) = delete;
  SparseCholesky& operator=(const SparseCholesky&) = delete;
  ~SparseCholesky();

  void solve(std::span<const double> right_side, std::span<double> solution) const;

 private:
  struct Factors;
  std::unique_ptr<Factors> factors_;
};

}  // namespace isofront
