#include "evolution/maps/origin.h"

#include "evolution/characteristics/band_interpolant.h"
#include "evolution/characteristics/flow.h"
#include "mesh/pieces.h"
#include "mesh/remote_values.h"

namespace isofront {

template <int dim>
Origin<dim>::Origin(std::shared_ptr<const Mesh<dim>> mesh, Band band, std::vector<double> phi,
                    const TransportNeeds<dim>& needs)
    : phi_(std::move(phi)), fit_(needs), vertices_(mesh->points(), mesh->periodicity()) {
  far_ = band.max([&](Index row) { return std::abs(phi_[band.vertex(row)]); });
  fit_.set_band(std::move(mesh), std::move(band), {}, {});
  fit_.fit(phi_);
}

template <int dim>
void Origin<dim>::save(const Archive& archive) const {
  const std::vector<Index> layers = fit_.band().layers_by_vertex();
  Band::Layer last_layer = fit_.band().last_layer();
  archive("last layer", last_layer);
  save_in_pieces(fit_.mesh(), archive.part("mesh"));
  save_at_vertices(fit_.mesh(), archive, "phi", phi_);
  save_at_vertices(fit_.mesh(), archive, "layers",
                   std::vector<double>(layers.begin(), layers.end()));
}

template <int dim>
auto Origin<dim>::load(const Archive& archive, const TransportNeeds<dim>& needs)
    -> std::unique_ptr<Origin> {
  Adaptation<dim> loaded = load_from_pieces<dim>(archive.part("mesh"));
  std::vector<double> phi = load_at_vertices(loaded, archive, "phi");
  const std::vector<double> layers = load_at_vertices(loaded, archive, "layers");
  if (phi.empty() || layers.empty())
    throw InputError("the origin of its maps is empty");
  Band::Layer last_layer = 0;
  archive("last layer", last_layer);
  auto mesh = std::make_shared<const Mesh<dim>>(std::move(loaded.mesh));
  Band band = Band::of_layers(*mesh, {layers.begin(), layers.end()}, last_layer);
  return std::make_unique<Origin>(std::move(mesh), std::move(band), std::move(phi), needs);
}

// A walk from the vertex beside `x` on the mesh's curve is the fastest, but a wall may be in its
// way. One of the vertices around `x` has none.
template <int dim>
Location<dim> Origin<dim>::location_of(const Point<dim>& x) const {
  const Mesh<dim>& mesh = fit_.mesh();
  const Point<dim> boxed = within_bounds(mesh, x);
  Location<dim> best = locate(mesh, boxed, vertex_at(mesh, boxed));
  if (best.point == boxed && best.holder == Location<dim>::here)
    return best;
  const auto miss = [&](const Location<dim>& place) {
    return place.holder == Location<dim>::here
               ? mesh.periodicity().offset(place.point, boxed).norm_square()
               : HUGE_VAL;
  };
  const double rounding = 1e-9 * mesh.size_at(mesh.cell(best.cell)[0]);
  const auto try_from = [&](Index vertex, double /*distance_square*/) {
    if (miss(best) > rounding * rounding)
      if (const Location<dim> place = locate_from_nearest(mesh, boxed, vertex);
          miss(place) < miss(best))
        best = place;
  };
  if (miss(best) > rounding * rounding) {
    const Index nearest = vertices_.nearest(boxed);
    try_from(nearest, 0);
    if (const double reach = mesh.size_at(nearest); miss(best) < reach * reach)
      vertices_.for_points_near(boxed, reach, try_from);
  }
  return best;
}

// sum_k l_k (g_k + H_k d_k / 2)  is exact for the gradient of a cubic.
template <int dim>
PhiReading<dim> Origin<dim>::reading_at(const Location<dim>& place) const {
  const BandInterpolant<dim> phi{fit_.view(phi_), fit_.hessians()};
  const auto [is_valid, is_in_cut_cell, value] = phi.at(place);
  if (!is_valid)
    return {value < 0 ? -far_ : far_};
  PhiReading<dim> reading{value};
  for (int k = 0; k <= dim; ++k) {
    const Index vertex = fit_.mesh().cell(place.cell)[k];
    const Index row = fit_.band().row(vertex);
    reading.gradient +=
        place.weights[k] * (phi.field.gradients[row] +
                            (1 - phi.field.kink_weights[row]) / 2 *
                                (phi.hessians[row] * fit_.mesh().offset(vertex, place.point)));
  }
  return reading;
}

template <int dim>
std::vector<PhiReading<dim>> Origin<dim>::at(const std::vector<Point<dim>>& points) const {
  return in_boxes(fit_.mesh(), points, [&](const std::vector<Point<dim>>& own) {
    std::vector<Location<dim>> places(own.size());
    parallel_for(places.size(), [&](std::size_t i) { places[i] = location_of(own[i]); });
    locate_elsewhere(fit_.mesh(), places);
    auto readings = values_at<PhiReading<dim>>(
        fit_.mesh(), places, [&](const Location<dim>& place) { return reading_at(place); });
    parallel_for(places.size(), [&](std::size_t i) {
      auto& [value, gradient] = readings[i];
      value = continued_beyond(value, gradient,
                               fit_.mesh().periodicity().offset(places[i].point, own[i]));
    });
    return readings;
  });
}

template class Origin<2>;
template class Origin<3>;

}  // namespace isofront
