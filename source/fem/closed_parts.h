#pragma once

#include "base/describe.h"
#include "fem/trilinos_solvers.h"
#include "mesh/regions.h"

namespace isofront {

/// The constraints of a flow in the closed parts of a mesh, which are determined only up to a
/// constant in each. All is collective.
class ClosedParts {
 public:
  /// For each own row: its part or no_index, and its weight in the means.
  ClosedParts(std::vector<Index> parts, Index count, const TrilinosVector& weights,
              const Team& team)
      : parts_(std::move(parts)), count_(count), weights_(weights), team_(team) {}

  /// Takes away the net outflow that interpolated profiles have. Throws InputError for a true one,
  /// which must stand out from the rounding of terms up to `largest_term`.
  void balance(TrilinosVector& outflows, double largest_term) const {
    constexpr double tolerated_share = 0.03;
    const double* const rows = outflows.begin();
    const std::vector<double> net = sums([&](std::size_t i) { return rows[i]; });
    const std::vector<double> gross = sums([&](std::size_t i) { return std::abs(rows[i]); });
    const std::vector<double> totals = sums([&](std::size_t i) { return weight(i); });
    const double negligible = 1e-9 * team_.max(largest_term);
    for (Index part = 0; part < count_; ++part)
      if (std::abs(net[part]) > std::max(tolerated_share * gross[part], negligible))
        throw InputError(message("the given velocities have a net outflow of ", net[part],
                                 " from a closed part of the mesh; balance them, or give one of "
                                 "its boundaries a Traction"));
    for (std::size_t i = 0; i < parts_.size(); ++i)
      if (parts_[i] != no_index)
        outflows.begin()[i] -= net[parts_[i]] / totals[parts_[i]] * weight(i);
  }

  /// The own ones among the rows with the largest weight in each part.
  std::vector<int> pinned_rows() const {
    std::vector<std::pair<double, int>> own(count_);
    const auto first = static_cast<int>(weights_.local_range().first);
    for (std::size_t i = 0; i < parts_.size(); ++i)
      if (parts_[i] != no_index)
        own[parts_[i]] = std::max(own[parts_[i]], {weight(i), first + static_cast<int>(i)});
    const auto all = team_.joined(own);
    std::vector<int> rows;
    for (Index part = 0; part < count_; ++part) {
      bool is_largest = true;
      for (std::size_t k = part; k < all.size(); k += count_)
        is_largest &= all[k] <= own[part];
      if (is_largest)
        rows.push_back(own[part].second);
    }
    return rows;
  }

  void remove_means(TrilinosVector& values) const {
    const std::vector<double> moments =
        sums([&](std::size_t i) { return weight(i) * values.begin()[i]; });
    const std::vector<double> totals = sums([&](std::size_t i) { return weight(i); });
    for (std::size_t i = 0; i < parts_.size(); ++i)
      if (parts_[i] != no_index)
        values.begin()[i] -= moments[parts_[i]] / totals[parts_[i]];
  }

 private:
  double weight(std::size_t row) const { return weights_.begin()[row]; }

  template <typename Term>
  std::vector<double> sums(const Term& term) const {
    std::vector<double> result(count_);
    for (std::size_t i = 0; i < parts_.size(); ++i)
      if (parts_[i] != no_index)
        result[parts_[i]] += term(i);
    team_.sum_each(result);
    return result;
  }

  std::vector<Index> parts_;
  Index count_;
  const TrilinosVector& weights_;
  const Team& team_;
};

}  // namespace isofront
