#pragma once

#include <isofront/io/parameters.h>

#include <nlohmann/json.hpp>

namespace isofront {

// Each writes report.html: page.html with its data as JSON. They throw RunError.

/// From the frames and the statistics in `directory`, so that it also shows what came before a
/// resume. `sides` names the arrays that have a domain: "inside", "outside", or empty for both.
void write_run_report(const std::filesystem::path& directory, const Parameters& parameters,
                      const nlohmann::ordered_json& summary,
                      const std::map<std::string, std::string>& sides);

/// `study` has "rows", the names of their "columns", and those of the "measures" to be plotted.
void write_study_report(const std::filesystem::path& directory, const Parameters& parameters,
                        const nlohmann::ordered_json& study);

}  // namespace isofront
