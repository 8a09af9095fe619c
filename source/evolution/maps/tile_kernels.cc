#include "evolution/maps/tile_kernels.h"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "evolution/maps/tile_kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace isofront::tile_kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

struct Polynomials {
  std::array<double, order> values;
  std::array<double, order> slopes;
};

HWY_INLINE Polynomials polynomials_at(double s) {
  const double q = s * s;
  return {{1, s, 2 * q - 1, s * (4 * q - 3), 8 * q * (q - 1) + 1, s * (q * (16 * q - 20) + 5)},
          {0, 1, 4 * s, 12 * q - 3, s * (32 * q - 16), q * (80 * q - 60) + 5}};
}

// The lanes run along the last axis and the components. The last vector may overlap the one before.
template <int dim, bool with_derivatives>
void sum(const double* coefficients, const double* place, double* results) {
  constexpr std::size_t width = std::size_t{order} * dim;
  const hn::CappedTag<double, dim == 2 ? 4 : 8> d;
  std::array<Polynomials, dim> along{};
  for (int axis = 0; axis < dim; ++axis)
    along[axis] = polynomials_at(place[axis]);
  const Polynomials& inner = along[dim - 2];

  std::array<std::array<double, width>, dim> rows{};  // The value, then derivatives.
  for (std::size_t next = 0; next < width; next += hn::Lanes(d)) {
    const std::size_t first = HWY_MIN(next, width - hn::Lanes(d));
    auto value = hn::Zero(d);
    auto outer_slope = hn::Zero(d);
    auto inner_slope = hn::Zero(d);
    HWY_UNROLL(6)
    for (int i = 0; i < (dim == 2 ? 1 : order); ++i) {
      auto part = hn::LoadU(d, coefficients + width * order * i + first);
      auto slope = hn::Zero(d);
      HWY_UNROLL(6)
      for (int j = 1; j < order; ++j) {
        const auto term = hn::LoadU(d, coefficients + width * (order * i + j) + first);
        part = hn::MulAdd(hn::Set(d, inner.values[j]), term, part);
        slope = hn::MulAdd(hn::Set(d, inner.slopes[j]), term, slope);
      }
      value = hn::MulAdd(hn::Set(d, along[0].values[i]), part, value);
      outer_slope = hn::MulAdd(hn::Set(d, along[0].slopes[i]), part, outer_slope);
      inner_slope = hn::MulAdd(hn::Set(d, along[0].values[i]), slope, inner_slope);
    }
    hn::StoreU(value, d, &rows[0][first]);
    if constexpr (with_derivatives && dim == 3)
      hn::StoreU(outer_slope, d, &rows[1][first]);
    if constexpr (with_derivatives)
      hn::StoreU(inner_slope, d, &rows[dim - 1][first]);
  }

  for (int row = 0; row < (with_derivatives ? dim + 1 : 1); ++row)
    for (int c = 0; c < dim; ++c) {
      const auto& weights = row == dim ? along[dim - 1].slopes : along[dim - 1].values;
      double total = 0;
      for (int k = 0; k < order; ++k)
        total += weights[k] * rows[row % dim][k * dim + c];
      results[row * dim + c] = total;
    }
}

Sum choose(int dim, bool with_derivatives) {
  if (dim == 2)
    return with_derivatives ? sum<2, true> : sum<2, false>;
  return with_derivatives ? sum<3, true> : sum<3, false>;
}

}  // namespace isofront::tile_kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace isofront::tile_kernels {

HWY_EXPORT(choose);

Sum sum_for(int dim, bool with_derivatives) {
  return HWY_DYNAMIC_DISPATCH(choose)(dim, with_derivatives);
}

}  // namespace isofront::tile_kernels
#endif
