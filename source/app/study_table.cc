#include "app/study_table.h"

#include "app/level_comparison.h"
#include "base/describe.h"
#include "io/text.h"

#include <fstream>

namespace isofront {
namespace {

using Row = StudyTable::Row;

bool is_error(const std::string& name) {
  return std::ranges::count(split(lower_case(as_identifier(name)), '_'), "error") > 0 &&
         !name.ends_with("_order");
}

bool is_change(const std::string& name) {
  return name.find("_change") != std::string::npos && !name.ends_with("_order");
}

/// Whether a figure of the summary tells of the solution, and not of the run.
bool is_result(const std::string& name) {
  constexpr std::array others = {"step",         "time",          "dt",
                                 "vertices",     "cells",         "band_vertices",
                                 "components",   "reached",       "redistancings",
                                 "cell_size",    "imbalance",     "resumed_from",
                                 "relaxation",   "unknowns",      "iterations",
                                 "mass_lost",    "mass_gained",   "steady",
                                 "process_step", "voids",         "layers",
                                 "step_limit",   "volume_defect", "field_unknowns",
                                 "boundary_gap"};
  return std::ranges::count(others, name) == 0 && name.find("_correction") == std::string::npos &&
         !is_error(name);
}

Row finite_or_null(double value) {
  return std::isfinite(value) ? Row(value) : Row();
}

/// Each level halves the sizes.
void add_with_order(Row& row, const Row& before, const std::string& name, double value) {
  row[name] = finite_or_null(value);
  row[name + "_order"] = finite_or_null(std::log2(number_in(before, name) / value));
}

/// The largest magnitude in each column of a run's statistics.
std::map<std::string, double> peaks_in(const std::filesystem::path& file) {
  std::ifstream stream(file);
  std::string line;
  std::getline(stream, line);
  const std::vector<std::string> names = split(line, ',');
  std::map<std::string, double> peaks;
  while (std::getline(stream, line)) {
    const std::vector<std::string> cells = split(line, ',');
    for (std::size_t c = 0; c < std::min(names.size(), cells.size()); ++c)
      if (const std::optional<double> value =
              is_error(names[c]) ? to_number(cells[c]) : std::nullopt)
        peaks[names[c]] = std::max(peaks[names[c]], std::abs(*value));
  }
  return peaks;
}

/// Returns whether there are any. A field has its norms over the run, and the others get their
/// peaks.
bool add_errors(Row& row, const Row& before, const Row& summary,
                const std::filesystem::path& directory) {
  constexpr double decayed = 1e-6;
  std::map<std::string, double> peaks = peaks_in(directory / "statistics.csv");
  bool has_errors = false;
  for (const auto& figure : summary.items()) {
    const std::string& name = figure.key();
    if (!is_error(name) || !(figure.value().is_number() || figure.value().is_null()))
      continue;
    has_errors = true;
    add_with_order(row, before, name, number_in(summary, name));
    // What is left of an error that has died away says nothing of the scheme.
    if (std::abs(number_in(summary, name)) < decayed * peaks[name])
      row[name + "_order"] = Row();
    if (number_in(summary, "step") > 0 &&
        !summary.contains(name.substr(0, name.rfind("_error_")) + "_error_linf_l2"))
      add_with_order(row, before, name + "_peak", peaks[name]);
  }
  return has_errors;
}

// Richardson's extrapolation, with the order that the last three levels show. It needs changes that
// shrink, and keep their sign.
void add_extrapolated(Row& row, const Row& before, const std::string& name, double value) {
  const double change = value - number_in(before, name);
  const double ratio = number_in(before, name + "_change") / change;
  row[name] = finite_or_null(value);
  add_with_order(row, before, name + "_change", change);
  row[name + "_extrapolated"] = ratio > 1.2 ? finite_or_null(value + change / (ratio - 1)) : Row();
}

}  // namespace

double number_in(const Row& row, const std::string& name) {
  return row.contains(name) && row[name].is_number() ? row[name].get<double>()
                                                     : std::numeric_limits<double>::quiet_NaN();
}

void StudyTable::add_finished(Row row, const std::filesystem::path& directory) {
  const Row summary = Row::parse(read_bytes(directory / "summary.json"));
  const bool follows = row["level"] > 0 && rows_.back()["status"] == "finished";
  const Row before = follows ? rows_.back() : Row::object();
  row["status"] = "finished";
  for (const char* const name : {"cell_size", "vertices", "cells"})
    row[name] = summary.at(name);
  const bool is_arrival = !summary.contains("step");
  if (!is_arrival)
    row["steps"] = summary["step"];
  double seconds = 0;
  for (const auto& stage : summary.at("seconds").items())
    if (stage.key() != "read" && stage.key() != "write" && stage.key() != "measure")
      seconds += stage.value().get<double>();
  row["seconds"] = seconds;
  if (!is_arrival)
    row["dt"] = finite_or_null(number_in(summary, "time") / number_in(summary, "step"));
  // Those of the equations beside the front; or else those of phi, or of the arrival times.
  const auto solved = static_cast<std::size_t>(summary.value("field_unknowns", 0.0) +
                                               std::max(0.0, number_in(summary, "unknowns")));
  row["unknowns"] =
      solved > 0 ? Row(solved) : summary.at(is_arrival ? "vertices" : "band_vertices");

  const bool has_errors = add_errors(row, before, summary, directory);
  if (!has_errors && follows)
    for (const auto& [name, change] : changes_between(last_directory_, directory, is_arrival))
      add_with_order(row, before, name, change.value_or(0));
  for (const auto& figure : summary.items())
    if (!has_errors && figure.value().is_number() && is_result(figure.key()) &&
        !(figure.key() == "free_area" && figure.value() == summary.at("area")))
      add_extrapolated(row, before, figure.key(), figure.value());
  rows_.push_back(std::move(row));
  last_directory_ = directory;
}

void StudyTable::add_failed(Row row, const std::string& cause) {
  row["status"] = "failed";
  row["failure"] = cause.substr(0, cause.find('\n'));
  rows_.push_back(std::move(row));
}

// A new column follows the one that it follows in its row.
std::vector<std::string> StudyTable::columns() const {
  std::vector<std::string> names;
  for (const Row& row : rows_) {
    auto place = names.begin();
    for (const auto& cell : row.items()) {
      const auto known = std::ranges::find(names, cell.key());
      place = std::next(known != names.end() ? known : names.insert(place, cell.key()));
    }
  }
  std::stable_partition(names.begin(), names.end(),
                        [](const std::string& name) { return name != "failure"; });
  return names;
}

std::vector<std::string> StudyTable::measures() const {
  std::vector<std::string> names = columns();
  std::erase_if(names, [](const std::string& name) { return !is_error(name) && !is_change(name); });
  return names;
}

}  // namespace isofront
