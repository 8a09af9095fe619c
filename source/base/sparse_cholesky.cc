#include "base/sparse_cholesky.h"

#include <isofront/base/errors.h>

#include <suitesparse/cholmod.h>

namespace isofront {

struct SparseCholesky::Factors {
  Factors() {
    cholmod_start(&common);
    common.print = 0;
    // The supernodal method would start threads of its own, and its bits depend on the BLAS.
    common.supernodal = CHOLMOD_SIMPLICIAL;
    common.nmethods = 1;
    common.method[0].ordering = CHOLMOD_AMD;
  }
  Factors(const Factors&) = delete;
  Factors& operator=(const Factors&) = delete;
  ~Factors() {
    cholmod_free_factor(&lower, &common);
    cholmod_finish(&common);
  }

  void check() const {
    if (common.status == CHOLMOD_OUT_OF_MEMORY || common.status == CHOLMOD_TOO_LARGE)
      throw std::bad_alloc();
    if (common.status != CHOLMOD_OK)
      throw RunError("a system of equations on the front is singular");
  }

  /// Takes what CHOLMOD has just allocated, with the function that frees it.
  template <typename T>
  auto own(T* object, int (*release)(T**, cholmod_common*)) {
    check();
    const auto deleter = [this, release](T* owned) { release(&owned, &common); };
    return std::unique_ptr<T, decltype(deleter)>(object, deleter);
  }

  cholmod_common common{};
  cholmod_factor* lower = nullptr;
};

SparseCholesky::SparseCholesky(std::size_t size, const std::vector<Entry>& entries)
    : factors_(std::make_unique<Factors>()) {
  constexpr int lower_triangle = -1;
  cholmod_common* const common = &factors_->common;
  const auto list = factors_->own(
      cholmod_allocate_triplet(size, size, entries.size(), lower_triangle, CHOLMOD_REAL, common),
      cholmod_free_triplet);
  for (const auto& [row, column, value] : entries)
    if (column <= row) {
      static_cast<int*>(list->i)[list->nnz] = static_cast<int>(row);
      static_cast<int*>(list->j)[list->nnz] = static_cast<int>(column);
      static_cast<double*>(list->x)[list->nnz++] = value;
    }
  const auto matrix =
      factors_->own(cholmod_triplet_to_sparse(list.get(), 0, common), cholmod_free_sparse);
  factors_->lower = cholmod_analyze(matrix.get(), common);
  factors_->check();
  cholmod_factorize(matrix.get(), factors_->lower, common);
  factors_->check();
}

SparseCholesky::~SparseCholesky() = default;

void SparseCholesky::solve(std::span<const double> right_side, std::span<double> solution) const {
  cholmod_common* const common = &factors_->common;
  const auto given =
      factors_->own(cholmod_zeros(right_side.size(), 1, CHOLMOD_REAL, common), cholmod_free_dense);
  std::ranges::copy(right_side, static_cast<double*>(given->x));
  const auto found = factors_->own(cholmod_solve(CHOLMOD_A, factors_->lower, given.get(), common),
                                   cholmod_free_dense);
  std::copy_n(static_cast<const double*>(found->x), solution.size(), solution.begin());
}

}  // namespace isofront
