#pragma once

#include <isofront/fem/two_phase_flow.h>
#include <isofront/models/model.h>

namespace isofront {

/// Reads what all models with a flow share. Throws InputError.
template <int dim>
FlowProblem<dim> flow_problem(const Parameters& parameters, const Mesh<dim>& mesh);

/// A model whose front is carried by a flow on both sides of it.
template <int dim>
class FlowModel : public CoupledModel<dim> {
 public:
  static constexpr bool has_walls = true;
  static constexpr bool revolves = true;
  static constexpr Held must_hold = Held::halo;

  static void declare(Parameters& parameters);

  Advice<dim> advice() const override {
    return {.largest_step = flow_.largest_step(), .cell_size = flow_.cell_sizes()};
  }
  Figures figures() const override { return figures_; }
  std::vector<OutputField> mesh_fields(const Mesh<dim>& mesh) const override;
  std::vector<OutputField> front_fields() const override;
  void archive(const Archive& archive) override { flow_.archive(archive.part("flow")); }

 protected:
  explicit FlowModel(FlowProblem<dim> problem) : flow_(std::move(problem)) {}

  const TwoPhaseFlow<dim>& flow() const { return flow_; }

  /// See TwoPhaseFlow::advance().
  void advance(const Scene<dim>& scene, std::span<const double> crossing_speeds = {});

 private:
  TwoPhaseFlow<dim> flow_;
  Figures figures_;
};

}  // namespace isofront
