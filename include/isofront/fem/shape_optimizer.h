#pragma once

#include <isofront/fem/ersatz.h>

namespace isofront {

/// What is to be made small, for the front that was extracted from `phi`.
template <int dim>
using ShapeObjective = std::function<ShapeValue(const Mesh<dim>& mesh, std::span<const double> phi,
                                                const Front<dim>& front)>;

/// The area of a front and its shape gradient, which a ShapeObjective may add to its own.
template <int dim>
ShapeValue perimeter(const Mesh<dim>& mesh, const Front<dim>& front);

template <int dim>
struct OptimizationOptions {
  double volume = 0;  ///< Of the inside, which is brought to this step by step.

  /// It is raised as far as it takes to close the holes that are smaller than a cell.
  double perimeter_penalty = 0;

  /// Over which the gradient is smoothed; 0 stands for two cells.
  double smoothing_length = 0;

  /// It ends when ten steps at the right volume change the objective by less than this share.
  double tolerance = 1e-3;

  /// Negative where the shape must stay empty, and solid. See Motion.
  ScalarFunction<dim> mask{};
  ScalarFunction<dim> source{};

  /// In cells. A step this short is taken even if it loses a little. An objective that is rough on
  /// the scale of the cells, as a stress is, needs about a tenth.
  double shortest_step = 1e-3;
};

/// Descends along the H1 shape gradient at a given volume, with a line search (Dapogny 9.2).
/// Holes merge and vanish, but in 2D no new ones open. Once the shape has settled, the parts
/// that are thinner than a cell are taken away, and it goes on.
template <int dim>
class ShapeOptimizer {
 public:
  ShapeOptimizer(ShapeObjective<dim> objective, OptimizationOptions<dim> options)
      : objective_(std::move(objective)), options_(std::move(options)) {}

  /// The next phi, whose front lies within a cell of this one; empty once it has converged. `phi`
  /// must be about a distance near its front, and have the value `present`. Throws RunError.
  std::vector<double> improve(const Mesh<dim>& mesh, std::span<const double> phi,
                              const Front<dim>& front, const ShapeValue& present);

  /// A shape swings about its optimum by the shortest step, so that may shrink towards the end.
  void set_shortest_step(double cells) { options_.shortest_step = cells; }

  void archive(const Archive& given);

 private:
  bool has_settled(double objective, bool is_feasible);

  ShapeObjective<dim> objective_;
  OptimizationOptions<dim> options_;
  double step_ = 1;    // In cells, for a speed of one.
  double travel_ = 0;  // In cells, since the last redistancing.
  int prunings_ = 0;
  std::vector<double> history_;  // The last values at the right volume.
};

}  // namespace isofront
