#include "base/formula_program.h"

#include <bit>
#include <cmath>

namespace isofront {
namespace {

using Variable = Formula::Variable;

constexpr unsigned int bit(Variable variable) {
  return 1U << static_cast<unsigned int>(variable);
}

constexpr auto time_row = static_cast<std::size_t>(Variable::t);
constexpr unsigned int place_bits = bit(Variable::x) | bit(Variable::y) | bit(Variable::z);
constexpr unsigned int uniform_field_bit = 1U << FormulaProgram::n_variables;
constexpr unsigned int varying_bits = ~bit(Variable::t);

}  // namespace

FormulaProgram::FormulaProgram() {
  for (Node variable = 0; variable < n_variables; ++variable)
    steps_.push_back({.variables = 1U << variable});
}

FormulaProgram::Node FormulaProgram::constant(double value) {
  return insert({.operation = Operation::constant, .value = value}, 0);
}

FormulaProgram::Node FormulaProgram::apply(Operation operation, Node first, Node second,
                                           Node third) {
  const bool unary = operation == Operation::square_root || operation == Operation::sine ||
                     operation == Operation::cosine;
  const std::size_t n_arguments = operation == Operation::select ? 3 : (unary ? 1 : 2);
  return insert({.operation = operation, .arguments = {first, second, third}}, n_arguments);
}

FormulaProgram::Node FormulaProgram::call(Function function, Node first, Node second,
                                          bool is_continuous) {
  const bool varies_in_space =
      ((steps_[first].variables | steps_[second].variables) & place_bits) != 0;
  return insert({.operation = Operation::call,
                 .arguments = {first, second},
                 .function = function,
                 .has_jumps = !is_continuous && varies_in_space,
                 .is_switch = !is_continuous},
                2);
}

FormulaProgram::Node FormulaProgram::field(const std::string& name, const Field& field) {
  const auto number = std::ranges::find(field_names_, name) - field_names_.begin();
  if (number == std::ssize(fields_)) {
    field_names_.push_back(name);
    fields_.push_back(field);
  }
  return insert({.operation = Operation::field,
                 .value = static_cast<double>(number),
                 .variables = (field.is_uniform ? uniform_field_bit : place_bits) |
                              (field.depends_on_time ? bit(Variable::t) : 0),
                 .has_jumps = field.has_jumps},
                0);
}

FormulaProgram::Node FormulaProgram::power(Node base, Node exponent) {
  const double n = constant_value(exponent).value_or(0);
  if (n != 2 && n != 3 && n != 4)
    return call([](double a, double b) { return std::pow(a, b); }, base, exponent);
  const Node square = apply(Operation::multiply, base, base);
  return n == 2 ? square : apply(Operation::multiply, square, n == 3 ? base : square);
}

FormulaProgram::Node FormulaProgram::insert(Step step, std::size_t n_arguments) {
  for (std::size_t i = 0; i < n_arguments; ++i) {
    step.variables |= steps_[step.arguments[i]].variables;
    step.has_jumps |= steps_[step.arguments[i]].has_jumps;
  }
  if (step.variables == 0) {
    const auto [a, b, c] = step.arguments;
    step = {.operation = Operation::constant,
            .value = evaluate(step, steps_[a].value, steps_[b].value, steps_[c].value)};
  }
  const auto [entry, is_new] = known_.try_emplace(
      {step.operation, step.arguments, std::bit_cast<std::uintptr_t>(step.function),
       std::bit_cast<std::uint64_t>(step.value)},
      static_cast<Node>(steps_.size()));
  if (is_new)
    steps_.push_back(step);
  return entry->second;
}

bool FormulaProgram::uses(Variable variable) const {
  return std::ranges::any_of(
      results_, [&](Node node) { return (steps_[node].variables & bit(variable)) != 0; });
}

bool FormulaProgram::has_jumps() const {
  return std::ranges::any_of(results_, [&](Node node) { return steps_[node].has_jumps; });
}

std::optional<double> FormulaProgram::constant_value(Node node) const {
  if (steps_[node].operation != Operation::constant)
    return std::nullopt;
  return steps_[node].value;
}

std::vector<FormulaProgram::Node> FormulaProgram::nodes_of_time() const {
  std::vector<Node> nodes;
  for (Node node = n_variables; node < steps_.size(); ++node)
    if (steps_[node].variables == bit(Variable::t))
      nodes.push_back(node);
  return nodes;
}

std::vector<double> FormulaProgram::uniform_values(double time) const {
  std::vector<double> values(steps_.size());
  values[time_row] = time;
  for (std::size_t node = n_variables; node < steps_.size(); ++node)
    if (const Step& step = steps_[node]; (step.variables & varying_bits) == 0)
      values[node] = evaluate(step, values[step.arguments[0]], values[step.arguments[1]],
                              values[step.arguments[2]]);
  return values;
}

void FormulaProgram::run_uniform(double time, Batch* rows, std::size_t width) const {
  rows[time_row].fill(time);
  for (std::size_t node = n_variables; node < steps_.size(); ++node) {
    const Step& step = steps_[node];
    const auto [a, b, c] = step.arguments;
    if ((step.variables & varying_bits) == 0)
      std::fill_n(rows[node].begin(), width, evaluate(step, rows[a][0], rows[b][0], rows[c][0]));
  }
}

void FormulaProgram::run_varying(Batch* rows, std::size_t width,
                                 std::span<const std::span<const double>> given,
                                 std::size_t first) const {
  for (std::size_t node = n_variables; node < steps_.size(); ++node) {
    const Step& step = steps_[node];
    const std::span<double> result(rows[node].data(), width);
    if (step.operation != Operation::field) {
      if ((step.variables & varying_bits) != 0)
        evaluate(step, rows, result);
    } else if (const auto number = static_cast<std::size_t>(step.value);
               given.empty() || given[number].empty()) {
      evaluate(fields_[number], rows, result);
    } else {
      for (std::size_t i = 0; i < width; ++i)
        result[i] = given[number][std::min(first + i, given[number].size() - 1)];
    }
  }
}

void FormulaProgram::evaluate(const Field& field, const Batch* rows, std::span<double> result) {
  std::array<Point<3>, batch_size> points;
  for (std::size_t i = 0; i < result.size(); ++i)
    points[i] = {rows[0][i], rows[1][i], rows[2][i]};
  field.function({points.data(), result.size()}, rows[time_row][0], result);
}

double FormulaProgram::evaluate(const Step& step, double a, double b, double c) {
  switch (step.operation) {
    case Operation::add:
      return a + b;
    case Operation::subtract:
      return a - b;
    case Operation::multiply:
      return a * b;
    case Operation::divide:
      return a / b;
    case Operation::square_root:
      return std::sqrt(a);
    case Operation::sine:
      return std::sin(a);
    case Operation::cosine:
      return std::cos(a);
    case Operation::select:
      return a != 0 ? b : c;
    case Operation::call:
      return step.function(a, b);
    default:
      return step.value;
  }
}

void FormulaProgram::evaluate(const Step& step, const Batch* rows, std::span<double> result) {
  const std::span a(rows[step.arguments[0]].data(), result.size());
  const std::span b(rows[step.arguments[1]].data(), result.size());
  switch (step.operation) {
    case Operation::add:
      return combine(vector_math::Arithmetic::add, a, b, result);
    case Operation::subtract:
      return combine(vector_math::Arithmetic::subtract, a, b, result);
    case Operation::multiply:
      return combine(vector_math::Arithmetic::multiply, a, b, result);
    case Operation::divide:
      return combine(vector_math::Arithmetic::divide, a, b, result);
    case Operation::square_root:
      return vector_math::square_root(a, result);
    case Operation::sine:
      return vector_math::sine(a, result);
    case Operation::cosine:
      return vector_math::cosine(a, result);
    default:
      for (std::size_t i = 0; i < result.size(); ++i)
        result[i] = evaluate(step, a[i], b[i], rows[step.arguments[2]][i]);
  }
}

}  // namespace isofront
