#pragma once

#include <deal.II/base/point.h>
#include <deal.II/base/tensor.h>

#include <cstdint>
#include <functional>
#include <limits>
#include <span>

namespace isofront {

using dealii::Point;
using dealii::Tensor;

/// The number of a vertex, a cell or a facet.
using Index = std::uint32_t;

/// Stands for "none".
inline constexpr Index no_index = std::numeric_limits<Index>::max();

/// A function of place and time, which fills `values` for a batch of `points`.
/// It is called from several threads at once.
template <int dim>
using ScalarFunction =
    std::function<void(std::span<const Point<dim>> points, double time, std::span<double> values)>;

/// The vector-valued counterpart of ScalarFunction.
template <int dim>
using VectorFunction = std::function<void(std::span<const Point<dim>> points, double time,
                                          std::span<Tensor<1, dim>> values)>;

/// Makes a ScalarFunction or a VectorFunction of a callable `function(point, time)`.
template <typename Function>
auto pointwise(Function function) {
  return [function](auto points, double time, auto values) {
    for (std::size_t i = 0; i < points.size(); ++i)
      values[i] = function(points[i], time);
  };
}

/// The same for one that also depends on a number at each point, such as the rate of shear.
template <int dim>
using DependentFunction =
    std::function<void(std::span<const Point<dim>> points, std::span<const double> arguments,
                       double time, std::span<double> values)>;

}  // namespace isofront
