#pragma once

#include <isofront/surface/field_law.h>

namespace isofront {

/// A quantity G on the front, as an amount per area. Along the path of a point that moves with the
/// front's velocity w,  dG/dt + G div_S w = div_S (diffusivity grad_S G) + source.
template <int dim>
struct SurfaceQuantityOptions {
  ScalarFunction<dim> initial_value{};
  ScalarFunction<dim> diffusivity{};  ///< Not negative. An empty function counts as zero.
  ScalarFunction<dim> source{};

  /// Whether the total on each component of the front is corrected after each step.
  bool conserve_mass = true;

  /// Set this if diffusion only balances the source, and the steps resolve that. They are then not
  /// shortened to follow diffusion.
  bool is_in_balance = false;

  /// These may read G, other fields and the shape of the front. They add to the functions above,
  /// and the source is implicit.
  FieldLaw<dim> diffusivity_law{};
  FieldLaw<dim> source_law{};

  /// If given, Simulation::field_figures() has the errors against it over the whole run.
  ScalarFunction<dim> exact{};
};

/// The total of G. With `conserve_mass`,  mass + lost - gained  stays constant to rounding.
struct MassBalance {
  double mass = 0;
  double correction = 0;  ///< The sum of the magnitudes of the last step's corrections.
  double lost = 0;        ///< So far, with components that vanished, and across the boundary.
  double gained = 0;      ///< So far, from the source.
};

}  // namespace isofront
