#pragma once

#include <isofront/case/measure.h>

namespace isofront {

/// The present row of statistics.csv, from all registered measures.
class MeasuredRow {
 public:
  /// Throws InputError.
  explicit MeasuredRow(const Parameters& parameters);

  /// `own` are the columns of the problem and its physics. Without them, the results stay as they
  /// were loaded, since a physics that has just resumed need not know its own. Throws RunError.
  void update(const Case& subject, const std::optional<Figures>& own);

  Figures columns(std::initializer_list<Measure::Place> places) const;

  void archive(const Archive& archive);

 private:
  Figures& at(Measure::Place place) { return parts_[static_cast<std::size_t>(place)]; }
  void add_field_columns(const Case& subject);
  void check_added() const;

  std::vector<std::pair<Measure::Place, std::unique_ptr<Measure>>> measures_;
  std::array<Figures, 4> parts_;  // By place.
};

}  // namespace isofront
