#include "geometry/cutting/editable_mesh.h"

#include "mesh/point_location.h"

namespace isofront {

template <int dim>
EditableMesh<dim>::EditableMesh(const Mesh<dim>& mesh)
    : periodicity(mesh.periodicity()), points(mesh.points()) {
  for (Index vertex = 0; vertex < mesh.n_vertices(); ++vertex)
    stars_.emplace_back(mesh.cells_at(vertex).begin(), mesh.cells_at(vertex).end());
  for (Index c = 0; c < mesh.n_cells(); ++c) {
    cells.push_back({mesh.cell(c), mesh.entity(c)});
    for (int k = 0; k <= dim; ++k) {
      const Index other = isofront::cell_across(mesh, c, k);
      const int entity = mesh.entity({c, k});
      if (const auto side = periodic_side(face_of(mesh.corners(c), k)))
        borders[sorted(face_of(mesh.cell(c), k))].entities[side->second] = entity;
      else if (other == no_index || mesh.entity(other) != mesh.entity(c) || entity != 0)
        borders[sorted(face_of(mesh.cell(c), k))] = {{entity, entity}};
    }
  }
}

template <int dim>
auto EditableMesh<dim>::periodic_side(const FacetCorners<dim>& face) const
    -> std::optional<std::pair<int, int>> {
  for (int d = 0; d < dim && periodicity.repeats(); ++d)
    for (const int side : {0, 1})
      if (const double period = periodicity.period(d);
          period > 0 && std::ranges::all_of(face, [&](const Point<dim>& corner) {
            return std::abs(corner[d] - periodicity.origin()[d] - side * period) < 1e-9 * period;
          }))
        return std::pair(d, side);
  return std::nullopt;
}

template <int dim>
Index EditableMesh<dim>::add_point(const Point<dim>& point) {
  points.push_back(periodicity.wrap(point));
  stars_.emplace_back();
  return static_cast<Index>(points.size() - 1);
}

template <int dim>
std::vector<Index> EditableMesh<dim>::cells_around(std::span<const Index> centre) const {
  std::vector<Index> found;
  for (const Index c : stars_[centre[0]])
    if (std::ranges::all_of(centre, [&](Index v) { return contains(cells[c].vertices, v); }))
      found.push_back(c);
  return found;
}

template <int dim>
Index EditableMesh<dim>::cell_across(Index cell, int k) const {
  for (const Index other : cells_around(face_of(cells[cell].vertices, k)))
    if (other != cell)
      return other;
  return no_index;
}

template <int dim>
auto EditableMesh<dim>::borders_around(std::span<const Index> centre) const -> std::vector<Face> {
  std::vector<Face> faces;
  for (const Index c : cells_around(centre))
    for (int k = 0; k <= dim; ++k)
      if (std::ranges::count(centre, cells[c].vertices[k]) == 0)
        faces.push_back(sorted(face_of(cells[c].vertices, k)));
  std::ranges::sort(faces);
  faces.erase(std::unique(faces.begin(), faces.end()), faces.end());
  std::erase_if(faces, [&](const Face& face) { return !borders.contains(face); });
  return faces;
}

template <int dim>
void EditableMesh<dim>::apply(const Change& change) {
  for (const Face& face : borders_around(change.centre)) {
    const Border border = borders.extract(face).mapped();
    for_heirs(change, face, [&](const Face& heir) { borders[sorted(heir)] = border; });
  }
  for (const Index c : cells_around(change.centre)) {
    const Piece old = cells[c];
    cells[c].vertices[0] = no_index;
    for (const Index vertex : old.vertices)
      std::erase(stars_[vertex], c);
    for_heirs(change, old.vertices, [&](const Cell<dim>& heir) {
      const auto number = static_cast<Index>(cells[c].vertices[0] == no_index ? c : cells.size());
      (number == c ? cells[c] : cells.emplace_back()) = {heir, old.entity, old.part};
      for (const Index vertex : heir)
        stars_[vertex].push_back(number);
    });
  }
}

// The neighbours towards which the borders do not go on as one sheet. In 2D the vertex itself.
template <int dim>
std::vector<Index> EditableMesh<dim>::seam_at(Index vertex, const std::vector<Face>& faces) const {
  std::map<Index, std::vector<Border>> meeting;
  for (const Face& face : faces)
    for (const Index other : face)
      if ((other == vertex) == (dim == 2))
        meeting[other].push_back(borders.at(face));
  std::vector<Index> seam;
  for (const auto& [other, sheets] : meeting)
    if (sheets.size() != 2 || sheets[0] != sheets[1])
      seam.push_back(other);
  return seam;
}

template <int dim>
std::vector<Index> EditableMesh<dim>::ways_along(Index vertex,
                                                 const std::vector<Face>& faces) const {
  std::vector<Index> ways = seam_at(vertex, faces);
  if (!ways.empty())
    return ways.size() == 2 ? ways : std::vector<Index>();
  for (const Face& face : faces)
    for (const Index other : face)
      if (other != vertex && std::ranges::count(ways, other) == 0)
        ways.push_back(other);
  return ways;
}

template <int dim>
bool EditableMesh<dim>::stays_in_planes(const std::vector<Face>& faces,
                                        const Tensor<1, dim>& way) const {
  return std::ranges::all_of(faces, [&](const Face& face) {
    return !borders.at(face).is_rigid ||
           std::abs(unit(area_vector<dim>(corners(face))) * unit(way)) < angle_of_rounding;
  });
}

template <int dim>
bool EditableMesh<dim>::keeps_planes(Index vertex, const std::vector<Face>& faces,
                                     const Tensor<1, dim>& way) const {
  const auto is_rigid = [&](const Face& face) { return borders.at(face).is_rigid; };
  const auto is_in_line = [&](Index other) {
    return (tangential_projection(unit(way)) * unit(offset(vertex, other))).norm() <
           angle_of_rounding;
  };
  return stays_in_planes(faces, way) && (!std::ranges::all_of(faces, is_rigid) ||
                                         std::ranges::all_of(seam_at(vertex, faces), is_in_line));
}

template class EditableMesh<2>;
template class EditableMesh<3>;

}  // namespace isofront
