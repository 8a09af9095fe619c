#include "io/data/cell_values.h"

#include "base/parallel.h"
#include "mesh/simplex.h"

#include <numeric>

namespace isofront {
namespace {

/// The least-squares plane through values f_i at the places c_i, read at x:
///   f(x) = mean f + (x - mean c) . M^-1 sum_i (c_i - mean c) f_i,  M = sum_i (c_i - mean c)^2.
class PlaneFit {
 public:
  /// The offsets are c_i - x.
  explicit PlaneFit(std::vector<Tensor<1, 3>> offsets) : arms_(std::move(offsets)) {
    for (const Tensor<1, 3>& arm : arms_)
      to_point_ -= arm / static_cast<double>(arms_.size());
    Tensor<2, 3> moments;
    for (Tensor<1, 3>& arm : arms_) {
      arm += to_point_;
      moments += dealii::outer_product(arm, arm);
    }
    const double scale = dealii::trace(moments) + to_point_.norm_square();
    constexpr double ridge = 1e-11;  // It leaves no slope in a direction without any places.
    for (int d = 0; d < 3; ++d)
      moments[d][d] += ridge * scale;
    inverse_ = dealii::invert(moments / scale) / scale;
  }

  /// Whether the places surround the point, or spread so far that errors do not grow.
  bool is_safe() const { return to_point_ * inverse_ * to_point_ < 0.5; }

  double value(std::span<const double> values) const {
    const double mean =
        std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
    Tensor<1, 3> sum;
    double variation = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
      sum += (values[i] - mean) * arms_[i];
      variation += std::pow(values[i] - mean, 2);
    }
    const Tensor<1, 3> slope = inverse_ * sum;
    const double fitted = mean + slope * to_point_;
    constexpr double explained_if_smooth = 0.95;
    const auto [low, high] = std::ranges::minmax(values);
    return slope * sum > explained_if_smooth * variation ? fitted : std::clamp(fitted, low, high);
  }

 private:
  std::vector<Tensor<1, 3>> arms_;
  Tensor<1, 3> to_point_;
  Tensor<2, 3> inverse_;
};

class CellsAround {
 public:
  explicit CellsAround(const FileGrid& grid) : grid_(grid), cells_at_(grid.points.size()) {
    const int dimension = grid.dimension();
    for (Index e = 0; e < grid.elements.size(); ++e) {
      const std::span<const Index> corners = grid.elements[e].corners();
      Point<3>& centre = centres_.emplace_back();
      for (const Index corner : corners)
        centre += place(corner) / static_cast<double>(corners.size());
      if (grid.elements[e].dimension() != dimension)
        continue;
      for (const Index corner : corners)
        cells_at_[corner].push_back(e);
      heights_ = {std::min(heights_[0], centre[2]), std::max(heights_[1], centre[2])};
    }
    for (const FileGrid::InnerNode& inner : grid.inner_nodes)
      if (cells_at_[inner.point].empty())
        std::ranges::set_intersection(cells_at_[inner.corners[0]], cells_at_[inner.corners[1]],
                                      std::back_inserter(cells_at_[inner.point]));
  }

  const std::vector<Index>& at(Index point) const { return cells_at_[point]; }

  std::vector<Index> widened(const std::vector<Index>& cells) const {
    std::vector<Index> wider;
    for (const Index cell : cells)
      for (const Index corner : grid_.elements[cell].corners())
        std::ranges::copy(cells_at_[corner], std::back_inserter(wider));
    std::ranges::sort(wider);
    wider.erase(std::unique(wider.begin(), wider.end()), wider.end());
    return wider;
  }

  /// One layer of cells stands for a plane.
  PlaneFit fit(Index point, const std::vector<Index>& cells) const {
    std::vector<Tensor<1, 3>> offsets;
    for (const Index cell : cells)
      if (Tensor<1, 3>& offset = offsets.emplace_back(centres_[cell] - place(point));
          heights_[1] - heights_[0] < 1e-4 * std::abs(offset[2]))
        offset[2] = 0;
    return PlaneFit(std::move(offsets));
  }

 private:
  Point<3> place(Index point) const {
    return {grid_.points[point][0], grid_.points[point][1], grid_.points[point][2]};
  }

  const FileGrid& grid_;
  std::vector<std::vector<Index>> cells_at_;
  std::vector<Point<3>> centres_;
  std::array<double, 2> heights_{HUGE_VAL, -HUGE_VAL};  // The lowest and the highest centre.
};

}  // namespace

std::vector<FileGrid::Array> at_points(const FileGrid& grid,
                                       const std::vector<FileGrid::Array>& of_elements) {
  if (of_elements.empty())
    return {};
  std::vector<FileGrid::Array> arrays = of_elements;
  for (FileGrid::Array& array : arrays)
    array.values.assign(array.n_components * grid.points.size(), NAN);
  const CellsAround around(grid);
  parallel_for(grid.points.size(), [&](Index point) {
    std::vector<Index> cells = around.at(point);
    if (cells.empty())
      return;
    PlaneFit fit = around.fit(point, cells);
    if (!fit.is_safe()) {
      cells = around.widened(cells);
      fit = around.fit(point, cells);
    }
    std::vector<double> values(cells.size());
    for (std::size_t a = 0; a < arrays.size(); ++a)
      for (std::size_t c = 0, n = arrays[a].n_components; c < n; ++c) {
        std::ranges::transform(cells, values.begin(),
                               [&](Index cell) { return of_elements[a].values[n * cell + c]; });
        if (std::ranges::all_of(values, [](double value) { return std::isfinite(value); }))
          arrays[a].values[n * point + c] = fit.value(values);
      }
  });
  return arrays;
}

}  // namespace isofront
