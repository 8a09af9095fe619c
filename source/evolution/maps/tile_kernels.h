#pragma once

#include <array>

// The sum of a tile of a FlowMap, with the vector instructions that the processor has.
namespace isofront::tile_kernels {

inline constexpr int order = 6;  ///< The number of Chebyshev polynomials along each axis.

/// Takes coefficients with the first axis running slowest and the component fastest, and a place
/// from -1 to 1 on each axis. Writes the value, and after it, if asked, its derivative along each.
using Sum = void (*)(const double* coefficients, const double* place, double* results);
Sum sum_for(int dim, bool with_derivatives);

}  // namespace isofront::tile_kernels
