#include "geometry/front/contact_lines.h"

#include "base/describe.h"
#include "geometry/front/front_share.h"
#include "geometry/search/point_tree.h"
#include "mesh/revolution.h"

namespace isofront {

template <int dim>
Index contact_law_of(const Mesh<dim>& mesh, std::span<const ContactAngle<dim>> angles,
                     CellFace face) {
  for (auto law = static_cast<Index>(angles.size()); law-- > 0;)
    if (std::ranges::count(angles[law].entities, mesh.entity(face)) > 0 && !mesh.is_on_axis(face))
      return law;
  return no_index;
}

// A law of the speed, such as Cox and Voinov's, may leave the range where a film is drawn.
template <int dim>
double wanted_angle(const ContactAngle<dim>& law, const Point<dim>& point, double time,
                    double line_speed) {
  double degrees = 0;
  law.degrees({&point, 1}, {&line_speed, 1}, time, {&degrees, 1});
  if (!std::isfinite(degrees))
    throw RunError(describe_fault(law.name, degrees, point, time));
  if (line_speed == 0 && (degrees < 0 || degrees > 180))
    throw RunError(message(law.name, ": expected 0 to 180 degrees, but found ", degrees, " at ",
                           describe(point)));
  return std::clamp(degrees, 0.0, 180.0) * std::numbers::pi / 180;
}

template <int dim>
std::vector<Contact<dim>> contacts_of(const Mesh<dim>& mesh, const Front<dim>& front,
                                      std::span<const ContactAngle<dim>> angles) {
  if (angles.empty())
    return {};
  std::vector<CutEdge> edges;
  std::ranges::copy_if(front.cut_edges, std::back_inserter(edges), [&](const CutEdge& edge) {
    return mesh.is_on_boundary(edge.inside) && mesh.is_on_boundary(edge.outside);
  });
  std::vector<Contact<dim>> contacts;
  for (const CellFace& face : mesh.boundary_faces()) {
    if (!mesh.owns_cell(face.cell))
      continue;
    const auto vertices = face_of(mesh.cell(face.cell), face.face);
    std::vector<Index> ends;
    for (const Index inside : vertices)
      for (auto edge = std::ranges::lower_bound(edges, inside, {}, &CutEdge::inside);
           edge != edges.end() && edge->inside == inside; ++edge)
        if (contains(vertices, edge->outside))
          ends.push_back(edge->point);
    const Index law = ends.empty() ? no_index : contact_law_of(mesh, angles, face);
    if (law == no_index || std::ranges::count(ends, no_index) > 0)
      continue;
    const Point<dim>& first = front.points[ends.front()];
    const double length =
        dim == 2 ? girth(front.is_axisymmetric, first)
                 : front.periodicity.offset(first, front.points[ends.back()]).norm() / 2;
    const Tensor<1, dim> wall = unit(area_vector<dim>(face_of(mesh.corners(face.cell), face.face)));
    for (const Index point : ends)
      if (length > 0)
        contacts.push_back({point, law, mesh.entity(face), wall, length});
  }
  if (!front.halo)
    return contacts;
  for (Contact<dim>& contact : contacts)
    contact.point = front.halo->point_numbers[contact.point];
  contacts = front.team.joined(std::move(contacts));
  for (Contact<dim>& contact : contacts)
    contact.point = front.halo->point_with(contact.point);
  std::erase_if(contacts, [](const Contact<dim>& contact) { return contact.point == no_index; });
  return contacts;
}

template <int dim>
std::vector<double> contact_curvatures(const Mesh<dim>& mesh, const Front<dim>& front,
                                       std::span<const ContactAngle<dim>> angles, double time) {
  std::vector<double> kappa(front.points.size());
  const std::vector<Contact<dim>> contacts = contacts_of(mesh, front, angles);
  if (angles.empty() || !sharers_of(front).any(!contacts.empty()))
    return kappa;
  const std::vector<double> sizes = cell_sizes(mesh, front);
  const std::vector<double> measures = point_measures(front);
  const PointTree<dim> tree(front.points, front.periodicity);
  for (const Contact<dim>& contact : contacts) {
    const Point<dim>& place = front.points[contact.point];
    const double width = 2 * sizes[contact.point];
    std::vector<std::pair<Index, double>> weights;
    double total = 0;
    tree.for_points_near(place, width, [&](Index p, double distance_square) {
      if (front.components[p] == front.components[contact.point])
        total +=
            measures[p] * weights.emplace_back(p, 1 - std::sqrt(distance_square) / width).second;
    });
    const double turn = wanted_angle(angles[contact.law], place, time) - contact.angle(front);
    for (const auto& [p, weight] : weights)
      kappa[p] += total > 0 ? contact.length * turn * weight / total : 0;
  }
  update_halo(front, kappa);
  return kappa;
}

template <int dim>
std::vector<Tensor<2, dim>> shape_operators_of(const Scene<dim>& scene) {
  if (!scene.shape_operators)
    throw InputError("the scene lacks its shape operators");
  std::vector<Tensor<2, dim>> shapes = scene.shape_operators();
  const std::vector<double> bends =
      contact_curvatures(scene.mesh, scene.front, scene.contact_angles, scene.time);
  for (std::size_t p = 0; p < shapes.size(); ++p)
    if (bends[p] != 0)
      shapes[p] += bends[p] / (dim - 1) * tangential_projection(scene.front.normals[p]);
  return shapes;
}

#define ISOFRONT_INSTANTIATE(dim)                                                                  \
  template Index contact_law_of(const Mesh<dim>&, std::span<const ContactAngle<(dim)>>, CellFace); \
  template double wanted_angle(const ContactAngle<dim>&, const Point<dim>&, double, double);       \
  template std::vector<Contact<(dim)>> contacts_of(const Mesh<dim>&, const Front<dim>&,            \
                                                   std::span<const ContactAngle<(dim)>>);          \
  template std::vector<double> contact_curvatures(const Mesh<dim>&, const Front<dim>&,             \
                                                  std::span<const ContactAngle<(dim)>>, double);   \
  template std::vector<Tensor<2, (dim)>> shape_operators_of(const Scene<dim>&);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
