#include "app/output_directory.h"

#include <isofront/io/vtu.h>

#include "app/directory_claim.h"
#include "base/describe.h"
#include "case/saved_settings.h"
#include "geometry/front/front_halo.h"
#include "io/atomic_file.h"
#include "io/parameters/parameter_file.h"
#include "report/report.h"

#include <nlohmann/json.hpp>
#include <sys/resource.h>

namespace isofront {
namespace {

template <typename T>
T loaded(const std::optional<Archive>& saved, const std::string& name, T value) {
  if (saved && saved->has(name))
    (*saved)(name, value);
  return value;
}

std::vector<PointData> views_of(const std::vector<OutputField>& fields) {
  std::vector<PointData> views;
  views.reserve(fields.size());
  for (const OutputField& field : fields)
    views.push_back({field.name, field.values, field.n_components});
  return views;
}

/// Their number, and the most that one of them has used or sent since it started.
nlohmann::ordered_json describe_processes() {
  const Team team = Team::everyone();
  const Team::Traffic traffic = Team::traffic();
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  nlohmann::ordered_json result = {{"count", team.size()}};
  for (const auto& [name, own] :
       {std::pair<const char*, std::size_t>("peak_bytes", 1024 * usage.ru_maxrss),
        {"messages", traffic.messages},
        {"message_bytes", traffic.message_bytes},
        {"meetings", traffic.meetings},
        {"joined_bytes", traffic.joined_bytes},
        {"received_bytes", traffic.received_bytes + traffic.joined_bytes}})
    result[name] = std::ranges::max(team.joined(std::vector{own}));
  return result;
}

/// The limits that have set a step, by name.
nlohmann::ordered_json describe_limits(std::span<const std::size_t> counts) {
  const double steps = std::accumulate(counts.begin(), counts.end(), 0.0);
  auto result = nlohmann::ordered_json::object();
  for (std::size_t number = 0; number < counts.size(); ++number)
    if (counts[number] > 0)
      result[step_limit_names.at(number)] = {
          {"number", number}, {"share", static_cast<double>(counts[number]) / steps}};
  return result;
}

}  // namespace

OutputDirectory::OutputDirectory(const Case& subject, const std::optional<Archive>& saved)
    : case_(subject),
      parameters_(subject.parameters()),
      directory_(parameters_.text("Output/Directory")) {
  const auto times = loaded(saved, "output/frame times", std::vector<double>());
  n_solutions_ = n_fronts_ = times.size();
  if (saved)
    for (const std::string& name : saved->part("output/sides").names())
      saved->part("output/sides")(name, sides_[name]);
  if (Team::everyone().is_leader()) {
    lists_ = {{directory_, "solution", times},
              {directory_, "front", times},
              TableFile(directory_ / "statistics.csv", loaded(saved, "simulation/steps", -1.0))};
    // These would tell of an end that the run now leaves behind.
    for (const char* const name : closing_files)
      std::filesystem::remove(directory_ / name);
    write_atomically(directory_ / "parameters.prm",
                     [&](std::ostream& out) { out << parameter_file_text(parameters_); });
    if (const std::vector<std::string> names = subject.phase_names(); !names.empty())
      write_atomically(directory_ / "phases.csv", [&](std::ostream& out) {
        out << "phase,name\n";
        for (std::size_t phase = 0; phase < names.size(); ++phase)
          out << phase << ',' << names[phase] << '\n';
      });
  }
  Team::everyone().meet();
}

std::vector<std::string> OutputDirectory::losses() const {
  if (!lists_)
    return {};
  std::vector<std::string> texts;
  for (const auto& [count, what] :
       {std::pair(lists_->statistics.lost_rows(), "rows of statistics.csv"),
        {lists_->solutions.lost_frames(), "frames of the solution"},
        {lists_->fronts.lost_frames(), "frames of the front"}})
    if (count > 0)
      texts.push_back(message(count, " of the ", what, " from before the checkpoint are missing; ",
                              "leave out --resume to make them again"));
  return texts;
}

void OutputDirectory::save(const Archive& archive) const {
  if (!lists_)
    return;
  std::vector<double> times = lists_->fronts.times();
  archive("output/frame times", times);
  for (auto [name, side] : sides_)
    archive.part("output/sides")(name, side);
  flush_to_disk(directory_ / "statistics.csv");
}

void OutputDirectory::add_row() {
  if (lists_)
    lists_->statistics.add(case_.row());
}

void OutputDirectory::add_solution() {
  const MeshFrame frame = case_.solution();
  for (const OutputField& field : frame.fields)
    if (field.domain && is_in_bulk(*field.domain))
      sides_[field.name] = field.domain == FieldDomain::both
                               ? ""
                               : (field.domain == FieldDomain::inside ? "inside" : "outside");
  const auto file = directory_ / FrameSeries::file_of("solution", n_solutions_++);
  std::visit(
      [&](const auto* mesh) {
        bool is_distributed = false;
        if constexpr (requires { mesh->is_distributed(); })
          is_distributed = mesh->is_distributed();
        if (is_distributed || lists_)
          write_vtu(file, *mesh, views_of(frame.fields));
      },
      frame.mesh);
  if (lists_)
    lists_->solutions.add(case_.time());
}

void OutputDirectory::add_front(const FrontFrame& frame) {
  const auto file = directory_ / FrameSeries::file_of("front", n_fronts_++);
  std::visit(
      [&](const auto& front) {
        if constexpr (requires { front.facets; }) {
          if (is_in_parts(front) || lists_)
            write_vtu(file, front, views_of(frame.fields));
        } else if (lists_) {
          write_vtu(file, front);
        }
      },
      frame.front);
  if (lists_)
    lists_->fronts.add(case_.time());
}

void OutputDirectory::finish(StageSeconds seconds, const Ending& ending) const {
  const Figures figures = case_.summary();
  seconds.merge(case_.seconds());
  const nlohmann::ordered_json processes = describe_processes();
  if (!lists_)
    return;
  nlohmann::ordered_json summary = {{"version", ISOFRONT_VERSION},
                                    {"fingerprint", SavedSettings(parameters_).fingerprint()},
                                    {"status", ending.status}};
  if (!ending.failure.empty())
    summary["failure"] = ending.failure;
  summary["warnings"] = ending.warnings;
  for (const auto& [name, value] : figures)
    if (!value)
      summary[name] = nullptr;
    else if (*value == std::trunc(*value) && std::abs(*value) < 1e15)
      summary[name] = static_cast<std::int64_t>(*value);
    else
      summary[name] = *value;
  summary["resumed_from"] =
      ending.resumed_from ? nlohmann::ordered_json(*ending.resumed_from) : nullptr;
  if (parameters_.text("Problem") != "arrival time")
    summary["step_limits"] = describe_limits(case_.statistics().steps_by_limit);
  summary["imbalance"] = case_.statistics().imbalance;
  summary["processes"] = processes;
  summary["seconds"] = seconds;
  const auto write_summary = [&] {
    write_atomically(directory_ / "summary.json", [&](std::ostream& out) {
      out << summary.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) << '\n';
    });
  };
  // No summary may say that a run has finished whose report then fails.
  const bool has_finished = ending.status == "finished";
  if (!has_finished)
    write_summary();
  if (parameters_.flag("Output/Report"))
    write_run_report(directory_, parameters_, summary, sides_);
  if (has_finished)
    write_summary();
}

}  // namespace isofront
