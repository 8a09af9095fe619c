// How the band and the mesh of a LevelSet follow its front.
#include "base/sampling.h"
#include "distance/band_distance.h"
#include "evolution/level_set.h"
#include "geometry/fits/band_transfer.h"
#include "geometry/front/front_share.h"

namespace isofront {
namespace {

/// The front may go as far as this layer, the last one with complete stencils.
constexpr Band::Layer last_front_layer = 3;

/// What flows in across the band's edge is extrapolated. So the edge is renewed after this
/// many steps, even if the front stands still.
constexpr int most_steps_on_band = 12;

template <int dim>
BandChange band_change(const Band& old_band, const Band& band, const MeshChange<dim>& adaptation) {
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
double LevelSet<dim>::far_value() const {
  const Band& band = fit_.band();
  const double far = band.max([&](Index row) { return std::abs(phi_[band.vertex(row)]); });
  return far > 0 ? far : mesh().bounds()[0].distance(mesh().bounds()[1]);
}

template <int dim>
std::vector<double> LevelSet<dim>::whole_phi() const {
  const double far = far_value();
  std::vector<double> values(phi_.size());
  for (Index vertex = 0; vertex < values.size(); ++vertex)
    values[vertex] = phi_[vertex] < 0 ? -far : far;
  for (const Index vertex : fit_.band().vertices())
    values[vertex] = phi_[vertex];
  return values;
}

template <int dim>
bool LevelSet<dim>::replace(std::span<const double> phi) {
  const Band& band = fit_.band();
  bool differs = std::ranges::any_of(band.vertices(), [&](Index vertex) {
    return phi[vertex] != phi_[vertex] && mesh().owns(vertex);
  });
  for (Index vertex = 0; vertex < phi.size() && !differs; ++vertex)
    differs = (phi[vertex] < 0) != (phi_[vertex] < 0) && mesh().owns(vertex);
  if (!band.team().any(differs))
    return false;

  const double far = far_value();
  phi_.assign(phi.begin(), phi.end());
  mesh().share().update_ghosts(phi_);
  const std::vector<Index> at_front = vertices_at_front(mesh(), phi_);
  const Band::Layer last_near = needs_.stencils ? last_front_layer - 1 : 1;
  if (band.team().any(std::ranges::any_of(at_front, [&](Index vertex) {
        return !band.contains(vertex) || band.layer(band.row(vertex)) > last_near;
      }))) {
    centre_band_on(at_front, far);
    adapt_to_front();
  } else {
    reconstruct();
  }
  return true;
}

template <int dim>
void LevelSet<dim>::reshape(const ScalarFunction<dim>& cut_out,
                            const ScalarFunction<dim>& filled_in) {
  std::vector<double> phi = whole_phi();
  for (double& value : std::span(phi).first(front_->empty() ? phi.size() : 0))
    value = (value < 0 ? -1 : 1) * mesh().bounds()[0].distance(mesh().bounds()[1]);
  if (cut_out)
    std::ranges::transform(
        phi, sample<dim>(cut_out, mesh().points(), time_), phi.begin(),
        [](double value, double distance) { return std::max(value, -distance); });
  if (filled_in)
    std::ranges::transform(phi, sample<dim>(filled_in, mesh().points(), time_), phi.begin(),
                           [](double value, double distance) { return std::min(value, distance); });
  replace(phi);
}

// What whole_phi() gave as `far` tells only the side, and is continued from the front.
template <int dim>
void LevelSet<dim>::centre_band_on(std::span<const Index> at_front, double far) {
  Band band(mesh(), at_front, last_layer());
  const BandChange change = band_change<dim>(fit_.band(), band, nullptr);
  steps_on_band_ = 0;
  set_band(std::move(band), change);

  const Band& centred = fit_.band();
  std::vector<bool> kept(centred.size());
  for (Index row = 0; row < centred.size(); ++row)
    kept[row] = centred.layer(row) == 0 || std::abs(phi_[centred.vertex(row)]) != far;
  if (centred.is_whole_mesh() || !centred.team().any(std::ranges::count(kept, false) > 0))
    return;
  continue_outward(mesh(), centred, kept, ClosestPoint<dim>(field(), *front_, has_contact_angles()),
                   centred.gather(mesh().points()), phi_);
  reconstruct();
}

template <int dim>
void LevelSet<dim>::adapt_to_front() {
  constexpr int most_passes = 10;
  for (int pass = 0; pass < most_passes && steers_mesh(); ++pass) {
    const auto before = static_cast<double>(mesh().total_vertices());
    follow_front();
    if (std::abs(static_cast<double>(mesh().total_vertices()) - before) < 0.02 * before)
      break;
  }
}

template <int dim>
bool LevelSet<dim>::has_drifted() const {
  const Band& band = fit_.band();
  return steps_on_band_ >= most_steps_on_band ||
         band.team().any(std::ranges::any_of(front_->cut_edges, [&](const CutEdge& edge) {
           return std::max(band.layer(band.row(edge.inside)), band.layer(band.row(edge.outside))) >=
                  last_front_layer;
         }));
}

template <int dim>
void LevelSet<dim>::follow_front() {
  MeshChange<dim> adapted;
  if (steers_mesh()) {
    const StageTimer timer(seconds_, "adapt");
    const MeshSizing<dim>& sizing = domain_->sizing();
    std::vector<double> quantity;
    if (old_quantity_)
      quantity =
          at_points(*front_, [&](Index p) { return old_quantity_->value(front_->points[p]); });
    std::vector<double> sizes = sizing.front_sizes(field(), *front_, quantity);
    if (const double until = std::min(time_ + most_steps_on_band * last_step_, setup_.time.end);
        until > time_ && !setup_.motion.is_coupled)
      sizing.anticipate(mesh(), *front_, setup_.motion, time_, until, 1, sizes);
    adapted = domain_->adapt_to(front_->cut_edges, sizes, time_);
  }
  const StageTimer timer(seconds_, "band");
  renew_band(adapted);
}

template <int dim>
void LevelSet<dim>::renew_band(const MeshChange<dim>& adapted) {
  const Band& old_band = fit_.band();
  const Mesh<dim>& new_mesh = domain_->mesh();
  std::optional<ClosestPoint<dim>> closest_point;
  if (setup_.level_set.narrow_band && !front_->empty())
    closest_point.emplace(field(), *front_, has_contact_angles());

  std::vector<Index> seeds = vertices_of(front_->cut_edges);
  std::vector<bool> is_valid;
  if (adapted) {
    const Band near(mesh(), seeds, last_layer(1));
    TransferredField moved =
        transfer(field(), *adapted, [&](Index vertex) { return near.contains(vertex); });
    phi_ = std::move(moved.values);
    is_valid = std::move(moved.is_valid);
    seeds = vertices_at_front(new_mesh, phi_);
  }

  Band band(new_mesh, seeds, last_layer());
  if (closest_point) {
    // Values on the band's edge are the least accurate, and would spoil the continuation.
    // Under curvature their errors spread inward.
    const int last_kept = setup_.motion.uses_curvature() ? 2 : band.last_layer() - 1;
    std::vector<bool> kept(band.size());
    for (Index row = 0; row < band.size(); ++row) {
      const Index vertex = band.vertex(row);
      const Index old_vertex = adapted ? adapted->old_vertex[vertex] : vertex;
      kept[row] = band.layer(row) <= last_kept &&
                  (old_vertex == no_index ? is_valid[vertex] : old_band.is_within(old_vertex));
    }
    band.update_ghosts(kept);
    continue_outward(new_mesh, band, kept, *closest_point, band.gather(new_mesh.points()), phi_);
    closest_point.reset();
  }
  const BandChange change = band_change(old_band, band, adapted);
  steps_on_band_ = 0;
  set_band(std::move(band), change);
}

template <int dim>
void LevelSet<dim>::restore_band(std::vector<Index> layers) {
  const bool is_wide =
      needs_.stencils || mesh().team().any(std::ranges::any_of(layers, [](Index layer) {
        return layer > last_thin_layer && layer != no_index;
      }));
  set_band(Band::of_layers(mesh(), std::move(layers),
                           last_layer(is_wide ? last_band_layer : last_thin_layer)));
}

#define ISOFRONT_INSTANTIATE(dim)                                                               \
  template std::vector<double> LevelSet<dim>::whole_phi() const;                                \
  template bool LevelSet<dim>::replace(std::span<const double>);                                \
  template void LevelSet<dim>::reshape(const ScalarFunction<dim>&, const ScalarFunction<dim>&); \
  template void LevelSet<dim>::adapt_to_front();                                                \
  template bool LevelSet<dim>::has_drifted() const;                                             \
  template void LevelSet<dim>::follow_front();                                                  \
  template void LevelSet<dim>::renew_band(const MeshChange<dim>&);                              \
  template void LevelSet<dim>::restore_band(std::vector<Index>);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
