#include "physics/flow/flow_form.h"

// The terms of the flow on walls, whose nodes are held only along their normals.
namespace isofront {

template <int dim>
void FlowForm<dim>::take_walls(std::vector<FlowWall<dim>> walls) {
  walls_ = std::move(walls);
  std::ranges::stable_sort(walls_, {}, [](const FlowWall<dim>& wall) { return wall.face.cell; });
  if (!bridge_.front().empty())
    locator_.emplace(bridge_.front());
}

// Navier's condition  u - wall's velocity = -(length / viscosity) shear stress  is imposed as by
// Juntunen and Stenberg (2009), which is Nitsche's method for the length 0. A contact line could
// not move without slip, so within a cell of the front the length is at least a part of a cell.
//
// The nodes of a curved wall slide across its flat faces. The pressure must not work on that.
template <int dim>
void FlowForm<dim>::add_wall(Side side, const FlowWall<dim>& wall, const CellMap<dim>& map,
                             Local& local) const {
  constexpr double slip_in_cells = 0.5;
  const auto [cell, k] = wall.face;
  const CellValues<dim> values(map, 2, bridge_.face_quadrature(cell, k, side, 4));
  const Tensor<1, dim> normal = -unit(map.hats[k]);
  const int u = first_velocity(side);
  for (std::size_t q = 0; q < values.size(); ++q)
    for (int l = 0; l <= dim; ++l)
      for (int i = 0; i < n_velocities; ++i)
        local(first_pressure(side) + l, u + i) += values.weights[q] * values.hats[q][l] *
                                                  values.shapes[q].values[i / dim] *
                                                  normal[i % dim];
  if (std::isinf(wall.slip_length))
    return;

  const Tensor<2, dim> along = tangential_projection(normal);
  const double height = 1 / map.hats[k].norm();
  const double depth = 1 / penalty(side, cell, map);
  const std::vector<double> viscosities = fluids_.viscosities(side, cell, values);
  std::array<std::vector<double>, dim> given;
  for (int d = 0; d < dim; ++d)
    given[d] = values.sample(wall.motion ? wall.motion->components[d] : nullptr, step_.time);
  for (std::size_t q = 0; q < values.size(); ++q) {
    const double gap =
        locator_ ? std::sqrt(locator_->locate(values.points[q]).distance_square) : HUGE_VAL;
    const double length = std::max(wall.slip_length, slip_in_cells * (height - gap));
    const double weight = values.weights[q] * viscosities[q] / (length + depth);
    Tensor<1, dim> velocity;
    for (int d = 0; d < dim; ++d)
      velocity[d] = given[d][q];
    std::array<Tensor<1, dim>, n_velocities> slips;
    std::array<Tensor<1, dim>, n_velocities> shears;
    for (int i = 0; i < n_velocities; ++i) {
      slips[i] = values.shapes[q].values[i / dim] * along[i % dim];
      shears[i] = along * traction(values.shapes[q].gradients[i / dim], i % dim, normal);
    }
    for (int i = 0; i < n_velocities; ++i) {
      const Tensor<1, dim> on_slip = weight * (slips[i] - depth * shears[i]);
      const Tensor<1, dim> on_shear = -weight * depth * (slips[i] + length * shears[i]);
      local.load[u + i] += on_slip * velocity;
      for (int j = 0; j < n_velocities; ++j)
        local(u + i, u + j) += on_slip * slips[j] + on_shear * shears[j];
    }
  }
}

#define ISOFRONT_INSTANTIATE(dim)                                                                \
  template void FlowForm<dim>::take_walls(std::vector<FlowWall<(dim)>>);                         \
  template void FlowForm<dim>::add_wall(Side, const FlowWall<dim>&, const CellMap<dim>&, Local&) \
      const;
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
