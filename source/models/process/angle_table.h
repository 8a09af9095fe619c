#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>
#include <vector>

namespace isofront {

/// A function of an angle from 0 to pi/2, linear between even steps, and constant beyond.
class AngleTable {
 public:
  static constexpr int n_steps = 2048;
  static constexpr double step = std::numbers::pi / 2 / n_steps;

  /// At 0, step, ..., pi/2.
  explicit AngleTable(std::vector<double> values = std::vector<double>(n_steps + 1, 1))
      : values_(std::make_shared<const std::vector<double>>(std::move(values))) {}

  double largest() const { return std::ranges::max(*values_); }

  double operator()(double angle) const {
    const double place = std::clamp<double>(angle / step, 0, n_steps);
    const int first = std::min(static_cast<int>(place), n_steps - 1);
    return std::lerp((*values_)[first], (*values_)[first + 1], place - first);
  }

  /// The integral from 0 on of this times `weight(angle)`.
  template <typename Weight>
  AngleTable integral(const Weight& weight) const {
    std::vector<double> sums(n_steps + 1);
    for (int k = 0; k < n_steps; ++k)
      sums[k + 1] = sums[k] + step * (*this)((k + 0.5) * step) * weight((k + 0.5) * step);
    return AngleTable(std::move(sums));
  }

 private:
  std::shared_ptr<const std::vector<double>> values_;  // The cycles of a recipe share them.
};

}  // namespace isofront
