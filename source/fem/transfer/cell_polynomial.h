#pragma once

#include "fem/lagrange.h"

#include <deal.II/lac/full_matrix.h>

namespace isofront {

/// The polynomials of degree 0, 1 or 2 in a simplex that fit some samples best, by weighted least
/// squares. So the weighted sum of each component is kept.
template <int dim>
class CellPolynomial {
 public:
  CellPolynomial(int degree, std::size_t n_components)
      : degree_(degree), gram_(size(), size()), moments_(size(), n_components) {}

  /// The highest that values at these points determine.
  static int degree_for(const std::vector<Point<dim>>& unit_points) {
    for (int degree = 2; degree > 0; --degree) {
      CellPolynomial trial(degree, 1);
      for (const Point<dim>& point : unit_points)
        trial.add(barycentric(point), 1, std::array{0.0});
      if (trial.is_determined())
        return degree;
    }
    return 0;
  }

  void add(const Barycentric<dim>& place, double weight, std::span<const double> values) {
    const Basis basis = basis_at(place);
    for (std::size_t i = 0; i < size(); ++i) {
      for (std::size_t j = 0; j < size(); ++j)
        gram_(i, j) += weight * basis[i] * basis[j];
      for (std::size_t c = 0; c < values.size(); ++c)
        moments_(i, c) += weight * basis[i] * values[c];
    }
  }

  /// Once, after the last add().
  void solve() {
    const dealii::FullMatrix<double> moments = moments_;
    gram_.gauss_jordan();
    gram_.mmult(moments_, moments);
  }

  void evaluate(const Barycentric<dim>& place, std::span<double> values) const {
    const Basis basis = basis_at(place);
    std::ranges::fill(values, 0);
    for (std::size_t i = 0; i < size(); ++i)
      for (std::size_t c = 0; c < values.size(); ++c)
        values[c] += moments_(i, c) * basis[i];
  }

 private:
  using Basis = std::array<double, n_cell_nodes<dim>(2)>;

  std::size_t size() const { return degree_ == 0 ? 1 : n_cell_nodes<dim>(degree_); }

  Basis basis_at(const Barycentric<dim>& place) const {
    Basis basis{1};
    for (std::size_t n = 0; n < size() && degree_ > 0; ++n) {
      const auto [i, j] = node_corners<dim>[n];
      basis[n] = place[i] * (degree_ == 2 ? place[j] : 1);
    }
    return basis;
  }

  /// By the pivots of Gaussian elimination.
  bool is_determined() const {
    dealii::FullMatrix<double> rest = gram_;
    for (std::size_t k = 0; k < size(); ++k) {
      if (!(rest(k, k) > 1e-6 * gram_(k, k)))
        return false;
      for (std::size_t i = k + 1; i < size(); ++i)
        rest.add_row(i, -rest(i, k) / rest(k, k), k);
    }
    return true;
  }

  int degree_;
  dealii::FullMatrix<double> gram_;
  dealii::FullMatrix<double> moments_;  // After solve(), the coefficients.
};

}  // namespace isofront
