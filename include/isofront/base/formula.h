#pragma once

#include <isofront/base/types.h>

#include <map>
#include <memory>
#include <string>

namespace isofront {

/// For the library's own use.
class FormulaProgram;

/// Named numbers for use in formulas. `pi` is always known.
using Constants = std::map<std::string, double>;

/// Named formulas, which may use each other, and all that their place of use may.
using Definitions = std::map<std::string, std::string>;

/// A function that formulas use by its name, such as data from a file. In 2D it is read at z = 0.
struct Field {
  ScalarFunction<3> function;
  bool depends_on_time = false;
  bool has_jumps = false;
  bool is_across_plane = false;  ///< NAME_z of a case in 2D, which the vector NAME leaves out.
  bool is_uniform = false;       ///< Whether it is the same everywhere, as the volume is.
};

/// A function in `dim` dimensions as a Field.
template <int dim>
Field field_of(ScalarFunction<dim> function, bool depends_on_time = false) {
  return {[function = std::move(function)](std::span<const Point<3>> points, double time,
                                           std::span<double> values) {
            std::vector<Point<dim>> own(points.size());
            for (std::size_t i = 0; i < points.size(); ++i)
              for (int d = 0; d < dim; ++d)
                own[i][d] = points[i][d];
            function(own, time, values);
          },
          depends_on_time};
}

/// By name. The fields NAME_x, NAME_y and NAME_z also make up the vector formula "NAME".
using Fields = std::map<std::string, Field>;

/// A formula in muParser's syntax, with components separated by ';'.
///
/// It is checked when it is made, and may be evaluated from several threads at once.
class Formula {
 public:
  enum class Variable { x, y, z, t, nx, ny, nz, kappa, gauss, G, px, py, pz };

  /// Fills `values` with those of a variable, for the results from `first` on. For the library's
  /// own use.
  using Loader =
      std::function<void(Variable variable, std::size_t first, std::span<double> values)>;

  /// The values of a field for all results; or none, if its own function is to give them. For the
  /// library's own use.
  using GivenFields = std::function<std::span<const double>(const std::string& field)>;

  /// `name` starts every error message about this formula. That about an unknown name offers x, y,
  /// z, t and the `offered` variables. Throws InputError.
  explicit Formula(const std::string& text, const Constants& constants = {},
                   std::string name = "formula", const Fields& fields = {},
                   const std::vector<Variable>& offered = {}, const Definitions& definitions = {});

  const std::string& name() const { return name_; }
  std::size_t n_components() const;
  bool uses(Variable variable) const;
  bool depends_on_time() const { return uses(Variable::t); }

  /// Whether it compares, rounds or takes the sign of something that depends on the place, or uses
  /// a field that jumps.
  bool has_jumps() const;

  /// Whether it uses the field of this name.
  bool uses_field(const std::string& name) const;

  /// Whether every component is the number zero.
  bool is_zero() const;

  /// The value of a formula without variables. Throws InputError for any other.
  double constant_value() const;

  /// A copy whose functions also refuse negative values.
  Formula not_negative() const;

  /// The formula as a function, which throws RunError where a value is not finite.
  /// Throws InputError if the number of components does not fit, or it uses more than x, y, z and
  /// t.
  template <int dim>
  ScalarFunction<dim> scalar_function() const;

  /// See scalar_function(). In 2D a third component is allowed if it is the number zero.
  template <int dim>
  VectorFunction<dim> vector_function() const;

  /// Throws InputError unless it has one component, and no variables but x, y, z, t and `others`.
  /// For the library's own use.
  void check_scalar(std::initializer_list<Variable> others = {}) const;

  /// The first component at any values of the variables. The results need not be finite.
  /// For the library's own use; see front_function().
  void evaluate(const Loader& load, double time, std::span<double> values,
                const GivenFields& given = {}) const;

  /// For the library's own use.
  const FormulaProgram& program() const { return *program_; }

 private:
  void check_variables(std::initializer_list<Variable> others) const;

  std::shared_ptr<const FormulaProgram> program_;
  std::string name_;
  double lowest_ = std::numeric_limits<double>::lowest();
};

}  // namespace isofront
