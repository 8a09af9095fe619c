#include "fields/bulk_field.h"

#include "base/describe.h"
#include "fem/numbering.h"
#include "geometry/front/front_share.h"

namespace isofront {

template <int dim>
double BulkField<dim>::part(const Site<dim>& site, std::size_t block) const {
  if (!site.is_front())
    return site.place.side == plan.sides[block] ? 1 : 0;
  return plan.sides.size() == 1 ? 1 : (block == 0 ? inner_part_ : 1 - inner_part_);
}

template <int dim>
std::vector<Index> BulkField<dim>::unknowns_at_vertices(Sites<dim>& sites,
                                                        std::size_t block) const {
  std::vector<Index> result(sites.mesh().n_vertices(), no_index);
  for (Index v = 0; v < result.size(); ++v)
    if (this->is_free[block * result.size() + v])
      result[v] = v;
  return result;
}

// A formula need have no value beyond the front. The store then fills those vertices in.
template <int dim>
void BulkField<dim>::start(Sites<dim>& sites, const typename Base::Sampler& sample) {
  const Mesh<dim>& mesh = sites.mesh();
  share_ = &sites.cells.numbering(1).share;
  unknowns.assign(plan.sides.size() * mesh.n_vertices(), 0);
  bool has_negative_values = false;
  for (std::size_t b = 0; b < plan.sides.size(); ++b) {
    const Site<dim>& site = sites.at({Place<dim>::Kind::vertices, plan.sides[b]});
    const std::vector<double> values = sample(plan.initial_value, site, NAN);
    const std::span<double> own = this->block(std::span(unknowns), b);
    std::vector<char> known(own.size());
    for (std::size_t i = 0; i < site.size(); ++i)
      if (std::isfinite(values[i])) {
        own[site.origins[i]] = values[i];
        known[site.origins[i]] = 1;
        has_negative_values |= values[i] < 0 && !site.is_beyond[i];
      }
    mesh.share().update_ghosts(known);
    store_.take(sites, store_.column(number_, b), std::move(known), own,
                std::vector<double>(own.size()));
  }
  this->is_non_negative = !sites.team().any(has_negative_values) && !plan.options.is_steady;
  known_ = unknowns;
}

template <int dim>
void BulkField<dim>::close_start(Sites<dim>& sites, const typename Base::Sampler& /*sample*/) {
  this->is_non_negative &= !has_negative_fixed_values_;
  this->total = integral(sites, unknowns);
  store(sites, std::vector<double>(unknowns.size()));
}

template <int dim>
bool BulkField<dim>::carry(Sites<dim>& sites) {
  share_ = &sites.cells.numbering(1).share;
  carried_.clear();
  last_change_.clear();
  for (std::size_t b = 0; b < plan.sides.size(); ++b) {
    std::ranges::copy(store_.carried(store_.column(number_, b)), std::back_inserter(carried_));
    std::ranges::copy(store_.carried(store_.column(number_, b) + 1),
                      std::back_inserter(last_change_));
  }
  return true;
}

template <int dim>
void BulkField<dim>::begin(Sites<dim>& /*sites*/, const ImplicitStep& step) {
  known_ = unknowns = carried_;
  for (std::size_t i = 0; i < known_.size(); ++i) {
    known_[i] += step.memory * last_change_[i];
    unknowns[i] += step.ratio * last_change_[i];
  }
}

template <int dim>
void BulkField<dim>::assemble(Sites<dim>& sites, const typename Base::Sampler& sample,
                              double factor) {
  typename BulkDiffusion<dim>::Inputs inputs{
      plan, factor, known_, {}, sites.has_moved() ? 1.0 : 0.0};
  double largest = 0;
  for (std::size_t b = 0; b < plan.sides.size(); ++b) {
    const Law<dim>& law = plan.diffusivities[plan.sides[b] == Side::outside];
    const Site<dim>& site = sites.at({Place<dim>::Kind::cells, plan.sides[b]});
    const std::vector<double>& values = inputs.diffusivities[b] = sample(law, site, 0);
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (values[i] < 0 && !site.is_beyond[i])
        throw RunError(describe_fault(law.name, values[i], site.states[i].point, sites.scene.time));
      largest = std::max(largest, inputs.diffusivities[b][i] = std::abs(values[i]));
    }
  }
  this->largest_diffusivity = sites.team().max(largest);
  diffusion_.emplace(sites, inputs);
  NodalOperator& matrix = *diffusion_->matrix;
  inner_part_ = diffusion_->inner_part;
  this->flux_rows = std::move(diffusion_->flux_rows);
  this->flux_penalties = std::move(diffusion_->flux_penalties);
  this->load = std::move(matrix.load);
  this->diagonal = std::move(matrix.diagonal);
  this->is_free = std::move(matrix.is_free);
  for (const auto& [unknown, value] : matrix.fixed)
    unknowns[unknown] = value;
  has_fixed_values_ = sites.team().any(!matrix.fixed.empty());
  has_negative_fixed_values_ = sites.team().any(
      std::ranges::any_of(matrix.fixed, [](const auto& fixed) { return fixed.second < 0; }));
}

// Below that stiffness, the iterations of Jacobi's method cost less than setting up the levels.
template <int dim>
auto BulkField<dim>::multigrid(std::span<const double> added) const ->
    typename Base::Preconditioner {
  constexpr double least_stiffness = 20;
  if (diffusion_->stiffness > (plan.options.is_steady ? 0 : least_stiffness))
    return diffusion_->matrix->multigrid(added);
  return {};
}

template <int dim>
double BulkField<dim>::integral(Sites<dim>& sites, std::span<const double> x) const {
  long double sum = 0;
  for (std::size_t b = 0; b < plan.sides.size(); ++b) {
    const Site<dim>& site = sites.at({Place<dim>::Kind::vertices, plan.sides[b]});
    const std::span<const double> own = this->block(x, b);
    for (std::size_t i = 0; i < site.size(); ++i)
      sum += site.weights[i] * own[site.origins[i]];
  }
  return sites.team().sum(static_cast<double>(sum));
}

/// Whether more than the terms changes the total: a given value, or a flow across the boundary.
template <int dim>
bool BulkField<dim>::is_open(Sites<dim>& sites) const {
  constexpr double along_wall = 0.02;
  if (plan.options.is_steady || has_fixed_values_ || (plan.front_value && !sites.front().empty()))
    return true;
  const Mesh<dim>& mesh = sites.mesh();
  std::vector<Point<dim>> centres;
  std::vector<Tensor<1, dim>> normals;
  for (const auto& [cell, face] : mesh.boundary_faces())
    if (const Side side = sites.cells.side(cell); sites.scene.motion.velocity &&
                                                  mesh.owns_cell(cell) &&
                                                  (side == Side::cut || plan.lives_on(side))) {
      const FacetCorners<dim> corners = face_of(mesh.corners(cell), face);
      centres.push_back(centre_of(corners));
      normals.push_back(unit(area_vector<dim>(corners)));
    }
  const auto velocities = sample<dim>(sites.scene.motion.velocity_in_bulk(), centres,
                                      sites.scene.time - sites.scene.taken.length / 2);
  const double across = sites.team().max(parallel_max(
      centres.size(), [&](std::size_t i) { return std::abs(velocities[i] * normals[i]); }));
  const double along = sites.team().max(
      parallel_max(centres.size(), [&](std::size_t i) { return velocities[i].norm(); }));
  return across > along_wall * std::max(along, store_.largest_speed());
}

/// Returns whether the field is still one that cannot be negative. Beyond the front it may be.
template <int dim>
bool BulkField<dim>::clip(Sites<dim>& sites, bool has_sink) {
  std::vector<double*> negative;
  for (std::size_t b = 0; b < plan.sides.size(); ++b) {
    const std::span<double> own = this->block(std::span(unknowns), b);
    for (Index v = 0; v < own.size(); ++v)
      if (own[v] < 0 && sites.is_on(plan.sides[b], v) && sites.reach(plan.sides[b])[v] != 0)
        negative.push_back(&own[v]);
  }
  if (sites.team().any(!negative.empty()) && (has_sink || has_negative_fixed_values_))
    return false;
  for (double* const value : negative)
    *value = 0;
  return true;
}

// In proportion to the magnitude, so that signs and zeros stay.
template <int dim>
void BulkField<dim>::keep_total(Sites<dim>& sites, double target) {
  std::vector<double> shape(unknowns.size());
  std::ranges::transform(unknowns, shape.begin(), [](double value) { return std::abs(value); });
  const double size = integral(sites, shape);
  const double missing = target - integral(sites, unknowns);
  const double factor =
      size > 0 ? std::max(missing / size, this->is_non_negative ? -1 : -HUGE_VAL) : 0;
  this->corrected_share += factor;
  for (std::size_t i = 0; i < shape.size(); ++i)
    unknowns[i] += factor * shape[i];
}

template <int dim>
void BulkField<dim>::store(Sites<dim>& sites, std::span<const double> changes) {
  diffusion_.reset();
  for (std::size_t b = 0; b < plan.sides.size(); ++b) {
    const std::span<const double> own = this->block(changes, b);
    store_.take(sites, store_.column(number_, b), sites.reach(plan.sides[b]),
                this->block(std::span(unknowns), b), {own.begin(), own.end()});
  }
}

template <int dim>
auto BulkField<dim>::accept(Sites<dim>& sites, const ImplicitStep& step,
                            const typename Base::Outcome& outcome) -> typename Base::Changes {
  std::vector<double> changes(unknowns.size());
  std::ranges::transform(unknowns, carried_, changes.begin(), std::minus<>());
  const double solved = integral(sites, unknowns);
  for (const Side side : plan.sides)
    sites.reach(side);  // All members must make it at once.
  this->is_non_negative = this->is_non_negative && clip(sites, outcome.has_sink);
  last_gain_ = step.memory * last_gain_ + outcome.gains[0];
  if (!is_open(sites))
    keep_total(sites, this->total + last_gain_);
  const double corrected = integral(sites, unknowns);
  this->correction = corrected - solved;
  this->last_change_of_total = corrected - std::exchange(this->total, corrected);

  typename Base::Changes result;
  for (std::size_t b = 0; b < plan.sides.size(); ++b)
    for (Index v = 0, first = b * sites.mesh().n_vertices(); v < sites.mesh().n_vertices(); ++v)
      if (sites.mesh().owns(v) && sites.is_on(plan.sides[b], v)) {
        result.values.push_back(unknowns[first + v]);
        result.last.push_back(changes[first + v]);
        result.before.push_back(last_change_[first + v]);
      }
  store(sites, changes);
  return result;
}

template <int dim>
void BulkField<dim>::archive(const Archive& archive) {
  Base::archive(archive);
  archive("last gain", last_gain_);
  archive("inner part", inner_part_);
}

template class BulkField<2>;
template class BulkField<3>;

}  // namespace isofront
