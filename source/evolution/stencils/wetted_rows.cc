#include "evolution/stencils/wetted_rows.h"

#include "geometry/front/contact_lines.h"
#include "geometry/search/point_tree.h"
#include "mesh/simplex.h"

#include <set>

namespace isofront {
namespace {

constexpr double same_side = 0.8;  // The least cosine between two of its normals.

/// By least squares over the neighbours on the same wall.
template <int dim>
double cosine_slope(const BandOperators<dim>& operators, std::span<const Tensor<1, dim>> gradients,
                    Index row, const Tensor<1, dim>& outward) {
  constexpr double in_wall = 0.3;  // The sine of the angle between an edge and a wall.
  const Mesh<dim>& mesh = *operators.mesh;
  const Index vertex = operators.band.vertex(row);
  double products = 0;
  double squares = std::pow(0.05 * mesh.size_at(vertex) * gradients[row].norm(), 2);
  for (const Index other : mesh.neighbours(vertex))
    if (const Tensor<1, dim> edge = mesh.offset(vertex, other);
        operators.band.contains(other) && mesh.is_on_boundary(other) &&
        std::abs(unit(edge) * outward) < in_wall) {
      const Tensor<1, dim>& there = gradients[operators.band.row(other)];
      const Tensor<1, dim> side = std::ranges::max(
          mesh.side_normals(other), {}, [&](const auto& normal) { return normal * outward; });
      const double rise = (gradients[row] + there) * edge / 2;
      products += rise * (unit(gradients[row]) * outward - unit(there) * side);
      squares += rise * rise;
    }
  return squares > 0 ? products / squares : 0;
}

}  // namespace

template <int dim>
WettedRows<dim>::WettedRows(const BandOperators<dim>& operators,
                            std::span<const ContactAngle<dim>> angles) {
  if (angles.empty())
    return;
  const Mesh<dim>& mesh = *operators.mesh;
  const Band& band = operators.band;
  std::set<Index> rows;
  for (const CellFace& face : mesh.boundary_faces())
    for (const Index vertex : face_of(mesh.cell(face.cell), face.face))
      if (band.contains(vertex) && mesh.owns(vertex) &&
          contact_law_of(mesh, angles, face) != no_index)
        rows.insert(band.row(vertex));
  for (const Index row : rows) {
    const std::vector<Tensor<1, dim>> mirrors = mesh.side_normals(band.vertex(row), true);
    for (const Tensor<1, dim>& side : mesh.side_normals(band.vertex(row)))
      if (std::ranges::none_of(mirrors,
                               [&](const auto& mirror) { return mirror * side > same_side; }))
        walls_.push_back({row, side});
  }
}

template <int dim>
void WettedRows<dim>::start_step(const BandOperators<dim>& operators,
                                 std::span<const ContactAngle<dim>> angles, const Front<dim>& front,
                                 std::span<const Tensor<1, dim>> gradients, double time) {
  constexpr double reach = 8;  // In cells.
  const std::vector<Contact<dim>> contacts = contacts_of(*operators.mesh, front, angles);
  std::vector<Point<dim>> places;
  std::vector<double> changes;
  for (const Contact<dim>& contact : contacts) {
    places.push_back(front.points[contact.point]);
    changes.push_back(std::cos(wanted_angle(angles[contact.law], places.back(), time)) -
                      std::cos(contact.angle(front)));
  }
  const PointTree<dim> tree(places, front.periodicity);
  parallel_for(walls_.size(), [&](std::size_t w) {
    Wall& wall = walls_[w];
    std::pair nearest(HUGE_VAL, 0.0);
    tree.for_points_near(operators.points[wall.row],
                         reach * operators.mesh->size_at(operators.band.vertex(wall.row)),
                         [&](Index c, double distance_square) {
                           if (contacts[c].wall * wall.outward > same_side)
                             nearest = std::min(nearest, {distance_square, changes[c]});
                         });
    wall.cosine = std::clamp(nearest.second - unit(gradients[wall.row]) * wall.outward, -1.0, 1.0);
    wall.cosine_slope = cosine_slope(operators, gradients, wall.row, wall.outward);
  });
}

template class WettedRows<2>;
template class WettedRows<3>;

}  // namespace isofront
