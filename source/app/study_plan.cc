#include "app/study_plan.h"

#include <isofront/fields/options.h>
#include <isofront/models/model.h>

#include "base/describe.h"
#include "io/text.h"

namespace isofront {
namespace {

/// The parts between single bars. "||" belongs to a formula.
std::vector<std::string> alternatives(const std::string& text) {
  std::vector<std::string> parts(1);
  for (std::size_t i = 0; i < text.size(); ++i)
    if (text.compare(i, 2, "||") == 0)
      parts.back() += text.substr(i++, 2);
    else if (text[i] == '|')
      parts.emplace_back();
    else
      parts.back() += text[i];
  return parts;
}

bool solves_in_bulk(const Parameters& parameters) {
  const auto is_bulk_field = [&](const std::string& section) {
    return parameters.has(section + "/Domain") &&
           is_in_bulk(parameters.choice<FieldDomain>(section + "/Domain"));
  };
  const auto is_bulk_measure = [&](const std::string& section) {
    const std::string& over = parameters.text(section + "/Over");
    return !over.ends_with("front") && over != "point";
  };
  return parameters.text("Problem") == "moving front" &&
         (std::ranges::any_of(parameters.subsections("Fields/Field *"), is_bulk_field) ||
          std::ranges::any_of(parameters.subsections("Measures/Measure *"), is_bulk_measure) ||
          detail::model_kinds().at(parameters.text("Motion/Model")).solves_in_bulk ||
          std::ranges::any_of(detail::physics_kinds(), [&](const auto& kind) {
            return kind.second.solves_in_bulk && kind.second.is_wanted(Parameters(parameters));
          }));
}

}  // namespace

std::vector<Variant> variants_of(const Parameters& parameters, const StudyOptions& options) {
  constexpr std::size_t most_runs = 1000;
  std::vector<Variant> variants = {{parameters}};
  for (const std::string& variation : options.variations) {
    const std::size_t equals = variation.find('=');
    if (equals == std::string::npos)
      throw InputError("--vary: expected \"Section/Key=a|b\", but found " + in_quotes(variation));
    const std::string path = trimmed(variation.substr(0, equals));
    const std::vector<std::string> values = alternatives(variation.substr(equals + 1));
    if (variants.size() * values.size() * options.levels > most_runs)
      throw InputError(message("--vary: a study may have at most ", most_runs, " runs"));
    for (const Variant& before : std::exchange(variants, {}))
      for (const std::string& value : values) {
        Variant& variant = variants.emplace_back(before);
        variant.parameters.set(path, value, {"--vary", {}});
        variant.values.emplace_back(path, trimmed(value));
        if (variant.parameters.warnings().size() > before.parameters.warnings().size())
          throw InputError("--vary: " + in_quotes(path) + " is varied twice");
      }
  }
  return variants;
}

Parameters at_level(Parameters parameters, int level) {
  if (level == 0)
    return parameters;
  const auto set = [&](const std::string& path, const std::string& value) {
    parameters.set(path, value, {message("level ", level), {}});
  };
  const auto halve = [&](const std::string& path) {
    // Read from a copy, so that a parameter that the model has no use for is still refused.
    const double value = Parameters(parameters).number(path, Parameters::Range::not_negative);
    if (value > 0)
      set(path, to_text(std::ldexp(value, -level)));
    return value > 0;
  };
  const bool has_finest = halve("Adaptivity/Finest cell size");
  const bool has_tolerance = halve("Adaptivity/Tolerance");
  const bool has_bulk_tolerance = halve("Finite elements/Tolerance");
  const bool is_adaptive = has_finest || has_tolerance;
  // All cells bear on an equation in the bulk, unless an estimate of its error refines them.
  const bool halves_bulk = !has_bulk_tolerance && solves_in_bulk(parameters);
  if (halves_bulk && is_adaptive)
    halve("Adaptivity/Growth");
  const bool refines_root = parameters.text("Problem") == "arrival time"
                                ? !has_tolerance
                                : halves_bulk || !(is_adaptive || has_bulk_tolerance);
  for (const char* const path : {"Time/Step", "Time/Fixed step", "Finite elements/Cell size"})
    halve(path);
  for (const std::string& section : parameters.subsections("Adaptivity/Region *"))
    halve(section + "/Cell size");
  if (const std::string path = "Adaptivity/Cell size"; parameters.text(path) != "0")
    set(path, message('(', parameters.text(path), ") / ", 1 << level));
  if (refines_root)
    set("Mesh/Refinements",
        to_text(parameters.number("Mesh/Refinements", Parameters::Range::not_negative) + level));
  return parameters;
}

}  // namespace isofront
