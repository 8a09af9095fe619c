#include "phases/tiling.h"

#include "base/parallel.h"

#include <boost/container/small_vector.hpp>

#include <numeric>

namespace isofront {
namespace {

template <typename T>
using Few = boost::container::small_vector<T, 6>;

/// Divides one cell whose corners have different labels.
template <int dim>
class MixedCell {
 public:
  MixedCell(const Mesh<dim>& mesh, const StarWeights<dim>& stars, const std::vector<Index>& labels,
            const Scores& scores, Index cell)
      : mesh_(mesh),
        stars_(stars),
        scores_(scores),
        cell_(mesh.cell(cell)),
        corners_(mesh.corners(cell)) {
    // Near a junction, the tip of a phase may reach into a cell without holding a corner.
    for (const Index vertex : cell_)
      for (const Index neighbour : mesh.neighbours(vertex))
        for (const Index other : mesh.neighbours(neighbour))
          if (std::ranges::find(phases_, labels[other]) == phases_.end())
            phases_.push_back(labels[other]);
    std::ranges::sort(phases_);
    for (const Index phase : std::exchange(phases_, {})) {
      Values own;
      std::ranges::transform(cell_, own.begin(), [&](Index v) { return scores(phase, v); });
      if (std::isfinite(std::ranges::max(own))) {
        phases_.push_back(phase);
        values_.push_back(own);
      }
    }
    if (phases_.empty())
      share_evenly(labels);
  }

  /// Calls `take(phase, volume)` for pieces that make up the cell.
  template <typename Take>
  void share_out(const Take& take) const {
    share_out(values_, 0, 1, signed_volume<dim>(corners_), take);
  }

  void add_walls(std::vector<Wall<dim>>& walls) const {
    for (std::size_t i = 0; i < phases_.size(); ++i)
      for (std::size_t j = i + 1; j < phases_.size(); ++j) {
        Few<Values> polygon = section(difference(i, j));
        for (std::size_t k = 0; k < phases_.size() && !polygon.empty(); ++k)
          if (k != i && k != j)
            polygon = clipped(polygon, difference(i, k), k > j);
        if (polygon.size() >= dim)
          add_polygon(polygon, i, j, walls);
      }
  }

 private:
  /// At the corners; also barycentric coordinates.
  using Values = std::array<double, dim + 1>;

  /// Where no score covers the cell, its edges are cut in the middle.
  void share_evenly(const std::vector<Index>& labels) {
    for (const Index vertex : cell_)
      phases_.push_back(labels[vertex]);
    std::sort(phases_.begin(), phases_.end());
    phases_.erase(std::unique(phases_.begin(), phases_.end()), phases_.end());
    for (const Index phase : phases_)
      std::ranges::transform(cell_, values_.emplace_back().begin(),
                             [&](Index v) { return labels[v] == phase ? 0.0 : 1.0; });
  }

  static Values between(const Values& a, const Values& b, double share) {
    Values result{};
    for (int k = 0; k <= dim; ++k)
      result[k] = a[k] + share * (b[k] - a[k]);
    return result;
  }

  Values difference(std::size_t i, std::size_t j) const {
    Values result{};
    std::ranges::transform(values_[i], values_[j], result.begin(), std::minus<>());
    return result;
  }

  // The best so far meets the next. Where each wins somewhere, the piece is split between them.
  template <typename Take>
  void share_out(const Few<Values>& values, std::size_t best, std::size_t next, double volume,
                 const Take& take) const {
    if (next == values.size())
      return take(phases_[best], volume);
    const auto lead = [&](int k) { return values[best][k] - values[next][k]; };
    int low = 0;
    int high = 0;
    for (int k = 1; k <= dim; ++k) {
      low = lead(k) < lead(low) ? k : low;
      high = lead(k) > lead(high) ? k : high;
    }
    if (lead(high) <= 0 || lead(low) >= 0)
      return share_out(values, lead(high) <= 0 ? best : next, next + 1, volume, take);
    const double share = lead(low) / (lead(low) - lead(high));
    for (const int replaced : {low, high}) {
      Few<Values> part = values;
      for (Values& own : part)
        own[replaced] = std::lerp(own[low], own[high], share);
      part[next][replaced] = part[best][replaced];
      share_out(part, best, next, volume * (replaced == high ? share : 1 - share), take);
    }
  }

  /// The corners of the zero set of a linear function, in order.
  static Few<Values> section(const Values& function) {
    Few<Values> polygon;
    for (int a = 0; a <= dim; ++a)
      for (int b = 0; b <= dim; ++b)
        if (function[a] <= 0 && function[b] > 0) {
          Values& point = polygon.emplace_back();
          point[b] = function[a] / (function[a] - function[b]);
          point[a] = 1 - point[b];
        }
    if (polygon.size() == 4)
      std::swap(polygon[2], polygon[3]);
    return polygon;
  }

  /// The part of a segment or a polygon where a linear function is negative, or zero if it
  /// `keeps_ties`.
  static Few<Values> clipped(const Few<Values>& polygon, const Values& function, bool keeps_ties) {
    const auto at = [&](const Values& point) {
      return std::inner_product(point.begin(), point.end(), function.begin(), 0.0);
    };
    const auto is_kept = [&](const Values& point) {
      return keeps_ties ? at(point) <= 0 : at(point) < 0;
    };
    Few<Values> result;
    for (std::size_t k = 0; k < polygon.size(); ++k) {
      const Values& from = polygon[k];
      const Values& to = polygon[(k + 1) % polygon.size()];
      if (is_kept(from))
        result.push_back(from);
      if (is_kept(from) != is_kept(to) && (dim == 3 || k == 0))
        result.push_back(between(from, to, at(from) / (at(from) - at(to))));
    }
    return result;
  }

  /// What a quadratic adds to the linear function is the form of this matrix in the barycentric
  /// coordinates. It fades out where the gradients show a kink.
  std::array<Values, dim + 1> bends(std::size_t i, std::size_t j,
                                    const Tensor<1, dim>& slope) const {
    const Values own = difference(i, j);
    std::array<Tensor<1, dim>, dim + 1> gradients;
    double roughness = 0;
    for (int a = 0; a <= dim; ++a) {
      const std::span<const Index> neighbours = mesh_.neighbours(cell_[a]);
      for (std::size_t k = 0; k < neighbours.size(); ++k) {
        const double value =
            scores_(phases_[i], neighbours[k]) - scores_(phases_[j], neighbours[k]);
        if (!std::isfinite(value))
          return {};
        gradients[a] += stars_[cell_[a]][k] * (value - own[a]);
      }
      roughness = std::max(roughness, (gradients[a] - slope).norm() / slope.norm());
    }
    const double trust = std::clamp(2 - 3 * roughness, 0.0, 1.0);
    std::array<Values, dim + 1> result;
    for (int a = 0; a <= dim; ++a)
      for (int b = 0; b <= dim; ++b)
        result[a][b] = trust * gradients[a] * (corners_[b] - corners_[a]) / 2;
    return result;
  }

  void add_polygon(const Few<Values>& polygon, std::size_t i, std::size_t j,
                   std::vector<Wall<dim>>& walls) const {
    const auto hats = hat_gradients<dim>(corners_);
    Tensor<1, dim> slope;
    for (int k = 0; k <= dim; ++k)
      slope += difference(i, j)[k] * hats[k];
    const auto form = bends(i, j, slope);
    const double least_measure = 1e-12 * std::pow(corners_[0].distance(corners_[1]), dim - 1);

    for (std::size_t fan = 0; fan + dim <= polygon.size(); ++fan) {
      std::array<Values, dim> points;
      Wall<dim> wall{{}, {phases_[i], phases_[j]}, {}};
      for (int p = 0; p < dim; ++p) {
        points[p] = polygon[p == 0 ? 0 : fan + p];
        wall.corners[p] = point_at(corners_, points[p]);
      }
      const double measure = area_vector<dim>(wall.corners) * unit(slope);
      if (std::abs(measure) <= least_measure)
        continue;
      if (measure < 0) {
        std::swap(points[0], points[1]);
        std::swap(wall.corners[0], wall.corners[1]);
      }
      for (int p = 0; p < dim; ++p)
        for (int q = 0; q < dim; ++q)
          for (int a = 0; a <= dim; ++a)
            wall.sag[p][q] +=
                points[p][a] / slope.norm() *
                std::inner_product(form[a].begin(), form[a].end(), points[q].begin(), 0.0);
      walls.push_back(wall);
    }
  }

  const Mesh<dim>& mesh_;
  const StarWeights<dim>& stars_;
  const Scores& scores_;
  Cell<dim> cell_;
  Corners<dim> corners_;
  Few<Index> phases_;  // Ascending.
  Few<Values> values_;
};

}  // namespace

template <int dim>
Tiling<dim> tile(const Mesh<dim>& mesh, const StarWeights<dim>& stars, std::vector<Index> labels,
                 std::size_t n_phases, const Scores& scores) {
  std::vector<double> volumes(n_phases);
  std::vector<Index> mixed;
  for (Index c = 0; c < mesh.n_cells(); ++c) {
    if (!mesh.owns_cell(c))
      continue;
    const Index first = labels[mesh.cell(c)[0]];
    if (std::ranges::all_of(mesh.cell(c), [&](Index v) { return labels[v] == first; }))
      volumes[first] += signed_volume<dim>(mesh.corners(c));
    else
      mixed.push_back(c);
  }

  std::vector<Few<std::pair<Index, double>>> pieces(mixed.size());
  auto walls = parallel_collect<Wall<dim>>(mixed.size(), [&](std::size_t m, auto& found) {
    const MixedCell<dim> cell(mesh, stars, labels, scores, mixed[m]);
    cell.share_out([&](Index phase, double volume) { pieces[m].emplace_back(phase, volume); });
    cell.add_walls(found);
  });
  for (const auto& of_cell : pieces)
    for (const auto& [phase, volume] : of_cell)
      volumes[phase] += volume;
  mesh.team().sum_each(volumes);
  return {std::move(labels), std::move(walls), std::move(volumes), mesh.team()};
}

template <int dim>
Tiling<dim> merged(Tiling<dim> tiling, const std::vector<Index>& new_phases) {
  for (Index& label : tiling.labels)
    label = new_phases[label];
  for (Wall<dim>& wall : tiling.walls) {
    wall.sides = {new_phases[wall.sides[0]], new_phases[wall.sides[1]]};
    wall.sag = {};
    if (wall.sides[0] > wall.sides[1]) {
      std::swap(wall.sides[0], wall.sides[1]);
      std::swap(wall.corners[0], wall.corners[1]);
    }
  }
  std::erase_if(tiling.walls, [](const Wall<dim>& wall) { return wall.sides[0] == wall.sides[1]; });
  const auto parts =
      std::exchange(tiling.volumes, std::vector<double>(std::ranges::max(new_phases) + 1));
  for (std::size_t old = 0; old < parts.size(); ++old)
    tiling.volumes[new_phases[old]] += parts[old];
  return tiling;
}

template <int dim>
std::vector<CutEdge> edges_between_phases(const Mesh<dim>& mesh, const std::vector<Index>& labels) {
  return parallel_collect<CutEdge>(mesh.n_vertices(), [&](Index vertex, auto& edges) {
    if (mesh.has_true_star(vertex))
      for (const Index other : mesh.neighbours(vertex))
        if (labels[vertex] < labels[other] && mesh.has_true_star(other))
          edges.push_back({vertex, other, 0.5, no_index});
  });
}

#define ISOFRONT_INSTANTIATE(dim)                                                          \
  template Tiling<dim> tile(const Mesh<dim>&, const StarWeights<dim>&, std::vector<Index>, \
                            std::size_t, const Scores&);                                   \
  template Tiling<dim> merged(Tiling<dim>, const std::vector<Index>&);                     \
  template std::vector<CutEdge> edges_between_phases(const Mesh<dim>&, const std::vector<Index>&);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
