#include "evolution/stencils/hamiltonian.h"

#include "base/prefetch.h"
#include "evolution/stencils/edge_weights.h"
#include "evolution/stencils/general_hamiltonian.h"
#include "evolution/stencils/upwind.h"
#include "evolution/stencils/wetted_rows.h"
#include "geometry/fits/reconstruction.h"
#include "geometry/fits/stencil_kernels.h"
#include "mesh/simplex.h"

namespace isofront {
namespace {

template <int dim>
void exact(const BandOperators<dim>& operators, const MotionSamples<dim>& motion,
           std::span<const Index> rows, std::span<const Tensor<1, dim>> gradients,
           std::span<double> values) {
  if (motion.general.function)
    return evaluate_checked(motion.general, operators, rows, gradients, values);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    values[i] = motion.velocity[rows[i]] * gradients[i];
    if (const double normal_speed = motion.normal_speed[rows[i]]; normal_speed != 0)
      values[i] += normal_speed * gradients[i].norm();
  }
}

/// What is left of `vector` along all sides of the boundary at a vertex.
template <int dim>
Tensor<1, dim> along_boundary(const Mesh<dim>& mesh, Index vertex, Tensor<1, dim> vector) {
  std::vector<Tensor<1, dim>> normals = mesh.side_normals(vertex);
  for (std::size_t k = 0; k < normals.size(); ++k) {
    for (std::size_t j = 0; j < k; ++j)
      normals[k] -= (normals[k] * normals[j]) * normals[j];
    normals[k] = normals[k].norm() > 0.1 ? unit(normals[k]) : Tensor<1, dim>();
    vector -= (vector * normals[k]) * normals[k];
  }
  return vector;
}

// Where the cells do not surround a row, it takes upwind differences. On the boundary, those would
// not be monotone for a general H, so its ball is completed by a mirror image instead, which is
// tilted by the inflow gradient.
template <int dim>
void monotone(const BandOperators<dim>& operators, const MotionSamples<dim>& motion,
              std::span<const double> phi, std::span<const Index> rows, std::span<double> values) {
  using Planes = EdgePlanes<dim>;
  const auto is_on_boundary = [&](Index row) {
    return operators.mesh->is_on_boundary(operators.band.vertex(row));
  };
  thread_local std::array<Tensor<1, dim>, block_size> gradients;
  std::array<double, block_size> dissipation;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const StencilTable::Row weights = operators.edges.row(rows[i]);
    Tensor<1, dim> gradient;
    dissipation[i] = 0;
    for (std::size_t k = 0; k < weights.columns.size(); ++k) {
      const double difference = phi[weights.columns[k]] - phi[rows[i]];
      dissipation[i] += weights.plane(Planes::dissipation)[k] * difference;
      for (int d = 0; d < dim; ++d)
        gradient[d] += weights.plane(Planes::gradient + d)[k] * difference;
    }
    if (motion.general.function && is_on_boundary(rows[i])) {
      const Index vertex = operators.band.vertex(rows[i]);
      Tensor<1, dim> across = operators.boundary_from(rows[i])->inflow_gradient;
      across -= along_boundary(*operators.mesh, vertex, across);
      gradient = along_boundary(*operators.mesh, vertex, gradient) + across;
      for (std::size_t k = 0; k < weights.columns.size(); ++k)
        for (int d = 0; d < dim; ++d)
          dissipation[i] -= 2 * across[d] * weights.plane(Planes::dissipation)[k] *
                            weights.plane(Planes::half_edge + d)[k];
    }
    gradients[i] = gradient;
  }

  exact<dim>(operators, motion, rows, std::span(gradients).first(rows.size()), values);
  for (std::size_t i = 0; i < rows.size(); ++i)
    if (const Index row = rows[i];
        operators.band.is_on_edge(row) || (!motion.general.function && is_on_boundary(row)))
      values[i] =
          upwind_hamiltonian(operators, row, phi, motion.velocity[row], motion.normal_speed[row]);
    else
      values[i] -= motion.speed[row] * dissipation[i];
}

/// The part of H that comes in across the boundary. Nothing is known of it, and the one-sided
/// stencil would extrapolate without bound.
template <int dim>
double inflow(const MotionSamples<dim>& motion, const typename BandOperators<dim>::BoundaryRow& at,
              const Tensor<1, dim>& gradient) {
  const Tensor<1, dim> characteristic =
      motion.velocity[at.row] + motion.normal_speed[at.row] * unit(gradient);
  return std::min(0.0, characteristic * at.outward) *
         ((gradient - at.inflow_gradient) * at.outward);
}

/// The same on a wall with a contact angle, which says what a normal speed brings in. A velocity
/// runs along such a wall, but for a little beside the front.
template <int dim>
std::optional<double> wetted_inflow(const MotionSamples<dim>& motion, Index row,
                                    const Tensor<1, dim>& gradient) {
  if (motion.wetted == nullptr || motion.wetted->at(row).empty())
    return std::nullopt;
  double sum = 0;
  for (const auto& wall : motion.wetted->at(row))
    sum += std::min(0.0, motion.normal_speed[row] * (unit(gradient) * wall.outward)) *
           (gradient * wall.outward + wall.cosine * gradient.norm());
  return sum;
}

/// The normal of the wall from which a front moves away, if a row on the boundary lies behind such
/// a front. There phi is extrapolated for the few steps that the front is near, lest a kink follow
/// it.
template <int dim>
std::optional<Tensor<1, dim>> wall_left_behind(const BandOperators<dim>& operators,
                                               const typename BandOperators<dim>::BoundaryRow& at,
                                               std::span<const double> phi,
                                               const Tensor<1, dim>& gradient) {
  constexpr double least_cosine = 0.3;
  const Mesh<dim>& mesh = *operators.mesh;
  const Band& band = operators.band;
  const Index vertex = band.vertex(at.row);
  const double value = phi[at.row];
  const Tensor<1, dim> away = (value < 0 ? -1 : 1) * unit(gradient);
  if (operators.knows_inflow || away * at.outward <= least_cosine ||
      (band.is_whole_mesh() && std::abs(value) > 6 * mesh.size_at(vertex) * gradient.norm()))
    return std::nullopt;
  const Tensor<1, dim> wall = std::ranges::max(mesh.side_normals(vertex), {},
                                               [&](const auto& side) { return away * side; });
  for (const Index other : mesh.neighbours(vertex))
    if (band.contains(other) && (phi[band.row(other)] < 0) != (value < 0) &&
        mesh.is_on_boundary(other) &&
        std::abs(unit(mesh.offset(vertex, other)) * wall) < least_cosine)
      return std::nullopt;  // The front ends on this wall.
  return wall;
}

/// Adds to monotone `values`, which know nothing from beyond the boundary, what comes in at the
/// rows that are left behind.
template <int dim>
void add_inflow(const BandOperators<dim>& operators, const MotionSamples<dim>& motion,
                std::span<const double> phi, std::span<const Tensor<1, dim>> gradients,
                std::span<const Index> rows, std::span<double> values) {
  if (motion.general.function || gradients.empty())
    return;
  for (std::size_t i = 0; i < rows.size(); ++i)
    if (operators.mesh->is_on_boundary(operators.band.vertex(rows[i]))) {
      const Index row = rows[i];
      if (const auto wall =
              wall_left_behind(operators, *operators.boundary_from(row), phi, gradients[row]))
        values[i] += inflow<dim>(motion, {row, *wall}, gradients[row]);
    }
}

// Behind the front, the viscosity solution flattens phi from each of its extrema. That kink would
// stay as close to the front as a seed's centre or a tip is, and hold it back. So there phi moves
// on as a distance would, which cannot change its sign. A film on a mirror is such a sheet too.
template <int dim>
double upwind_at_kink(const BandOperators<dim>& operators, const MotionSamples<dim>& motion,
                      std::span<const double> phi, Index row) {
  const Mesh<dim>& mesh = *operators.mesh;
  const Band& band = operators.band;
  const Index vertex = band.vertex(row);
  double slope = 0;
  if (motion.is_distance && motion.normal_speed[row] * phi[row] < 0 &&
      (!mesh.is_on_boundary(vertex) || !mesh.side_normals(vertex, true).empty()))
    for (const Index other : operators.edges.row(row).columns)
      if (other != row)
        slope = std::max(slope, std::abs(phi[other] - phi[row]) /
                                    mesh.offset(vertex, band.vertex(other)).norm());
  return upwind_hamiltonian(operators, row, phi, motion.velocity[row], motion.normal_speed[row],
                            std::min(slope, 1.0));
}

template <int dim>
void high_order(const BandOperators<dim>& operators, const MotionSamples<dim>& motion,
                std::span<const double> phi, std::span<const Tensor<1, dim>> gradients,
                std::span<const Index> rows, std::span<double> values) {
  constexpr Band::Layer last_upwind_layer = 2;
  const Index begin = rows.front();
  std::array<kernels::EdgeSums, block_size> sums;
  // These arrive while the sums are taken.
  for (std::size_t i = 0; i < rows.size() && !motion.general.function; i += 4) {
    prefetch(&motion.velocity[begin + i]);
    prefetch(&motion.normal_speed[begin + i]);
    prefetch(&motion.speed[begin + i]);
    prefetch(&values[i]);
  }
  kernels::edge_sums(dim, operators.edges, begin, begin + rows.size(), phi.data(), &gradients[0][0],
                     sums.data());
  exact(operators, motion, rows, gradients.subspan(begin, rows.size()), values);

  const auto kink_at = [&](std::size_t i) {
    const double kink = kink_weight(sums[i].absolute_defect, sums[i].absolute_difference);
    return motion.caution.empty() ? kink : std::max<double>(kink, motion.caution[rows[i]]);
  };
  std::array<Index, block_size> kinks;
  std::size_t n_kinks = 0;
  auto boundary = operators.boundary_from(begin);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const Index row = rows[i];
    values[i] -= motion.speed[row] * sums[i].defect / 2;
    if (boundary != operators.boundary.end() && boundary->row == row) {
      if (const auto wetted = wetted_inflow(motion, row, gradients[row]))
        values[i] -= *wetted;
      else if (const double incoming = inflow(motion, *boundary, gradients[row]);
               incoming != 0 && !wall_left_behind(operators, *boundary, phi, gradients[row]))
        values[i] -= incoming;
      ++boundary;
    }
    if (kink_at(i) > 0)
      kinks[n_kinks++] = row;
  }
  if (n_kinks == 0)
    return;

  std::array<double, block_size> fallback;
  const std::span<const Index> at_kinks(kinks.data(), n_kinks);
  // Upwind differences smear less, but cost several times as much. So only the front gets them.
  const auto is_far = [&](Index row) {
    return motion.general.function ||
           (!operators.band.is_whole_mesh() && operators.band.layer(row) > last_upwind_layer);
  };
  const auto n_far = static_cast<std::size_t>(
      std::partition(kinks.begin(), kinks.begin() + n_kinks, is_far) - kinks.begin());
  if (n_far > 0)
    monotone(operators, motion, phi, at_kinks.first(n_far), std::span(fallback).first(n_far));
  for (std::size_t k = n_far; k < n_kinks; ++k)
    fallback[k] = upwind_at_kink(operators, motion, phi, kinks[k]);
  add_inflow(operators, motion, phi, gradients, at_kinks, std::span(fallback));
  for (std::size_t k = 0; k < n_kinks; ++k) {
    const std::size_t i = kinks[k] - begin;
    values[i] += kink_at(i) * (fallback[k] - values[i]);
  }
}

}  // namespace

template <int dim>
void monotone_hamiltonian(Scheme scheme, const BandOperators<dim>& operators,
                          const MotionSamples<dim>& motion, std::span<const double> phi,
                          std::span<const Index> rows, std::span<double> hamiltonian) {
  if (scheme != Scheme::upwind)
    return monotone(operators, motion, phi, rows, hamiltonian);
  std::ranges::transform(rows, hamiltonian.begin(), [&](Index row) {
    return motion.general.function ? upwind_hamiltonian(operators, row, phi, motion.general)
                                   : upwind_hamiltonian(operators, row, phi, motion.velocity[row],
                                                        motion.normal_speed[row]);
  });
}

template <int dim>
void numerical_hamiltonian(Scheme scheme, const BandOperators<dim>& operators,
                           const MotionSamples<dim>& motion, std::span<const double> phi,
                           std::span<const Tensor<1, dim>> gradients, std::size_t begin,
                           std::span<double> hamiltonian) {
  std::array<Index, block_size> numbers;
  const std::span<Index> rows = std::span(numbers).first(hamiltonian.size());
  std::iota(rows.begin(), rows.end(), begin);
  if (scheme == Scheme::high_order)
    return high_order(operators, motion, phi, gradients, rows, hamiltonian);
  monotone_hamiltonian<dim>(scheme, operators, motion, phi, rows, hamiltonian);
  add_inflow<dim>(operators, motion, phi, gradients, rows, hamiltonian);
}

#define ISOFRONT_INSTANTIATE(dim)                                                                  \
  template void monotone_hamiltonian(Scheme, const BandOperators<dim>&, const MotionSamples<dim>&, \
                                     std::span<const double>, std::span<const Index>,              \
                                     std::span<double>);                                           \
  template void numerical_hamiltonian(                                                             \
      Scheme, const BandOperators<dim>&, const MotionSamples<dim>&, std::span<const double>,       \
      std::span<const Tensor<1, (dim)>>, std::size_t, std::span<double>);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
