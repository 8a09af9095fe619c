#include "case/measures/measured_row.h"

#include "base/describe.h"
#include "io/text.h"

namespace isofront {

MeasuredRow::MeasuredRow(const Parameters& parameters) {
  for (const auto& [name, kind] : detail::measure_kinds())
    measures_.emplace_back(kind.place, kind.make(parameters));
}

void MeasuredRow::update(const Case& subject, const std::optional<Figures>& own) {
  using enum Measure::Place;
  for (const Measure::Place place : {state, results, steps, last}) {
    if (place == results && !own)
      continue;
    Figures part = place == results ? *own : Figures();
    for (const auto& [its_place, measure] : measures_)
      if (its_place == place)
        std::ranges::move(measure->figures(subject), std::back_inserter(part));
    at(place) = std::move(part);
  }
  add_field_columns(subject);
  if (!at(last).empty())
    check_added();
}

// The columns that a program has registered stay last, and its free_area hides the built-in one.
void MeasuredRow::add_field_columns(const Case& subject) {
  using enum Measure::Place;
  Figures of_fields = figures_of_simulation(
      subject, [](const auto& simulation) { return simulation.field_figures(); });
  const auto has_free_area = [](const Figures& some) {
    return std::ranges::count(some, "free_area", &Figures::value_type::first) > 0;
  };
  if (subject.parameters().text("Problem") == "moving front" && !has_free_area(of_fields) &&
      !has_free_area(columns({results, last})))
    of_fields.emplace(of_fields.begin(), "free_area", subject.statistics().free_area);
  at(last).insert(at(last).begin(), of_fields.begin(), of_fields.end());
}

void MeasuredRow::check_added() const {
  using enum Measure::Place;
  const Figures all = columns({state, results, steps, last});
  for (const auto& [name, value] : columns({last}))
    if (std::ranges::count(all, name, &Figures::value_type::first) > 1)
      throw RunError("there are two columns named " + in_quotes(name));
    else if (value && !std::isfinite(*value))
      throw RunError(message("the column ", in_quotes(name), " is not finite"));
}

Figures MeasuredRow::columns(std::initializer_list<Measure::Place> places) const {
  Figures all;
  for (const Measure::Place place : places)
    std::ranges::copy(parts_[static_cast<std::size_t>(place)], std::back_inserter(all));
  return all;
}

void MeasuredRow::archive(const Archive& archive) {
  Figures& figures = at(Measure::Place::results);
  std::size_t count = figures.size();
  archive("count", count);
  figures.resize(std::min(count, archive.records().size() + figures.size()));
  for (std::size_t i = 0; i < figures.size(); ++i) {
    auto& [name, value] = figures[i];
    std::vector<double> values(value ? 1 : 0, value.value_or(0));
    archive.part(std::to_string(i))("name", name);
    archive.part(std::to_string(i))("value", values);
    value = values.empty() ? std::nullopt : std::optional(values[0]);
  }
}

}  // namespace isofront
