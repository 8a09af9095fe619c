#pragma once

#include <isofront/mesh/mesh.h>

#include <unordered_map>

namespace isofront {

/// Splits simplices at the middles of all their edges, which neighbours share.
template <int spacedim>
class Subdivider {
 public:
  explicit Subdivider(std::vector<Point<spacedim>>& points) : points_(points) {}

  /// Lets an existing point be the middle of an edge.
  void set_middle(Index a, Index b, Index point) { middles_.try_emplace(key_of(a, b), point); }

  /// The edges whose middles it has appended to the points, in their order.
  const std::vector<std::array<Index, 2>>& halved() const { return halved_; }

  std::array<std::array<Index, 2>, 2> children(const std::array<Index, 2>& v) {
    return {{{v[0], middle(v[0], v[1])}, {middle(v[0], v[1]), v[1]}}};
  }

  std::array<Cell<2>, 4> children(const Cell<2>& v) {
    const Cell<2> m = {middle(v[1], v[2]), middle(v[2], v[0]), middle(v[0], v[1])};
    return {{{v[0], m[2], m[1]}, {m[2], v[1], m[0]}, {m[1], m[0], v[2]}, m}};
  }

  // The octahedron in the middle is cut along its shortest diagonal. Among equal ones, the order of
  // the corners picks that which keeps Kuhn's triangulation.
  std::array<Cell<3>, 8> children(Cell<3> v) {
    std::ranges::sort(
        v, {}, [&](Index i) { return points_[i][0] + points_[i][1] + points_[i][spacedim - 1]; });
    const auto diagonal = [&](const Cell<3>& c) {
      return ((points_[c[0]] - points_[c[1]]) + (points_[c[2]] - points_[c[3]])).norm();
    };
    for (const Cell<3>& other : {Cell<3>{v[0], v[2], v[1], v[3]}, {v[0], v[1], v[3], v[2]}})
      if (diagonal(other) < 0.999 * diagonal(v))
        v = other;
    const auto m = [&](int i, int j) { return middle(v[i], v[j]); };
    return {{{v[0], m(0, 1), m(0, 2), m(0, 3)},
             {v[1], m(0, 1), m(1, 2), m(1, 3)},
             {v[2], m(0, 2), m(1, 2), m(2, 3)},
             {v[3], m(0, 3), m(1, 3), m(2, 3)},
             {m(0, 2), m(1, 3), m(0, 1), m(0, 3)},
             {m(0, 2), m(1, 3), m(0, 3), m(2, 3)},
             {m(0, 2), m(1, 3), m(2, 3), m(1, 2)},
             {m(0, 2), m(1, 3), m(1, 2), m(0, 1)}}};
  }

 private:
  Index middle(Index a, Index b) {
    const auto [entry, is_new] = middles_.try_emplace(key_of(a, b), points_.size());
    if (is_new) {
      points_.push_back(points_[a] / 2 + points_[b] / 2);
      halved_.push_back({a, b});
    }
    return entry->second;
  }

  static std::uint64_t key_of(Index a, Index b) {
    return std::uint64_t{std::min(a, b)} << 32 | std::max(a, b);
  }

  std::vector<Point<spacedim>>& points_;
  std::unordered_map<std::uint64_t, Index> middles_;
  std::vector<std::array<Index, 2>> halved_;
};

}  // namespace isofront
