#include "geometry/front/front_patches.h"

#include "geometry/front/fit_checks.h"
#include "geometry/front/front_share.h"
#include "mesh/revolution.h"

namespace isofront {

namespace {

/// A film along a mirror has a ridge of phi there, whose fit says nothing of the front.
template <int dim>
bool lies_in_film(const FrontPatch<dim>& end, const FrontPatch<dim>& other) {
  return end.is_at_boundary && !end.is_smooth && !other.is_at_boundary &&
         end.cubic.unpacked().gradient.norm() < 0.5 * other.cubic.unpacked().gradient.norm();
}

template <int dim>
std::vector<FrontPatch<dim>> own_patches(const FieldView<dim>& field, const Front<dim>& front) {
  std::vector<Index> vertices;
  std::vector<Index> slot_of_row(field.band.size(), no_index);
  for (const Index e : own_part(front, front.point_edges))
    for (const Index vertex : {front.cut_edges[e].inside, front.cut_edges[e].outside})
      if (Index& slot = slot_of_row[field.band.row(vertex)]; slot == no_index) {
        slot = static_cast<Index>(vertices.size());
        vertices.push_back(vertex);
      }

  std::vector<FrontPatch<dim>> at_vertices(vertices.size());
  const auto take = [&](Index vertex, const PackedCubic<dim>& cubic) {
    at_vertices[slot_of_row[field.band.row(vertex)]] = {cubic, field.mesh.size_at(vertex),
                                                        field.kink_weight_at(vertex) == 0,
                                                        field.mesh.is_on_boundary(vertex)};
  };
  const auto unknown = parallel_collect<Index>(vertices.size(), [&](std::size_t i, auto& found) {
    const Index slot = field.known ? field.known->slots[field.band.row(vertices[i])] : no_index;
    if (slot == no_index)
      found.push_back(vertices[i]);
    else
      take(vertices[i], field.known->cubics[slot]);
  });
  fit_cubics<dim>(
      field.mesh, field.band, field.values, unknown,
      [&](std::size_t i, const Cubic<dim>& cubic) { take(unknown[i], PackedCubic<dim>(cubic)); },
      field.known ? field.known->weight_power : 2);

  std::vector<FrontPatch<dim>> patches(front.own_points.size);
  parallel_for(patches.size(), [&](Index p) {
    const CutEdge& edge = front.edge_of(front.own_points[p]);
    const FrontPatch<dim>& a = at_vertices[slot_of_row[field.band.row(edge.inside)]];
    const FrontPatch<dim>& b = at_vertices[slot_of_row[field.band.row(edge.outside)]];
    const Tensor<1, dim> along = field.mesh.offset(edge.inside, edge.outside);
    const Cubic<dim> from_a = a.cubic.unpacked().moved_to(edge.fraction * along);
    const Cubic<dim> from_b = b.cubic.unpacked().moved_to((edge.fraction - 1) * along);
    const double share = lies_in_film(a, b) ? 1 : (lies_in_film(b, a) ? 0 : edge.fraction);
    Cubic<dim> cubic = blend(from_a, from_b, share);
    cubic.value = 0;
    const double cell = (a.cell_size + b.cell_size) / 2;
    const double misfit = cell * ((from_a.gradient - from_b.gradient).norm() +
                                  cell / 2 * (from_a.hessian - from_b.hessian).norm());
    patches[p] = {PackedCubic<dim>(cubic), cell, a.is_smooth && b.is_smooth,
                  a.is_at_boundary || b.is_at_boundary,
                  misfit > 0 ? static_cast<float>(misfit / cell / cubic.gradient.norm()) : 0};
  });
  return patches;
}

// With P = I - n n^T, the shape operator is S = P (hess phi) P / |grad phi|. Its eigenvalues are
// the principal curvatures and 0, so kappa = tr S and gauss = ((tr S)^2 - tr S^2) / 2.
template <int dim>
Tensor<2, dim> shape_operator(const Front<dim>& front, Index point, const FrontPatch<dim>& patch) {
  const Cubic<dim> cubic = patch.cubic.unpacked();
  const double slope = cubic.gradient.norm();
  if (!(slope > 0))
    return {};
  const Tensor<1, dim> normal = cubic.gradient / slope;
  const Tensor<2, dim> tangential = tangential_projection(normal);
  Tensor<2, dim> shape = tangential * cubic.hessian * tangential / slope;
  if (front.is_axisymmetric)
    shape += hoop_curvature(front.points[point], normal, dealii::trace(shape), patch.cell_size) *
             dealii::outer_product(normal, normal);
  return shape;
}

}  // namespace

template <int dim>
std::vector<FrontPatch<dim>> front_patches(const FieldView<dim>& field, const Front<dim>& front) {
  return completed(front, own_patches(field, front));
}

template <int dim>
Curvatures curvatures(const FieldView<dim>& field, const Front<dim>& front) {
  const std::vector<FrontPatch<dim>> patches = own_patches(field, front);
  Curvatures result{std::vector<double>(patches.size()), std::vector<double>(patches.size())};
  parallel_for(patches.size(), [&](std::size_t p) {
    const Tensor<2, dim> shape = shape_operator(front, front.own_points[p], patches[p]);
    result.kappa[p] = dealii::trace(shape);
    if (dim == 3 || front.is_axisymmetric)
      result.gauss[p] = (result.kappa[p] * result.kappa[p] - shape.norm_square()) / 2;
  });
  return {completed(front, std::move(result.kappa)), completed(front, std::move(result.gauss))};
}

template <int dim>
Curvatures rough_curvatures(const Front<dim>& front) {
  struct Sums {
    double measure = 0;
    double kappa = 0;
    double gauss = 0;
  };
  std::vector<Sums> on_facets(front.facets.size());
  parallel_for(on_facets.size(), [&](Index f) {
    const auto hats = facet_hat_gradients<dim>(front.corners(f));
    Tensor<2, dim> shape;
    for (int k = 0; k < dim; ++k)
      shape += dealii::outer_product(front.normals[front.facets[f][k]], hats[k]);
    double kappa = dealii::trace(shape);
    double gauss = dim == 2 ? 0 : (kappa * kappa - dealii::trace(shape * shape)) / 2;
    if (front.is_axisymmetric) {
      const Tensor<1, dim> normal =
          (front.normals[front.facets[f][0]] + front.normals[front.facets[f][1]]) / 2;
      const double hoop = hoop_curvature(centre_of(front.corners(f)), normal, kappa, 0);
      gauss = kappa * hoop;
      kappa += hoop;
    }
    const double measure = front.measure(f);
    on_facets[f] = {measure, measure * kappa, measure * gauss};
  });
  std::vector<double> measures(front.points.size());
  Curvatures result{measures, measures};
  for (Index f = 0; f < on_facets.size(); ++f)
    for (const Index p : front.facets[f]) {
      measures[p] += on_facets[f].measure;
      result.kappa[p] += on_facets[f].kappa;
      result.gauss[p] += on_facets[f].gauss;
    }
  for (Index p = 0; p < measures.size(); ++p)
    if (measures[p] > 0) {
      result.kappa[p] /= measures[p];
      result.gauss[p] /= measures[p];
    }
  update_halo(front, result.kappa);
  update_halo(front, result.gauss);
  return result;
}

template <int dim>
std::vector<Tensor<2, dim>> rounded_shape_operators(const FieldView<dim>& field,
                                                    const Front<dim>& front) {
  const std::vector<FrontPatch<dim>> patches = own_patches(field, front);
  return at_points(front, [&](Index p) {
    const FrontPatch<dim>& patch = patches[p - front.own_points.first];
    const Tensor<2, dim> shape = shape_operator(front, p, patch);
    return shape / std::max(1.0, shape.norm() * patch.cell_size / 2);
  });
}

template <int dim>
Curvatures curvatures(const Mesh<dim>& mesh, std::span<const double> phi, const Front<dim>& front) {
  check_front_fits(mesh, phi, front);
  return curvatures(Reconstruction<dim>(mesh, phi).view(), front);
}

template std::vector<FrontPatch<2>> front_patches(const FieldView<2>&, const Front<2>&);
template std::vector<FrontPatch<3>> front_patches(const FieldView<3>&, const Front<3>&);
template Curvatures rough_curvatures(const Front<2>&);
template Curvatures rough_curvatures(const Front<3>&);
template Curvatures curvatures(const FieldView<2>&, const Front<2>&);
template Curvatures curvatures(const FieldView<3>&, const Front<3>&);
template std::vector<Tensor<2, 2>> rounded_shape_operators(const FieldView<2>&, const Front<2>&);
template std::vector<Tensor<2, 3>> rounded_shape_operators(const FieldView<3>&, const Front<3>&);
template Curvatures curvatures(const Mesh<2>&, std::span<const double>, const Front<2>&);
template Curvatures curvatures(const Mesh<3>&, std::span<const double>, const Front<3>&);

}  // namespace isofront
