#include "evolution/stencil_transport.h"

#include <isofront/base/errors.h>

#include "distance/band_distance.h"
#include "evolution/general_hamiltonian.h"
#include "evolution/hamiltonian.h"
#include "evolution/nearby_front.h"
#include "evolution/redistancing.h"
#include "geometry/band_transfer.h"
#include "geometry/front_extraction.h"
#include "geometry/front_share.h"

namespace isofront {
namespace {

/// The front may go as far as this layer, the last one with complete stencils.
constexpr Band::Layer last_front_layer = 3;

/// The stencils take thousands of steps, and their error grows with the bending of phi.
constexpr double stencil_distortion = 3;

/// What flows in across the band's edge is extrapolated. So the edge is renewed after this
/// many steps, even if the front stands still.
constexpr int most_steps_on_band = 12;

template <int dim>
BandChange band_change(const Band& old_band, const Band& band,
                       const std::optional<Adaptation<dim>>& adaptation) {
  BandChange change{std::vector<Index>(band.size(), no_index),
                    std::vector<Index>(old_band.size(), no_index)};
  parallel_for(band.size(), [&](Index row) {
    const Index vertex = band.vertex(row);
    const Index old_vertex = adaptation ? adaptation->old_vertex[vertex] : vertex;
    if (old_vertex == no_index || !old_band.contains(old_vertex))
      return;
    const Index old_row = old_band.row(old_vertex);
    change.new_row[old_row] = row;
    if (!old_band.is_on_edge(old_row) && old_band.owns(old_row) &&
        !(adaptation && adaptation->changed[vertex]))
      change.old_row[row] = old_row;
  });
  return change;
}

}  // namespace

template <int dim>
StencilTransport<dim>::StencilTransport(Mesh<dim> start, std::vector<double> phi,
                                        TransportSetup<dim> setup, StageSeconds& seconds)
    : LevelSet<dim>(start, std::move(phi), std::move(setup), stencil_distortion, seconds),
      motion_(setup_.motion),
      control_(motion_, setup_.level_set.scheme, setup_.time) {
  if (setup_.motion.uses_curvature())
    curvature_.emplace(motion_, setup_.time);
  Band band(start, vertices_at_front(start, phi_), this->last_layer());
  set_band(std::make_shared<const Mesh<dim>>(std::move(start)), std::move(band), {});
}

template <int dim>
void StencilTransport<dim>::set_band(std::shared_ptr<const Mesh<dim>> on_mesh, Band band,
                                     const BandChange& change) {
  const OperatorNeeds needs{.upwind = setup_.level_set.scheme == Scheme::upwind,
                            .curvature = curvature_.has_value(),
                            .steps = setup_.time.end > 0 || !setup_.motion.is_at_rest()};
  operators_ =
      BandOperators<dim>(std::move(on_mesh), std::move(band), needs, std::move(operators_), change);
  if (setup_.inflow_function)
    operators_.take_inflow_from(setup_.inflow_function);
  constraints_.set_band(*operators_.mesh, operators_.band);
  motion_.set_band(operators_);
  control_.take_band();
  if (curvature_)
    curvature_->take_band();
  steps_on_band_ = 0;
  reconstruct();
}

template <int dim>
void StencilTransport<dim>::move_to(Mesh<dim> on_mesh, Band band) {
  const int steps = steps_on_band_;
  operators_.derivatives = operators_.edges = {};
  set_band(std::make_shared<const Mesh<dim>>(std::move(on_mesh)), std::move(band), {});
  steps_on_band_ = steps;
}

template <int dim>
void StencilTransport<dim>::check_motion(double time, const StepInputs& inputs) {
  motion_.start_step(gradients_, front_, inputs, time);
  if (curvature_)
    curvature_->check(*front_, values_, time);
  MotionSamples<dim> samples;
  motion_.sample(time, samples);
  if (setup_.level_set.scheme == Scheme::upwind && motion_.is_general() &&
      !is_convex_or_concave<dim>(samples.general, gradients_))
    throw RunError(message(samples.general.name,
                           ": this law is not convex, which the upwind scheme needs; choose 'high "
                           "order' or 'lax friedrichs'"));
}

template <int dim>
TakenStep StencilTransport<dim>::advance(double time, double until, double largest,
                                         const StepInputs& inputs) {
  TakenStep taken;
  if (setup_.sizing.estimates_errors() && !inputs.quantity.empty())
    old_quantity_ = std::make_unique<FrontSnapshot<dim>>(front_, inputs.quantity, time);
  if (!inputs.next_phi.empty()) {
    taken.length = fitted_step(until - time, std::min(largest, setup_.time.largest_step));
    jump_to(inputs.next_phi);
  } else {
    const StageTimer timer(seconds_, "move");
    motion_.start_step(gradients_, front_, inputs, time);
    if (curvature_)
      largest = curvature_->largest_step(
          *front_, values_, time, std::min({largest, setup_.time.largest_step, setup_.time.end}));
    const StepMotion<dim> motion = control_.next(time, until, largest);
    if (!setup_.motion.is_at_rest())
      move(motion, time);
    taken.length = motion.step;
  }
  time_ = time + taken.length;
  if (((setup_.level_set.narrow_band || setup_.sizing.is_adaptive()) && has_drifted()) ||
      (setup_.sizing.has_limits() && setup_.motion.is_at_rest() && inputs.next_phi.empty()))
    follow_front();
  return taken;
}

template <int dim>
void StencilTransport<dim>::jump_to(std::span<const double> phi) {
  const StageTimer timer(seconds_, "move");
  values_ = operators_.band.gather(phi);
  operators_.band.update_ghosts(values_);
  store_values();
  reconstruct();
  ++steps_on_band_;
}

template <int dim>
void StencilTransport<dim>::follow_front() {
  std::optional<Adaptation<dim>> adaptation;
  if (MeshSizing<dim>& sizing = setup_.sizing; sizing.is_adaptive()) {
    const StageTimer timer(seconds_, "adapt");
    std::vector<double> quantity;
    if (old_quantity_)
      quantity =
          at_points(*front_, [&](Index p) { return old_quantity_->value(front_->points[p]); });
    const std::vector<double> sizes = sizing.front_sizes(field(), *front_, quantity);
    const NearbyFront<dim> nearby(mesh(), front_->cut_edges, sizes);
    adaptation = sizing.adapt(mesh(), time_, [&](const Point<dim>& point, Index near) {
      return sizing.size_near_front(nearby.gap(point, near));
    });
  }
  const StageTimer timer(seconds_, "band");
  move_band(std::move(adaptation));
}

template <int dim>
void StencilTransport<dim>::reconstruct() {
  constraints_.apply(operators_.band, phi_);
  values_.resize(operators_.band.size());
  parallel_for(values_.size(),
               [&](Index row) { values_[row] = phi_[operators_.band.vertex(row)]; });
  compute_gradients(operators_.band, operators_.derivatives, values_, gradients_);
  front_ = std::make_shared<const Front<dim>>(extract_front(
      field(), setup_.level_set.scheme == Scheme::high_order ? EdgeInterpolation::cubic
                                                             : EdgeInterpolation::linear));
}

/// to = (1 - share) phi + share (from - step H(from)), where gradients_ belong to `from`.
template <int dim>
void StencilTransport<dim>::euler_stage(const MotionSamples<dim>& motion, double step, double share,
                                        std::span<const double> from, std::vector<double>& to) {
  to.resize(from.size());
  operators_.band.for_owned_blocks([&](std::size_t begin, std::size_t end) {
    const std::span<double> hamiltonian(&to[begin], end - begin);
    numerical_hamiltonian<dim>(setup_.level_set.scheme, operators_, motion, from, gradients_, begin,
                               hamiltonian);
    for (std::size_t row = begin; row < end; ++row)
      to[row] = constraints_.bounded(
          row, values_[row] + share * (from[row] - values_[row] - step * to[row]));
  });
  operators_.band.update_ghosts(to);
}

// Half of the step by curvature comes before the rest and half after, which is of second order
// (Strang 1968).
template <int dim>
void StencilTransport<dim>::move(const StepMotion<dim>& motion, double time) {
  if (!curvature_) {
    move_first_order(motion);
  } else if (motion.is_at_rest) {
    curvature_->advance(values_, time, motion.step);
  } else {
    curvature_->advance(values_, time, motion.step / 2);
    compute_gradients(operators_.band, operators_.derivatives, values_, gradients_);
    move_first_order(motion);
    curvature_->advance(values_, time + motion.step / 2, motion.step / 2);
  }
  store_values();
  reconstruct();
  ++steps_on_band_;
}

// The third-order strong-stability-preserving Runge-Kutta method of Shu and Osher (1988).
template <int dim>
void StencilTransport<dim>::move_first_order(const StepMotion<dim>& motion) {
  euler_stage(motion.start, motion.step, 1, values_, stages_[0]);
  if (setup_.level_set.scheme == Scheme::high_order) {
    compute_gradients(operators_.band, operators_.derivatives, stages_[0], gradients_);
    euler_stage(motion.end, motion.step, 1.0 / 4, stages_[0], stages_[1]);
    compute_gradients(operators_.band, operators_.derivatives, stages_[1], gradients_);
    euler_stage(motion.middle, motion.step, 2.0 / 3, stages_[1], stages_[0]);
  }
  std::swap(values_, stages_[0]);
  motion_.keep_pace(motion.step, values_);
}

template <int dim>
void StencilTransport<dim>::store_values() {
  const Band& band = operators_.band;
  parallel_for(band.size(), [&](Index row) {
    const double value = values_[row];
    this->check_finite(value, operators_.points[row]);
    // The front cannot get this far in one step, so a change of sign here would be an artefact.
    if (!band.is_on_edge(row) || (value < 0) == (phi_[band.vertex(row)] < 0))
      phi_[band.vertex(row)] = value;
  });
}

template <int dim>
bool StencilTransport<dim>::has_drifted() const {
  const Band& band = operators_.band;
  return steps_on_band_ >= most_steps_on_band ||
         band.team().any(std::ranges::any_of(front_->cut_edges, [&](const CutEdge& edge) {
           return std::max(band.layer(band.row(edge.inside)), band.layer(band.row(edge.outside))) >=
                  last_front_layer;
         }));
}

template <int dim>
void StencilTransport<dim>::move_band(std::optional<Adaptation<dim>> adaptation) {
  const Band& old_band = operators_.band;
  std::optional<ClosestPoint<dim>> closest_point;
  if (setup_.level_set.narrow_band && !front_->empty())
    closest_point.emplace(field(), *front_);

  std::vector<Index> seeds = vertices_of(front_->cut_edges);
  std::shared_ptr<const Mesh<dim>> new_mesh = operators_.mesh;
  std::vector<bool> is_valid;
  if (adaptation) {
    const Band near(mesh(), seeds, setup_.level_set.narrow_band ? 1 : Band::unbounded);
    TransferredField moved =
        transfer(field(), *adaptation, [&](Index vertex) { return near.contains(vertex); });
    phi_ = std::move(moved.values);
    is_valid = std::move(moved.is_valid);
    new_mesh = std::make_shared<const Mesh<dim>>(std::move(adaptation->mesh));
    seeds = vertices_at_front(*new_mesh, phi_);
    constraints_.set_mesh(*new_mesh);
  }

  Band band(*new_mesh, seeds, this->last_layer());
  if (closest_point) {
    // Values on the band's edge are the least accurate, and would spoil the continuation.
    // Under curvature their errors spread inward.
    const int last_kept = curvature_ ? 2 : band.last_layer() - 1;
    std::vector<bool> kept(band.size());
    for (Index row = 0; row < band.size(); ++row) {
      const Index vertex = band.vertex(row);
      const Index old_vertex = adaptation ? adaptation->old_vertex[vertex] : vertex;
      kept[row] = band.layer(row) <= last_kept &&
                  (old_vertex == no_index ? is_valid[vertex] : old_band.is_within(old_vertex));
    }
    band.update_ghosts(kept);
    continue_outward(*new_mesh, band, kept, *closest_point, band.gather(new_mesh->points()), phi_);
    closest_point.reset();
  }
  const BandChange change = band_change(old_band, band, adaptation);
  set_band(std::move(new_mesh), std::move(band), change);
}

// The dissipation of a first-order scheme carries any bend of phi from the band's edge to the
// front, which then drifts by more than the order allows. So each new band starts from the
// distance.
template <int dim>
bool StencilTransport<dim>::is_distorted() const {
  const LevelSetOptions& options = setup_.level_set;
  return (options.scheme != Scheme::high_order && options.narrow_band && steps_on_band_ == 0 &&
          !front_->empty()) ||
         LevelSet<dim>::is_distorted();
}

template <int dim>
void StencilTransport<dim>::redistance() {
  if (steps_on_band_ > 0)
    follow_front();
  if (front_->empty())
    return;
  const StageTimer timer(seconds_, "redistance");
  isofront::redistance(setup_.level_set.redistancing_method, mesh(), operators_.band,
                       ClosestPoint<dim>(field(), *front_), phi_);
  reconstruct();
}

template <int dim>
void StencilTransport<dim>::archive(const Archive& archive) {
  archive("steps on band", steps_on_band_);
  control_.archive(archive.part("steps"));
  motion_.archive(archive.part("fronts"));
  if (curvature_)
    curvature_->archive(archive.part("curvature"));
}

template <int dim>
std::size_t StencilTransport<dim>::band_bytes() const {
  return operators_.bytes() + control_.band_bytes() + (curvature_ ? curvature_->bytes() : 0) +
         gradients_.capacity() * sizeof(Tensor<1, dim>) +
         (values_.capacity() + stages_[0].capacity() + stages_[1].capacity()) * sizeof(double);
}

template class StencilTransport<2>;
template class StencilTransport<3>;

}  // namespace isofront
