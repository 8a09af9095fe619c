#pragma once

#include <nlohmann/json.hpp>

#include <filesystem>

namespace isofront {

/// The rows of study.csv, each an object of numbers and texts by their columns.
class StudyTable {
 public:
  using Row = nlohmann::ordered_json;

  /// Adds the figures of a finished run to `row`, which has its level, and the orders against the
  /// rows before it. Throws InputError if its files cannot be read.
  void add_finished(Row row, const std::filesystem::path& directory);

  void add_failed(Row row, const std::string& cause);

  const std::vector<Row>& rows() const { return rows_; }

  /// The names of all columns, and of those that hold errors, or else changes between levels.
  std::vector<std::string> columns() const;
  std::vector<std::string> measures() const;

 private:
  std::vector<Row> rows_;
  std::filesystem::path last_directory_;
};

/// NaN if the row has none.
double number_in(const StudyTable::Row& row, const std::string& name);

}  // namespace isofront
