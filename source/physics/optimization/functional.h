#pragma once

#include "physics/ersatz/sensitivities.h"

namespace isofront {

/// A number that a formula of the solution gives, over the domain or over faces.
template <int dim>
struct Functional {
  enum class Kind { integral, mean, norm };

  /// Gets the lists of Sensitivities::variables.
  std::function<std::vector<double>(std::span<const Point<dim>>,
                                    const std::vector<std::vector<double>>&)>
      formula;
  std::vector<int> entities{};  ///< Of the faces; none for the domain.
  Kind kind = Kind::integral;
  double exponent = 1;  ///< p of the norm, which is the p-th root of the mean of the p-th power.
  std::size_t load_case = 0;
};

/// A Functional of one solution, with its partial derivatives. The arguments must outlive it.
template <int dim>
class FunctionalValue {
 public:
  /// Throws RunError.
  FunctionalValue(const Functional<dim>& functional, const Bridge<dim>& bridge, Side domain,
                  const Sensitivities<dim>& equation, NodalField<dim> solution);

  double value() const { return value_; }

  /// Adds `weight` times the derivative by the solution, as the loads of an adjoint problem.
  void add_loads(double weight, LinearSystem<dim>& system) const;

  /// The derivative by a volume that the domain gains, while the solution stays.
  std::vector<double> by_volume(Index cell, const CellValues<dim>& values) const;

 private:
  CellValues<dim> values_on(const CellFace& piece) const;
  std::vector<LocalSolution<dim>> states_at(Index cell, const CellValues<dim>& values) const;
  std::vector<double> formula_at(const CellValues<dim>& values,
                                 std::span<const LocalSolution<dim>> states) const;
  double integrand(double formula) const;
  std::vector<double> loads_on(const CellFace& piece, double extent) const;

  const Functional<dim>& functional_;
  const Bridge<dim>& bridge_;
  Side domain_;
  const Sensitivities<dim>& equation_;
  NodalField<dim> solution_;
  std::vector<CellFace> pieces_;  // Owned faces, or cells.
  double peak_ = 1;               // Keeps a high power in range.
  double value_ = 0;
  double by_integral_ = 1;
  double by_measure_ = 0;
};

/// The largest magnitude of any component on any member.
template <int dim>
double extent_of(const NodalField<dim>& field) {
  const std::vector<double>& values = field.values();
  return field.mesh().team().max(
      parallel_max(values.size(), [&](std::size_t i) { return std::abs(values[i]); }));
}

}  // namespace isofront
