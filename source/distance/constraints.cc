#include "distance/constraints.h"

#include "distance/band_distance.h"
#include "geometry/front/front_extraction.h"
#include "geometry/front/front_share.h"

namespace isofront {

// The outline is placed by bisection, so that only the signs of the function matter.
template <int dim>
Constraints<dim>::Region::Region(const Mesh<dim>& mesh, const ScalarFunction<dim>& function,
                                 double time)
    : values_(sample<dim>(function, mesh.points(), time)) {
  for (double& value : values_)
    value = value < 0 ? -1 : 1;
  const Band band(mesh, vertices_at_front(mesh, values_), 0);
  const std::vector<Tensor<1, dim>> no_gradients(band.size());
  outline_ = extract_front<dim>({mesh, band, values_, no_gradients}, EdgeInterpolation::linear);
  if (outline_.empty())
    return;

  std::vector<Point<dim>> own_points = own_part(outline_, outline_.points);
  for (int halving = 2; halving < 36; ++halving) {
    const std::vector<double> values = sample<dim>(function, own_points, time);
    parallel_for(values.size(), [&](Index i) {
      CutEdge& edge = outline_.cut_edges[outline_.point_edges[outline_.own_points[i]]];
      edge.fraction += std::ldexp(values[i] < 0 ? 1 : -1, -halving);
      own_points[i] = position(mesh, edge);
    });
  }
  outline_.points = completed(outline_, std::move(own_points));
  locator_.emplace(outline_);
}

template <int dim>
double Constraints<dim>::Region::signed_distance(const Mesh<dim>& mesh, Index vertex) const {
  return with_sign_of(values_[vertex],
                      locator_ ? std::sqrt(locator_->locate(mesh.point(vertex)).distance_square)
                               : 1e6 * mesh.bounds()[0].distance(mesh.bounds()[1]));
}

template <int dim>
void Constraints<dim>::set_band(const Mesh<dim>& mesh, const Band& band) {
  if (empty())
    return;
  if (std::exchange(mesh_identity_, mesh.identity()) != mesh.identity()) {
    if (mask_)
      masked_.emplace(mesh, mask_, *time_);
    if (source_)
      held_.emplace(mesh, source_, *time_);
  }
  constexpr double far = std::numeric_limits<double>::max() / 4;
  lowest_.resize(band.size());
  highest_.resize(band.size());
  parallel_for(band.size(), [&](Index row) {
    lowest_[row] = masked_ ? -slope_ * masked_->signed_distance(mesh, band.vertex(row)) : -far;
    highest_[row] = held_ ? slope_ * held_->signed_distance(mesh, band.vertex(row)) : far;
  });
}

template <int dim>
double Constraints<dim>::travel_until(const Mesh<dim>& mesh, double time) const {
  double cells = 0;
  for (const auto& pair : {std::pair(&mask_, &masked_), {&source_, &held_}})
    if (const std::optional<Region>& region = *pair.second) {
      const std::vector<double> later = sample<dim>(*pair.first, mesh.points(), time);
      cells = std::max(cells, parallel_max(later.size(), [&](Index v) {
                         return mesh.owns(v) && (later[v] < 0) != region->holds(v)
                                    ? std::abs(region->signed_distance(mesh, v)) / mesh.size_at(v)
                                    : 0;
                       }));
    }
  return mesh.team().max(cells);
}

template <int dim>
void Constraints<dim>::apply(const Band& band, std::span<double> phi) const {
  if (!empty())
    parallel_for(band.size(),
                 [&](Index row) { phi[band.vertex(row)] = bounded(row, phi[band.vertex(row)]); });
}

template <int dim>
bool Constraints<dim>::holds(const Mesh<dim>& mesh, const Band& band, const CutEdge& edge,
                             double speed) const {
  if (empty())
    return false;
  const std::vector<double>& bound = speed > 0 ? lowest_ : highest_;
  return std::abs(std::lerp(bound[band.row(edge.inside)], bound[band.row(edge.outside)],
                            edge.fraction)) <
         0.05 * slope_ * mesh.offset(edge.inside, edge.outside).norm();
}

template class Constraints<2>;
template class Constraints<3>;

}  // namespace isofront
