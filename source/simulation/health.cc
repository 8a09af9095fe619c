#include "simulation/health.h"

#include <isofront/geometry/integrals.h>

#include "geometry/front/front_share.h"
#include "geometry/front/thin_parts.h"
#include "geometry/search/front_locator.h"
#include "simulation/initial_state.h"

#include <iomanip>

namespace isofront {
namespace {

constexpr const char* finer_cells =
    "choose smaller cells there, as by Adaptivity/Finest cell size or Tolerance";

std::string percent(double share) {
  return message(std::round(1000 * share) / 10, '%');
}

/// Where a front is sharpest, which is where schemes lose most.
template <int dim>
std::string sharpest_place(const Front<dim>& front) {
  const auto cosine = [&](const auto& corners) {
    return front.normals[corners[0]] * front.normals[corners[1]];
  };
  const auto& facet = *std::ranges::min_element(front.facets, {}, cosine);
  return describe(with_least(front, cosine(facet), front.points[facet[0]]));
}

/// For each point of the new front, how far it is from the old one, which has moved by `travel`.
template <int dim>
std::vector<double> gaps_between(const Front<dim>& old_front, const Front<dim>& front,
                                 double travel) {
  const WiderFront<dim> wide(old_front, 2 * travel);
  const FrontLocator<dim> locator(*wide);
  return at_points(
      front, [&](Index p) { return std::sqrt(locator.locate(front.points[p]).distance_square); });
}

template <int dim>
double fastest(const FrontFlux<dim>& flux) {
  return max_over_points(*flux.front, [&](Index p) { return std::abs(flux.speeds[p]); });
}

/// A place on a component that lies wholly beyond the reach of the old front.
template <int dim>
std::optional<Point<dim>> stray_component(const LevelSet<dim>& level_set,
                                          const Front<dim>& old_front, double travel) {
  const Front<dim>& front = *level_set.front();
  const std::vector<double> gaps = gaps_between(old_front, front, travel);
  const std::vector<double> sizes = cell_sizes(level_set.mesh(), front);
  std::vector<double> reached(front.n_components);
  for (Index p = 0; p < gaps.size(); ++p)
    reached[front.components[p]] += gaps[p] < 2 * (travel + sizes[p]) ? 1 : 0;
  sharers_of(front).sum_each(reached);
  if (std::ranges::count(reached, 0) == 0)
    return std::nullopt;
  const auto is_reached = [&](Index component) { return reached[component] > 0; };
  const auto stray = std::ranges::min_element(front.components, {}, is_reached);
  return with_least(front, is_reached(*stray) ? 1 : 0,
                    front.points[stray - front.components.begin()]);
}

}  // namespace

// Other zero sets come and go by right, or are held by more than their speed.
template <int dim>
bool Health<dim>::follows_a_front() const {
  return !is_graph(problem_) && problem_.motion.pins.empty() && !problem_.motion.is_at_rest();
}

template <int dim>
std::string Health<dim>::fault_of(const LevelSet<dim>& level_set, const VolumeBudget<dim>& budget,
                                  double step) const {
  const FrontFlux<dim>& before = budget.before();
  const FrontFlux<dim>& after = budget.after();
  // An exact front has no artefacts, and shows anew what the mesh was too coarse for.
  if (!follows_a_front() || before.front->empty() || after.front->empty() ||
      level_set.has_exact_front())
    return {};
  const auto travel = [&] {
    const double speed = fastest(before);
    return step * std::max(speed, fastest(after));
  };
  if (after.front->n_components > before.front->n_components)
    if (const auto place = stray_component(level_set, *before.front, travel()))
      return "a component appeared near " + describe(*place) + ", which no front could reach";

  const double defect = budget.defect(level_set);
  const double swept = step * std::max(before.gross, after.gross);
  const double layer = std::max(before.area * before.cell, after.area * after.cell);
  if (std::abs(defect) <= budget.uncertainty() + swept / 2 + layer / 4)
    return {};
  const std::vector<double> gaps = gaps_between(*before.front, *after.front, travel());
  const auto widest = std::ranges::max_element(gaps);
  return message(
      "the volume changed by ", std::setprecision(3), defect,
      " more than the motion explains, and the front moved most near ",
      describe(with_least(*after.front, -*widest, after.front->points[widest - gaps.begin()])));
}

// Flat facets alone miss a small part of the layer of cut cells, which must not count.
template <int dim>
void Health<dim>::watch_volume(const LevelSet<dim>& level_set, const VolumeBudget<dim>& budget,
                               double correction, double time) {
  constexpr double tolerated_share = 0.1;
  const FrontFlux<dim>& before = budget.before();
  if (!follows_a_front() || before.front->empty())
    return;
  largest_volume_ = std::max({largest_volume_, budget.old_volume(), budget.volume(level_set)});
  largest_layer_ = std::max(largest_layer_, before.area * before.cell);
  const double defect = budget.defect(level_set) - correction;
  worn_volume_ += defect - std::clamp(defect, -budget.uncertainty(), budget.uncertainty());
  corrected_volume_ += correction;

  const double tolerated = std::max(tolerated_share * largest_volume_, largest_layer_ / 4);
  if (std::abs(corrected_volume_) > tolerated && !warnings_.has("volume"))
    warnings_.add("volume", message("by t = ", time, ", the corrections of the volume add up to ",
                                    percent(std::abs(corrected_volume_) / largest_volume_),
                                    " of it, which changes the shape; the front is sharpest near ",
                                    sharpest_place(*before.front), "; ", finer_cells));
  if (!problem_.motion.keeps_bodies && std::abs(worn_volume_ + corrected_volume_) > tolerated &&
      !warnings_.has("volume"))
    warnings_.add("volume", message("by t = ", time, ", the scheme has ",
                                    worn_volume_ < 0 ? "worn away" : "added", " a volume of ",
                                    percent(std::abs(worn_volume_) / largest_volume_),
                                    " of the largest; the front is sharpest near ",
                                    sharpest_place(*before.front), "; ", finer_cells));
}

// A velocity neither tears nor joins fronts. Other motions do, and are right to thin them out.
template <int dim>
void Health<dim>::watch_thin_parts(const LevelSet<dim>& level_set, double time) {
  if (!follows_a_front() || !problem_.motion.has_only_velocity() || warnings_.has("thin") ||
      level_set.resolves_thin_parts())
    return;
  if (const auto place = thin_part(level_set.field(), *level_set.front()))
    warnings_.add("thin", message("at t = ", time, ", a part or a gap near ", describe(*place),
                                  " is thinner than the mesh can hold, and may tear or close; ",
                                  finer_cells));
}

template <int dim>
void Health<dim>::watch_totals(const FieldSet<dim>& fields, const Front<dim>& front, double time) {
  constexpr double tolerated_share = 0.05;
  const std::size_t count = fields.plan().fields.size();
  largest_masses_.resize(count);
  corrected_masses_.resize(count);
  for (std::size_t f = 0; f < count && !front.empty() && !warnings_.has("mass"); ++f) {
    const DiscreteField<dim>& field = fields.field(f);
    double share = std::abs(field.corrected_share);
    if (field.plan.is(FieldDomain::front)) {
      std::vector<double> magnitudes = field.unknowns;
      std::ranges::transform(magnitudes, magnitudes.begin(), [](double g) { return std::abs(g); });
      largest_masses_[f] = std::max(largest_masses_[f], integrate_front(front, magnitudes));
      corrected_masses_[f] += field.correction;
      share = largest_masses_[f] > 0 ? corrected_masses_[f] / largest_masses_[f] : 0;
    }
    if (share > tolerated_share)
      warnings_.add("mass", message("by t = ", time, ", the corrections of ",
                                    field.plan.options.name, " add up to ", percent(share),
                                    " of its total; the front is sharpest near ",
                                    sharpest_place(front), "; ", finer_cells));
  }
}

// A step that the user chose is no news.
template <int dim>
void Health<dim>::watch_pace(const TakenStep& taken, const FrontFlux<dim>& flux, double time) {
  // Physics may end a run long before its end, and fields may start with a short transient.
  const int patience = problem_.advice || !problem_.fields.fields.empty() ? 1000 : 50;
  constexpr double least_travel = 0.02;  // In cells.
  const auto& [length, limit, place] = taken.bound;
  const double steps_left = std::ceil((problem_.time.end - time) / taken.length);
  const double travel = fastest(flux) * taken.length;
  const bool is_slow = limit > StepLimit::cfl && steps_left > (place.empty() ? 2e4 : 1e3) &&
                       travel < least_travel * flux.cell;
  slow_steps_ = is_slow ? slow_steps_ + 1 : 0;
  if (slow_steps_ == patience)
    warnings_.add("slow",
                  message("at t = ", time, ", the run is slow: the limit '",
                          step_limit_names[static_cast<std::size_t>(limit)], "' holds the step at ",
                          length, ", with ", steps_left, " steps to go",
                          place.empty() ? "; a Time/Fixed step overrides limits of accuracy"
                                        : "; it is set by the cell at " + place +
                                              ", so mend that cell, or check the speed there"));
}

template <int dim>
void Health<dim>::archive(const Archive& archive) {
  archive_if_known(archive, "largest volume", largest_volume_);
  archive_if_known(archive, "largest layer", largest_layer_);
  archive_if_known(archive, "worn volume", worn_volume_);
  archive_if_known(archive, "corrected volume", corrected_volume_);
  archive_if_known(archive, "largest mass", largest_masses_);
  archive_if_known(archive, "corrected mass", corrected_masses_);
  archive_if_known(archive, "slow steps", slow_steps_);
}

template class Health<2>;
template class Health<3>;

}  // namespace isofront
