#include "evolution/level_set.h"

// How a level set follows masks and sources that depend on the time.
namespace isofront {

template <int dim>
std::vector<double> LevelSet<dim>::signs_after_jump(double time) {
  const Band& band = fit_.band();
  constraints_.set_time(time);
  constraints_.set_band(mesh(), band);
  std::vector<double> signs(phi_.size());
  bool jumps = false;
  for (Index v = 0; v < signs.size(); ++v) {
    signs[v] = constraints_.is_inside(v, phi_[v]) ? -1 : 1;
    jumps |= (signs[v] < 0) != (phi_[v] < 0) && mesh().owns(v) &&
             !(band.contains(v) && band.layer(band.row(v)) < 2);
  }
  return mesh().team().any(jumps) ? signs : std::vector<double>();
}

// The mesh is refined first, since what a coarse outline has taken would never be given back.
template <int dim>
void LevelSet<dim>::impose_regions(double time) {
  constexpr int most_refinements = 6;
  std::vector<double> signs = signs_after_jump(time);
  for (int pass = 0; pass < most_refinements && !signs.empty() && steers_mesh(); ++pass) {
    std::vector<CutEdge> edges = front_->cut_edges;
    for (Index v = 0; v < signs.size(); ++v)
      for (const Index other : mesh().neighbours(v))
        if (signs[v] < 0 && signs[other] > 0 && mesh().has_true_star(v) &&
            mesh().has_true_star(other))
          edges.push_back({v, other, 0.5, no_index});
    const MeshChange<dim> adapted = domain_->adapt_to(edges, {}, time);
    if (!adapted)
      break;
    lift_regions();
    renew_band(adapted);
    signs = signs_after_jump(time);
  }
  if (signs.empty())
    return reconstruct();

  // Beyond the old band, the bounds alone give the new values.
  const double far = setup_.slope * mesh().bounds()[0].distance(mesh().bounds()[1]);
  Band renewed(mesh(), vertices_at_front(mesh(), signs), last_layer());
  for (Index v = 0; v < signs.size(); ++v)
    if (!renewed.contains(v))
      phi_[v] = signs[v] * far;
    else if (!fit_.band().contains(v))
      phi_[v] = phi_[v] < 0 ? -far : far;
  set_band(std::move(renewed));
  redistance();
}

template <int dim>
double LevelSet<dim>::step_for_regions(double time, double longest) const {
  constexpr int most_halvings = 5;
  double step = longest;
  for (int k = 0; k < most_halvings &&
                  constraints_.travel_until(mesh(), time_within(time, time + step, 1)) > 1;
       ++k)
    step /= 2;
  return step;
}

#define ISOFRONT_INSTANTIATE(dim)                      \
  template void LevelSet<dim>::impose_regions(double); \
  template double LevelSet<dim>::step_for_regions(double, double) const;
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
