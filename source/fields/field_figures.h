#pragma once

#include <isofront/base/figures.h>

#include "fields/measuring.h"

namespace isofront {

/// The columns that a set of fields gives: totals, corrections, errors and measures.
template <int dim>
class FieldFigures {
 public:
  explicit FieldFigures(const FieldPlan<dim>& plan)
      : plan_(plan), errors_(plan.fields.size()), measures_(plan.measures.size(), NAN) {}

  /// Takes the measures, each of which the later ones may read from the stage.
  void measure(Stage<dim>& stage, bool has_fluxes);

  /// After each step, and once for the initial state.
  void take_errors(Stage<dim>& stage);

  Figures figures(const std::vector<std::unique_ptr<DiscreteField<dim>>>& fields) const;

  void archive(const Archive& archive) {
    archive("errors", errors_);
    archive("measures", measures_);
  }

 private:
  enum Norm { rms, max, h1_square, linf_l2, l2_h1_square };

  const FieldPlan<dim>& plan_;
  std::vector<std::array<double, 5>> errors_;  // NaN stands for a missing value, here and below.
  std::vector<double> measures_;
};

}  // namespace isofront
