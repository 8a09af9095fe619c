#pragma once

#include <isofront/base/types.h>

#include <memory>
#include <string>

namespace isofront {

namespace detail {
template <int dim>
struct Readings;
}

/// The variables of a simulation's fields as functions of place and time, by the names of
/// FieldLaw::reads. Copies share their values.
///
/// The functions are extrapolated in time from the last two steps, so a front that moves with them
/// is of second order. They throw RunError for a name that has no values yet.
template <int dim>
class FieldReadings {
 public:
  FieldReadings();

  /// The value at the closest place on the front; zero without a front.
  ScalarFunction<dim> on_front(const std::string& name) const;

  /// The same, but a field in the bulk is read at the place itself. It goes on for a few cells
  /// beyond its domain.
  ScalarFunction<dim> in_place(const std::string& name) const;

  /// For the library's own use.
  const std::shared_ptr<detail::Readings<dim>>& state() const { return state_; }

 private:
  std::shared_ptr<detail::Readings<dim>> state_;
};

}  // namespace isofront
