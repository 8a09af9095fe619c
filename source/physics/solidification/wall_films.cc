#include "physics/solidification/wall_films.h"

#include "fem/boundary_conditions.h"
#include "fem/two_sides.h"
#include "geometry/search/facet_tree.h"

namespace isofront {

template <int dim>
void WallFilms<dim>::find(const Scene<dim>& scene, const SolidificationProblem<dim>& problem,
                          const std::array<NodalField<dim>, 2>& temperatures, bool is_start) {
  constexpr double share_of_cell = 0.02;
  const Mesh<dim>& mesh = scene.mesh;
  const Team& team = mesh.team();
  corners_ = {};
  if (problem.conditions.empty())
    return;
  // A start is shown again with its first films.
  if (is_start)
    started_liquid_ |= !team.any(std::ranges::min(scene.phi) < 0);
  const double undercooling =
      problem.nucleation_undercooling.value_or(started_liquid_ ? 0 : HUGE_VAL);

  const std::array sides = {temperatures[0].at_vertices(mesh), temperatures[1].at_vertices(mesh)};
  const auto excess = [&](Index vertex) {
    return sides[scene.phi[vertex] < 0 ? 0 : 1][vertex] - problem.melting_temperature;
  };
  const double widest = team.max(parallel_max(mesh.n_vertices(), [&](Index vertex) {
    return mesh.owns(vertex) ? std::abs(excess(vertex)) : 0;
  }));
  const double noise = 1e-3 * widest + 1e-8 * std::abs(problem.melting_temperature);

  std::vector<int> entities;
  for (const BoundaryCondition<dim>& condition : problem.conditions)
    entities.insert(entities.end(), condition.entities.begin(), condition.entities.end());
  double thinnest = HUGE_VAL;
  double margin = HUGE_VAL;
  has_young_ = false;
  for (const CellFace& face : faces_of(mesh, entities))
    for (const Side phase : both_sides) {
      const double sign = phase == Side::outside ? 1 : -1;
      const auto lack = [&](Index vertex) {
        const bool needs_nucleus = phase == Side::inside && scene.phi[vertex] >= 0;
        return noise + (needs_nucleus ? undercooling : 0) - sign * excess(vertex);
      };
      const auto vertices = face_of(mesh.cell(face.cell), face.face);
      if (!mesh.owns_cell(face.cell))
        continue;
      if (const double most = lack(std::ranges::max(vertices, {}, lack)); most >= 0) {
        margin = std::min(margin, most);
        continue;
      }
      const double film =
          share_of_cell / hat_gradients<dim>(mesh.corners(face.cell))[face.face].norm();
      double present = -HUGE_VAL;
      for (const Index vertex : vertices)
        present = std::max(present, sign * scene.phi[vertex]);
      if (present > 5 * film)
        continue;
      has_young_ = true;
      thinnest = std::min(thinnest, film);
      for (int k = 0; k <= dim && present < film / 4; ++k)
        if (k != face.face)
          corners_[number_of(phase)].push_back(mesh.corners(face.cell)[k]);
    }
  for (std::vector<Point<dim>>& corners : corners_)
    corners = team.joined(std::move(corners));
  margin = team.min(margin);
  const double fall = std::exchange(margin_, margin) - margin;
  const double elapsed = scene.time - std::exchange(time_, scene.time);
  time_to_next_ =
      !is_start && fall > noise && std::isfinite(fall) ? elapsed * margin / fall : HUGE_VAL;
  has_young_ = team.any(has_young_);
  if (has_young_)
    thickness_ = team.min(thinnest);
}

template <int dim>
ScalarFunction<dim> WallFilms<dim>::region(Side phase) const {
  const std::vector<Point<dim>>& corners = corners_[number_of(phase)];
  if (corners.empty())
    return {};
  std::vector<FacetCorners<dim>> faces(corners.size() / dim);
  for (std::size_t k = 0; k < corners.size(); ++k)
    faces[k / dim][k % dim] = corners[k];
  return pointwise(
      [tree = std::make_shared<const FacetTree<dim>>(std::move(faces)), film = thickness_](
          const Point<dim>& x, double) { return tree->distance(x) - film; });
}

template <int dim>
void WallFilms<dim>::archive(const Archive& archive) {
  if (archive.is_loading() && !archive.has("thickness"))
    return;
  archive("thickness", thickness_);
  archive("margin", margin_);
  archive("time", time_);
  archive("solid", corners_[0]);
  archive("liquid", corners_[1]);
  archive("started liquid", started_liquid_);
}

template class WallFilms<2>;
template class WallFilms<3>;

}  // namespace isofront
