#include "models/process/process_values.h"

#include "base/describe.h"
#include "io/parameters/named_sections.h"
#include "io/text.h"

#include <regex>

namespace isofront {

AngleTable angle_table_of(const Parameters& parameters, const std::string& path) {
  const auto with_theta = [&](const char* replacement) {
    return std::regex_replace(parameters.text(path), std::regex("\\btheta\\b"), replacement);
  };
  using enum Formula::Variable;
  const Formula others = parameters.formula_in(path, with_theta("(1)"));
  others.check_scalar();
  if (others.uses(x) || others.uses(y) || others.uses(z) || others.uses(t))
    throw parameters.error(path, "this formula may use only theta");

  std::vector<double> values(AngleTable::n_steps + 1);
  const auto load = [](Formula::Variable, std::size_t first, std::span<double> angles) {
    for (std::size_t i = 0; i < angles.size(); ++i)
      angles[i] = static_cast<double>(first + i) * AngleTable::step;
  };
  parameters.formula_in(path, with_theta("x")).evaluate(load, 0, values);
  const double rounding = 1e-12 * std::abs(std::ranges::max(values));
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (!(values[k] >= -rounding && std::isfinite(values[k])))
      throw parameters.error(path, message("the value must be finite and not negative, but is not "
                                           "at theta = ",
                                           static_cast<double>(k) * AngleTable::step));
    values[k] = std::max(0.0, values[k]);
  }
  if (std::ranges::max(values) == 0)
    throw parameters.error(path, "it is zero at all angles");
  return AngleTable(std::move(values));
}

std::vector<std::string> texts_by_material(const Parameters& parameters, const std::string& path,
                                           const std::vector<std::string>& materials,
                                           const std::string& fallback) {
  std::map<Index, std::string> given;
  for (const auto& [name, value] : named_values(parameters.text(path))) {
    const Index material =
        value.empty() ? no_index : find_name(parameters, path, "material", materials, name);
    if (!given.emplace(material, value.empty() ? name : value).second)
      throw parameters.error(path,
                             "expected one rate for each material, and none that is negative");
  }
  given.emplace(no_index, fallback);
  std::vector<std::string> texts(materials.size());
  for (Index m = 0; m < texts.size(); ++m)
    texts[m] = given[given.contains(m) ? m : no_index];
  return texts;
}

int rays_of(const Parameters& parameters) {
  constexpr double most_rays = 100'000;
  const double rays = parameters.number("Process/Rays", Parameters::Range::not_negative);
  if (rays > most_rays)
    throw parameters.error("Process/Rays", message("there may be at most ", most_rays));
  return static_cast<int>(std::ceil(rays));
}

}  // namespace isofront
