#include "evolution/maps/map_fitting.h"

#include "base/parallel.h"
#include "geometry/search/point_tree.h"
#include "mesh/point_location.h"
#include "mesh/remote_values.h"

namespace isofront {
namespace {

constexpr int tile_order = tile_kernels::order;

/// The angle whose cosine is a Chebyshev-Lobatto node. Tiles of one size share those on their
/// sides, and so join without a gap.
double node_angle(int node) {
  return std::numbers::pi * (tile_order - 1 - node) / (tile_order - 1);
}

/// From values at these nodes to coefficients.
std::array<std::array<double, tile_order>, tile_order> cosine_transform() {
  const auto half_at_ends = [](int k) { return k == 0 || k == tile_order - 1 ? 0.5 : 1; };
  std::array<std::array<double, tile_order>, tile_order> matrix{};
  for (int k = 0; k < tile_order; ++k)
    for (int node = 0; node < tile_order; ++node)
      matrix[k][node] = 2 * half_at_ends(k) * half_at_ends(node) * std::cos(k * node_angle(node)) /
                        (tile_order - 1);
  return matrix;
}

template <int dim>
class MapFitter {
 public:
  using Map = FlowMap<dim>;

  MapFitter(const Mesh<dim>& mesh, const PointMap<dim>& exact,
            const std::vector<MapProbe<dim>>& probes, const MapDemands& demands)
      : mesh_(mesh), exact_(exact), probes_(probes), demands_(demands), map_(mesh) {
    for (const MapProbe<dim>& probe : probes)
      points_.push_back(within_bounds(mesh, probe.point));
    tree_.emplace(points_, mesh.periodicity());
  }

  std::optional<Map> fit() && {
    std::vector<Candidate> level = roots();
    std::size_t n_kept = 0;
    while (!level.empty()) {
      if (n_kept + level.size() > demands_.most_tiles)
        return std::nullopt;
      const std::vector<Trial> trials = judged(level, fitted(level));
      const auto n_wishes =
          static_cast<std::size_t>(std::ranges::count_if(trials, [](const Trial& trial) {
            return trial.verdict == Verdict::split || trial.verdict == Verdict::improvable;
          }));
      const bool improves = demands_.is_strict ||
                            n_kept + level.size() + (n_wishes << dim) <= demands_.most_tiles / 2;
      std::vector<Candidate> finer;
      for (std::size_t i = 0; i < level.size(); ++i) {
        const auto& [tile, error, verdict, has_probes] = trials[i];
        if (verdict == Verdict::split || (verdict == Verdict::improvable && improves)) {
          split(level[i], error, finer);
          continue;
        }
        if (verdict != Verdict::unknown)
          map_.set_tile(level[i].patch, tile);
        else if (has_probes)
          return std::nullopt;
        ++n_kept;
      }
      level = std::move(finer);
    }
    return std::move(map_);
  }

 private:
  enum class Verdict : std::uint8_t { kept, improvable, split, unknown };

  struct Candidate {
    typename Map::Patch patch;
    std::vector<Index> probes;
    double parents_error = HUGE_VAL;
  };

  struct Trial {
    typename Map::Tile tile;
    double error;
    Verdict verdict;
    bool has_probes;
  };

  std::vector<Candidate> roots() const {
    std::vector<Candidate> level;
    for (const auto& patch : map_.roots())
      level.push_back({patch, {}});
    for (Index p = 0; p < points_.size(); ++p)
      std::ranges::find_if(level.rbegin(), level.rend(), [&](const Candidate& root) {
        bool is_above = true;
        for (int d = 0; d < dim; ++d)
          is_above &= points_[p][d] >= root.patch.lower[d];
        return is_above;
      })->probes.push_back(p);
    return level;
  }

  void split(const Candidate& parent, double error, std::vector<Candidate>& finer) {
    const std::size_t first = finer.size();
    for (const auto& patch : map_.split(parent.patch))
      finer.push_back({patch, {}, error});
    const Point<dim>& middle = finer.back().patch.lower;
    for (const Index p : parent.probes) {
      std::size_t child = first;
      for (int d = 0; d < dim; ++d)
        child += points_[p][d] > middle[d] ? 1 << d : 0;
      finer[child].probes.push_back(p);
    }
  }

  /// Each member fits a part of the level.
  std::vector<typename Map::Tile> fitted(const std::vector<Candidate>& level) const {
    const Team& team = mesh_.team();
    const std::size_t first = level.size() * team.member() / team.size();
    std::vector<typename Map::Tile> tiles(level.size() * (team.member() + 1) / team.size() - first);
    std::array<double, tile_order> shares{};
    for (int k = 0; k < tile_order; ++k)
      shares[k] = (1 + std::cos(node_angle(k))) / 2;
    std::vector<Point<dim>> nodes(tiles.size() * Map::n_terms);
    parallel_for(nodes.size(), [&](std::size_t i) {
      const auto& patch = level[first + i / Map::n_terms].patch;
      std::size_t rest = i;
      for (int d = dim - 1; d >= 0; --d, rest /= tile_order)
        nodes[i][d] = patch.lower[d] + shares[rest % tile_order] * patch.sides[d];
    });
    // A path starts on the member that holds the data around it.
    const std::vector<Point<dim>> images = in_boxes(mesh_, nodes, exact_);
    parallel_for(nodes.size(), [&](std::size_t i) {
      if (i % Map::n_terms != 0)
        return;
      typename Map::Tile& tile = tiles[i / Map::n_terms];
      for (std::size_t k = 0; k < tile.size(); ++k)
        tile[k] = images[i + k / dim][k % dim] - nodes[i + k / dim][k % dim];
      transform(tile);
    });
    return team.joined(std::move(tiles));
  }

  /// Each member holds all tiles against its own probes. The least of each figure counts.
  std::vector<Trial> judged(const std::vector<Candidate>& level,
                            const std::vector<typename Map::Tile>& tiles) const {
    std::vector<double> negative_errors(level.size());
    std::vector<double> cells_within(level.size(), HUGE_VAL);
    std::vector<double> own_distances(level.size(), HUGE_VAL);
    std::vector<double> nearest_cells(level.size(), HUGE_VAL);
    parallel_for(level.size() * Map::n_terms, [&](std::size_t node) {
      const std::size_t i = node / Map::n_terms;
      if (node % Map::n_terms != 0 || probes_.empty())
        return;
      const double error = error_of(tiles[i], level[i]);
      negative_errors[i] = std::isfinite(error) ? -error : -HUGE_VAL;
      for (const Index p : level[i].probes)
        cells_within[i] = std::min(cells_within[i], probes_[p].cell);
      const Point<dim> centre = level[i].patch.lower + level[i].patch.sides / 2;
      const Index nearest = tree_->nearest(centre);
      own_distances[i] = mesh_.periodicity().offset(centre, points_[nearest]).norm();
      nearest_cells[i] = probes_[nearest].cell;
    });
    std::vector<double> distances = own_distances;
    mesh_.team().min_each(distances);
    for (std::size_t i = 0; i < level.size(); ++i)
      nearest_cells[i] = own_distances[i] == distances[i] ? nearest_cells[i] : HUGE_VAL;
    for (std::vector<double>* const figures : {&negative_errors, &cells_within, &nearest_cells})
      mesh_.team().min_each(*figures);

    std::vector<Trial> trials;
    for (std::size_t i = 0; i < level.size(); ++i) {
      const double error = (demands_.is_strict ? -5 : -1) * negative_errors[i];
      trials.push_back(
          {tiles[i], error,
           verdict_on(error, level[i], std::min(cells_within[i], nearest_cells[i]), distances[i]),
           std::isfinite(cells_within[i])});
    }
    return trials;
  }

  static void transform(typename Map::Tile& tile) {
    static const auto matrix = cosine_transform();
    for (std::size_t stride = dim; stride < tile.size(); stride *= tile_order) {
      const typename Map::Tile values = std::exchange(tile, {});
      for (std::size_t block = 0; block < tile.size(); block += stride * tile_order)
        for (int k = 0; k < tile_order; ++k)
          for (int node = 0; node < tile_order; ++node)
            for (std::size_t j = block; j < block + stride; ++j)
              tile[j + k * stride] += matrix[k][node] * values[j + node * stride];
    }
  }

  /// The error is guessed from the last coefficients. The probes show what lies between the nodes.
  double error_of(const typename Map::Tile& tile, const Candidate& candidate) const {
    constexpr double next_over_last = 0.2;
    constexpr std::size_t most_probes = 100;
    constexpr double error_of_paths = 3e-4;  // In cells.
    double error = 0;
    for (int term = 0; term < Map::n_terms; ++term) {
      bool is_last = false;
      for (int rest = term; rest > 0; rest /= tile_order)
        is_last |= rest % tile_order == tile_order - 1;
      for (int d = 0; d < dim && is_last; ++d)
        error += next_over_last * std::abs(tile[term * dim + d]) / dim;
    }
    const std::size_t stride = candidate.probes.size() / most_probes + 1;
    for (std::size_t i = 0; i < candidate.probes.size() && std::isfinite(error); i += stride) {
      const Index p = candidate.probes[i];
      const Tensor<1, dim> miss =
          map_.displacement(tile, candidate.patch, points_[p]) - probes_[p].displacement;
      error = std::max(error, miss.norm() - error_of_paths * probes_[p].cell);
    }
    return error;
  }

  // A flow with kinks, as from data, meets a mild bound on tiles whose nodes are a cell apart.
  // Where splitting pays, as on a smooth one, it goes on to a tight bound. Far from the front, a
  // map need only keep the sides.
  Verdict verdict_on(double error, const Candidate& candidate, double cell, double distance) const {
    constexpr double most_error = 0.01;  // In cells, and as a share of the gap.
    constexpr double tight_error = 3e-4;
    constexpr double least_error = 1e-5;
    constexpr double band_width = 4;
    const Tensor<1, dim>& sides = candidate.patch.sides;
    const double gap = std::max(0.0, distance - sides.norm() / 2 - band_width * cell);
    const double side = sides.norm() / std::sqrt(dim);
    const double in_cells = most_error * std::pow((tile_order - 1) * cell / side, 3);
    const double allowed = cell * std::clamp(in_cells, least_error, most_error) + most_error * gap;
    const bool pays = error < candidate.parents_error / 8 && side > 2 * cell;
    if (error <= allowed)
      return pays && error > tight_error * (cell + 5 * gap) ? Verdict::improvable : Verdict::kept;
    if (side > std::max((tile_order - 1) * cell, gap / 2))
      return Verdict::split;
    return error <= 3 * allowed + gap / 4 ? Verdict::kept : Verdict::unknown;
  }

  const Mesh<dim>& mesh_;
  const PointMap<dim>& exact_;
  const std::vector<MapProbe<dim>>& probes_;
  MapDemands demands_;
  Map map_;
  std::vector<Point<dim>> points_;
  std::optional<PointTree<dim>> tree_;
};

}  // namespace

template <int dim>
std::optional<FlowMap<dim>> fit_map(const Mesh<dim>& mesh, const PointMap<dim>& exact,
                                    const std::vector<MapProbe<dim>>& probes,
                                    const MapDemands& demands) {
  return MapFitter<dim>(mesh, exact, probes, demands).fit();
}

#define ISOFRONT_INSTANTIATE(dim)                                                        \
  template std::optional<FlowMap<(dim)>> fit_map(const Mesh<dim>&, const PointMap<dim>&, \
                                                 const std::vector<MapProbe<(dim)>>&,    \
                                                 const MapDemands&);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
