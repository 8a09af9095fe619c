#pragma once

#include <isofront/base/formula.h>

#include "base/vector_math.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <tuple>
#include <vector>

namespace isofront {

/// A formula as a list of operations, each of which is applied to a whole batch of points.
/// Repeated subexpressions are stored once, and those that depend only on t cost one
/// evaluation a batch.
class FormulaProgram {
 public:
  static constexpr std::size_t batch_size = 128;
  struct alignas(64) Batch : std::array<double, batch_size> {};
  using Node = std::uint32_t;
  using Function = double (*)(double, double);

  using Variable = Formula::Variable;

  /// The first nodes are the variables, in the order of Formula::Variable.
  static constexpr std::array variable_names = {"x",     "y",     "z", "t",  "nx", "ny", "nz",
                                                "kappa", "gauss", "G", "px", "py", "pz"};
  static constexpr Node n_variables = variable_names.size();

  enum class Operation {
    variable,
    constant,
    add,
    subtract,
    multiply,
    divide,
    square_root,
    sine,
    cosine,
    select,
    call,
    field
  };

  FormulaProgram();

  Node constant(double value);
  Node apply(Operation operation, Node first, Node second = 0, Node third = 0);
  Node call(Function function, Node first, Node second, bool is_continuous = true);
  Node field(const std::string& name, const Field& field);
  Node power(Node base, Node exponent);
  void add_result(Node node) { results_.push_back(node); }

  const std::vector<Node>& results() const { return results_; }
  std::size_t size() const { return steps_.size(); }
  bool uses(Variable variable) const;
  bool uses_field(const std::string& name) const {
    return std::ranges::count(field_names_, name) > 0;
  }
  const std::vector<std::string>& field_names() const { return field_names_; }
  bool has_jumps() const;
  std::optional<double> constant_value(Node node) const;

  /// The nodes that depend on the time and on nothing else.
  std::vector<Node> nodes_of_time() const;

  /// Whether a node compares, rounds or takes a sign.
  bool is_switch(Node node) const { return steps_[node].is_switch; }

  /// The values of all nodes; zero for those that depend on more than the time.
  std::vector<double> uniform_values(double time) const;

  /// How much of each row is in use for `count` points: whole vectors, up to a batch.
  static std::size_t width(std::size_t count) {
    using vector_math::lanes;
    return std::min(batch_size, (count + lanes - 1) / lanes * lanes);
  }

  /// Fills the rows of all nodes that depend only on the time. `rows` has one row a node.
  void run_uniform(double time, Batch* rows, std::size_t width) const;

  /// Fills the other rows, given those of the variables. A field with `given` values takes those
  /// from `first` on; they are in the order of field_names().
  void run_varying(Batch* rows, std::size_t width,
                   std::span<const std::span<const double>> given = {},
                   std::size_t first = 0) const;

 private:
  struct Step {
    Operation operation = Operation::variable;
    std::array<Node, 3> arguments{};
    Function function = nullptr;
    double value = 0;
    unsigned int variables = 0;  // A bit for each variable that the step depends on.
    bool has_jumps = false;
    bool is_switch = false;
  };

  Node insert(Step step, std::size_t n_arguments);
  static double evaluate(const Step& step, double a, double b, double c);
  static void evaluate(const Step& step, const Batch* rows, std::span<double> result);
  static void evaluate(const Field& field, const Batch* rows, std::span<double> result);

  std::vector<Step> steps_;
  std::vector<Field> fields_;  // The value of a field's step is its number here.
  std::vector<std::string> field_names_;
  std::vector<Node> results_;
  std::map<std::tuple<Operation, std::array<Node, 3>, std::uintptr_t, std::uint64_t>, Node> known_;
};

}  // namespace isofront
