#pragma once

#include <isofront/fields/readings.h>
#include <isofront/surface/field_law.h>

namespace isofront {

/// Where a field lives. On `both` sides it is continuous. A `global` field is one number.
enum class FieldDomain { front, inside, outside, both, global };

inline bool is_in_bulk(FieldDomain domain) {
  return domain != FieldDomain::front && domain != FieldDomain::global;
}

/// A condition for a field in the bulk. Boundaries without one are insulated.
template <int dim>
struct FieldBoundary {
  std::vector<int> entities{};  ///< Of faces; see Mesh::entities().
  ScalarFunction<dim> where{};  ///< If given, the condition holds only where this is not zero.
  ScalarFunction<dim> value{};
  FieldLaw<dim> inflow{};  ///< Or what enters for each area and time.
};

/// An amount u for each area of the front, or for each volume, with
///   du/dt + div (u w) = div (diffusivity grad u) + source.
/// In the bulk, w is the motion's velocity. On the front, it is all of the front's velocity, and
/// the derivatives are those along it. A global field has du/dt = source.
template <int dim>
struct FieldOptions {
  std::string name{};
  FieldDomain domain = FieldDomain::front;
  FieldLaw<dim> initial_value{};
  FieldLaw<dim> diffusivity{};
  FieldLaw<dim> source{};
  std::optional<FieldLaw<dim>> outer_diffusivity{};  ///< For `both` sides, if it differs.
  bool is_steady = false;                            ///< Drops du/dt.

  /// For the bulk: the value on the front; or else what leaves through the moving front, for each
  /// area and time.
  FieldLaw<dim> front_value{};
  FieldLaw<dim> front_flux{};
  std::vector<FieldBoundary<dim>> boundaries{};

  /// If given, Simulation::field_figures() has the errors against it.
  ScalarFunction<dim> exact{};
};

/// Each field changes at its coefficient times the rate. That is for each area of the front if a
/// field on the front takes part, or fields of both sides; and else for each volume. A global field
/// changes by the integral.
template <int dim>
struct ReactionOptions {
  std::vector<std::pair<std::string, double>> coefficients{};  ///< Negative for what is used up.
  FieldLaw<dim> rate{};
  std::string name = "a reaction";  ///< Starts the error messages about it.
};

/// One number, which is found at the start and after each step.
template <int dim>
struct MeasureOptions {
  /// The free front is the part that does not rest on a mask.
  enum class Over { inside, outside, domain, front, free_front, boundary, point };
  enum class Kind { integral, mean, max, min };

  std::string name{};
  FieldLaw<dim> law{};
  Over over = Over::inside;
  Kind kind = Kind::integral;
  std::vector<int> entities{};  ///< Of the boundary.
  Point<dim> point{};
};

/// There may be this many fields, and four times as many reactions and measures.
inline constexpr std::size_t most_fields = 50;

/// The fields of a problem. All that they do to each other is implicit in time. Measures of them
/// are extrapolated from the steps before.
template <int dim>
struct FieldSetOptions {
  std::vector<FieldOptions<dim>> fields{};
  std::vector<ReactionOptions<dim>> reactions{};
  std::vector<MeasureOptions<dim>> measures{};

  /// If given, it is kept up to date, and the motion and the physics may read it. For the motion,
  /// also set Motion::is_coupled.
  std::optional<FieldReadings<dim>> readings{};
};

}  // namespace isofront
