#include "geometry/search/facet_tree.h"

#include "mesh/closest_on_facet.h"

#include <numeric>

namespace isofront {
namespace {

double angle_of(const FacetCorners<2>& facet, const Point<2>& x) {
  const Tensor<1, 2> a = facet[0] - x;
  const Tensor<1, 2> b = facet[1] - x;
  return std::atan2(a[0] * b[1] - a[1] * b[0], a * b);
}

double angle_of(const FacetCorners<3>& facet, const Point<3>& x) {
  const Tensor<1, 3> a = unit(facet[0] - x);
  const Tensor<1, 3> b = unit(facet[1] - x);
  const Tensor<1, 3> c = unit(facet[2] - x);
  return 2 * std::atan2(a * dealii::cross_product_3d(b, c), 1 + a * b + b * c + c * a);
}

/// Rays run nearly along the last axis, and so meet few boxes, yet line up with no drawing.
constexpr std::array ray_tilts = {0.0127323954, 0.0217147241};

/// 1 or -1 if the ray from `x` passes through the facet outward or inward, and else 0. Nothing if
/// rounding might decide.
template <int dim>
std::optional<int> crossing_of(const FacetCorners<dim>& facet, const Point<dim>& x) {
  constexpr double rounding = 1e-13;
  std::array<Tensor<1, dim>, dim> seen;  // Sheared, so that the ray is the axis.
  double extent = 0;
  for (int k = 0; k < dim; ++k) {
    seen[k] = facet[k] - x;
    for (int d = 0; d + 1 < dim; ++d)
      seen[k][d] -= ray_tilts[d] * seen[k][dim - 1];
    extent = std::max(extent, seen[k].norm_square());
  }
  std::array<double, dim> weights{};
  double height = 0;
  for (int k = 0; k < dim; ++k) {
    const Tensor<1, dim>& next = seen[(k + 1) % dim];
    const Tensor<1, dim>& last = seen[(k + 2) % dim];
    weights[k] = dim == 2 ? (k == 0 ? -next[0] : next[0]) : next[0] * last[1] - next[1] * last[0];
    height += weights[k] * seen[k][dim - 1];
  }
  const double doubt = rounding * (dim == 2 ? std::sqrt(extent) : extent);
  const auto [least, most] = std::ranges::minmax(weights);
  if (least < -doubt && most > doubt)
    return 0;
  if (least <= doubt && most >= -doubt)
    return std::nullopt;
  const int side = least > 0 ? 1 : -1;
  return side * height > 0 ? side : 0;
}

}  // namespace

template <int dim>
FacetTree<dim>::FacetTree(std::vector<FacetCorners<dim>> facets)
    : facets_(std::move(facets)),
      order_(facets_.size()),
      nodes_{{0, static_cast<Index>(facets_.size())}} {
  std::iota(order_.begin(), order_.end(), 0);
  for (Index node = 0; node < nodes_.size(); ++node)
    build(node);
}

template <int dim>
void FacetTree<dim>::build(Index node) {
  constexpr Index leaf_size = 4;
  Node& own = nodes_[node];
  const auto facets = std::span(order_).subspan(own.begin, own.end - own.begin);
  const Point<dim> origin = facets_[facets[0]][0];
  own.low = own.high = origin;
  Tensor<1, dim> moment;
  double measure = std::numeric_limits<double>::min();
  for (const Index f : facets) {
    const FacetCorners<dim>& facet = facets_[f];
    const Tensor<1, dim> area = area_vector<dim>(facet);
    own.area += area;
    measure += area.norm();
    moment += area.norm() * (centre_of(facet) - origin);
    for (const Point<dim>& corner : facet)
      for (int d = 0; d < dim; ++d) {
        own.low[d] = std::min(own.low[d], corner[d]);
        own.high[d] = std::max(own.high[d], corner[d]);
      }
  }
  own.centre = origin + moment / measure;
  int longest = 0;
  for (int d = 0; d < dim; ++d) {
    own.radius_square +=
        std::pow(std::max(own.high[d] - own.centre[d], own.centre[d] - own.low[d]), 2);
    longest = own.high[d] - own.low[d] > own.high[longest] - own.low[longest] ? d : longest;
  }
  if (facets.size() <= leaf_size)
    return;

  const Index half = (own.end - own.begin) / 2;
  std::ranges::nth_element(facets, facets.begin() + half, {},
                           [&](Index f) { return centre_of(facets_[f])[longest]; });
  own.children = static_cast<Index>(nodes_.size());
  nodes_.insert(nodes_.end(), {Node{own.begin, own.begin + half}, Node{own.begin + half, own.end}});
}

template <int dim>
double FacetTree<dim>::gap_square(Index node, const Point<dim>& x) const {
  double sum = 0;
  for (int d = 0; d < dim; ++d)
    sum += std::pow(std::max({nodes_[node].low[d] - x[d], x[d] - nodes_[node].high[d], 0.0}), 2);
  return sum;
}

template <int dim>
void FacetTree<dim>::search(Index node, const Point<dim>& x, Record& record) const {
  const Node& own = nodes_[node];
  if (own.children == no_index) {
    for (const Index f : std::span(order_).subspan(own.begin, own.end - own.begin))
      if (const double square =
              point_at(facets_[f], closest_weights(facets_[f], x)).distance_square(x);
          square < record.distance_square)
        record = {square, f};
    return;
  }
  const std::array gaps = {gap_square(own.children, x), gap_square(own.children + 1, x)};
  const Index nearer = gaps[1] < gaps[0] ? 1 : 0;
  for (const Index k : {nearer, 1 - nearer})
    if (gaps[k] < record.distance_square)
      search(own.children + k, x, record);
}

template <int dim>
double FacetTree<dim>::distance(const Point<dim>& x) const {
  Record record;
  search(0, x, record);
  return std::sqrt(record.distance_square);
}

template <int dim>
Index FacetTree<dim>::nearest(const Point<dim>& x, double reach) const {
  Record record{reach * reach};
  if (gap_square(0, x) < record.distance_square)
    search(0, x, record);
  return record.facet;
}

template <int dim>
std::vector<Index> FacetTree<dim>::near_box(const std::array<Point<dim>, 2>& box,
                                            double reach) const {
  std::vector<Index> found;
  for (std::vector<Index> pending = {0}; !pending.empty();) {
    const Node& own = nodes_[pending.back()];
    pending.pop_back();
    bool is_near = true;
    for (int d = 0; d < dim; ++d)
      is_near &= own.low[d] <= box[1][d] + reach && own.high[d] >= box[0][d] - reach;
    if (is_near && own.children == no_index)
      found.insert(found.end(), order_.begin() + own.begin, order_.begin() + own.end);
    else if (is_near)
      pending.insert(pending.end(), {own.children, own.children + 1});
  }
  return found;
}

template <int dim>
double FacetTree<dim>::angle(Index node, const Point<dim>& x) const {
  constexpr double far = 2.5;  // In radii.
  const Node& own = nodes_[node];
  const Tensor<1, dim> way = own.centre - x;
  if (const double square = way.norm_square(); square > far * far * own.radius_square)
    return own.area * way / (dim == 2 ? square : square * std::sqrt(square));
  if (own.children != no_index)
    return angle(own.children, x) + angle(own.children + 1, x);
  double sum = 0;
  for (Index f = own.begin; f < own.end; ++f)
    sum += angle_of(facets_[order_[f]], x);
  return sum;
}

template <int dim>
std::optional<int> FacetTree<dim>::crossings(const Point<dim>& x) const {
  int count = 0;
  std::array<Index, 64> pending{};  // Each level of the tree halves the facets.
  for (std::size_t n_pending = 1; n_pending > 0;) {
    const Node& own = nodes_[pending[--n_pending]];
    const double enters = std::max(0.0, own.low[dim - 1] - x[dim - 1]);
    const double leaves = own.high[dim - 1] - x[dim - 1];
    bool is_met = leaves >= 0;
    for (int d = 0; d + 1 < dim; ++d)
      is_met &= 0.999 * ray_tilts[d] * enters <= own.high[d] - x[d] &&
                1.001 * ray_tilts[d] * leaves >= own.low[d] - x[d];
    if (is_met && own.children != no_index) {
      pending[n_pending++] = own.children;
      pending[n_pending++] = own.children + 1;
    }
    for (Index f = own.begin; f < own.end && is_met && own.children == no_index; ++f) {
      const std::optional<int> crossing = crossing_of<dim>(facets_[order_[f]], x);
      if (!crossing)
        return std::nullopt;
      count += *crossing;
    }
  }
  return count;
}

template class FacetTree<2>;
template class FacetTree<3>;

}  // namespace isofront
