#include <isofront/fields/readings.h>

#include "fields/readings_state.h"

namespace isofront {
namespace detail {

template <int dim>
void Readings<dim>::read(const std::string& name, bool is_on_front,
                         std::span<const Point<dim>> points, double time,
                         std::span<double> values) const {
  const auto found = entries.find(name);
  if (found == entries.end() || !last)
    throw RunError(
        name + " is read before it has a value; the initial front and mesh cannot depend on it");
  const Entry& entry = found->second;
  if (entry.is_uniform) {
    std::ranges::fill(values, number(entry.column, time));
    return;
  }
  if (is_on_front || entry.bulk_columns[0] == 0) {
    for (std::size_t i = 0; i < points.size(); ++i)
      values[i] = on_front(entry.column, points[i], time);
    return;
  }
  const std::size_t width = last->bulk.n_components();
  const std::vector<double> present = last->bulk.at(points);
  const double lead = ahead(time);
  const std::vector<double> past = lead == 0 ? present : before->bulk.at(points);
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double phi = std::lerp(present[i * width], past[i * width], -lead);
    const std::size_t own = i * width + entry.bulk_columns[phi < 0 ? 0 : 1];
    values[i] = present[own] + lead * (present[own] - past[own]);
  }
}

// The last bulk is the store's, which saves it itself.
template <int dim>
void Readings<dim>::archive(const Archive& archive) {
  fronts.archive(archive.part("fronts"));
  for (const auto& [name, level] : {std::pair("last", &last), {"before", &before}}) {
    const Archive own = archive.part(name);
    if (archive.is_loading())
      *level = own.has("time") ? std::optional(Level()) : std::nullopt;
    if (!*level)
      continue;
    own("time", (*level)->time);
    own("numbers", (*level)->numbers);
    if (level == &before)
      before->bulk.archive(own.part("bulk"));
  }
}

template struct Readings<2>;
template struct Readings<3>;

}  // namespace detail

template <int dim>
FieldReadings<dim>::FieldReadings() : state_(std::make_shared<detail::Readings<dim>>()) {}

template <int dim>
ScalarFunction<dim> FieldReadings<dim>::on_front(const std::string& name) const {
  return [state = state_, name](auto points, double time, auto values) {
    state->read(name, true, points, time, values);
  };
}

template <int dim>
ScalarFunction<dim> FieldReadings<dim>::in_place(const std::string& name) const {
  return [state = state_, name](auto points, double time, auto values) {
    state->read(name, false, points, time, values);
  };
}

template class FieldReadings<2>;
template class FieldReadings<3>;

}  // namespace isofront
