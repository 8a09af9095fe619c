#include "evolution/characteristics/characteristic_transport.h"

#include "distance/band_distance.h"
#include "evolution/characteristics/corner_fragments.h"
#include "evolution/characteristics/flow.h"
#include "evolution/characteristics/ray_transport.h"
#include "evolution/characteristics/sweep.h"
#include "geometry/front/front_share.h"
#include "mesh/convexity.h"

namespace isofront {
namespace {

/// Whether steps of several cells may keep a thin band, and few fine cells beside the front.
/// Physics reads phi there, and the corners that a normal speed opens are known only there.
template <int dim>
bool allows_thin_band(const Motion<dim>& motion) {
  return motion.has_only_velocity() && !motion.is_coupled;
}

constexpr double thin_fine_zone = 2.5;

/// Over many steps within a cell, errors would creep in from the edge of a thin band.
constexpr double least_cells_for_thin_band = 1;

/// By how much the halo of the old front must grow. The feet of the new band lie up to a step's
/// travel from its vertices, and rays start that far from them.
template <int dim>
double margin_for(const Front<dim>& front, const FlowStep<dim>& step) {
  return front.halo && step.cells > 1 ? 1.25 * step.travel : 0;
}

/// Characteristics are the most accurate for their cost wherever they apply. Rays need a smooth
/// speed that is known ahead, know nothing of masks, and make phi a distance.
template <int dim>
bool takes_long_steps(const Motion<dim>& motion, const LevelSetOptions& options) {
  if (options.scheme == Scheme::semi_lagrangian)
    return !motion.is_at_rest();
  if (options.scheme != Scheme::high_order || motion.is_at_rest())
    return false;
  return motion.has_only_velocity() ||
         (motion.normal_speed && !motion.mask && !motion.source && !motion.preserve_volume &&
          !motion.reads_speed_on_front() && !motion.is_coupled &&
          options.redistancing != Redistancing::never);
}

}  // namespace

template <int dim>
auto CharacteristicTransport<dim>::needs(const TransportSetup<dim>& setup)
    -> std::optional<TransportNeeds<dim>> {
  if (setup.shares_domain || !takes_long_steps(setup.motion, setup.level_set))
    return std::nullopt;
  return needs_for(setup.motion);
}

// Fits that hold closely to the first ring smooth phi half as much; the coupled models are
// validated with the wider ones. A steep or flat phi costs these steps next to nothing, whereas
// redistancing puts kinks into thin shapes.
template <int dim>
TransportNeeds<dim> CharacteristicTransport<dim>::needs_for(const Motion<dim>& motion) {
  return {.weight_power = motion.is_coupled ? 2 : 8,
          .fine_zone = allows_thin_band(motion) ? thin_fine_zone : MeshSizing<dim>::wide_zone,
          .tolerated_distortion = 100};
}

template <int dim>
CharacteristicTransport<dim>::CharacteristicTransport(LevelSet<dim>& level_set)
    : level_set_(level_set),
      setup_(level_set.setup()),
      is_convex_(!setup_.motion.normal_speed || is_convex(level_set.domain().mesh())) {}

template <int dim>
FlowStep<dim> CharacteristicTransport<dim>::next_step(const StepRequest& request, StepReach reach) {
  return control_.next(setup_, level_set_.mesh(), *level_set_.front(), request, is_convex_, reach);
}

// Grading the sizes, bisecting and building a search tree are serial, so each has other work beside
// it.
template <int dim>
TakenStep CharacteristicTransport<dim>::move(const StepRequest& request, const StepInputs& inputs) {
  std::optional<StageTimer> timer(std::in_place, level_set_.seconds(), "move");
  const FieldView<dim> field = level_set_.field();
  const Front<dim>& front = *level_set_.front();
  MeshSizing<dim>& sizing = level_set_.domain().sizing();
  FlowStep<dim> step;
  std::vector<double> sizes;
  side_by_side(
      field.mesh.team(), [&] { step = next_step(request); },
      [&] { sizes = sizing.front_sizes(field, front, inputs.quantity); });
  const bool is_thin = allows_thin_band(setup_.motion) && step.cells >= least_cells_for_thin_band;
  next_last_layer_ = level_set_.last_layer(is_thin ? last_thin_layer : last_band_layer);
  sizing.set_fine_zone(is_thin ? thin_fine_zone : MeshSizing<dim>::wide_zone);

  timer.emplace(level_set_.seconds(), sizing.is_adaptive() ? "adapt" : "move");
  MeshChange<dim> adapted;
  std::optional<WiderFront<dim>> old_front;
  side_by_side(
      field.mesh.team(), [&] { adapted = adapt_to(step, std::move(sizes)); },
      [&] {
        if (!front.empty() && (setup_.motion.normal_speed || !field.band.is_whole_mesh()))
          to_old_front_.emplace(field, *old_front.emplace(front, margin_for(front, step)));
      });

  timer.emplace(level_set_.seconds(), "move");
  Moved moved =
      adapted || field.band.is_whole_mesh() ? move_all(step, adapted) : move_near_front(step);
  to_old_front_.reset();

  timer.emplace(level_set_.seconds(), "band");
  level_set_.take_field(std::move(moved.phi), std::move(moved.band), step.to);
  if (setup_.motion.normal_speed)
    close_fragments(time_within(step.from, step.to, 1));
  return step.taken;
}

template <int dim>
void CharacteristicTransport<dim>::close_fragments(double time) {
  const Mesh<dim>& mesh = level_set_.mesh();
  const std::vector<Index> vertices =
      corner_fragments(level_set_.field(), *level_set_.front(), setup_.motion.normal_speed, time);
  if (mesh.team().any(!vertices.empty()))
    level_set_.edit([&](std::span<double> phi) {
      for (const Index vertex : vertices)
        phi[vertex] = (phi[vertex] < 0 ? 1e-3 : -1e-3) * mesh.size_at(vertex);
      mesh.share().update_ghosts(phi);
    });
}

template <int dim>
MeshChange<dim> CharacteristicTransport<dim>::adapt_to(const FlowStep<dim>& step,
                                                       std::vector<double> on_edges) {
  Domain<dim>& domain = level_set_.domain();
  if (!domain.sizing().is_adaptive())
    return nullptr;
  const Mesh<dim>& mesh = level_set_.mesh();
  std::vector<Marker<dim>> markers = domain.sizing().anticipate(
      mesh, *level_set_.front(), setup_.motion, step.from, step.to, step.taken.substeps, on_edges);
  for (std::size_t i = 0; i < step.markers.size(); ++i)
    markers.push_back({step.markers[i], on_edges.empty() ? 0 : on_edges[step.edges[i]]});
  return domain.adapt_to(markers, step.to);
}

template <int dim>
std::vector<double> CharacteristicTransport<dim>::arrive(const FlowStep<dim>& step,
                                                         const std::vector<Index>& vertices,
                                                         const std::vector<Index>& near,
                                                         std::vector<Arrival>& found) const {
  const Mesh<dim>& mesh = level_set_.domain().mesh();
  std::vector<Point<dim>> points(vertices.size());
  std::ranges::transform(vertices, points.begin(), [&](Index v) { return mesh.point(v); });
  const BandInterpolant<dim> old_phi{level_set_.field(), level_set_.fit().hessians()};
  const std::size_t first = found.size();
  if (setup_.motion.normal_speed && to_old_front_) {
    const RayTransport<dim> rays{old_phi, *to_old_front_, setup_.motion, step, is_convex_};
    const std::vector<double> values = rays.values(points, near);
    for (std::size_t i = 0; i < vertices.size(); ++i)
      found.push_back({{true, values[i], points[i]}, vertices[i]});
  } else {
    const auto at_feet =
        values_at_feet(old_phi, *level_set_.front(), setup_.motion, step, std::move(points), near);
    for (std::size_t i = 0; i < vertices.size(); ++i)
      found.push_back({at_feet[i], vertices[i]});
  }
  std::vector<double> values;
  values.reserve(vertices.size());
  for (const Arrival& arrival : std::span(found).subspan(first)) {
    if (arrival.is_valid)
      LevelSet<dim>::check_finite(arrival.value, arrival.foot);
    values.push_back(arrival.value);
  }
  return values;
}

template <int dim>
auto CharacteristicTransport<dim>::move_all(const FlowStep<dim>& step,
                                            const MeshChange<dim>& adapted) const -> Moved {
  const Mesh<dim>& mesh = level_set_.domain().mesh();
  std::vector<Index> old_vertex;
  if (adapted) {
    old_vertex = adapted->old_vertex;
    for (const auto& [vertex, parents] : adapted->midpoints)
      old_vertex[vertex] = old_vertex[parents[0]];
  }
  std::vector<Arrival> found;
  found.reserve(mesh.n_vertices());
  Band band = sweep_all(mesh, next_last_layer_, [&](const std::vector<Index>& own) {
    std::vector<Index> near = own;
    for (Index& vertex : near)
      vertex = adapted ? old_vertex[vertex] : vertex;
    return arrive(step, own, near, found);
  });
  return moved_to(mesh, found, std::move(band));
}

template <int dim>
auto CharacteristicTransport<dim>::move_near_front(const FlowStep<dim>& step) const -> Moved {
  const Mesh<dim>& mesh = level_set_.mesh();
  const Front<dim>& front = *level_set_.front();
  std::vector<Point<dim>> points;
  const Flow<dim> forward(mesh, setup_.motion, step.from, step.to, step.taken.substeps);
  std::vector<Arrival> found;
  Band band = sweep(mesh, front, level_set_.field().values, forward.carry_front(front, points),
                    next_last_layer_,
                    [&](const std::vector<Index>& own) { return arrive(step, own, own, found); });
  return moved_to(mesh, found, std::move(band));
}

template <int dim>
auto CharacteristicTransport<dim>::moved_to(const Mesh<dim>& mesh,
                                            const std::vector<Arrival>& found, Band band) const
    -> Moved {
  const std::span<const double> old_phi = level_set_.field().values;
  std::vector<double> phi(old_phi.begin(), old_phi.end());
  phi.resize(mesh.n_vertices());
  std::vector<bool> kept(band.size());
  std::vector<Point<dim>> feet(band.size());
  for (const Arrival& arrival : found) {
    phi[arrival.vertex] = arrival.value;
    if (const Index row = band.row(arrival.vertex); row != no_index) {
      kept[row] = arrival.is_valid;
      feet[row] = arrival.foot;
    }
  }
  mesh.share().update_ghosts(phi);
  band.update_ghosts(kept);
  if (to_old_front_ && !band.is_whole_mesh())
    continue_outward(mesh, band, kept, *to_old_front_, feet, phi);
  return {std::move(phi), std::move(band)};
}

template class CharacteristicTransport<2>;
template class CharacteristicTransport<3>;

namespace {

[[maybe_unused]] const bool has_characteristics = register_transport<CharacteristicTransport>(10);

}  // namespace
}  // namespace isofront
