#include "physics/flow/flow_form.h"

// The terms of the flow on the front. [v] is the inner value less the outer, {v} the mean by
// flux_parts_, and <v> the mean by those parts swapped.
namespace isofront {

//   penalty [u] . [v] - {T(u, p) n} . [v] - {T(v, q) n} . [u],   with [u] less the given jump.
// Along the normal the penalty is that of the resistance, and so holds against inertia too.
template <int dim>
void FlowForm<dim>::add_nitsche(Index cell, const CellMap<dim>& map, const FrontValues<dim>& values,
                                Local& local) const {
  const double h_square = std::pow(map.lowest_altitude(), 2);
  const std::array viscosities = {fluids_.viscosities(Side::inside, cell, values),
                                  fluids_.viscosities(Side::outside, cell, values)};
  for (std::size_t q = 0; q < values.size(); ++q) {
    const Tensor<1, dim>& normal = values.normals[q];
    const Shapes<dim>& shapes = values.shapes[q];
    Tensor<2, dim> stiffness;
    for (const Side side : both_sides) {
      const Fluid own{fluids_.in_cell(side, cell).density, viscosities[number_of(side)][q]};
      stiffness += std::pow(flux_parts_[number_of(side)], 2) * penalty(side, cell, map) *
                   (own.viscosity * tangential_projection(normal) +
                    resistance(own, h_square) * dealii::outer_product(normal, normal));
    }

    // For each unknown: its factor in the jump, and half the penalty's stress less the mean one.
    std::array<double, 2 * std::size_t{n_nodes}> jumps{};
    std::array<Tensor<1, dim>, 2 * std::size_t{n_velocities}> stresses;
    for (int n = 0; n < 2 * n_nodes; ++n) {
      const int side = n / n_nodes;
      jumps[n] = values.weights[q] * (side == 0 ? 1 : -1) * shapes.values[n % n_nodes];
      for (int a = 0; a < dim; ++a)
        stresses[n * dim + a] =
            (side == 0 ? 0.5 : -0.5) * shapes.values[n % n_nodes] * stiffness[a] -
            flux_parts_[side] * viscosities[side][q] *
                traction(shapes.gradients[n % n_nodes], a, normal);
    }
    const Tensor<1, dim> given =
        step_.jumps.empty() ? Tensor<1, dim>() : values.value(step_.jumps, q) * normal;
    for (int i = 0; i < 2 * n_velocities; ++i) {
      for (int j = 0; j < 2 * n_velocities; ++j)
        local(i, j) +=
            jumps[i / dim] * stresses[j][i % dim] + jumps[j / dim] * stresses[i][j % dim];
      local.load[i] +=
          (values.weights[q] * stresses[i] + jumps[i / dim] / 2 * stiffness[i % dim]) * given;
    }
    for (const Side side : both_sides)
      for (int k = 0; k <= dim; ++k) {
        const double part = flux_parts_[number_of(side)] * values.hats[q][k];
        for (int j = 0; j < 2 * n_velocities; ++j)
          local(first_pressure(side) + k, j) += part * jumps[j / dim] * normal[j % dim];
        local.load[first_pressure(side) + k] += part * values.weights[q] * (given * normal);
      }
  }
}

/// Terms for one velocity, by its nodes.
template <int dim>
struct FlowForm<dim>::VectorForm {
  /// That of  force - friction velocity  at a point.
  void add(const Shapes<dim>& shapes, const Tensor<1, dim>& force, const Tensor<2, dim>& friction) {
    for (int i = 0; i < n_nodes; ++i) {
      load[i] += shapes.values[i] * force;
      for (int j = 0; j < n_nodes; ++j)
        matrix[i][j] += shapes.values[i] * shapes.values[j] * friction;
    }
  }

  std::array<std::array<Tensor<2, dim>, n_nodes>, n_nodes> matrix;
  std::array<Tensor<1, dim>, n_nodes> load;
};

template <int dim>
void FlowForm<dim>::add_for_mean(const VectorForm& form, Local& local) const {
  const auto part = [&](int i) { return flux_parts_[1 - i / n_velocities]; };
  for (int i = 0; i < 2 * n_velocities; ++i) {
    local.load[i] += part(i) * form.load[i / dim % n_nodes][i % dim];
    for (int j = 0; j < 2 * n_velocities; ++j)
      local(i, j) +=
          part(i) * part(j) * form.matrix[i / dim % n_nodes][j / dim % n_nodes][i % dim][j % dim];
  }
}

// A displacement w of the front changes the capillary force by about  tension Laplace w,  and the
// weight by  [density] (g . n) (w . n). Here w is what the change of <u> would add while looking
// ahead, which is of second order.
template <int dim>
void FlowForm<dim>::add_look_ahead(Index cell, const FrontValues<dim>& values, Local& local) const {
  const Front<dim>& front = bridge_.front();
  const double excess =
      fluids_.in_cell(Side::inside, cell).density - fluids_.in_cell(Side::outside, cell).density;
  VectorForm form;
  for (std::size_t q = 0; q < values.size(); ++q) {
    const Tensor<1, dim>& normal = values.normals[q];
    const Shapes<dim>& shapes = values.shapes[q];
    const auto& points = front.facets[values.hits[q].facet];
    const auto hats = facet_hat_gradients<dim>(front.corners(values.hits[q].facet));
    Tensor<2, dim> carried_slopes;
    for (int k = 1; k < dim; ++k)
      carried_slopes +=
          dealii::outer_product(step_.carried[points[k]] - step_.carried[points[0]], hats[k]);

    const double weight = step_.look_ahead * values.weights[q];
    const double stiffness = weight * values.value(step_.capillarity.stiffness, q);
    for (int i = 0; i < n_nodes; ++i) {
      const Tensor<1, dim> slope = stiffness * tangential_projection(normal) * shapes.gradients[i];
      form.load[i] += carried_slopes * slope;
      for (int j = 0; j < n_nodes; ++j)
        for (int a = 0; a < dim; ++a)
          form.matrix[i][j][a][a] += slope * shapes.gradients[j];
    }
    if (const double buoyancy = -weight * excess * (step_.problem.gravity * normal); buoyancy > 0) {
      const Tensor<2, dim> friction = buoyancy * dealii::outer_product(normal, normal);
      form.add(shapes, friction * interpolate(front, step_.carried, values.hits[q]), friction);
    }
  }
  add_for_mean(form, local);
}

template <int dim>
void FlowForm<dim>::add_front_forces(const CellMap<dim>& map, const FrontValues<dim>& values,
                                     Local& local) const {
  VectorForm form;
  for (std::size_t q = 0; q < values.size(); ++q) {
    const Tensor<1, dim> force =
        values.weights[q] * (values.value(step_.push, q) * values.normals[q] +
                             values.gradient(step_.capillarity.tension, q));
    for (int i = 0; i < n_nodes; ++i)
      form.load[i] += values.shapes[q].values[i] * force;

    const Index facet = values.hits[q].facet;
    for (int k = 0; k < dim && (q == 0 || facet != values.hits[q - 1].facet); ++k)
      if (const auto line = step_.capillarity.lines.find({facet, k});
          line != step_.capillarity.lines.end())
        form.add({2, map, barycentric(map.to_unit(bridge_.front().corners(facet)[k]))},
                 line->second.force, line->second.friction);
  }
  add_for_mean(form, local);
}

#define ISOFRONT_INSTANTIATE(dim)                                                               \
  template void FlowForm<dim>::add_nitsche(Index, const CellMap<dim>&, const FrontValues<dim>&, \
                                           Local&) const;                                       \
  template void FlowForm<dim>::add_front_forces(const CellMap<dim>&, const FrontValues<dim>&,   \
                                                Local&) const;                                  \
  template void FlowForm<dim>::add_look_ahead(Index, const FrontValues<dim>&, Local&) const;
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
