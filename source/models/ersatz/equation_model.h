#pragma once

#include "models/ersatz/equations.h"

namespace isofront {

/// A model that solves an Equation on each front, and may ask for cells by Kelly's estimate.
template <int dim>
class EquationModel : public CoupledModel<dim> {
 public:
  static constexpr bool revolves = true;
  static constexpr Held must_hold = Held::halo;

  static void declare(Parameters& parameters);

  Advice<dim> advice() const override;
  Figures figures() const override { return figures_; }
  std::vector<OutputField> mesh_fields(const Mesh<dim>& mesh) const override;
  std::vector<OutputField> front_fields() const override { return shown_.on_front; }
  void archive(const Archive& archive) override;

 protected:
  const Bridge<dim>& bridge() const { return bridge_; }
  const ErsatzOptions& options() const { return options_; }

  /// `options` are completed from the parameters.
  EquationModel(const Parameters& parameters, Equation<dim> equation, ErsatzOptions options = {});

  /// Solves, unless this is the last front again.
  const Outcome<dim>& solve(const Mesh<dim>& mesh, std::span<const double> phi,
                            const Front<dim>& front, double time);

  /// Solves, and takes the result for the output and the cell sizes.
  const Outcome<dim>& show(const Scene<dim>& scene, double time);

  const Equation<dim>& equation() const { return equation_; }

 private:
  std::optional<double> error() const;

  Equation<dim> equation_;
  ErsatzOptions options_;
  Bridge<dim> bridge_;

  double tolerance_;
  double finest_;
  std::vector<ScalarFunction<dim>> exact_;
  NodalField<dim> sizes_;
  std::optional<Outcome<dim>> solved_;
  Outcome<dim> shown_;
  Figures figures_;
};

}  // namespace isofront
