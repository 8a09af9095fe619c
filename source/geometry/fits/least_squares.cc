#include "geometry/fits/least_squares.h"

#include <algorithm>
#include <cmath>
#include <cstring>

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "geometry/fits/least_squares.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace isofront::HWY_NAMESPACE {

// The compiler's vectors, since Highway's cannot be kept in arrays on all processors.
constexpr std::size_t width = std::min<std::size_t>(HWY_LANES(double), LeastSquares<2>::lanes);
using Pack = double __attribute__((vector_size(width * sizeof(double))));

/// The fits of `width` lanes. They are made in coordinates in which the points form a round cloud,
/// so that a fit behaves on stretched cells as it does on regular ones, and in any unit of length.
template <int dim>
class PackedFit {
 public:
  PackedFit(LeastSquares<dim>& fits, std::size_t first) : fits_(fits), first_(first) {
    whiten();
    localise();
    express_monomials();
    factorize(least_share);
    if (favour_near_points())
      factorize(0);
  }

  void store_coefficients() {
    Moments moments;
    sum_moments<true>(moments);
    Terms in_local;
    for (int t = 0; t < n; ++t)
      in_local[t] = moments[monomials[t].exponents];
    solve(in_local);
    for (int global = 0; global < n; ++global) {
      Pack sum{};
      for (int local = first_of_degree(global); local < end_of_degree(global); ++local)
        sum += in_local[local] * in_global_[local][global];
      store(sum, fits_.coefficients[global]);
    }
  }

  void store_weights(int n_derivatives) {
    std::array<Terms, Monomials<dim>::up_to_degree[2]> factors;
    for (int d = 0; d < n_derivatives; ++d) {
      const double repeats = monomials[d].parent == monomials[d].variable ? 2 : 1;
      factors[d] = {};
      for (int local = first_of_degree(d); local < end_of_degree(d); ++local)
        factors[d][local] = repeats * in_global_[local][d];
      solve(factors[d]);
    }
    for (std::size_t k = 0; k < fits_.samples.size(); ++k) {
      Terms basis;
      const Pack weight = load(fits_.samples[k].weight);
#pragma GCC unroll 19
      for (int t = 0; t < n; ++t)
        basis[t] = t < dim ? load(fits_.samples[k].coordinates[monomials[t].variable])
                           : basis[monomials[t].parent] * basis[monomials[t].variable];
      for (int d = 0; d < n_derivatives; ++d) {
        Pack sum{};
#pragma GCC unroll 19
        for (int t = 0; t < n; ++t)
          sum += factors[d][t] * basis[t];
        store(weight * sum, fits_.weights[k][d]);
      }
    }
  }

 private:
  using Lanes = typename LeastSquares<dim>::Lanes;
  static constexpr int n = Monomials<dim>::count;
  static constexpr auto monomials = Monomials<dim>::terms;
  static constexpr double least_share = 0.02;
  static constexpr double harmless_stretch = 6 * dim;  // In squares of lengths.
  using Terms = std::array<Pack, n>;
  using Moments = std::array<Pack, 2 * monomials.back().exponents + 1>;

  static constexpr int first_of_degree(int t) {
    return Monomials<dim>::up_to_degree[Monomials<dim>::degree(t) - 1];
  }
  static constexpr int end_of_degree(int t) {
    return Monomials<dim>::up_to_degree[Monomials<dim>::degree(t)];
  }

  HWY_INLINE Pack load(const Lanes& lanes) const {
    Pack pack;
    std::memcpy(&pack, &lanes[first_], sizeof(pack));
    return pack;
  }
  HWY_INLINE void store(const Pack& pack, Lanes& lanes) const {
    std::memcpy(&lanes[first_], &pack, sizeof(pack));
  }
  static HWY_INLINE Pack inverse_root(Pack x) {
    for (std::size_t lane = 0; lane < width; ++lane)
      x[lane] = std::sqrt(x[lane]);
    return 1 / x;
  }

  /// The lower triangular A with A C A^T = I, for the covariance C of the points.
  void whiten() {
    std::array<std::array<Pack, dim>, dim> covariance{};
    for (const auto& sample : fits_.samples)
      for (int i = 0; i < dim; ++i)
        for (int j = 0; j < dim; ++j)
          covariance[i][j] += load(sample.coordinates[i]) * load(sample.coordinates[j]);
    for (int i = 0; i < dim; ++i) {
      spread_ += covariance[i][i];
      to_local_[i] = {};
      to_local_[i][i] += 1;
      Pack variance = covariance[i][i];
      for (int j = 0; j < i; ++j) {
        Pack overlap{};
        for (int k = 0; k <= j; ++k)
          overlap += covariance[i][k] * to_local_[j][k];
        for (int k = 0; k <= j; ++k)
          to_local_[i][k] -= overlap * to_local_[j][k];
        variance -= overlap * overlap;
      }
      const Pack scale = inverse_root(variance);
      for (Pack& entry : to_local_[i])
        entry *= scale;
    }
  }

  /// Writes each monomial of the local coordinates in those of the global ones.
  void express_monomials() {
    for (int t = 0; t < n; ++t) {
      const int parent = monomials[t].parent;
      const auto& variable = to_local_[monomials[t].variable];
      for (int global = first_of_degree(t); global < end_of_degree(t); ++global)
        in_global_[t][global] = Pack{};
      if (parent < 0)
        std::ranges::copy(variable, in_global_[t].begin());
      else
        for (int global = first_of_degree(parent); global < end_of_degree(parent); ++global)
          for (int v = 0; v < dim; ++v)
            in_global_[t][Monomials<dim>::times_variable[global][v]] +=
                in_global_[parent][global] * variable[v];
    }
  }

  /// Turns the coordinates into the local ones, and sets the weights.
  void localise() {
    for (auto& sample : fits_.samples) {
      Pack square{};
      Pack length_square{};
      for (int i = 0; i < dim; ++i)
        length_square += load(sample.coordinates[i]) * load(sample.coordinates[i]);
      for (int i = dim - 1; i >= 0; --i) {
        Pack local{};
        for (int j = 0; j <= i; ++j)
          local += to_local_[i][j] * load(sample.coordinates[j]);
        store(local, sample.coordinates[i]);
        square += local * local;
      }
      const Pack inverse = square > 0 ? 1 / square : Pack{};
      Pack weight = inverse;
      for (int power = 2; power < fits_.weight_power; power += 2)
        weight *= inverse;
      store(weight, sample.weight);
      const Pack nearness = square * spread_ / (harmless_stretch * length_square);
      const Pack favour =
          nearness * (nearness < harmless_stretch ? nearness : Pack{} + harmless_stretch);
      store((nearness > 1 ? favour : Pack{} + 1) * (fits_.weight_power == 2 ? inverse : Pack{} + 1),
            sample.favour);
      most_favour_ = nearness > most_favour_ ? nearness : most_favour_;
    }
  }

  // On stretched cells, what a cubic misses along them would pass for a bend across them, magnified
  // by the square of their aspect. So points that truly lie much nearer than the others count that
  // much more, and the first ring at least by the fourth power. The degree has been settled
  // without this.
  bool favour_near_points() {
    bool is_stretched = false;
    for (std::size_t lane = 0; lane < width; ++lane)
      is_stretched |= most_favour_[lane] > 1;
    if (is_stretched)
      for (auto& sample : fits_.samples)
        store(load(sample.weight) * (most_favour_ > 1 ? load(sample.favour) : Pack{} + 1),
              sample.weight);
    return is_stretched;
  }

  /// The weighted sums of  x^a y^b z^c  up to the degree 6, or of these times the value up to 3, by
  /// the exponents of Monomials. One power of z at a time, whose sums fit in the registers.
  template <bool with_value, int c = 0>
  void sum_moments(Moments& moments) const {
    constexpr int most = (with_value ? 3 : 6) - c;
    std::array<std::array<Pack, most + 1>, most + 1> sums{};
    for (const auto& sample : fits_.samples) {
      const Pack x = load(sample.coordinates[0]);
      const Pack y = load(sample.coordinates[1]);
      Pack factor = with_value ? load(sample.weight) * load(sample.value) : load(sample.weight);
      for (int k = 0; k < c; ++k)
        factor *= load(sample.coordinates[dim - 1]);
      std::array<Pack, most + 1> powers{Pack{} + 1};
      for (int a = 1; a <= most; ++a)
        powers[a] = powers[a - 1] * x;
#pragma GCC unroll 7
      for (int b = 0; b <= most; ++b, factor *= y)
#pragma GCC unroll 7
        for (int a = 0; a <= most - b; ++a)
          sums[b][a] += factor * powers[a];
    }
#pragma GCC unroll 7
    for (int b = 0; b <= most; ++b)
#pragma GCC unroll 7
      for (int a = 0; a <= most - b; ++a)
        moments[a + 8 * b + 64 * c] = sums[b][a];
    if constexpr (dim == 3 && most > 0)
      sum_moments<with_value, c + 1>(moments);
  }

  // The monomials come in order of degree, so the leading part of one factorisation serves each
  // lower degree. A pivot, relative to its diagonal entry, is the share of a monomial that the
  // earlier ones do not explain.
  void factorize(double least_pivot) {
    Pack degree = load(fits_.degree);
    Moments moments;
    sum_moments<false>(moments);
#pragma GCC unroll 19
    for (int j = 0; j < n; ++j) {
      const double own_degree = Monomials<dim>::degree(j);
      Terms column;
#pragma GCC unroll 19
      for (int i = j; i < n; ++i)
        column[i] = moments[monomials[i].exponents + monomials[j].exponents];
      const Pack diagonal = column[j];
#pragma GCC unroll 1
      for (int k = 0; k < j; ++k)
#pragma GCC unroll 19
        for (int i = j; i < n; ++i)
          column[i] -= factor_[i][k] * factor_[j][k];
      if (j >= dim)
        degree = degree < own_degree || column[j] > least_pivot * diagonal
                     ? degree
                     : Pack{} + (own_degree - 1);
      factor_[j][j] = degree < own_degree ? Pack{} : inverse_root(column[j]);
      for (int i = j + 1; i < n; ++i)
        factor_[i][j] = column[i] * factor_[j][j];
    }
    for (int j = dim; j < n; ++j)
      factor_[j][j] = degree < 1.0 * Monomials<dim>::degree(j) ? Pack{} : factor_[j][j];
    store(degree, fits_.degree);
  }

  void solve(Terms& x) const {
#pragma GCC unroll 19
    for (int j = 0; j < n; ++j) {
      x[j] *= factor_[j][j];
      for (int i = j + 1; i < n; ++i)
        x[i] -= factor_[i][j] * x[j];
    }
#pragma GCC unroll 19
    for (int j = n - 1; j >= 0; --j) {
      x[j] *= factor_[j][j];
      for (int i = 0; i < j; ++i)
        x[i] -= factor_[j][i] * x[j];
    }
  }

  LeastSquares<dim>& fits_;
  std::size_t first_;
  Pack spread_{};
  Pack most_favour_{};
  std::array<std::array<Pack, dim>, dim> to_local_;
  std::array<Terms, n> in_global_;
  std::array<Terms, n> factor_;  // Cholesky's, with the diagonal inverted, or 0 for an unused term.
};

template <int dim>
void solve_all(LeastSquares<dim>& fits, int n_derivatives) {
  for (std::size_t first = 0; first < fits.n_fits; first += width) {
    PackedFit<dim> fit(fits, first);
    if (n_derivatives > 0)
      fit.store_weights(n_derivatives);
    else
      fit.store_coefficients();
  }
}

void solve_in_plane(LeastSquares<2>& fits, int n_derivatives) {
  solve_all(fits, n_derivatives);
}

void solve_in_space(LeastSquares<3>& fits, int n_derivatives) {
  solve_all(fits, n_derivatives);
}

}  // namespace isofront::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace isofront {

HWY_EXPORT(solve_in_plane);
HWY_EXPORT(solve_in_space);

template <int dim>
void LeastSquares<dim>::solve(int n_derivatives) {
  if (n_derivatives > 0)
    weights.resize(std::max(weights.size(), samples.size()));
  if constexpr (dim == 2)
    HWY_DYNAMIC_DISPATCH(solve_in_plane)(*this, n_derivatives);
  else
    HWY_DYNAMIC_DISPATCH(solve_in_space)(*this, n_derivatives);
}

template struct LeastSquares<2>;
template struct LeastSquares<3>;

}  // namespace isofront
#endif
