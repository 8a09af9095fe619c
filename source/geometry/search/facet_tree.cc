#include "geometry/search/facet_tree.h"

#include "mesh/closest_on_facet.h"

#include <deal.II/base/symmetric_tensor.h>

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

/// Rays run nearly along the last axis, yet line up with no drawing.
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

/// Between `axis` and the ways from a facet's corner `hub` to its others.
template <int dim>
double widest_angle(const FacetCorners<dim>& facet, const Point<dim>& hub,
                    const Tensor<1, dim>& axis) {
  double widest = 0;
  for (const Point<dim>& corner : facet)
    if (corner != hub)
      widest = std::max(widest, angle_between(unit(corner - hub), axis));
  return widest;
}

/// As rows; those of the coordinates if the eigenvectors fail.
template <int dim>
Tensor<2, dim> principal_axes(const dealii::SymmetricTensor<2, dim>& moments) {
  const auto pairs =
      dealii::eigenvectors(moments / (dealii::trace(moments) + std::numeric_limits<double>::min()));
  Tensor<2, dim> axes;
  for (int d = 0; d < dim; ++d)
    axes[d] = pairs[d].second;
  const Tensor<2, dim> identity = dealii::unit_symmetric_tensor<dim>();
  return (axes * dealii::transpose(axes) - identity).norm() < 1e-14 ? axes : identity;
}

}  // namespace

template <int dim>
FacetTree<dim>::FacetTree(std::vector<FacetCorners<dim>> facets, bool is_closed)
    : facets_(std::move(facets)),
      order_(facets_.size()),
      nodes_{{0, static_cast<Index>(facets_.size())}},
      is_closed_(is_closed) {
  std::iota(order_.begin(), order_.end(), 0);
  for (Index node = 0; node < nodes_.size(); ++node)
    build(node);
}

template <int dim>
void FacetTree<dim>::fit_box(Node& node, const Tensor<2, dim>& axes) const {
  const Point<dim> origin = facets_[order_[node.begin]][0];
  Tensor<1, dim> low;
  Tensor<1, dim> high;
  for (Index i = node.begin; i < node.end; ++i)
    for (const Point<dim>& corner : facets_[order_[i]])
      for (int d = 0; d < dim; ++d) {
        const double place = axes[d] * (corner - origin);
        low[d] = std::min(low[d], place);
        high[d] = std::max(high[d], place);
      }
  node.axes = axes;
  node.middle = origin + (low + high) / 2 * axes;
  const double rounding = 1e-15 * origin.norm() + 1e-12 * (high - low).norm();
  for (int d = 0; d < dim; ++d)
    node.half_sides[d] = (high[d] - low[d]) / 2 + rounding;
}

template <int dim>
void FacetTree<dim>::build(Index node) {
  constexpr Index leaf_size = 4;
  Node& own = nodes_[node];
  const auto facets = std::span(order_).subspan(own.begin, own.end - own.begin);
  const Point<dim> origin = facets_[facets[0]][0];
  Tensor<1, dim> moment;
  Tensor<1, dim> sum;
  dealii::SymmetricTensor<2, dim> spread;
  double measure = std::numeric_limits<double>::min();
  for (const Index f : facets) {
    const FacetCorners<dim>& facet = facets_[f];
    const Tensor<1, dim> area = area_vector<dim>(facet);
    own.area += area;
    measure += area.norm();
    moment += area.norm() * (centre_of(facet) - origin);
    for (const Point<dim>& corner : facet) {
      const Tensor<1, dim> offset = corner - origin;
      sum += offset;
      for (int i = 0; i < dim; ++i)
        for (int j = i; j < dim; ++j)
          spread[i][j] += offset[i] * offset[j];
    }
  }
  own.centre = origin + moment / measure;
  for (const Index f : facets)
    for (const Point<dim>& corner : facets_[f])
      own.radius_square = std::max(own.radius_square, corner.distance_square(own.centre));

  spread -= dealii::symmetrize(dealii::outer_product(sum, sum)) /
            static_cast<double>(dim * facets.size());
  Node turned = own;
  fit_box(turned, principal_axes(spread));
  fit_box(own, dealii::unit_symmetric_tensor<dim>());
  const auto bulk = [](const Node& box) {
    double total = 0;
    for (int d = 0; d < dim; ++d)
      total += box.half_sides[d] * (dim == 2 ? 1 : box.half_sides[(d + 1) % dim]);
    return total;
  };
  if (bulk(turned) < bulk(own))
    own = turned;
  own.fan = fan_of(facets);
  if (facets.size() <= leaf_size)
    return;

  // Slivers are parted by where their centres differ, and not along their length.
  std::vector<std::pair<double, Index>> places(facets.size());
  int widest = 0;
  double record = 0;
  for (int d = 0; d < dim; ++d) {
    std::array range = {HUGE_VAL, -HUGE_VAL};
    for (const Index f : facets) {
      const double place = own.axes[d] * (centre_of(facets_[f]) - origin);
      range = {std::min(range[0], place), std::max(range[1], place)};
    }
    if (const double merit = std::pow(range[1] - range[0], 3) / std::pow(own.half_sides[d], 2);
        merit > record)
      std::tie(record, widest) = std::pair(merit, d);
  }
  std::ranges::transform(facets, places.begin(), [&](Index f) {
    return std::pair(own.axes[widest] * (centre_of(facets_[f]) - origin), f);
  });
  const Index half = (own.end - own.begin) / 2;
  std::ranges::nth_element(places, places.begin() + half);
  std::ranges::transform(places, facets.begin(), [](const auto& place) { return place.second; });
  own.children = static_cast<Index>(nodes_.size());
  nodes_.insert(nodes_.end(), {Node{own.begin, own.begin + half}, Node{own.begin + half, own.end}});
}

template <int dim>
double FacetTree<dim>::gap_square(Index node, const Point<dim>& x) const {
  const Node& own = nodes_[node];
  const Tensor<1, dim> offset = x - own.middle;
  double sum = 0;
  for (int d = 0; d < dim; ++d) {
    const double beyond = std::abs(own.axes[d] * offset) - own.half_sides[d];
    sum += beyond * (beyond + std::abs(beyond)) / 2;
  }
  return sum;
}

template <int dim>
[[gnu::flatten]] double FacetTree<dim>::distance_square(Index facet, const Point<dim>& x) const {
  return point_at(facets_[facet], closest_weights(facets_[facet], x)).distance_square(x);
}

template <int dim>
void FacetTree<dim>::search(Index node, const Point<dim>& x, Record& record) const {
  const Node& own = nodes_[node];
  if (own.children == no_index) {
    for (const Index f : std::span(order_).subspan(own.begin, own.end - own.begin))
      if (const double square = distance_square(f, x); square < record.distance_square)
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
double FacetTree<dim>::distance(const Point<dim>& x, Index& guess) const {
  Record record{distance_square(guess, x), guess};
  search(0, x, record);
  guess = record.facet;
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
void FacetTree<dim>::collect(Index node, const Point<dim>& x, double square,
                             std::vector<Index>& found) const {
  const Node& own = nodes_[node];
  if (gap_square(node, x) > square)
    return;
  if (own.children != no_index) {
    collect(own.children, x, square, found);
    return collect(own.children + 1, x, square, found);
  }
  for (const Index f : std::span(order_).subspan(own.begin, own.end - own.begin))
    if (distance_square(f, x) <= square)
      found.push_back(f);
}

template <int dim>
std::vector<Index> FacetTree<dim>::near_point(const Point<dim>& x, double reach) const {
  std::vector<Index> found;
  collect(0, x, reach * reach, found);
  return found;
}

template <int dim>
auto FacetTree<dim>::fan_of(std::span<const Index> facets) const -> Fan {
  for (const Point<dim>& hub : facets_[facets[0]]) {
    if (!std::ranges::all_of(facets,
                             [&](Index f) { return std::ranges::count(facets_[f], hub) > 0; }))
      continue;
    Fan fan{hub, {}, 0};
    for (const Index f : facets)
      fan.axis += unit(centre_of(facets_[f]) - hub);
    fan.axis = unit(fan.axis);
    for (const Index f : facets)
      fan.angle = std::max(fan.angle, widest_angle<dim>(facets_[f], hub, fan.axis));
    return fan;
  }
  return {};
}

template <int dim>
bool FacetTree<dim>::is_beside(const Fan& fan, const FacetCorners<dim>& facet) {
  constexpr double convex = 1.5;
  if (fan.angle > convex || std::ranges::count(facet, fan.hub) == 0)
    return false;
  const Tensor<1, dim> axis = unit(centre_of(facet) - fan.hub);
  const double angle = widest_angle<dim>(facet, fan.hub, axis);
  return angle < convex && angle_between(axis, fan.axis) > fan.angle + angle + 1e-6;
}

template <int dim>
std::vector<Index> FacetTree<dim>::near_facet(const FacetCorners<dim>& facet, double reach) const {
  std::vector<Index> found;
  for (std::vector<Index> pending = {0}; !pending.empty();) {
    const Node& own = nodes_[pending.back()];
    pending.pop_back();
    bool is_near = true;
    for (int d = 0; d < dim && is_near; ++d) {
      std::array range = {HUGE_VAL, -HUGE_VAL};
      for (const Point<dim>& corner : facet) {
        const double place = own.axes[d] * (corner - own.middle);
        range = {std::min(range[0], place), std::max(range[1], place)};
      }
      is_near = std::max(range[0], -range[1]) <= own.half_sides[d] + reach;
    }
    is_near = is_near && !is_beside(own.fan, facet);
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

// Gives nothing if the ray grazes an edge.
template <int dim>
std::optional<int> FacetTree<dim>::crossings(const Point<dim>& x) const {
  Tensor<1, dim> ray;
  for (int d = 0; d < dim; ++d)
    ray[d] = d + 1 < dim ? ray_tilts[d] : 1;
  int count = 0;
  std::array<Index, 64> pending{};  // Each level of the tree halves the facets.
  for (std::size_t n_pending = 1; n_pending > 0;) {
    const Node& own = nodes_[pending[--n_pending]];
    const Tensor<1, dim> offset = own.middle - x;
    const double doubt = 1e-12 * offset.norm();
    std::array inside = {0.0, HUGE_VAL};  // The part of the ray in the box.
    for (int d = 0; d < dim; ++d) {
      const double pace = 1 / (own.axes[d] * ray);
      const double middle = own.axes[d] * offset * pace;
      const double half = (own.half_sides[d] + doubt) * std::abs(pace);
      inside = {std::max(inside[0], middle - half), std::min(inside[1], middle + half)};
    }
    const bool is_met = inside[0] <= inside[1];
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
