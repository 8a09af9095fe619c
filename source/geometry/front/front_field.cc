#include <isofront/geometry/front_field.h>

#include "geometry/front/front_history.h"

#include <algorithm>

namespace isofront {

template <int dim>
struct FrontField<dim>::State {
  double value(const Point<dim>& point, double time) const {
    if (!is_set)
      throw RunError("a field on the front is read before it has values");
    const double present = fronts.last ? fronts.last->value(point) : 0;
    const double ahead = fronts.ahead(time);
    return ahead == 0 ? present : present + ahead * (present - fronts.before->value(point));
  }

  bool is_set = false;
  FrontHistory<dim> fronts;
};

template <int dim>
FrontField<dim>::FrontField() : state_(std::make_shared<State>()) {}

template <int dim>
void FrontField<dim>::set(const Front<dim>& front, std::span<const double> values, double time) {
  if (values.size() != front.points.size() ||
      !std::ranges::all_of(values, [](double value) { return std::isfinite(value); }))
    throw InputError("a field on the front needs a finite value for each of its points");
  FrontHistory<dim>& fronts = state_->fronts;
  if (front.empty() || (fronts.last && time < fronts.last->time))
    fronts = {};
  if (!front.empty())
    fronts.add(std::make_shared<const Front<dim>>(front), values, time);
  state_->is_set = true;
}

template <int dim>
void FrontField<dim>::follow(const Front<dim>& front) {
  state_->fronts.follow(front);
}

template <int dim>
ScalarFunction<dim> FrontField<dim>::function() const {
  return pointwise(
      [state = state_](const Point<dim>& point, double time) { return state->value(point, time); });
}

template <int dim>
void FrontField<dim>::archive(const Archive& given) {
  const Archive archive = given.of(state_.get());
  archive("is set", state_->is_set);
  state_->fronts.archive(archive);
  if (archive.is_loading())  // It is read before it learns of a front.
    state_->fronts.cover(Box<dim>::everything());
}

template class FrontField<2>;
template class FrontField<3>;

}  // namespace isofront
