#pragma once

#include <isofront/geometry/scene.h>

namespace isofront {

/// Times that differ by this share, or less, differ only by rounding.
inline constexpr double same_time_tolerance = 1e-10;

/// What physics asks of the next step.
template <int dim>
struct Advice {
  double largest_step = std::numeric_limits<double>::infinity();

  /// Cells are made at most this large, where it is positive, the next time that the mesh adapts.
  /// At time 0 that is at once, and the physics is shown the new mesh.
  ScalarFunction<dim> cell_size{};

  /// For a motion at rest: the step goes straight to this phi, whose front lies within a cell of
  /// the present one. The simulation saves it, so physics need not.
  std::vector<double> next_phi{};

  bool is_finished = false;

  /// A later time that a step must end on, such as that of a sudden change. The step may miss it by
  /// the same_time_tolerance. Automatic redistancing comes after it.
  double next_stop = std::numeric_limits<double>::infinity();

  /// These join the simulation's warnings, each text once.
  std::vector<std::string> warnings{};

  /// Signed distances to regions that the inside loses and gains after the next step, or at the
  /// start at once. They may lie anywhere, as new holes or nuclei do. See Motion::starts_fronts.
  ScalarFunction<dim> cut_out{};
  ScalarFunction<dim> filled_in{};
};

}  // namespace isofront
