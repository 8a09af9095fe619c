#include "fem/ghost_penalty.h"
#include "physics/flow/flow_form.h"

// The terms of the flow within each fluid.
namespace isofront {
namespace {

/// A side that has this much of a cell controls its velocity there. No regular cut has just that.
constexpr double enough_share = 0.37;

/// The integrals of a coefficient times the products of the linear shape functions.
template <int dim>
Tensor<2, dim + 1> moments_of(const CellValues<dim>& values, const std::vector<double>& factors) {
  Tensor<2, dim + 1> moments;
  for (std::size_t q = 0; q < values.size(); ++q)
    for (int k = 0; k <= dim; ++k)
      for (int l = 0; l <= dim; ++l)
        moments[k][l] += factors[q] * values.weights[q] * values.hats[q][k] * values.hats[q][l];
  return moments;
}

}  // namespace

// The gradients are linear, so their values at the corners and the moments give the integrals,
// however many pieces a cut cell has.
template <int dim>
void FlowForm<dim>::add_fluid(Side side, Index cell, const CellMap<dim>& map, Local& local) const {
  const bool is_cut = bridge_.side(cell) == Side::cut;
  const CellValues<dim> values(map, 2,
                               is_cut ? step_.sites.part(cell, side).rule
                                      : bridge_.quadrature(cell, side, InertiaSites<dim>::degree));
  const std::vector<double> viscosities = fluids_.viscosities(side, cell, values);
  const auto viscous = moments_of(values, viscosities);
  const auto plain = moments_of(values, std::vector(values.size(), 1.0));
  std::array<std::array<Tensor<1, dim>, n_nodes>, dim + 1> at_corners;
  for (int k = 0; k <= dim; ++k) {
    Barycentric<dim> corner{};
    corner[k] = 1;
    at_corners[k] = Shapes<dim>(2, map, corner).gradients;
  }

  const int u = first_velocity(side);
  const int p = first_pressure(side);
  for (int i = 0; i < n_nodes; ++i) {
    std::array<Tensor<1, dim>, dim + 1> stresses;
    for (int k = 0; k <= dim; ++k)
      for (int l = 0; l <= dim; ++l) {
        stresses[k] += viscous[k][l] * at_corners[l][i];
        for (int a = 0; a < dim; ++a)
          local(p + k, u + i * dim + a) -= plain[k][l] * at_corners[l][i][a];
      }
    for (int j = 0; j < n_nodes; ++j) {
      Tensor<2, dim> products;
      for (int k = 0; k <= dim; ++k)
        products += dealii::outer_product(at_corners[k][j], stresses[k]);
      const double trace = dealii::trace(products);
      for (int a = 0; a < dim; ++a)
        for (int b = 0; b < dim; ++b)
          local(u + i * dim + a, u + j * dim + b) += products[a][b] + (a == b ? trace : 0);
    }
  }

  const std::vector<double> densities = fluids_.densities(side, values);
  for (std::size_t q = 0; q < values.size(); ++q) {
    const Shapes<dim>& shapes = values.shapes[q];
    const Tensor<1, dim> weight =
        values.weights[q] * (densities[q] - step_.reference_density) * step_.problem.gravity;
    for (int i = 0; i < n_nodes; ++i)
      for (int a = 0; a < dim; ++a)
        local.load[u + i * dim + a] += weight[a] * shapes.values[i];
    for (int i = 0; i < n_nodes && shapes.hoop > 0; ++i) {
      const double hoop = values.weights[q] * shapes.hoop * shapes.values[i];
      for (int k = 0; k <= dim; ++k)
        local(p + k, u + i * dim) -= hoop * values.hats[q][k];
      for (int j = 0; j < n_nodes; ++j)
        local(u + i * dim, u + j * dim) +=
            2 * viscosities[q] * hoop * shapes.hoop * shapes.values[j];
    }
  }
  if (step_.inertia > 0)
    add_inertia(side, cell, values, densities, local);
}

template <int dim>
void FlowForm<dim>::add_inertia(Side side, Index cell, const CellValues<dim>& values,
                                const std::vector<double>& densities, Local& local) const {
  const bool is_cut = bridge_.side(cell) == Side::cut;
  const Index first_site = is_cut ? step_.sites.part(cell, side).first : 0;
  std::array<std::array<double, n_nodes>, n_nodes> masses{};
  std::array<Tensor<1, dim>, n_nodes> momenta;
  for (std::size_t q = 0; q < values.size(); ++q)
    for (int i = 0; i < n_nodes; ++i) {
      const double mass =
          step_.inertia * densities[q] * values.weights[q] * values.shapes[q].values[i];
      for (int j = 0; j < n_nodes; ++j)
        masses[i][j] += mass * values.shapes[q].values[j];
      if (is_cut)
        momenta[i] += mass * step_.coasting[first_site + q];
    }

  const auto nodes = bridge_.nodes()->nodes(cell, 2);
  const int u = first_velocity(side);
  for (int i = 0; i < n_nodes; ++i) {
    for (int j = 0; j < n_nodes && !is_cut; ++j)
      momenta[i] += masses[i][j] * step_.coasting[nodes[j]];
    for (int a = 0; a < dim; ++a) {
      local.load[u + i * dim + a] += momenta[i][a];
      for (int j = 0; j < n_nodes; ++j)
        local(u + i * dim + a, u + j * dim + a) += masses[i][j];
    }
  }
}

// A speck that fills no cell determines only a little of its polynomials. The rest of its velocity
// is drawn, faintly, to that of the other side.
template <int dim>
void FlowForm<dim>::hold_specks(Index cell, const CellMap<dim>& map, Local& local) const {
  const double h_square = std::pow(map.lowest_altitude(), 2);
  double least = HUGE_VAL;
  for (const Side side : both_sides) {
    const double own = resistance(fluids_.in_cell(side, cell), h_square);
    least = std::min(least, own);
    for (int k = first_pressure(side); k <= first_pressure(side) + dim; ++k)
      local(k, k) -= 1e-12 * map.measure() / own;
  }
  const double pull = 1e-5 * map.measure() * least / h_square;
  for (int i = 0; i < 2 * n_velocities; ++i) {
    local(i, i) += pull;
    local(i, (i + n_velocities) % (2 * n_velocities)) -= pull;
  }
}

// A velocity's pairs are many, so only a cell with a small share of the side has them.
template <int dim>
std::vector<Block> FlowForm<dim>::blocks() const {
  std::vector<Block> result(4);
  for (const Side side : both_sides) {
    std::vector<CellPair> pairs = ghost_pairs(bridge_, side);
    result[2 + number_of(side)] = {1, 1, support_of(side), true, pairs};
    std::erase_if(pairs, [&](const CellPair& pair) {
      return std::min(share(side, pair[0]), share(side, pair[1])) > enough_share;
    });
    result[number_of(side)] = {2, dim, support_of(side), false, std::move(pairs)};
  }
  return result;
}

template <int dim>
void FlowForm<dim>::add_pair(std::size_t block, const CellPair& pair, Local& local) const {
  const Side side = both_sides[block % 2];
  const Fluid& own = fluids_.in_cell(side, pair[0]);
  if (block >= 2) {
    const auto factors = [&](const CellValues<dim>& values, double h_square) {
      return std::vector(values.size(), -0.05 / resistance(own, h_square));
    };
    return add_ghost_penalty(bridge_, pair, 1, factors, local);
  }
  const double need = 1 - std::min(share(side, pair[0]), share(side, pair[1])) / enough_share;
  const auto factors = [&](const CellValues<dim>& values, double h_square) {
    return std::vector(values.size(), need * (0.02 * own.viscosity / h_square +
                                              0.005 * own.density * step_.smoothing));
  };
  Local scalar{2 * n_nodes, std::vector<double>(std::size_t{4} * n_nodes * n_nodes), {}};
  add_ghost_penalty(bridge_, pair, 2, factors, scalar);
  for (int i = 0; i < scalar.size; ++i)
    for (int j = 0; j < scalar.size; ++j)
      for (int a = 0; a < dim; ++a)
        local(i * dim + a, j * dim + a) = scalar(i, j);
}

// Darcy's law with the inertia, and with the drag of the mesh's walls. It lets the pressure leak
// out through openings, and across the front.
template <int dim>
void FlowForm<dim>::add_schur(Index cell, bool is_at_opening, Local& local) const {
  const CellMap<dim> map(mesh_, cell);
  const double volume = map.measure();
  const double h_square = std::pow(map.lowest_altitude(), 2);
  const double size_square = mesh_.bounds()[0].distance_square(mesh_.bounds()[1]);
  std::array<double, 2> drags{};
  for (const Side side : both_sides) {
    const Fluid& own = fluids_.in_cell(side, cell);
    const int first = number_of(side) * (dim + 1);
    const double drag = own.density * step_.inertia + 100 * own.viscosity / size_square;
    const double part = std::min(1.0, 0.1 + share(side, cell));
    const double weight = part * volume / (dim + 1);
    drags[number_of(side)] = drag;
    for (int i = 0; i <= dim; ++i) {
      local.load[first + i] = weight / own.viscosity / 2;
      local(first + i, first + i) += weight / drag / (is_at_opening ? h_square : size_square);
      for (int j = 0; j <= dim; ++j)
        local(first + i, first + j) += part * volume / drag * (map.hats[i] * map.hats[j]);
    }
  }
  const double leak = 2 * volume / (dim + 1) / h_square / (drags[0] + drags[1]);
  for (int i = 0; i < local.size && bridge_.side(cell) == Side::cut; ++i) {
    local(i, i) += leak;
    local(i, (i + dim + 1) % local.size) -= leak;
  }
}

#define ISOFRONT_INSTANTIATE(dim)                                                         \
  template void FlowForm<dim>::add_fluid(Side, Index, const CellMap<dim>&, Local&) const; \
  template std::vector<Block> FlowForm<dim>::blocks() const;                              \
  template void FlowForm<dim>::hold_specks(Index, const CellMap<dim>&, Local&) const;     \
  template void FlowForm<dim>::add_pair(std::size_t, const CellPair&, Local&) const;      \
  template void FlowForm<dim>::add_schur(Index, bool, Local&) const;
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
