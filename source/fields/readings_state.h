#pragma once

#include <isofront/fem/nodal_field.h>

#include "fields/plan.h"
#include "geometry/front/front_history.h"

namespace isofront::detail {

/// The last two states of a set of fields, from which a later one is extrapolated.
template <int dim>
struct Readings {
  /// Where the values of a name lie.
  struct Entry {
    bool is_uniform;
    std::size_t column;
    std::array<std::size_t, 2>
        bulk_columns{};  ///< Inside and outside; zero unless it is in the bulk.
  };

  struct Level {
    double time = 0;
    std::vector<double> numbers{};  ///< The uniform variables, and then one for each field.
    NodalField<dim> bulk{};
  };

  /// On the front, each field has its value and its flux. The last column is the sweep of the step.
  static std::size_t front_column(FieldVariable variable) {
    return 2 * variable.number + (variable.kind == FieldVariable::Kind::field ? 0 : 1);
  }

  /// Starts a level, unless the last one has this time.
  Level& level_at(double time) {
    if (last && last->time < time)
      before = std::move(last);
    return last.emplace(Level{time});
  }

  /// See FrontHistory.
  double ahead(double time) const {
    return before ? std::min(2.0, (time - last->time) / (last->time - before->time)) : 0;
  }

  double number(std::size_t column, double time) const {
    return last->numbers[column] +
           (before ? ahead(time) * (last->numbers[column] - before->numbers[column]) : 0);
  }

  double on_front(std::size_t column, const Point<dim>& point, double time) const {
    const double present = fronts.last ? fronts.last->value(point, column) : 0;
    const double lead = fronts.ahead(time);
    return lead == 0 ? present : present + lead * (present - fronts.before->value(point, column));
  }

  /// Throws RunError.
  void read(const std::string& name, bool is_on_front, std::span<const Point<dim>> points,
            double time, std::span<double> values) const;

  void archive(const Archive& archive);

  std::map<std::string, Entry> entries;
  std::optional<Level> last;
  std::optional<Level> before;
  FrontHistory<dim> fronts;
};

}  // namespace isofront::detail
