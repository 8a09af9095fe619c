#include "surface/trace_space.h"

#include "geometry/front/front_share.h"
#include "mesh/partition.h"
#include "mesh/simplex.h"

#include <bit>

namespace isofront {
namespace {

/// The two vertices between which a point lies; the same one twice if it lies on a vertex.
std::array<Index, 2> ends_of(const CutEdge& edge) {
  return {edge.fraction == 1 ? edge.outside : edge.inside,
          edge.fraction == 0 ? edge.inside : edge.outside};
}

/// Numbers pairs of a vertex and a component in the order in which they are first asked for.
class UnknownNumbering {
 public:
  explicit UnknownNumbering(std::size_t most) : slots_(std::bit_ceil(2 * most)) {}

  Index operator()(Index vertex, Index component) {
    constexpr std::uint64_t golden_ratio = 0x9e3779b97f4a7c15;
    for (std::size_t i = (vertex + (std::uint64_t{component} << 32)) * golden_ratio >> 32;; ++i) {
      Slot& slot = slots_[i & (slots_.size() - 1)];
      if (slot.number == no_index)
        slot = {vertex, component, count_++};
      if (slot.vertex == vertex && slot.component == component)
        return slot.number;
    }
  }

  Index count() const { return count_; }

  /// Tells which unknowns other members have too.
  template <int dim>
  Share share(const Mesh<dim>& mesh) const {
    std::vector<std::pair<Share::Key, Index>> keys;
    for (const Slot& slot : slots_)
      if (slot.number != no_index && mesh.is_distributed() &&
          mesh.partition().is_border[slot.vertex])
        keys.push_back({{mesh.partition().name(slot.vertex), slot.component}, slot.number});
    return {mesh.team(), count_, std::move(keys)};
  }

 private:
  struct Slot {
    Index vertex = 0;
    Index component = 0;
    Index number = no_index;
  };

  std::vector<Slot> slots_;
  Index count_ = 0;
};

}  // namespace

template <int dim>
TraceSpace<dim>::TraceSpace(const Mesh<dim>& mesh, const Front<dim>& front)
    : mesh_(mesh), front_(front) {
  const IndexRange own = front.own_facets;
  for (Index f = own.first; own.contains(f); ++f)
    if (f == own.first || front.facet_cells[f] != front.facet_cells[f - 1])
      first_facets_.push_back(f);
  cell_unknowns_.resize(first_facets_.size());
  first_facets_.push_back(own.first + own.size);
  number_unknowns();
  measures_ = load_of(std::vector<double>(front.points.size(), 1));
}

template <int dim>
void TraceSpace<dim>::number_unknowns() {
  UnknownNumbering number(2 * front_.cut_edges.size());
  for (Index c = 0; c < n_cells(); ++c) {
    const Index f = first_facets_[c];
    for (int k = 0; k <= dim; ++k)
      cell_unknowns_[c][k] = number(mesh_.cell(front_.facet_cells[f])[k], front_.component_of(f));
  }
  point_unknowns_.resize(front_.points.size());
  points_ = points_of_own_facets(front_);
  for (const Index p : points_)
    for (const int end : {0, 1})
      point_unknowns_[p][end] = number(ends_of(front_.edge_of(p))[end], front_.components[p]);
  cells_at_unknown_ = Adjacency::elements_at_vertices(cell_unknowns_, number.count());
  share_ = number.share(mesh_);
}

template <int dim>
std::array<double, dim + 1> TraceSpace<dim>::shape_values(
    Index facet, const std::array<double, dim>& weights) const {
  const Cell<dim>& cell = mesh_.cell(front_.facet_cells[facet]);
  std::array<double, dim + 1> values{};
  for (int k = 0; k < dim; ++k) {
    const CutEdge& edge = front_.edge_of(front_.facets[facet][k]);
    for (int i = 0; i <= dim; ++i)
      values[i] += weights[k] * ((cell[i] == edge.inside ? 1 - edge.fraction : 0) +
                                 (cell[i] == edge.outside ? edge.fraction : 0));
  }
  return values;
}

template <int dim>
std::vector<double> TraceSpace<dim>::load(const Amounts& amounts) const {
  std::vector<double> amounts_at(front_.points.size());
  for (Index f = 0; f < amounts.size(); ++f)
    for (int q = 0; q < dim; ++q)
      for (int k = 0; k < dim; ++k)
        amounts_at[front_.facets[front_.own_facets[f]][k]] +=
            amounts[f][q] * quadrature_point<dim>(q)[k];
  std::vector<double> result(cells_at_unknown_.size());
  for (const Index p : points_) {
    const double fraction = front_.edge_of(p).fraction;
    result[point_unknowns_[p][0]] += (1 - fraction) * amounts_at[p];
    result[point_unknowns_[p][1]] += fraction * amounts_at[p];
  }
  share_.sum_copies(result);
  return result;
}

template <int dim>
std::vector<double> TraceSpace<dim>::load_of(std::span<const double> density) const {
  Amounts amounts(front_.own_facets.size);
  parallel_for(amounts.size(), [&](Index i) {
    const Index f = front_.own_facets[i];
    const double weight = front_.measure(f) / dim;
    for (int q = 0; q < dim; ++q) {
      double value = 0;
      for (int k = 0; k < dim; ++k)
        value += quadrature_point<dim>(q)[k] * density[front_.facets[f][k]];
      amounts[i][q] = weight * value;
    }
  });
  return load(amounts);
}

template <int dim>
std::vector<double> TraceSpace<dim>::lumped(std::vector<double> loads) const {
  for (std::size_t i = 0; i < loads.size(); ++i)
    loads[i] = measures_[i] > 0 ? loads[i] / measures_[i] : 0;
  return loads;
}

template <int dim>
std::vector<double> TraceSpace<dim>::trace(std::span<const double> unknowns) const {
  return at_points(front_, [&](Index p) {
    return std::lerp(unknowns[point_unknowns_[p][0]], unknowns[point_unknowns_[p][1]],
                     front_.edge_of(p).fraction);
  });
}

template <int dim>
auto TraceSpace<dim>::cell_matrix(Index cut_cell, const Coefficients& coefficients) const
    -> CellMatrix {
  const auto& [spread, normal_travel, lumping, inertia] = coefficients;
  const Index first = first_facets_[cut_cell];
  const Corners<dim> corners = mesh_.corners(front_.facet_cells[first]);
  const auto hats = hat_gradients<dim>(corners);
  CellMatrix matrix{};
  const auto add = [&](double weight, const auto& shapes) {
    for (int i = 0; i <= dim; ++i)
      for (int j = 0; j <= dim; ++j)
        matrix[i][j] += weight * (shapes[i] * shapes[j]);
  };

  const double lumped = lumping.empty() ? 0 : lumping[front_.facets[first][0]];
  Tensor<1, dim> mean_normal;
  for (Index f = first; f < first_facets_[cut_cell + 1]; ++f) {
    const Tensor<1, dim> area = outward_measure(front_, f);
    for (int q = 0; q < dim; ++q) {
      const std::array<double, dim + 1> shapes = shape_values(f, quadrature_point<dim>(q));
      add(inertia * (1 - lumped) * area.norm() / dim, shapes);
      for (int k = 0; k <= dim; ++k)
        matrix[k][k] += inertia * lumped * area.norm() / dim * shapes[k];
    }
    const Tensor<1, dim> normal = unit(area);
    auto tangential = hats;
    for (Tensor<1, dim>& hat : tangential)
      hat -= (hat * normal) * normal;
    add(area.norm() * spread[f - front_.own_facets.first], tangential);
    for (const Index point : front_.facets[f])
      mean_normal += front_.normals[point];
  }

  constexpr double penalty = 0.1;
  constexpr double damping = 25;
  constexpr double floor = 1e-6;  // Fixes unknowns that neither the front nor the normal reaches.
  const double volume = signed_volume<dim>(corners);
  const double size = dim == 2 ? std::sqrt(2 * volume) : std::cbrt(6 * volume);
  const double against_noise =
      penalty * size +
      (normal_travel.empty() ? 0 : damping * std::abs(normal_travel[front_.facets[first][0]]));
  // A steady field that does not diffuse is held by its source alone, which acts within a step.
  const double own_spread = spread[first - front_.own_facets.first];
  const double storage = own_spread > 0 ? inertia : 1;
  const double weight =
      volume * girth(mesh_.is_axisymmetric(), corners) *
      (storage * (1 - 0.999 * lumped) * against_noise + penalty * own_spread / size);
  std::array<double, dim + 1> normal_derivatives{};
  for (int k = 0; k <= dim; ++k)
    normal_derivatives[k] = hats[k] * unit(mean_normal);
  add(weight, normal_derivatives);
  add(floor * weight, hats);
  return matrix;
}

template <int dim>
SparseMatrix TraceSpace<dim>::matrix(const Coefficients& coefficients) const {
  std::vector<CellMatrix> cell_matrices(n_cells());
  parallel_for(n_cells(), [&](Index c) { cell_matrices[c] = cell_matrix(c, coefficients); });
  return SparseMatrix(cells_at_unknown_.size(), [&](Index row, SparseMatrix::RowBuilder& entries) {
    for (const Index c : cells_at_unknown_[row]) {
      const int i = slot_of(cell_unknowns_[c], row);
      for (int j = 0; j <= dim; ++j)
        entries.add(cell_unknowns_[c][j], cell_matrices[c][i][j]);
    }
  });
}

template class TraceSpace<2>;
template class TraceSpace<3>;

}  // namespace isofront
