#include "evolution/level_set.h"

#include "distance/band_distance.h"
#include "evolution/front_speeds.h"
#include "evolution/redistancing.h"
#include "geometry/front/body_sizes.h"
#include "geometry/front/front_share.h"

namespace isofront {

template <int dim>
LevelSet<dim>::LevelSet(std::shared_ptr<Domain<dim>> domain, std::vector<double> phi,
                        TransportSetup<dim> setup, StageSeconds& seconds)
    : domain_(std::move(domain)),
      setup_(std::move(setup)),
      needs_(transport_for(setup_).second),
      seconds_(seconds),
      phi_(std::move(phi)),
      fit_(needs_),
      constraints_(setup_.motion.mask, setup_.motion.source, setup_.slope),
      transport_(transport_for(setup_).first.make(*this)),
      time_(setup_.time.start) {
  if (setup_.motion.regions_move)
    lift_regions();
  set_band(Band(domain_->mesh(), vertices_at_front(domain_->mesh(), phi_), last_layer()));
}

template <int dim>
void LevelSet<dim>::set_band(Band band, const BandChange& change) {
  fit_.set_band(domain_->shared_mesh(), std::move(band), change, setup_.inflow_function);
  constraints_.set_band(mesh(), fit_.band());
  transport_->take_band();
  reconstruct();
}

template <int dim>
void LevelSet<dim>::take_front(Front<dim> front, bool is_exact) {
  if (is_in_parts(front) && setup_.halo_margin > 0)
    if (auto wide = covering(front, std::isinf(setup_.halo_margin)
                                        ? Box<dim>::everything()
                                        : front.halo->box.widened(setup_.halo_margin)))
      front = std::move(*wide);
  front_ = std::make_shared<const Front<dim>>(std::move(front));
  has_exact_front_ = is_exact;
}

template <int dim>
void LevelSet<dim>::reconstruct() {
  constraints_.apply(fit_.band(), phi_);
  fit_.fit(phi_);
  take_front(extract_front(field(), needs_.crossings), false);
}

template <int dim>
void LevelSet<dim>::restore_exact_front() {
  if (std::optional<Front<dim>> front = transport_->exact_front())
    take_front(std::move(*front), true);
}

template <int dim>
void LevelSet<dim>::edit(const std::function<void(std::span<double>)>& change) {
  change(phi_);
  reconstruct();
}

template <int dim>
void LevelSet<dim>::set_time(double time) {
  time_ = time;
  last_step_ = 0;
  has_exact_front_ = false;
  transport_ = transport_for(setup_).first.make(*this);
  transport_->take_band();
}

template <int dim>
TakenStep LevelSet<dim>::move(const StepRequest& request, const StepInputs& inputs) {
  time_ = request.time;
  before_.phi.clear();
  has_moved_ = !setup_.motion.is_at_rest() || !inputs.next_phi.empty();
  if (needs_.stencils && domain_->sizing().estimates_errors() && !inputs.quantity.empty())
    old_quantity_ = std::make_unique<FrontSnapshot<dim>>(front_, inputs.quantity, time_);
  if (inputs.next_phi.empty())
    return transport_->move(request, inputs);

  const StageTimer timer(seconds_, "move");
  TakenStep taken = request.longest_within(request.bound);
  std::vector<double> values = fit_.band().gather(inputs.next_phi);
  fit_.band().update_ghosts(values);
  take_values(values, request.time_after(taken.length));
  return taken;
}

template <int dim>
void LevelSet<dim>::take_values(std::span<const double> by_row, double time) {
  const Band& band = fit_.band();
  before_.phi = fit_.values();
  parallel_for(band.size(), [&](Index row) {
    const double value = by_row[row];
    check_finite(value, fit_.operators().points[row]);
    // The front cannot get this far in one step, so a change of sign here would be an artefact.
    if (!band.is_on_edge(row) || (value < 0) == (phi_[band.vertex(row)] < 0))
      phi_[band.vertex(row)] = value;
  });
  domain_->impose_rules(band, time, phi_);
  reconstruct();
}

template <int dim>
void LevelSet<dim>::take_field(std::vector<double> phi, Band band, double time) {
  before_ = {std::exchange(phi_, std::move(phi)), fit_.release_band(), fit_.operators().mesh};
  domain_->impose_rules(band, time, phi_);
  set_band(std::move(band));
}

template <int dim>
void LevelSet<dim>::take_exact_field(std::vector<double> phi, Band band, Front<dim> front) {
  before_ = {.mesh = fit_.operators().mesh};
  phi_ = std::move(phi);
  fit_.set_band(domain_->shared_mesh(), std::move(band), {}, {});
  constraints_.set_band(mesh(), fit_.band());
  fit_.fit(phi_);
  take_front(std::move(front), true);
}

template <int dim>
void LevelSet<dim>::take_back() {
  if (Before before = std::exchange(before_, {}); before.mesh) {
    domain_->go_back_to(std::move(before.mesh));
    phi_ = std::move(before.phi);
    set_band(std::move(before.band));
  } else {
    parallel_for(before.phi.size(),
                 [&](Index row) { phi_[fit_.band().vertex(row)] = before.phi[row]; });
    reconstruct();
  }
  transport_->take_back();
}

template <int dim>
void LevelSet<dim>::settle(double time) {
  const double start = std::exchange(time_, time);
  last_step_ = time - start;
  if (before_.mesh) {
    before_ = {};  // The step has brought its own band and mesh.
    return;
  }
  const MeshSizing<dim>& sizing = domain_->sizing();
  steps_on_band_ += has_moved_ ? 1 : 0;
  if (((setup_.level_set.narrow_band || steers_mesh()) && has_drifted()) ||
      (steers_mesh() &&
       ((sizing.has_request() && !has_moved_) || sizing.has_changed(mesh(), start, time))))
    follow_front();
}

template <int dim>
bool LevelSet<dim>::rebalance(double least_outside_weight) {
  if (!mesh().is_distributed())
    return false;
  const StageTimer timer(seconds_, "balance");
  // All that is outside the band counts as at least a tenth of it.
  const double tenth =
      0.1 * (fit_.band().total_size() + 1) / static_cast<double>(mesh().total_vertices());
  const MeshChange<dim> moved =
      domain_->balance(fit_.band(), std::max(least_outside_weight, tenth));
  if (moved)
    repartition(*moved);
  return moved != nullptr;
}

template <int dim>
void LevelSet<dim>::repartition(const Adaptation<dim>& moved) {
  const Band& band = fit_.band();
  const bool was_exact = has_exact_front_;
  phi_ = moved.carried(phi_);
  set_band(Band::of_layers(moved.mesh, moved.carried(band.layers_by_vertex()), band.last_layer()));
  if (was_exact)
    restore_exact_front();
}

template <int dim>
void LevelSet<dim>::shift(const std::function<double(Index vertex)>& distance) {
  const FieldView<dim> view = field();
  parallel_for(view.band.size(), [&](Index row) {
    double& value = phi_[view.band.vertex(row)];
    if (const double shifted = value - distance(view.band.vertex(row)) * view.gradients[row].norm();
        !view.band.is_on_edge(row) || (shifted < 0) == (value < 0))
      value = shifted;
  });
  reconstruct();
}

template <int dim>
std::vector<double> LevelSet<dim>::normal_speeds(double time, const StepInputs& inputs,
                                                 bool are_rough) const {
  const std::vector<double> speeds =
      front_speeds(setup_.motion, field(), *front_, inputs, time, are_rough);
  return at_points(*front_, [&](Index p) {
    const double speed = speeds[p - front_->own_points.first];
    return constraints_.holds(mesh(), fit_.band(), front_->edge_of(p), speed) ? 0 : speed;
  });
}

template <int dim>
std::vector<double> LevelSet<dim>::freedom() const {
  if (!setup_.motion.mask)
    return {};
  return at_points(*front_, [&](Index p) {
    return constraints_.holds(mesh(), fit_.band(), front_->edge_of(p), 1) ? 0.0 : 1.0;
  });
}

// That is so if a tenth of the front is distorted, or any of it severely. Kinks do not count: the
// slope is small there even when phi is a distance. A velocity may steepen phi across stretched
// cells as much as they are stretched, since they resolve that and might not resolve the distance.
template <int dim>
bool LevelSet<dim>::is_distorted() const {
  if (needs_.starts_bands_as_distance && steps_on_band_ == 0 && !front_->empty())
    return true;
  const double mild = needs_.tolerated_distortion;
  const double severe = 10 * mild;
  constexpr double tolerated_share = 0.1;
  const FieldView<dim> view = field();
  const double distorted = parallel_sum(front_->own_points.size, [&](Index i) {
    const Index vertex = front_->edge_of(front_->own_points[i]).inside;
    const double slope = view.gradient(vertex).norm();
    double factor = std::max(slope, 1 / slope);
    if (factor >= mild && setup_.motion.velocity && !setup_.motion.uses_curvature())
      factor /= std::max(1.0, aspect_at(view.mesh, vertex) / 2);
    if (factor < mild || view.kink_weight_at(vertex) > 0)
      return 0.0;
    return factor < severe ? 1.0 : static_cast<double>(total_points(*front_));
  });
  return front_->team.sum(distorted) > tolerated_share * static_cast<double>(total_points(*front_));
}

template <int dim>
void LevelSet<dim>::redistance(const ScalarFunction<dim>& function) {
  if (steps_on_band_ > 0)
    follow_front();
  if (front_->empty())
    return;
  const StageTimer timer(seconds_, "redistance");
  // Marching cannot come from beyond a wall.
  isofront::redistance(has_contact_angles() ? RedistancingMethod::closest_point
                                            : setup_.level_set.redistancing_method,
                       mesh(), fit_.band(),
                       ClosestPoint<dim>(field(), *front_, has_contact_angles()), phi_, function,
                       setup_.motion.pins.empty() && !has_contact_angles() ? CloseValues::kept
                                                                           : CloseValues::replaced);
  reconstruct();
}

template <int dim>
bool LevelSet<dim>::redistance_if_due(bool is_wanted) {
  const Redistancing rule = setup_.level_set.redistancing;
  const bool is_due =
      rule == Redistancing::always ||
      (rule == Redistancing::automatic && (is_wanted || (!has_exact_front_ && is_distorted())));
  if (is_due)
    redistance();
  return is_due;
}

template <int dim>
void LevelSet<dim>::archive(const Archive& archive) {
  if (needs_.stencils)
    archive("steps on band", steps_on_band_);
  transport_->archive(archive);
  if (archive.is_loading())
    restore_exact_front();
}

template <int dim>
std::size_t LevelSet<dim>::band_bytes() const {
  return fit_.bytes() + transport_->band_bytes() + before_.phi.capacity() * sizeof(double);
}

template <int dim>
void LevelSet<dim>::check_finite(double value, const Point<dim>& point) {
  if (!std::isfinite(value * value))
    throw RunError("phi has blown up near " + describe(point));
}

template class LevelSet<2>;
template class LevelSet<3>;

}  // namespace isofront
