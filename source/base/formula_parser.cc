#include "base/formula_parser.h"

#include <isofront/base/errors.h>

#include "base/dependency_order.h"

#include <muParser.h>

#include <cmath>
#include <numbers>
#include <set>
#include <sstream>

namespace isofront {
namespace {

using Node = FormulaProgram::Node;
using Operation = FormulaProgram::Operation;

constexpr std::size_t longest_formula = 4000;

double sign(double a, double /*unused*/) {
  return std::isnan(a) ? a : static_cast<double>(static_cast<int>(a > 0) - static_cast<int>(a < 0));
}

// Unlike std::min and std::max, these two pass a NaN on from either side.
double smaller(double a, double b) {
  return a < b || std::isnan(a) ? a : b;
}
double larger(double a, double b) {
  return a > b || std::isnan(a) ? a : b;
}

// The standard library's is inaccurate below -100, where the value no longer matters.
double exponential_integral(double a) {
  if (!std::isfinite(a))
    return a < 0 ? 0 : a;
  return a < -100 ? std::exp(a) / (a - 1) : std::expint(a);
}

const std::map<std::string, FormulaProgram::Function> unary_functions = {
    {"tan", [](double a, double) { return std::tan(a); }},
    {"asin", [](double a, double) { return std::asin(a); }},
    {"acos", [](double a, double) { return std::acos(a); }},
    {"atan", [](double a, double) { return std::atan(a); }},
    {"sinh", [](double a, double) { return std::sinh(a); }},
    {"cosh", [](double a, double) { return std::cosh(a); }},
    {"tanh", [](double a, double) { return std::tanh(a); }},
    {"asinh", [](double a, double) { return std::asinh(a); }},
    {"acosh", [](double a, double) { return std::acosh(a); }},
    {"atanh", [](double a, double) { return std::atanh(a); }},
    {"exp", [](double a, double) { return std::exp(a); }},
    {"ln", [](double a, double) { return std::log(a); }},
    {"log", [](double a, double) { return std::log(a); }},
    {"log2", [](double a, double) { return std::log2(a); }},
    {"log10", [](double a, double) { return std::log10(a); }},
    {"complement", [](double a, double) { return -a; }},
    {"cbrt", [](double a, double) { return std::cbrt(a); }},
    {"abs", [](double a, double) { return std::abs(a); }},
    {"rint", [](double a, double) { return std::floor(a + 0.5); }},
    {"floor", [](double a, double) { return std::floor(a); }},
    {"ceil", [](double a, double) { return std::ceil(a); }},
    {"erf", [](double a, double) { return std::erf(a); }},
    {"erfc", [](double a, double) { return std::erfc(a); }},
    {"expint", [](double a, double) { return exponential_integral(a); }},
    {"sign", sign}};

const std::set<std::string> step_functions = {"rint", "floor", "ceil", "sign"};

const std::map<std::string, Operation> vectorised_functions = {
    {"sqrt", Operation::square_root}, {"sin", Operation::sine}, {"cos", Operation::cosine}};

const std::map<std::string, FormulaProgram::Function> binary_functions = {
    {"atan2", [](double a, double b) { return std::atan2(a, b); }},
    {"pow", [](double a, double b) { return std::pow(a, b); }},
    {"difference", [](double a, double b) { return larger(a, -b); }},
    {"offset", [](double a, double b) { return a - b; }},
    {"hypot", [](double a, double b) { return std::hypot(a, b); }}};

const std::map<std::string, FormulaProgram::Function> list_functions = {
    {"min", smaller},
    {"max", larger},
    {"union", smaller},
    {"intersection", larger},
    {"sum", [](double a, double b) { return a + b; }},
    {"avg", [](double a, double b) { return a + b; }}};

const std::map<mu::ECmdCode, Operation> arithmetic = {{mu::cmADD, Operation::add},
                                                      {mu::cmSUB, Operation::subtract},
                                                      {mu::cmMUL, Operation::multiply},
                                                      {mu::cmDIV, Operation::divide}};

const std::map<mu::ECmdCode, FormulaProgram::Function> comparisons = {
    {mu::cmLE, [](double a, double b) { return static_cast<double>(a <= b); }},
    {mu::cmGE, [](double a, double b) { return static_cast<double>(a >= b); }},
    {mu::cmNEQ, [](double a, double b) { return static_cast<double>(a != b); }},
    {mu::cmEQ, [](double a, double b) { return static_cast<double>(a == b); }},
    {mu::cmLT, [](double a, double b) { return static_cast<double>(a < b); }},
    {mu::cmGT, [](double a, double b) { return static_cast<double>(a > b); }},
    {mu::cmLAND, [](double a, double b) { return static_cast<double>(a != 0 && b != 0); }},
    {mu::cmLOR, [](double a, double b) { return static_cast<double>(a != 0 || b != 0); }}};

/// What the translators of a formula and of its definitions share.
struct Translation {
  const FormulaNames& names;
  FormulaProgram& program;
  std::map<std::string, Node> nodes{};  ///< Of the definitions and fields so far.

  Node of_text(const std::string& text);
  Node of_name(const std::string& name);
};

/// muParser checks the syntax and gives the formula in postfix order, which is translated here.
/// It never computes a value: its functions are placeholders that carry their name as user data.
class Translator {
 public:
  explicit Translator(Translation& whole) : whole_(whole), program_(whole.program) {
    const auto& [constants, fields, definitions, offered] = whole.names;
    parser_.EnableOptimizer(false);
    parser_.ClearFun();
    define(
        unary_functions, +[](void*, double) { return 0.0; });
    define(
        vectorised_functions, +[](void*, double) { return 0.0; });
    define(
        binary_functions, +[](void*, double, double) { return 0.0; });
    define(
        list_functions, +[](void*, const double*, int) { return 0.0; });
    parser_.DefineConst("pi", std::numbers::pi);
    parser_.DefineConst("_pi", std::numbers::pi);  // muParser's own has only 13 digits.
    for (const auto& [name, value] : constants)
      parser_.DefineConst(name, value);
    variables_.resize(FormulaProgram::n_variables + definitions.size() + fields.size());
    for (std::size_t v = 0; v < FormulaProgram::n_variables; ++v)
      parser_.DefineVar(FormulaProgram::variable_names[v], &variables_[v]);
    for (const auto& definition : definitions)
      offer(definition.first);
    for (const auto& field : fields)
      offer(field.first);
  }

  Node translate(const std::string& text) {
    parser_.SetExpr(text);
    parser_.Eval();
    if (parser_.GetNumResults() != 1)
      throw InputError("unexpected ',': write decimals with a point, and ';' between components");
    for (const mu::SToken* token = parser_.GetByteCode().GetBase(); token->Cmd != mu::cmEND;
         ++token)
      translate(*token);
    return pop();
  }

 private:
  template <typename Functions, typename Placeholder>
  void define(const Functions& functions, Placeholder placeholder) {
    for (const auto& entry : functions) {
      std::string& name = *names_.emplace_back(std::make_unique<std::string>(entry.first));
      parser_.DefineFunUserData(name, placeholder, &name);
    }
  }

  void offer(const std::string& name) {
    if (parser_.GetConst().contains(name) || parser_.GetVar().contains(name))
      return;
    parser_.DefineVar(name, &variables_[FormulaProgram::n_variables + offered_.size()]);
    offered_.push_back(name);
  }

  Node pop() {
    const Node node = stack_.back();
    stack_.pop_back();
    return node;
  }

  void translate(const mu::SToken& token) {
    if (token.Cmd == mu::cmIF || token.Cmd == mu::cmELSE)
      return;  // Both branches are computed; cmENDIF selects between them.
    if (token.Cmd == mu::cmVAL)
      stack_.push_back(program_.constant(token.Val.data2));
    else if (token.Cmd == mu::cmVAR)
      stack_.push_back(variable(static_cast<Node>(token.Val.ptr - variables_.data())));
    else if (token.Cmd == mu::cmFUNC)
      stack_.push_back(function(token));
    else
      stack_.push_back(operation(token.Cmd));
  }

  Node variable(Node number) {
    return number < FormulaProgram::n_variables
               ? number
               : whole_.of_name(offered_[number - FormulaProgram::n_variables]);
  }

  Node operation(mu::ECmdCode code) {
    if (code == mu::cmASSIGN)
      throw InputError("unexpected '=': compare with '=='");
    const Node right = pop();
    const Node left = pop();
    if (code == mu::cmENDIF)
      return program_.apply(Operation::select, pop(), left, right);
    if (code == mu::cmPOW)
      return program_.power(left, right);
    if (arithmetic.contains(code))
      return program_.apply(arithmetic.at(code), left, right);
    return program_.call(comparisons.at(code), left, right, false);
  }

  Node function(const mu::SToken& token) {
    Node last = pop();
    if (token.Fun.cb._pUserData == nullptr)  // Only the prefixes + and - have no name.
      return program_.apply(Operation::multiply, program_.constant(token.Fun.cb.call_fun<1>(1.0)),
                            last);
    const std::string& name = *static_cast<const std::string*>(token.Fun.cb._pUserData);
    if (vectorised_functions.contains(name))
      return program_.apply(vectorised_functions.at(name), last);
    if (unary_functions.contains(name))
      return program_.call(unary_functions.at(name), last, last, !step_functions.contains(name));
    if (binary_functions.contains(name))
      return program_.call(binary_functions.at(name), pop(), last);
    const int count = std::abs(token.Fun.argc);
    for (int i = 1; i < count; ++i)
      last = program_.call(list_functions.at(name), pop(), last);
    return name == "avg" ? program_.apply(Operation::divide, last, program_.constant(count)) : last;
  }

  Translation& whole_;
  FormulaProgram& program_;
  mu::Parser parser_;
  std::vector<double> variables_;  // Then one for each of offered_.
  std::vector<std::string> offered_;
  std::vector<std::unique_ptr<std::string>> names_;
  std::vector<Node> stack_;
};

/// Accepts what word processors and other languages write for the operators.
std::string with_plain_operators(std::string text) {
  const std::array<std::pair<std::string, std::string>, 8> replacements = {{{"**", "^"},
                                                                            {"\u2212", "-"},
                                                                            {"\u2013", "-"},
                                                                            {"\u00d7", "*"},
                                                                            {"\u00b7", "*"},
                                                                            {"\u03c0", "pi"},
                                                                            {"\u00b2", "^2"},
                                                                            {"\u00b3", "^3"}}};
  for (const auto& [from, to] : replacements)
    for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at))
      text.replace(at, from.size(), to);
  // muParser allows no space between a function and its bracket.
  for (auto at = text.find(" ("); at != std::string::npos; at = text.find(" ("))
    text.erase(at, 1);
  return text;
}

std::string explain(const mu::ParserError& error, const FormulaNames& names) {
  const auto& [constants, fields, definitions, offered] = names;
  if (error.GetCode() != mu::ecUNASSIGNABLE_TOKEN)
    return error.GetMsg();
  const std::string token = error.GetToken().substr(0, 40);
  std::string known = "x, y, z, t";
  const auto add = [&](const std::string& name) {
    if (!known.ends_with("..."))
      known += known.size() < 300 ? ", " + name : ", ...";
  };
  for (const Formula::Variable variable : offered)
    add(FormulaProgram::variable_names[static_cast<std::size_t>(variable)]);
  add("pi");
  for (const auto& definition : definitions)
    add(definition.first);
  for (const auto& field : fields)
    add(field.first);
  for (const auto& constant : constants)
    add(constant.first);
  return "unknown name '" + token.substr(0, token.find(' ')) + "': this formula may use " + known +
         "; define others under Constants";
}

Node Translation::of_text(const std::string& text) {
  if (text.size() > longest_formula)
    throw InputError("a formula may have at most " + std::to_string(longest_formula) +
                     " characters");
  try {
    return Translator(*this).translate(with_plain_operators(text));
  } catch (const mu::ParserError& error) {
    throw InputError(explain(error, names));
  }
}

Node Translation::of_name(const std::string& name) {
  if (nodes.contains(name))
    return nodes.at(name);
  if (!names.definitions.contains(name))
    return nodes[name] = program.field(name, names.fields.at(name));
  try {
    const Node node = of_text(names.definitions.at(name));
    return nodes[name] = node;
  } catch (const InputError& error) {
    const std::string cause = error.what();
    const std::string start = "in the definition of '";
    throw InputError(cause.starts_with(start) ? cause : start + name + "': " + cause);
  }
}

/// The runs of letters, digits and '_'.
std::set<std::string> words_in(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char c) { return std::isalnum(c) == 0 && c != '_'; }, ' ');
  std::istringstream words(text);
  return {std::istream_iterator<std::string>(words), {}};
}

}  // namespace

void parse_formula(const std::string& text, const FormulaNames& names, FormulaProgram& program) {
  program.add_result(Translation{names, program}.of_text(text));
}

void check_not_circular(const Definitions& definitions) {
  std::vector<Dependent> items;
  for (const auto& [name, text] : definitions) {
    const std::set<std::string> words = words_in(text);
    items.push_back({name, {words.begin(), words.end()}});
  }
  dependency_order(items, "definitions");
}

}  // namespace isofront
