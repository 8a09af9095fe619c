#pragma once

#include <isofront/base/types.h>

#include <string_view>
#include <vector>

namespace isofront {

template <int dim>
class WettedRows;

/// A Hamiltonian at the rows of a band, at one time.
template <int dim>
struct RowHamiltonian {
  /// The values need not be finite.
  std::function<void(std::span<const Index> rows, std::span<const Tensor<1, dim>> gradients,
                     std::span<double> values)>
      function;

  // For the error about a value that is not finite.
  std::string_view name;
  double time = 0;
};

/// The first-order part of a Motion at the rows of a band, at one time.
template <int dim>
struct MotionSamples {
  std::vector<Tensor<1, dim>> velocity;
  std::vector<double> normal_speed;
  std::vector<double> speed;  ///< A bound on |dH/dp|.

  /// Empty if  H = velocity . p + normal_speed |p|.  Otherwise `velocity` is dH/dp at the start of
  /// the step, and `normal_speed` is zero.
  RowHamiltonian<dim> general{};

  /// With a general H: the least share of the monotone scheme at each row.
  std::vector<float> caution{};

  /// Whether phi is kept close to a distance, whose slope is 1 at its kinks too.
  bool is_distance = false;

  const WettedRows<dim>* wetted = nullptr;  ///< Null without contact angles.
};

}  // namespace isofront
