#include "surface/surface_quantity.h"

#include <isofront/base/errors.h>
#include <isofront/geometry/integrals.h>

#include "base/describe.h"
#include "base/signs.h"
#include "geometry/front/body_sizes.h"
#include "geometry/front/front_archive.h"
#include "geometry/front/front_share.h"
#include "geometry/front/point_match.h"
#include "mesh/simplex.h"
#include "surface/positivity.h"
#include "surface/squeezing.h"

namespace isofront {
namespace {

/// Takes what the negative totals lack from the others.
void share_debts(std::span<double> totals) {
  const double sum = std::accumulate(totals.begin(), totals.end(), 0.0);
  std::ranges::replace_if(
      totals, [](double total) { return total < 0; }, 0);
  if (const double owned = std::accumulate(totals.begin(), totals.end(), 0.0); owned > 0)
    for (double& total : totals)
      total *= std::max(0.0, sum) / owned;
}

}  // namespace

template <int dim>
SurfaceQuantity<dim>::SurfaceQuantity(std::string name, SurfaceQuantityOptions<dim> options,
                                      const Mesh<dim>& mesh,
                                      std::shared_ptr<const Front<dim>> front,
                                      const Motion<dim>& motion, double time,
                                      std::vector<double> values)
    : name_(std::move(name)),
      options_(std::move(options)),
      values_(std::move(values)),
      families_(separate_families(front->n_components)) {
  sample_on(*front, options_.source, time);  // A source that is not finite shows now.
  diffusivities(*front, time);
  velocities_ = front_velocities(motion, *front, time);
  outflow_rates_ = outflow_rate_bounds(mesh, *front, values_, velocities_);
  take_front(mesh, std::move(front));
  if (!front_->empty())
    coarseness_ = std::min(0.3, cell_size_ / body_radius(*front_));
}

template <int dim>
SurfaceQuantity<dim>::SurfaceQuantity(std::string name, SurfaceQuantityOptions<dim> options,
                                      std::shared_ptr<const Front<dim>> front, const Archive& saved)
    : name_(std::move(name)), options_(std::move(options)), front_(std::move(front)) {
  archive(saved);
  const auto points = saved_at_points<Point<dim>>(saved, "points");
  values_ = saved_at_points<double>(saved, "values");
  diffused_ = saved_at_points<double>(saved, "diffused");
  velocities_ = saved_at_points<Tensor<1, dim>>(saved, "velocities");
  if (values_.size() != points.size() || saved.team().any(!points.empty()) == front_->empty())
    throw InputError("its surface quantity does not fit its front");
  take_order(points, saved_at_points<Index>(saved, "components"), !saved.has("points"));
}

template <int dim>
void SurfaceQuantity<dim>::reorder(std::shared_ptr<const Front<dim>> front) {
  const auto old_front = std::exchange(front_, std::move(front));
  const auto keep_own = [&](auto& values) {
    if (!values.empty())
      values = own_part(*old_front, values);
  };
  keep_own(values_);
  keep_own(diffused_);
  keep_own(velocities_);
  take_order(own_part(*old_front, old_front->points), own_part(*old_front, old_front->components),
             true);
}

/// Moves all values from these points to the same ones of front_. See PointMatch.
template <int dim>
void SurfaceQuantity<dim>::take_order(const std::vector<Point<dim>>& points,
                                      const std::vector<Index>& components, bool are_shared_out) {
  const PointMatch<dim> match(*front_, points, are_shared_out);
  values_ = match(values_);
  diffused_ = match(diffused_);
  velocities_ = match(velocities_);
  const std::vector<Index> at_points = match(components);
  std::vector<double> old_components(front_->n_components, HUGE_VAL);
  for (std::size_t p = 0; p < at_points.size(); ++p)
    old_components[front_->components[p]] = at_points[p];
  front_->team.min_each(old_components);
  const auto old_rates = std::exchange(outflow_rates_, {});
  const auto old_families = std::exchange(families_, {});
  for (const double old : old_components) {
    outflow_rates_.push_back(old_rates.at(static_cast<Index>(old)));
    families_.push_back(old_families.at(static_cast<Index>(old)));
  }
}

template <int dim>
void SurfaceQuantity<dim>::widen_to(const std::shared_ptr<const Front<dim>>& wide) {
  if (wide == front_)
    return;
  const auto carry = [&](auto& values) {
    if (!values.empty())
      values = completed(*wide, own_part(*front_, values));
  };
  carry(values_);
  carry(diffused_);
  carry(velocities_);
  front_ = wide;
}

template <int dim>
void SurfaceQuantity<dim>::archive(const Archive& archive) {
  if (!archive.is_loading()) {
    save_at_points(*front_, archive, "points", front_->points);
    save_at_points(*front_, archive, "components", front_->components);
    save_at_points(*front_, archive, "values", values_);
    save_at_points(*front_, archive, "diffused", diffused_);
    save_at_points(*front_, archive, "velocities", velocities_);
  }
  archive("outflow rates", outflow_rates_);
  if (!archive.is_loading() || archive.has("families"))
    archive("families", families_);
  else
    families_ = separate_families(outflow_rates_.size());
  archive("mass", balance_.mass);
  archive("correction", balance_.correction);
  archive("lost", balance_.lost);
  archive("gained", balance_.gained);
  archive("last step", last_step_);
  archive("largest diffusivity", largest_diffusivity_);
  archive("largest value", largest_value_);
  archive("cell size", cell_size_);
  archive("coarseness", coarseness_);
  archive_if_known(archive, "pace", pace_);
  archive_if_known(archive, "largest source", largest_source_);
  if (const Archive part = archive.part("origin"); part.is_loading() && part.has("totals"))
    origin_.emplace(part);
  else if (origin_)
    origin_->archive(part);
}

// The maps do not tell how much has crossed the boundary.
template <int dim>
bool SurfaceQuantity<dim>::follow(const Mesh<dim>& mesh, std::shared_ptr<const Front<dim>> front,
                                  const Motion<dim>& motion, double time, const TakenStep& taken,
                                  const std::vector<FrontOrigin<dim>>& origins) {
  if (taken.path == StepPath::new_maps)
    origin_.emplace(front_, values_, families_);
  if (!origin_ || std::ranges::max(outflow_rates_) > 0)
    return false;
  auto drawn = origin_->draw(*front, origins, options_.conserve_mass);
  auto velocities = front_velocities(motion, *front, time_within(time - taken.length, time, 1));
  std::vector<double> outflow_rates = outflow_rate_bounds(mesh, *front, drawn.values, velocities);
  if (std::ranges::max(outflow_rates) > 0)
    return false;
  values_ = std::move(drawn.values);
  diffused_.clear();
  velocities_ = std::move(velocities);
  outflow_rates_ = std::move(outflow_rates);
  families_ = std::move(drawn.families);
  balance_.lost += drawn.lost;
  balance_.correction = drawn.correction;
  last_step_ = taken.length;
  take_front(mesh, std::move(front));
  return true;
}

template <int dim>
auto SurfaceQuantity<dim>::carry(const FrontPassage<dim>& passage) -> Carried {
  const Departure<dim>& departure = passage.departure;
  origin_.reset();
  widen_to(departure.old_front);
  measure_pace(passage.front, departure, passage.motion, passage.time, passage.step);
  Carried result;
  Amounts amounts = transported(passage.front, departure, passage.corners, result.ledger);
  result.added = produced(passage.front, departure, passage.time, passage.step);
  for (std::size_t f = 0; f < result.added.size(); ++f)
    for (int q = 0; q < dim; ++q) {
      amounts[f][q] += result.added[f][q];
      result.has_sink |= result.added[f][q] < 0;
    }
  result.has_sink = passage.front.team.any(result.has_sink);
  result.loads = passage.space->load(amounts);
  if (!diffused_.empty())
    result.last_change = carried(departure, diffused_);
  return result;
}

template <int dim>
void SurfaceQuantity<dim>::accept(const FrontPassage<dim>& passage,
                                  std::shared_ptr<const Front<dim>> front, Carried carried,
                                  std::vector<double> values,
                                  const std::optional<Reacted>& reacted) {
  const TraceSpace<dim>& space = *passage.space;
  diffused_.clear();
  if (largest_diffusivity_ > 0 || reacted) {
    std::vector<double> change = space.load_of(values);
    std::ranges::transform(change, carried.loads, change.begin(), std::minus<>());
    diffused_ = space.trace(space.lumped(std::move(change)));
  }
  const bool stays_positive =
      is_non_negative() && !carried.has_sink && !(reacted && reacted->has_sink);
  if (stays_positive)
    fill_undershoots(*front, values);
  MassLedger& ledger = carried.ledger;
  ledger.join(front->team);
  if (passage.motion.has_only_velocity())
    ledger.leave_to_families(torn_off(passage.mesh, *front, ledger, passage.step), families_);
  families_ = ledger.families_after(families_, front->n_components);
  balance_totals(passage.mesh, *front, passage.departure, ledger, carried.added,
                 reacted ? reacted->gains : std::span<const double>(), stays_positive, passage.step,
                 values);
  values_ = std::move(values);
  last_step_ = passage.step;
  take_front(passage.mesh, std::move(front));
}

template <int dim>
bool SurfaceQuantity<dim>::is_non_negative() const {
  return !has_negative(sharers_of(*front_), values_);
}

template <int dim>
void SurfaceQuantity<dim>::skip(const Mesh<dim>& mesh, std::shared_ptr<const Front<dim>> front,
                                double step) {
  origin_.reset();
  if (front->empty() || front_->empty()) {
    balance_.lost += balance_.mass;
    balance_.correction = 0;
    values_.assign(front->points.size(), 0);
    velocities_.assign(values_.size(), {});
    diffused_.clear();
    outflow_rates_.assign(front->n_components, 0);
    families_ = separate_families(front->n_components);
  }
  last_step_ = step;
  take_front(mesh, std::move(front));
}

template <int dim>
void SurfaceQuantity<dim>::take_front(const Mesh<dim>& mesh,
                                      std::shared_ptr<const Front<dim>> front) {
  front_ = std::move(front);
  for (Index p = 0; p < values_.size(); ++p) {
    if (!std::isfinite(values_[p] * values_[p]))
      throw RunError(name_ + " has blown up near " + describe(front_->points[p]));
    largest_value_ = std::max(largest_value_, std::abs(values_[p]));
  }
  largest_value_ = sharers_of(*front_).max(largest_value_);
  balance_.mass = integrate_front(*front_, values_);
  cell_size_ = mean_cut_length(mesh, *front_);
}

template <int dim>
auto SurfaceQuantity<dim>::carried(const Departure<dim>& departure,
                                   const std::vector<double>& density) const -> Amounts {
  Amounts amounts(departure.samples.size());
  parallel_for(amounts.size(), [&](Index f) {
    for (int q = 0; q < dim; ++q)
      amounts[f][q] = departure.samples[f][q].measure *
                      interpolate(*front_, density, departure.samples[f][q].origin);
  });
  return amounts;
}

template <int dim>
auto SurfaceQuantity<dim>::transported(const Front<dim>& front, const Departure<dim>& departure,
                                       const CornerFlow<dim>& corners, MassLedger& ledger) const
    -> Amounts {
  std::vector<double> pulled = values_;
  std::vector<double> pushed(corners.shares.size());
  for (Index p = 0; p < pushed.size(); ++p)
    pulled[p] -= pushed[p] = corners.shares[p] * values_[p];

  Amounts amounts = carried(departure, pulled);
  for (Index f = 0; f < amounts.size(); ++f)
    for (int q = 0; q < dim; ++q)
      ledger.record(front_->component_of(departure.samples[f][q].origin.facet),
                    front.component_of(front.own_facets[f]), amounts[f][q],
                    departure.samples[f][q].measure);

  // These parts of an amount at the quadrature points have their centre where it lands.
  const auto [high, low] = std::pair(quadrature_point<dim>(0)[0], quadrature_point<dim>(0)[1]);
  std::vector<double> landed(pushed.empty() ? 0 : dim * front.facets.size());
  for (const auto& [origin, landing] : corners.parcels) {
    const double amount =
        front_->measure(origin.facet) / dim * interpolate(*front_, pushed, origin);
    for (int q = 0; q < dim; ++q)
      landed[std::size_t{landing.facet} * dim + q] +=
          amount * (landing.weights[q] - low) / (high - low);
    ledger.record(front_->component_of(origin.facet), front.component_of(landing.facet), amount, 0);
  }
  if (front.halo && !landed.empty())
    front.halo->facets.add_back(landed, dim);
  for (Index f = 0; f < amounts.size() && !landed.empty(); ++f)
    for (int q = 0; q < dim; ++q)
      amounts[f][q] += landed[std::size_t{front.own_facets[f]} * dim + q];
  return amounts;
}

// By the midpoint rule along each path. Empty without a source.
template <int dim>
auto SurfaceQuantity<dim>::produced(const Front<dim>& front, const Departure<dim>& departure,
                                    double time, double step) const -> Amounts {
  if (!options_.source)
    return {};
  std::vector<Point<dim>> points;
  for (const auto& samples : departure.samples)
    for (const auto& point : samples)
      points.push_back(point.midway);
  const std::vector<double> rates = sample<dim>(options_.source, points, time - step / 2);
  Amounts amounts(front.own_facets.size);
  parallel_for(amounts.size(), [&](Index f) {
    for (int q = 0; q < dim; ++q)
      amounts[f][q] = step * rates[std::size_t{f} * dim + q] *
                      (front.measure(front.own_facets[f]) / dim + departure.samples[f][q].measure) /
                      2;
  });
  return amounts;
}

template <int dim>
std::vector<double> SurfaceQuantity<dim>::diffusivities(const Front<dim>& front, double time,
                                                        std::span<const double> more) {
  std::vector<double> values = sample_on(front, options_.diffusivity, time);
  for (std::size_t p = 0; p < more.size(); ++p)
    values[p] += more[p];
  if (const auto lowest = std::ranges::min_element(values); !front.empty() && *lowest < 0)
    throw RunError(message("the Diffusivity of ", name_, " is negative at ",
                           describe(front.points[lowest - values.begin()])));
  largest_diffusivity_ = max_over_points(front, [&](Index p) { return values[p]; });
  std::vector<double> on_facets(front.own_facets.size);
  parallel_for(on_facets.size(), [&](Index f) {
    for (const Index point : front.facets[front.own_facets[f]])
      on_facets[f] += values[point] / dim;
  });
  return on_facets;
}

/// The components that have vanished although the flow neither squeezed them nor took them out of
/// the mesh.
template <int dim>
std::vector<Index> SurfaceQuantity<dim>::torn_off(const Mesh<dim>& mesh, const Front<dim>& front,
                                                  const MassLedger& ledger, double step) const {
  std::vector<Index> components = ledger.vanished(front_->n_components);
  if (components.empty())
    return {};
  const std::vector<bool> squeezed = squeezed_components(*front_, velocities_);
  std::vector<double> outflow_rates = outflow_rates_;
  add_leaving_parts(mesh, front, *front_, values_, velocities_, step, outflow_rates);
  std::erase_if(components, [&](Index c) { return squeezed[c] || outflow_rates[c] > 0; });
  return components;
}

template <int dim>
void SurfaceQuantity<dim>::balance_totals(const Mesh<dim>& mesh, const Front<dim>& front,
                                          const Departure<dim>& departure, const MassLedger& ledger,
                                          const Amounts& added, std::span<const double> reacted,
                                          bool stays_positive, double step,
                                          std::vector<double>& values) {
  std::vector<double> outflow_rates =
      outflow_rate_bounds(mesh, front, values, departure.velocities);
  if (std::ranges::max(outflow_rates) > 0)
    add_leaving_parts(mesh, front, *front_, values_, velocities_, step, outflow_rates_);
  velocities_ = departure.velocities;
  auto [targets, lost] =
      ledger.settle(component_totals(*front_, values_), outflow_rates_, outflow_rates, step);
  outflow_rates_ = std::move(outflow_rates);
  balance_.lost += lost;
  std::vector<double> gains(front.n_components);
  for (Index f = 0; f < added.size(); ++f)
    gains[front.component_of(front.own_facets[f])] +=
        std::accumulate(added[f].begin(), added[f].end(), 0.0);
  front.team.sum_each(gains);
  for (std::size_t c = 0; c < reacted.size(); ++c)
    gains[c] += reacted[c];
  std::ranges::transform(targets, gains, targets.begin(), std::plus<>());
  balance_.gained += std::accumulate(gains.begin(), gains.end(), 0.0);
  if (stays_positive && !reacted.empty())
    share_debts(targets);
  if (options_.conserve_mass)
    balance_.correction = correct_totals(front, targets, values);
  if (stays_positive && !reacted.empty())  // By rounding, where a total is zero.
    std::ranges::replace_if(
        values, [](double value) { return value < 0; }, 0);
}

template class SurfaceQuantity<2>;
template class SurfaceQuantity<3>;

}  // namespace isofront
