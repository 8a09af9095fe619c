#pragma once

#include "physics/optimization/functional.h"

#include <optional>

namespace isofront {

/// A part of the objective of an optimization, or a constraint, or both.
template <int dim>
struct Criterion {
  std::string name;
  Functional<dim> functional{};
  double least_thickness = 0;  ///< If positive, the value is the thinness(), and no functional.
  double weight = 0;
  std::optional<double> at_least{};
  std::optional<double> at_most{};
};

/// A solved equation, with the values of some criteria. The arguments must outlive it.
template <int dim>
class Assessment {
 public:
  /// Throws RunError.
  Assessment(const std::vector<Criterion<dim>>& criteria, const Bridge<dim>& bridge,
             const ErsatzOptions& options, Sensitivities<dim> equation,
             std::vector<NodalField<dim>> solutions);
  Assessment(const Assessment&) = delete;
  Assessment& operator=(const Assessment&) = delete;

  const std::vector<double>& values() const { return values_; }

  struct Derivatives {
    std::vector<double> on_front;  ///< As in ShapeValue.
    Density<dim> of_hole;          ///< The topological derivative, for each volume.
  };

  /// Of a weighted sum of the compliance and the criteria. That takes one adjoint solve.
  Derivatives derivatives(double compliance_weight, const std::vector<double>& weights) const;

 private:
  const Bridge<dim>& bridge_;
  ErsatzOptions options_;
  Sensitivities<dim> equation_;
  std::vector<NodalField<dim>> solutions_;
  std::vector<double> values_;
  std::vector<std::unique_ptr<FunctionalValue<dim>>> functionals_;  // Null for a thinness.
  std::vector<std::vector<double>> own_gradients_;                  // Empty for the others.
};

/// The objective with an augmented Lagrangian for the bounds: each adds
/// scale (max(0, l + r c)^2 - l^2) / (2 r),  for its relative excess c and its multiplier l.
template <int dim>
class Merit {
 public:
  Merit(std::vector<Criterion<dim>> criteria, double compliance_weight);

  const std::vector<Criterion<dim>>& criteria() const { return criteria_; }

  /// Those that the descent follows. A high norm sees only its peak, and would let the other
  /// members be cut while much material goes. So after ease_norms(), all exponents are at most 2,
  /// and each sharpen_norms() brings them a little closer to the true ones.
  std::vector<Criterion<dim>> eased_criteria() const;
  void ease_norms() { highest_exponent_ = 2; }
  void sharpen_norms() { highest_exponent_ *= 1.02; }
  bool is_eased() const;

  double compliance_weight() const { return compliance_weight_; }

  /// Starts afresh, with the scales of this state.
  void start(double compliance, const std::vector<double>& values);
  void update_multipliers(double compliance, const std::vector<double>& values);

  /// A least thickness counts only from this call on. Earlier, it would keep members that have no
  /// use from vanishing. Returns whether there is one that did not count yet.
  bool heed_thickness();

  double value(double compliance, const std::vector<double>& values) const;

  /// The derivatives of that by the values.
  std::vector<double> weights(const std::vector<double>& values) const;

  /// A sentence for each bound that is missed by more than a hundredth, and for eased norms.
  std::vector<std::string> missed(const std::vector<double>& values) const;

  void archive(const Archive& archive);

 private:
  struct Bound {
    std::size_t criterion;
    double limit;
    double sign;  // 1 for an upper one.
    double unit = 1;
    double multiplier = 0;
    bool counts = true;

    double excess(const std::vector<double>& values) const {
      return sign * (values[criterion] - limit) / unit;
    }
    double force(const std::vector<double>& values) const {
      return counts ? std::max(0.0, multiplier + stiffness * excess(values)) : 0;
    }
  };
  static constexpr double stiffness = 25;

  double size_of(double compliance, const std::vector<double>& values) const;

  std::vector<Criterion<dim>> criteria_;
  double compliance_weight_;
  std::vector<Bound> bounds_;
  double scale_ = 1;
  double highest_exponent_ = HUGE_VAL;
};

}  // namespace isofront
