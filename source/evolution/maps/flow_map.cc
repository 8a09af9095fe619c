#include "evolution/maps/flow_map.h"

#include <numeric>

namespace isofront {
namespace {

/// A place within a root is a whole number, whose bits lead down the tree.
constexpr int bits_of_place = 47;

}  // namespace

template <int dim>
FlowMap<dim>::FlowMap(const Mesh<dim>& mesh)
    : periodicity_(mesh.periodicity()), lower_(mesh.bounds()[0]) {
  constexpr double most_along_axis = dim == 2 ? 32 : 8;
  const Tensor<1, dim> sides = mesh.bounds()[1] - lower_;
  double shortest = sides[0];
  for (int d = 1; d < dim; ++d)
    shortest = std::min(shortest, sides[d]);
  std::size_t count = 1;
  for (int d = 0; d < dim; ++d) {
    counts_[d] = static_cast<int>(std::min(most_along_axis, sides[d] / shortest + 0.4));
    root_sides_[d] = sides[d] / counts_[d];
    count *= counts_[d];
  }
  children_.assign(count, no_index);
  tile_of_ = children_;
}

template <int dim>
auto FlowMap<dim>::roots() const -> std::vector<Patch> {
  std::vector<Patch> patches(std::reduce(counts_.begin(), counts_.end(), 1, std::multiplies<>()));
  for (Index node = 0; node < patches.size(); ++node) {
    patches[node] = {node, lower_, root_sides_};
    Index rest = node;
    for (int d = dim - 1; d >= 0; rest /= counts_[d--])
      patches[node].lower[d] += rest % counts_[d] * root_sides_[d];
  }
  return patches;
}

template <int dim>
auto FlowMap<dim>::split(const Patch& patch) -> std::array<Patch, 1 << dim> {
  std::array<Patch, 1 << dim> parts{};
  children_[patch.node] = static_cast<Index>(children_.size());
  for (Index k = 0; k < parts.size(); ++k) {
    parts[k] = {static_cast<Index>(children_.size()), patch.lower, patch.sides / 2};
    for (int d = 0; d < dim; ++d)
      parts[k].lower[d] += (k >> d & 1) * parts[k].sides[d];
    children_.push_back(no_index);
    tile_of_.push_back(no_index);
  }
  return parts;
}

template <int dim>
void FlowMap<dim>::set_tile(const Patch& patch, const Tile& tile) {
  tile_of_[patch.node] = static_cast<Index>(tiles_.size());
  tiles_.push_back(tile);
}

template <int dim>
auto FlowMap<dim>::place_of(const Point<dim>& x) const -> Place {
  Place place;
  if (!std::isfinite(x.norm_square()))
    return place;
  const Tensor<1, dim> offset = periodicity_.wrap(x) - lower_;
  constexpr std::int64_t unit = std::int64_t{1} << bits_of_place;
  std::array<std::int64_t, dim> along{};
  Index node = 0;
  for (int d = 0; d < dim; ++d) {
    along[d] =
        static_cast<std::int64_t>(std::min(std::max(offset[d] * (unit / root_sides_[d]), 0.0),
                                           static_cast<double>(counts_[d] * unit - 1)));
    node = node * counts_[d] + static_cast<Index>(along[d] >> bits_of_place);
  }
  int bit = bits_of_place;
  while (children_[node] != no_index && bit > 0) {
    node = children_[node];
    --bit;
    for (int d = 0; d < dim; ++d)
      node += static_cast<Index>(along[d] >> bit & 1) << d;
  }
  place.scale = static_cast<double>(2 * unit >> bit);
  for (int d = 0; d < dim; ++d)
    place.local[d] =
        static_cast<double>(along[d] & ((std::int64_t{1} << bit) - 1)) * (place.scale / unit) - 1;
  if (tile_of_[node] != no_index)
    place.tile = &tiles_[tile_of_[node]];
  return place;
}

template <int dim>
Point<dim> FlowMap<dim>::operator()(const Point<dim>& x) const {
  const Place place = place_of(x);
  if (!place.tile)
    return nowhere<dim>();
  Tensor<1, dim> shift;
  sum_(place.tile->data(), place.local.data(), &shift[0]);
  return x + shift;
}

template <int dim>
Point<dim> FlowMap<dim>::operator()(const Point<dim>& x, Tensor<2, dim>& jacobian) const {
  const Place place = place_of(x);
  if (!place.tile)
    return nowhere<dim>();
  std::array<double, std::size_t{dim} * (dim + 1)> sums{};
  sum_with_derivatives_(place.tile->data(), place.local.data(), sums.data());
  Point<dim> image = x;
  const Tensor<2, dim> before = jacobian;
  for (int axis = 0; axis < dim; ++axis) {
    image[axis] += sums[axis];
    const Tensor<1, dim> row = place.scale / root_sides_[axis] * before[axis];
    for (int c = 0; c < dim; ++c)
      jacobian[c] += sums[(axis + 1) * dim + c] * row;
  }
  return image;
}

template <int dim>
Tensor<1, dim> FlowMap<dim>::displacement(const Tile& tile, const Patch& patch,
                                          const Point<dim>& x) const {
  std::array<double, dim> local{};
  for (int d = 0; d < dim; ++d)
    local[d] = std::clamp(2 * (x[d] - patch.lower[d]) / patch.sides[d] - 1, -1.0, 1.0);
  Tensor<1, dim> shift;
  sum_(tile.data(), local.data(), &shift[0]);
  return shift;
}

template <int dim>
void FlowMap<dim>::archive(const Archive& archive) {
  periodicity_.archive(archive);
  archive("lower", lower_);
  archive("root sides", root_sides_);
  archive("roots", counts_);
  archive("children", children_);
  archive("tile of node", tile_of_);
  archive("tiles", tiles_);

  double n_roots = 1;
  for (int d = 0; d < dim; ++d)
    n_roots *= counts_[d] > 0 && root_sides_[d] > 0 ? counts_[d] : HUGE_VAL;
  bool is_tree =
      n_roots <= static_cast<double>(children_.size()) && tile_of_.size() == children_.size();
  for (std::size_t node = 0; node < children_.size() && is_tree; ++node)
    is_tree =
        (tile_of_[node] == no_index || tile_of_[node] < tiles_.size()) &&
        (children_[node] == no_index ||
         (children_[node] > node && std::size_t{children_[node]} + (1 << dim) <= children_.size()));
  if (!is_tree)
    throw InputError("a map of its flow is damaged");
}

template class FlowMap<2>;
template class FlowMap<3>;

}  // namespace isofront
