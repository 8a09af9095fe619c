#pragma once

#include <isofront/evolution/motion.h>

namespace isofront {

/// A function of the place, the time and named variables, such as a source or a reaction's rate. An
/// empty one counts as zero.
///
/// Its function is called from several threads at once, also for values that are only being tried.
/// So it should not throw: the run stops if a value that is needed is not finite.
template <int dim>
struct FieldLaw {
  struct Inputs {
    std::span<const FrontState<dim>> states;
    std::span<const std::span<const double>> values;  ///< For each of `reads`, at each state.
    double time;
  };

  std::function<void(const Inputs& inputs, std::span<double> results)> function{};

  /// The names of fields, of their fluxes NAME_flux, and of measures; "volume", "area" and
  /// "free_area". The surface quantity is the field "G".
  std::vector<std::string> reads{};

  /// What is not declared here may be missing from the states. Both need the front.
  bool uses_normal = false;
  bool uses_curvature = false;

  bool uses_place = true;  ///< That of a global field must not.
  bool has_jumps = false;  ///< In space. It is then read within the cells, not at their vertices.
  std::string name = "a law";  ///< Starts the error messages about it.

  /// Whether it depends only on the place and the time.
  bool is_plain() const { return reads.empty() && !uses_normal && !uses_curvature; }

  explicit operator bool() const { return static_cast<bool>(function); }
};

/// A function of place and time as a law.
template <int dim>
FieldLaw<dim> law_of(ScalarFunction<dim> function);

/// A scalar formula as a law, which reads G and those of its fields that are among the `variables`.
/// Throws InputError.
template <int dim>
FieldLaw<dim> law_of(const Formula& formula, const std::vector<std::string>& variables);

}  // namespace isofront
