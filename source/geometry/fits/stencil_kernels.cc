#include "geometry/fits/stencil_kernels.h"

#include "base/prefetch.h"

#include <array>

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "geometry/fits/stencil_kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace isofront::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Doubles = hn::CappedTag<double, StencilTable::lanes>;
using Vector = hn::Vec<Doubles>;

HWY_INLINE Vector load(const float* weights) {
  return hn::PromoteTo(Doubles(), hn::LoadU(hn::Rebind<float, Doubles>(), weights));
}

/// By single loads: the gather instructions were slower, on AMD processors at least.
template <int stride = 1>
HWY_INLINE Vector gather(const double* values, const StencilTable::Column* columns) {
  std::array<double, hn::MaxLanes(Doubles())> lanes{};
  for (std::size_t k = 0; k < lanes.size(); ++k)
    lanes[k] = values[stride * std::size_t{columns[k]}];
  return hn::LoadU(Doubles(), lanes.data());
}

/// An address past the end does no harm here, but must not be formed from pointers.
HWY_INLINE void prefetch(const void* first, std::uintptr_t bytes_ahead) {
  const std::uintptr_t address = reinterpret_cast<std::uintptr_t>(first) + bytes_ahead;
  isofront::prefetch(reinterpret_cast<const void*>(address));  // NOLINT(performance-no-int-to-ptr)
}

/// Most neighbours of a row lie within so many rows.
constexpr std::size_t rows_ahead = 4096;

/// Fetches the next block in step with entry k of a row. A lead within the block is too short.
template <int n_planes>
HWY_INLINE void prefetch_beyond(const StencilTable::Row& row, std::size_t k,
                                StencilTable::Leap leap) {
  prefetch(&row.columns[k], leap.columns);
  prefetch(row.weights + n_planes * k, leap.weights);
  if constexpr (n_planes > 4)
    prefetch(row.weights + n_planes * k, leap.weights + 64);
}

/// The components of the vectors at some columns. In the plane, each vector is one load.
template <int dim>
HWY_INLINE void gather_vectors(const double* vectors, const StencilTable::Column* columns,
                               std::array<Vector, dim>& components) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2  // Four lanes.
  if constexpr (dim == 2) {
    const Doubles d;
    const auto pair = [&](int k) HWY_ATTR {
      return hn::LoadU(hn::Half<Doubles>(), vectors + 2 * std::size_t{columns[k]});
    };
    const Vector even = hn::Combine(d, pair(2), pair(0));
    const Vector odd = hn::Combine(d, pair(3), pair(1));
    components = {hn::InterleaveLower(d, even, odd), hn::InterleaveUpper(d, even, odd)};
    return;
  }
#endif
  for (int c = 0; c < dim; ++c)
    components[c] = gather<dim>(vectors + c, columns);
}

HWY_INLINE double total(Vector lanes) {
  return hn::GetLane(hn::SumOfLanes(Doubles(), lanes));
}

template <int dim>
void gradients_in(const StencilTable& table, std::size_t begin, std::size_t end, const double* phi,
                  double* gradient) {
  const Doubles d;
  const StencilTable::Leap leap = table.leap_after(begin);
  for (std::size_t i = begin; i < end; ++i) {
    const StencilTable::Row row = table.row(i);
    prefetch(phi + i, rows_ahead * sizeof(double));
    prefetch(gradient + dim * i, rows_ahead * dim * sizeof(double));
    Vector x = hn::Zero(d);
    Vector y = x;
    [[maybe_unused]] Vector z = x;
    for (std::size_t k = 0; k < row.columns.size(); k += hn::Lanes(d)) {
      prefetch_beyond<dim>(row, k, leap);
      const Vector difference = hn::Sub(gather(phi, &row.columns[k]), hn::Set(d, phi[i]));
      x = hn::MulAdd(load(row.plane(0) + k), difference, x);
      y = hn::MulAdd(load(row.plane(1) + k), difference, y);
      if constexpr (dim == 3)
        z = hn::MulAdd(load(row.plane(2) + k), difference, z);
    }
    gradient[dim * i] = total(x);
    gradient[dim * i + 1] = total(y);
    if constexpr (dim == 3)
      gradient[dim * i + 2] = total(z);
  }
}

template <int dim>
void edge_sums_in(const StencilTable& table, std::size_t begin, std::size_t end, const double* phi,
                  const double* gradient, EdgeSums* sums) {
  const Doubles d;
  const StencilTable::Leap leap = table.leap_after(begin);
  for (std::size_t i = begin; i < end; ++i) {
    const StencilTable::Row row = table.row(i);
    prefetch(phi + i, rows_ahead * sizeof(double));
    prefetch(gradient + dim * i, rows_ahead * dim * sizeof(double));
    Vector defects = hn::Zero(d);
    Vector absolute_defects = defects;
    Vector absolute_differences = defects;
    for (std::size_t k = 0; k < row.columns.size(); k += hn::Lanes(d)) {
      prefetch_beyond<1 + 2 * dim>(row, k, leap);
      const StencilTable::Column* const j = &row.columns[k];
      const Vector difference = hn::Sub(gather(phi, j), hn::Set(d, phi[i]));
      Vector defect = difference;
      std::array<Vector, dim> far{};
      gather_vectors<dim>(gradient, j, far);
      for (int c = 0; c < dim; ++c) {
        const Vector slopes = hn::Add(far[c], hn::Set(d, gradient[dim * i + c]));
        defect = hn::NegMulAdd(slopes, load(row.plane(1 + c) + k), defect);
      }
      const Vector weight = load(row.plane(0) + k);
      defects = hn::MulAdd(weight, defect, defects);
      absolute_defects = hn::MulAdd(weight, hn::Abs(defect), absolute_defects);
      absolute_differences = hn::MulAdd(weight, hn::Abs(difference), absolute_differences);
    }
    sums[i - begin] = {total(defects), total(absolute_defects), total(absolute_differences)};
  }
}

void row_sums(const StencilTable::Row& row, double centre, int n_planes, const double* phi,
              double* sums) {
  const Doubles d;
  std::fill_n(sums, n_planes, 0);
  std::array<double, 64> differences;
  for (std::size_t begin = 0; begin < row.columns.size(); begin += differences.size()) {
    const std::size_t count = std::min(differences.size(), row.columns.size() - begin);
    for (std::size_t k = 0; k < count; k += hn::Lanes(d))
      hn::StoreU(hn::Sub(gather(phi, &row.columns[begin + k]), hn::Set(d, centre)), d,
                 &differences[k]);
    for (int p = 0; p < n_planes; ++p) {
      Vector sum = hn::Zero(d);
      for (std::size_t k = 0; k < count; k += hn::Lanes(d))
        sum = hn::MulAdd(load(row.plane(p) + begin + k), hn::LoadU(d, &differences[k]), sum);
      sums[p] += total(sum);
    }
  }
}

void all_gradients(int dim, const StencilTable& table, std::size_t begin, std::size_t end,
                   const double* phi, double* gradient) {
  (dim == 2 ? gradients_in<2> : gradients_in<3>)(table, begin, end, phi, gradient);
}

void all_edge_sums(int dim, const StencilTable& table, std::size_t begin, std::size_t end,
                   const double* phi, const double* gradient, EdgeSums* sums) {
  (dim == 2 ? edge_sums_in<2> : edge_sums_in<3>)(table, begin, end, phi, gradient, sums);
}

}  // namespace isofront::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace isofront::kernels {

HWY_EXPORT(all_gradients);
HWY_EXPORT(all_edge_sums);
HWY_EXPORT(row_sums);

void weighted_sums(const StencilTable::Row& row, double centre, int n_planes, const double* phi,
                   double* sums) {
  HWY_DYNAMIC_DISPATCH(row_sums)(row, centre, n_planes, phi, sums);
}

void gradients(int dim, const StencilTable& table, std::size_t begin, std::size_t end,
               const double* phi, double* gradient) {
  HWY_DYNAMIC_DISPATCH(all_gradients)(dim, table, begin, end, phi, gradient);
}

void edge_sums(int dim, const StencilTable& table, std::size_t begin, std::size_t end,
               const double* phi, const double* gradient, EdgeSums* sums) {
  HWY_DYNAMIC_DISPATCH(all_edge_sums)(dim, table, begin, end, phi, gradient, sums);
}

}  // namespace isofront::kernels
#endif
