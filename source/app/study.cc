#include "app/study.h"

#include "app/directory_claim.h"
#include "app/interruption.h"
#include "app/study_plan.h"
#include "app/study_texts.h"
#include "base/describe.h"
#include "case/saved_settings.h"
#include "io/atomic_file.h"
#include "report/report.h"

#include <fstream>

namespace isofront {
namespace {

namespace fs = std::filesystem;

std::string title_of(const Variant& variant) {
  std::string title;
  for (const auto& [path, value] : variant.values)
    title += message(title.empty() ? "" : ", ", path, " = ", value);
  return title;
}

bool is_finished(const Parameters& parameters) {
  std::ifstream file(fs::path(parameters.text("Output/Directory")) / "summary.json");
  const auto summary = nlohmann::json::parse(file, nullptr, false);
  return summary.is_object() && summary.value("status", nlohmann::json()) == "finished" &&
         summary.value("fingerprint", nlohmann::json()) == SavedSettings(parameters).fingerprint();
}

/// A mistake that all variants share is no failure of a run, but one of the input.
void check_some_variant(const std::vector<Variant>& variants) {
  std::ostream nowhere(nullptr);
  Console silent(nowhere, nowhere, false);
  std::string first_error;
  for (const Variant& variant : variants)
    try {
      return run_case(variant.parameters, RunMode::set_up, silent);
    } catch (const InputError& error) {
      if (first_error.empty())
        first_error = error.what();
    }
  throw InputError(first_error);
}

class Study {
 public:
  Study(const Parameters& parameters, RunMode mode, Console& console)
      : parameters_(parameters),
        directory_(parameters.text("Output/Directory")),
        mode_(mode),
        console_(console) {}

  void run(const std::vector<Variant>& variants, int levels) {
    check_some_variant(variants);
    const DirectoryClaim claim(parameters_);
    if (mode_ != RunMode::resume || !fs::exists(directory_ / "study-runs"))
      claim.move_results_aside(console_);
    team_.meet();
    for (std::size_t v = 0; v < variants.size(); ++v) {
      if (!variants[v].values.empty())
        console_.say(title_of(variants[v]));
      for (int level = 0; level < levels; ++level) {
        run_one(variants[v], level,
                message("study-runs/",
                        variants[v].values.empty() ? "" : message("variant-", v + 1, '-'), "level-",
                        level));
        if (team_.is_leader()) {
          console_.say(last_line(table_));
          write();
        }
      }
    }
    console_.say("Results are in " + directory_.string() + "; open report.html or study.csv.");
    if (!failures_.empty())
      throw RunError(message(failures_.size(), " of ", table_.rows().size(),
                             " runs failed, the first with: ", failures_[0]));
  }

 private:
  void run_one(const Variant& variant, int level, const std::string& folder) {
    StudyTable::Row row;
    for (const auto& [path, value] : variant.values)
      row[path] = value;
    row["level"] = level;
    row["directory"] = folder;
    try {
      Parameters parameters = at_level(variant.parameters, level);
      parameters.set("Output/Directory", folder, {"study", directory_});
      if (const double tolerance =
              parameters.number("Adaptivity/Tolerance", Parameters::Range::not_negative);
          tolerance > 0)
        row["tolerance"] = tolerance;
      if (mode_ != RunMode::resume || team_.any(!is_finished(parameters))) {
        std::ostream nowhere(nullptr);
        Console quiet(nowhere, console_.errors(), false);
        run_case(parameters, RunMode::start, quiet);
      }
      team_.together([&] {
        if (team_.is_leader())
          table_.add_finished(row, directory_ / folder);
      });
    } catch (const Interrupted&) {
      throw Interrupted("the study was interrupted; --resume skips the runs that are finished");
    } catch (const std::bad_alloc&) {
      table_.add_failed(row, failures_.emplace_back("out of memory"));
    } catch (const std::exception& error) {
      table_.add_failed(row, failures_.emplace_back(error.what()));
    }
  }

  void write() const {
    write_atomically(directory_ / "study.csv", [&](std::ostream& out) { out << as_csv(table_); });
    write_atomically(directory_ / "study.tex", [&](std::ostream& out) { out << as_latex(table_); });
    write_study_report(
        directory_, parameters_,
        {{"columns", table_.columns()}, {"measures", table_.measures()}, {"rows", table_.rows()}});
  }

  const Parameters& parameters_;
  fs::path directory_;
  RunMode mode_;
  Console& console_;
  Team team_ = Team::everyone();
  StudyTable table_;
  std::vector<std::string> failures_;
};

}  // namespace

void run_study(const Parameters& parameters, const StudyOptions& options, RunMode mode,
               Console& console) {
  const std::vector<Variant> variants = variants_of(parameters, options);
  if (mode != RunMode::validate)
    return Study(parameters, mode, console).run(variants, options.levels);
  for (const Variant& variant : variants) {
    console.say(message("Level ", options.levels - 1, variant.values.empty() ? "" : ", ",
                        title_of(variant), ':'));
    run_case(at_level(variant.parameters, options.levels - 1), mode, console);
  }
}

}  // namespace isofront
