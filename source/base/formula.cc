#include <isofront/base/errors.h>
#include <isofront/base/formula.h>

#include "base/describe.h"
#include "base/formula_parser.h"

#include <algorithm>
#include <cmath>

namespace isofront {
namespace {

using Variable = Formula::Variable;
using Batch = FormulaProgram::Batch;

/// Runs `program` on batches: `load(first, count, rows)` fills the variables, and `store` takes the
/// results in the same way.
template <typename Load, typename Store>
void run(const FormulaProgram& program, std::size_t n, double time, const Load& load,
         const Store& store, std::span<const std::span<const double>> given = {}) {
  thread_local std::vector<Batch> spare;
  std::vector<Batch> rows = std::exchange(spare, {});  // A field may run a formula of its own.
  rows.resize(std::max(rows.size(), program.size()));
  program.run_uniform(time, rows.data(), FormulaProgram::width(n));
  for (std::size_t first = 0; first < n; first += FormulaProgram::batch_size) {
    const std::size_t count = std::min(FormulaProgram::batch_size, n - first);
    load(first, count, rows.data());
    program.run_varying(rows.data(), FormulaProgram::width(count), given, first);
    store(first, count, rows.data());
  }
  spare = std::move(rows);
}

/// Calls `store(point, component, value)` for the first `n_components` results at each point.
template <int dim, typename Store>
void evaluate_at(const FormulaProgram& program, const std::string& name, double lowest,
                 int n_components, std::span<const Point<dim>> points, double time,
                 const Store& store) {
  const auto load = [&](std::size_t first, std::size_t count, Batch* rows) {
    for (std::size_t i = 0; i < count; ++i)
      for (int d = 0; d < dim; ++d)
        rows[d][i] = points[first + i][d];
    for (int d = 0; d < 3; ++d)
      std::fill(rows[d].begin() + (d < dim ? count : 0),
                rows[d].begin() + FormulaProgram::width(count), d < dim ? rows[d][0] : 0);
  };
  run(program, points.size(), time, load,
      [&](std::size_t first, std::size_t count, const Batch* rows) {
        for (int component = 0; component < n_components; ++component) {
          const Batch& values = rows[program.results()[component]];
          if (!vector_math::all_at_least({values.data(), FormulaProgram::width(count)}, lowest))
            for (std::size_t i = 0; i < count; ++i)
              if (!(values[i] >= lowest && values[i] <= std::numeric_limits<double>::max()))
                throw RunError(describe_fault(name, values[i], points[first + i], time));
          for (std::size_t i = 0; i < count; ++i)
            store(first + i, component, values[i]);
        }
      });
}

/// The name of a vector field stands for its components.
std::string with_vector_spelled_out(const std::string& text, const Fields& fields) {
  std::string name;
  std::string rest;
  if (std::istringstream(text) >> name >> rest || fields.contains(name) ||
      !fields.contains(name + "_y"))
    return text;
  const auto third = fields.find(name + "_z");
  return name + "_x;" + name + "_y" +
         (third == fields.end() || third->second.is_across_plane ? "" : ";" + name + "_z");
}

}  // namespace

Formula::Formula(const std::string& text, const Constants& constants, std::string name,
                 const Fields& fields, const std::vector<Variable>& offered,
                 const Definitions& definitions)
    : name_(std::move(name)) {
  auto program = std::make_shared<FormulaProgram>();
  try {
    check_not_circular(definitions);
    std::istringstream components(with_vector_spelled_out(text, fields));
    for (std::string component; std::getline(components, component, ';');)
      parse_formula(component, {constants, fields, definitions, offered}, *program);
    if (program->results().empty())
      throw InputError("the formula is empty");
  } catch (const InputError& error) {
    throw InputError(name_ + ": " + error.what());
  }
  program_ = std::move(program);
}

std::size_t Formula::n_components() const {
  return program_->results().size();
}

bool Formula::uses(Variable variable) const {
  return program_->uses(variable);
}

bool Formula::uses_field(const std::string& name) const {
  return program_->uses_field(name);
}

bool Formula::has_jumps() const {
  return program_->has_jumps();
}

void Formula::check_variables(std::initializer_list<Variable> others) const {
  std::string allowed = "x, y, z, t";
  for (const Variable variable : others)
    allowed += message(", ", FormulaProgram::variable_names[static_cast<std::size_t>(variable)]);
  for (auto v = static_cast<std::size_t>(Variable::nx); v < FormulaProgram::n_variables; ++v)
    if (uses(static_cast<Variable>(v)) && std::ranges::count(others, static_cast<Variable>(v)) == 0)
      throw InputError(message(name_, ": '", FormulaProgram::variable_names[v],
                               "' is not known here; this formula may use ", allowed));
}

void Formula::check_scalar(std::initializer_list<Variable> others) const {
  if (n_components() != 1)
    throw InputError(message(name_, ": expected one value, but found ", n_components()));
  check_variables(others);
}

void Formula::evaluate(const Loader& load, double time, std::span<double> values,
                       const GivenFields& given) const {
  std::vector<std::span<const double>> of_fields;
  if (given)
    std::ranges::transform(program_->field_names(), std::back_inserter(of_fields), given);
  const auto load_used = [&](std::size_t first, std::size_t count, Batch* rows) {
    for (std::size_t v = 0; v < FormulaProgram::n_variables; ++v)
      if (const auto variable = static_cast<Variable>(v);
          variable != Variable::t && uses(variable)) {
        load(variable, first, std::span(rows[v]).first(count));
        std::fill_n(rows[v].begin() + count, FormulaProgram::width(count) - count, rows[v][0]);
      }
  };
  run(
      *program_, values.size(), time, load_used,
      [&](std::size_t first, std::size_t count, const Batch* rows) {
        std::copy_n(rows[program_->results()[0]].begin(), count, &values[first]);
      },
      of_fields);
}

bool Formula::is_zero() const {
  return std::ranges::all_of(program_->results(), [&](FormulaProgram::Node node) {
    return program_->constant_value(node) == 0.0;
  });
}

double Formula::constant_value() const {
  const std::optional<double> value = program_->constant_value(program_->results()[0]);
  if (n_components() != 1 || !value || !std::isfinite(*value))
    throw InputError(name_ + ": expected one finite number");
  return *value;
}

Formula Formula::not_negative() const {
  Formula copy = *this;
  copy.lowest_ = 0;
  return copy;
}

template <int dim>
ScalarFunction<dim> Formula::scalar_function() const {
  check_scalar();
  return [self = *this](std::span<const Point<dim>> points, double time, std::span<double> values) {
    evaluate_at(*self.program_, self.name_, self.lowest_, 1, points, time,
                [&](std::size_t i, int, double value) { values[i] = value; });
  };
}

template <int dim>
VectorFunction<dim> Formula::vector_function() const {
  check_variables({});
  const bool plane_in_space =
      dim == 2 && n_components() == 3 && program_->constant_value(program_->results()[2]) == 0.0;
  if (n_components() != dim && !plane_in_space)
    throw InputError(message(name_, ": expected ", dim, " components separated by ';', but found ",
                             n_components()));
  return [self = *this](std::span<const Point<dim>> points, double time,
                        std::span<Tensor<1, dim>> values) {
    evaluate_at(*self.program_, self.name_, self.lowest_, dim, points, time,
                [&](std::size_t i, int component, double value) { values[i][component] = value; });
  };
}

template ScalarFunction<2> Formula::scalar_function<2>() const;
template ScalarFunction<3> Formula::scalar_function<3>() const;
template VectorFunction<2> Formula::vector_function<2>() const;
template VectorFunction<3> Formula::vector_function<3>() const;

}  // namespace isofront
