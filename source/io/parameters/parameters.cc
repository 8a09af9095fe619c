#include <isofront/io/parameters.h>

#include "base/describe.h"
#include "base/formula_parser.h"
#include "io/parameters/parameter_file.h"
#include "io/parameters/parameter_paths.h"
#include "io/text.h"

#include <algorithm>
#include <cmath>

namespace isofront {
namespace {

std::string chosen(const Parameters::Declaration& declaration, const std::string& value,
                   const std::string& place) {
  const std::map<std::string, std::string> synonyms = {
      {"yes", "true"}, {"on", "true"}, {"no", "false"}, {"off", "false"}};
  const std::string wanted =
      synonyms.contains(essence(value)) ? synonyms.at(essence(value)) : essence(value);
  std::string list;
  for (const std::string& choice : declaration.choices) {
    if (essence(choice) == wanted)
      return choice;
    list += (list.empty() ? "'" : ", '") + choice + "'";
  }
  throw InputError(place + ": " + declaration.path + ": " + in_quotes(value) + " is not one of " +
                   list);
}

std::string resolved(const std::string& value, bool is_list, const std::filesystem::path& folder) {
  std::string result;
  for (const auto& path : is_list ? paths_in(value, folder) : std::vector{path_from(folder, value)})
    result += (result.empty() ? "" : "; ") + std::filesystem::absolute(path).string();
  return result;
}

bool is_identifier(const std::string& name) {
  return !name.empty() && std::isdigit(static_cast<unsigned char>(name[0])) == 0 &&
         std::ranges::all_of(name,
                             [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; });
}

}  // namespace

void Parameters::declare_watched(void (*declare_some)(Parameters&)) {
  const std::size_t first = entries_.size();
  declare_some(*this);
  for (Entry& added : std::span(entries_).subspan(first))
    added.must_be_read = true;
}

void Parameters::refuse_unread(const std::string& cause) const {
  for (const Entry& candidate : entries_)
    if (candidate.must_be_read && !candidate.was_read &&
        candidate.value != candidate.declaration.default_value)
      throw error(candidate.declaration.path, cause);
}

std::vector<std::string> Parameters::subsections(const std::string& pattern) const {
  std::vector<std::string> sections;
  for (const Entry& candidate : entries_)
    if (const std::string section = section_of(candidate.declaration.path);
        section != pattern && !name_in(section, pattern).empty() &&
        std::ranges::count(sections, section) == 0)
      sections.push_back(section);
  return sections;
}

void Parameters::add_subsection(const std::string& section, const Origin& origin) {
  constexpr std::size_t most_entries = 2000;
  if (std::ranges::count(section, '/') > deepest_nesting)
    return;
  const std::string key = essence_of_path(section);
  if (std::ranges::any_of(entries_, [&](const Entry& known) {
        return essence_of_path(section_of(known.declaration.path)) == key;
      }))
    return;
  if (const std::string parent = section_of(section); !parent.empty())
    add_subsection(parent, origin);
  for (Entry copy : std::vector(entries_)) {
    std::string& path = copy.declaration.path;
    if (const std::string name = name_in(section, path.substr(0, path.find('*') + 1));
        !name.empty()) {
      path.replace(path.find('*'), 1, name);
      entries_.push_back(std::move(copy));
    }
  }
  if (entries_.size() > most_entries)
    throw InputError(origin.place + ": there are too many subsections");
}

void Parameters::declare(Declaration declaration) {
  if (std::ranges::any_of(
          entries_, [&](const Entry& known) { return known.declaration.path == declaration.path; }))
    return;
  std::string value = declaration.default_value;
  entries_.push_back({std::move(declaration), std::move(value), {}});
}

void Parameters::set(const std::string& path, const std::string& value, const Origin& origin) {
  add_subsection(section_of(path), origin);
  const auto found = std::ranges::find(entries_, essence_of_path(path), [](const Entry& candidate) {
    return essence_of_path(candidate.declaration.path);
  });
  if (found == entries_.end() || path.find('*') != std::string::npos) {
    std::vector<std::string> paths;
    for (const Entry& candidate : entries_)
      paths.push_back(candidate.declaration.path);
    throw InputError(origin.place + ": there is no parameter " + in_quotes(path) +
                     suggestion(path, paths));
  }
  const Declaration& declaration = found->declaration;
  const auto file_of = [](const std::string& place) { return place.substr(0, place.rfind(':')); };
  if (file_of(found->place) == file_of(origin.place))
    warn(origin.place + ": " + declaration.path +
         " is set again; this value replaces the earlier one");
  found->place = origin.place;
  found->value = trimmed(value);
  std::ranges::replace(found->value, '\n', ' ');
  if (found->value.size() > 1 && found->value.front() == '"' && found->value.back() == '"')
    found->value = found->value.substr(1, found->value.size() - 2);
  if (found->value.empty())
    found->value = declaration.default_value;
  else if (!declaration.choices.empty())
    found->value = chosen(declaration, found->value, origin.place);
  else if (declaration.is_path)
    found->value = resolved(found->value, declaration.is_list, origin.folder);
}

void Parameters::warn(std::string text) {
  constexpr std::size_t most_warnings = 10;
  if (warnings_.size() < most_warnings)
    warnings_.push_back(std::move(text));
}

void Parameters::check_field_name(const std::string& path, const std::string& name) const {
  if (!is_identifier(name) || name == "pi" || has_name(name) ||
      std::ranges::count(FormulaProgram::variable_names, name) > 0)
    throw error(path, "formulas cannot use the name " + in_quotes(name) + "; choose another");
}

bool Parameters::mentions(const std::string& text) const {
  return std::ranges::any_of(entries_, [&](const Entry& candidate) {
    return !candidate.declaration.is_path && candidate.value.find(text) != std::string::npos;
  });
}

void Parameters::check_section(const std::string& section, const Origin& origin) const {
  std::vector<std::string> sections;
  for (const Entry& candidate : entries_) {
    const std::string& path = candidate.declaration.path;
    if (may_lie_in(path, section))
      return;
    if (const std::size_t slash = path.rfind('/'); slash != std::string::npos)
      sections.push_back(path.substr(0, slash));
  }
  const bool is_nested = section.find('/') != std::string::npos;
  throw InputError(origin.place + ": there is no subsection " + in_quotes(section) +
                   (is_nested ? "; is an 'end' missing above?" : suggestion(section, sections)));
}

double Parameters::number(const std::string& path, Range range) const {
  const double value = number_in(path, text(path));
  if (value < 0 || (range == Range::positive && value == 0))
    throw error(path, in_quotes(text(path)) + (range == Range::positive ? " must be positive"
                                                                        : " must not be negative"));
  return value;
}

double Parameters::number_in(const std::string& path, const std::string& part) const {
  return Formula(part, constants(), name_of(path), {}, {}, definitions()).constant_value();
}

std::size_t Parameters::whole_number(const std::string& path, std::size_t least,
                                     std::size_t most) const {
  const double value = number(path, least > 0 ? Range::positive : Range::not_negative);
  if (value != std::floor(value) || value < static_cast<double>(least) ||
      value > static_cast<double>(most))
    throw error(path, least > 0 ? message("expected a whole number from ", least, " to ", most)
                                : message("expected a whole number up to ", most));
  return static_cast<std::size_t>(value);
}

std::vector<double> Parameters::numbers(const std::string& path) const {
  std::vector<double> result;
  if (!has(path))
    return result;
  for (const std::string& group : split(text(path), ';'))
    for (const std::string& part : split(group, ','))
      result.push_back(number_in(path, part));
  return result;
}

template <int dim>
Tensor<1, dim> Parameters::vector_of(const std::string& path) const {
  Tensor<1, dim> result;
  if (!has(path))
    return result;
  const std::vector<double> components = numbers(path);
  if (components.size() != dim)
    throw error(path, message("expected ", dim, " numbers separated by ';'"));
  for (int d = 0; d < dim; ++d)
    result[d] = components[d];
  return result;
}

template Tensor<1, 2> Parameters::vector_of<2>(const std::string&) const;
template Tensor<1, 3> Parameters::vector_of<3>(const std::string&) const;

template <int dim>
std::vector<Point<dim>> Parameters::points(const std::string& path) const {
  std::vector<Point<dim>> result;
  for (const std::string& part : split(text(path), ';')) {
    const std::vector<std::string> coordinates = split(part, ',');
    if (part.empty())
      continue;
    if (coordinates.size() != dim)
      throw error(path, "expected " + std::to_string(dim) +
                            " coordinates separated by ',', but found " + in_quotes(part));
    Point<dim>& point = result.emplace_back();
    for (int d = 0; d < dim; ++d)
      point[d] = number_in(path, coordinates[d]);
  }
  return result;
}

template std::vector<Point<2>> Parameters::points(const std::string&) const;
template std::vector<Point<3>> Parameters::points(const std::string&) const;

Formula Parameters::formula_in(const std::string& path, const std::string& part,
                               const Fields& more) const {
  const std::vector<Formula::Variable>& variables = entry(path).declaration.variables;
  const Definitions defined = definitions();
  Fields all = std::ranges::count(variables, Formula::Variable::nx) > 0 ? front_fields_ : Fields();
  all.insert(fields_.begin(), fields_.end());
  for (const auto& [name, field] : more)
    if (!all.emplace(name, field).second || constants().contains(name) || defined.contains(name))
      throw error(path, in_quotes(name) +
                            " is a field of the model, and also a constant, a definition, a field "
                            "or data; rename those");
  all.insert(built_in_fields_.begin(), built_in_fields_.end());
  Formula formula(part, constants(), name_of(path), all, variables, defined);
  if (formula.depends_on_time())
    formulas_of_time_.emplace(path, formula);
  return formula;
}

std::optional<Formula> Parameters::nonzero_formula(const std::string& path,
                                                   const Fields& more) const {
  if (!has(path))
    return std::nullopt;
  Formula result = formula_in(path, text(path), more);
  return result.is_zero() ? std::nullopt : std::optional(std::move(result));
}

void Parameters::refuse_changes(const std::string& prefix, const std::string& cause) const {
  for (const Entry& candidate : entries_)
    if (candidate.declaration.path.starts_with(prefix) &&
        candidate.value != candidate.declaration.default_value)
      throw error(candidate.declaration.path, cause);
}

InputError Parameters::error(const std::string& path, const std::string& cause) const {
  return InputError{name_of(path) + ": " + cause};
}

auto Parameters::entry(const std::string& path) const -> const Entry& {
  const auto found = std::ranges::find(
      entries_, path, [](const Entry& candidate) -> auto& { return candidate.declaration.path; });
  if (found == entries_.end())
    throw std::logic_error("the parameter " + path + " was never declared");
  found->was_read = true;
  return *found;
}

std::string Parameters::name_of(const std::string& path) const {
  const std::string& place = entry(path).place;
  return (place.empty() ? file_name_ : place) + ": " + path;
}

/// The pairs of a list such as "a = 1, b = 2".
std::vector<std::pair<std::string, std::string>> Parameters::assignments(
    const std::string& path) const {
  constexpr std::size_t most = 200;
  std::vector<std::pair<std::string, std::string>> pairs;
  for (const std::string& part : split(text(path), ',')) {
    if (part.empty())
      continue;
    const std::size_t equals = part.find('=');
    const std::string name = trimmed(part.substr(0, equals));
    if (equals == std::string::npos || !is_identifier(name))
      throw error(path, message(in_quotes(part), " is not of the form 'name = ",
                                path == "Constants" ? "number'" : "formula'"));
    if (std::ranges::count(FormulaProgram::variable_names, name) > 0)
      throw error(path, in_quotes(name) + " is the name of a variable; choose another");
    if (std::ranges::any_of(pairs, [&](const auto& pair) { return pair.first == name; }))
      throw error(path, in_quotes(name) + " is defined twice");
    pairs.emplace_back(name, trimmed(part.substr(equals + 1)));
    if (pairs.size() > most)
      throw error(path, message("there may be at most ", most, ' ', lower_case(path)));
  }
  return pairs;
}

Constants Parameters::constants() const {
  const std::string path = "Constants";
  Constants result;
  for (const auto& [name, value] : assignments(path)) {
    const double number = Formula(value, result, name_of(path)).constant_value();
    result.emplace(name, number);
  }
  return result;
}

Definitions Parameters::definitions() const {
  const std::string path = "Definitions";
  // A program may have declared only parameters of its own.
  if (std::ranges::none_of(entries_,
                           [&](const Entry& known) { return known.declaration.path == path; }) ||
      !has(path))
    return {};
  const Constants known = constants();
  Definitions result;
  for (const auto& [name, formula] : assignments(path)) {
    if (name == "pi" || known.contains(name) || fields_.contains(name))
      throw error(path,
                  in_quotes(name) + " is also a constant, a field or data; choose another name");
    if (formula.empty() || formula.find(';') != std::string::npos)
      throw error(path, in_quotes(name) + " must be one formula; definitions are separated by ','");
    result.emplace(name, formula);
  }
  try {
    check_not_circular(result);
  } catch (const InputError& circle) {
    throw error(path, circle.what());
  }
  return result;
}

}  // namespace isofront
