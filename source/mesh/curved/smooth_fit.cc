#include "mesh/curved/smooth_fit.h"

#include "base/disjoint_sets.h"
#include "mesh/simplex.h"

#include <deal.II/lac/full_matrix.h>

#include <set>

namespace isofront::detail {
namespace {

// The cosines of turns. That of 30 degrees is rounded up, so a regular dodecagon has corners.
constexpr double smooth_turn = 0.866026;
constexpr double no_turn = 1 - 5e-9;  // Above the noise of coordinates in single precision.

}  // namespace

template <int dim>
SmoothFit<dim>::SmoothFit(const std::vector<Point<dim>>& points, const std::vector<Face>& faces)
    : points_(points), faces_(faces) {
  if constexpr (dim == 2) {
    for (const auto& [a, b] : faces) {
      along_curves_[a].push_back(b);
      along_curves_[b].push_back(a);
    }
  } else {
    find_sectors();
    fit_sectors();
  }
}

template <int dim>
void SmoothFit<dim>::find_sectors() {
  std::map<Edge, std::vector<Index>> opposite;  // The corners that face each edge.
  for (Index corner = 0; corner < dim * faces_.size(); ++corner) {
    const Face& face = faces_[corner / dim];
    const auto [a, b] = std::minmax(face[(corner + 1) % dim], face[(corner + 2) % dim]);
    opposite[{a, b}].push_back(corner);
  }
  DisjointSets joined(dim * faces_.size());
  for (const auto& [edge, corners] : opposite) {
    const Point<dim>& start = points_[edge[0]];
    const Tensor<2, dim> across = tangential_projection(unit(points_[edge[1]] - start));
    const auto wing = [&](Index c) {
      return unit(across * (points_[faces_[c / dim][c % dim]] - start));
    };
    if (corners.size() != 2 || -(wing(corners[0]) * wing(corners[1])) < smooth_turn) {
      along_curves_[edge[0]].push_back(edge[1]);
      along_curves_[edge[1]].push_back(edge[0]);
      continue;
    }
    const std::array<Index, 2> sides = {corners[0] / dim, corners[1] / dim};
    smooth_edges_[edge] = sides[0];
    for (const Index end : edge)
      joined.join(dim * sides[0] + slot_of(faces_[sides[0]], end),
                  dim * sides[1] + slot_of(faces_[sides[1]], end));
  }
  for (Index corner = 0; corner < dim * faces_.size(); ++corner) {
    const Index first = joined.find(corner);
    sector_of_.push_back(first == corner ? sectors_.size() : sector_of_[first]);
    if (first == corner)
      sectors_.push_back({{}, !along_curves_.contains(faces_[corner / dim][corner % dim])});
    sectors_[sector_of_.back()].corners.push_back(corner);
  }
}

// A face is flat if the surface is so all around one of its corners. Its other corners then take
// its normal, so that a fillet beside it leaves no ripples on it.
template <int dim>
void SmoothFit<dim>::fit_sectors() {
  const auto normal_at = [&](Index corner) {
    FacetCorners<dim> places;
    std::ranges::transform(faces_[corner / dim], places.begin(),
                           [&](Index v) { return points_[v]; });
    return unit(area_vector<dim>(places));
  };
  std::vector<bool> is_flat(faces_.size());
  for (Sector& sector : sectors_) {
    for (const Index corner : sector.corners)
      sector.linear += (sector.linear * normal_at(corner) < 0 ? -1 : 1) * normal_at(corner);
    sector.linear = unit(sector.linear);
    double least = 1;
    for (const Index corner : sector.corners)
      least = std::min(least, std::abs(sector.linear * normal_at(corner)));
    sector.is_tip = least < smooth_turn;
    for (const Index corner : sector.corners)
      is_flat[corner / dim] = is_flat[corner / dim] || (sector.is_closed && least > no_turn);
  }
  for (Sector& sector : sectors_)
    if (const auto flat =
            std::ranges::find_if(sector.corners, [&](Index c) { return is_flat[c / dim]; });
        flat != sector.corners.end())
      sector.linear = normal_at(*flat);
    else if (!sector.is_tip)
      fit_quadric(sector);
}

// z = a x + b y + c xx + d xy + e yy + f xz + g yz + h zz  by least squares over two rings, where z
// is along the mean normal. Where the points leave a choice, the lower terms are preferred.
template <int dim>
void SmoothFit<dim>::fit_quadric(Sector& sector) const {
  if constexpr (dim == 3) {
    constexpr std::array<std::array<int, 2>, 6> products = {
        {{0, 0}, {0, 1}, {1, 1}, {0, 2}, {1, 2}, {2, 2}}};
    constexpr std::array ridges = {1e-13, 1e-13, 1e-10, 1e-10, 1e-10, 1e-8, 1e-8, 1e-9};
    const Index vertex = faces_[sector.corners[0] / 3][sector.corners[0] % 3];
    std::set<Index> around;
    for (const Index corner : sector.corners)
      for (int k = 0; k < 3; ++k)
        for (const Index other : sectors_[sector_of_[corner / 3 * 3 + k]].corners)
          around.insert(faces_[other / 3].begin(), faces_[other / 3].end());
    around.erase(vertex);
    double radius = 0;
    for (const Index other : around)
      radius = std::max(radius, points_[other].distance(points_[vertex]));
    Tensor<2, 3> frame;
    const Index next = faces_[sector.corners[0] / 3][(sector.corners[0] + 1) % 3];
    frame[2] = sector.linear;
    frame[0] = unit(tangential_projection(frame[2]) * (points_[next] - points_[vertex]));
    frame[1] = dealii::cross_product_3d(frame[2], frame[0]);

    dealii::FullMatrix<double> moments(ridges.size());
    std::array<double, ridges.size()> sums{};
    for (const Index other : around) {
      const Tensor<1, 3> r = frame * (points_[other] - points_[vertex]) / radius;
      std::array<double, ridges.size()> row = {r[0], r[1]};
      std::ranges::transform(products, row.begin() + 2, [&](auto p) { return r[p[0]] * r[p[1]]; });
      for (std::size_t i = 0; i < row.size(); ++i) {
        sums[i] += row[i] * r[2] / r.norm_square();
        for (std::size_t j = 0; j < row.size(); ++j)
          moments(i, j) += row[i] * row[j] / r.norm_square();
      }
    }
    for (std::size_t i = 0; i < ridges.size(); ++i)
      moments(i, i) += ridges[i];
    moments.gauss_jordan();
    const auto term = [&](std::size_t i) {
      return std::inner_product(sums.begin(), sums.end(), &moments(i, 0), 0.0);
    };
    const Tensor<1, 3> linear = frame[2] - term(0) * frame[0] - term(1) * frame[1];
    if (!(unit(linear) * frame[2] > smooth_turn))
      return;
    sector.linear = linear;
    for (std::size_t k = 0; k < products.size(); ++k)
      sector.quadratic -= term(2 + k) / radius *
                          dealii::outer_product(frame[products[k][0]], frame[products[k][1]]);
  }
}

template <int dim>
Index SmoothFit<dim>::beyond(Index start, Index end) const {
  const std::vector<Index>& neighbours = along_curves_.at(end);
  if (neighbours.size() != 2)
    return no_index;
  const Index next = neighbours[neighbours[0] == start ? 1 : 0];
  return unit(points_[end] - points_[start]) * unit(points_[next] - points_[end]) > smooth_turn
             ? next
             : no_index;
}

// It is if it is in line with a neighbour, or is a long side between finely meshed bends.
template <int dim>
bool SmoothFit<dim>::is_straight(Index a, Index b) const {
  constexpr double long_side = 4;
  double longest_neighbour = 0;
  for (const auto& [start, end] : {std::pair(a, b), {b, a}})
    if (const Index next = beyond(start, end); next != no_index) {
      if (unit(points_[end] - points_[start]) * unit(points_[next] - points_[end]) > no_turn)
        return true;
      longest_neighbour = std::max(longest_neighbour, points_[end].distance(points_[next]));
    }
  return points_[a].distance(points_[b]) > long_side * longest_neighbour;
}

template <int dim>
std::optional<Tensor<1, dim>> SmoothFit<dim>::tangent(Index from, Index to) const {
  const Tensor<1, dim> chord = points_[to] - points_[from];
  if (const auto smooth = smooth_edges_.find({std::min(from, to), std::max(from, to)});
      smooth != smooth_edges_.end()) {
    const Sector& sector =
        sectors_[sector_of_[dim * smooth->second + slot_of(faces_[smooth->second], from)]];
    if (sector.is_tip)
      return std::nullopt;
    return unit(tangential_projection(unit(sector.linear)) * chord);
  }
  if (is_straight(from, to))
    return unit(chord);
  const Index before = beyond(to, from);
  if (before == no_index)
    return std::nullopt;
  const Tensor<1, dim> earlier = points_[from] - points_[before];
  return is_straight(before, from)
             ? unit(earlier)
             : unit(earlier / earlier.norm_square() + chord / chord.norm_square());
}

// Hermite's cubic, whose derivatives of length |chord| / cos^2(angle / 2) suit an arc. An end
// without a tangent mirrors the other.
template <int dim>
auto SmoothFit<dim>::offsets_on(const Edge& edge) const -> Offsets {
  const std::array tangents = {tangent(edge[0], edge[1]), tangent(edge[1], edge[0])};
  if (!tangents[0] && !tangents[1])
    return {};
  std::array<Tensor<1, dim>, 2> leads;  // Each derivative, less that of the straight edge.
  for (const int end : {0, 1}) {
    const Tensor<1, dim> chord = points_[edge[1 - end]] - points_[edge[end]];
    Tensor<1, dim> own = tangents[tangents[end] ? end : 1 - end].value();
    if (!tangents[end])
      own -= 2 * (own * unit(chord)) * unit(chord);
    leads[end] = 2 * chord.norm() / (1 + own * unit(chord)) * own - chord;
  }
  Offsets offsets;
  for (const double s : {1.0 / 3, 2.0 / 3})
    offsets.push_back({{1 - s, s, 0}, s * (1 - s) * ((1 - s) * leads[0] + s * leads[1])});
  return offsets;
}

template <int dim>
Tensor<1, dim> SmoothFit<dim>::to_surface(Index face, const Point<dim>& x) const {
  Tensor<1, dim> sum;
  for (int k = 0; k < dim; ++k) {
    const Sector& sector = sectors_[sector_of_[dim * face + k]];
    if (sector.quadratic == Tensor<2, dim>())
      return {};
    const Tensor<1, dim> r = x - points_[faces_[face][k]];
    const Tensor<1, dim> gradient = sector.linear + sector.quadratic * r + r * sector.quadratic;
    sum -= (sector.linear * r + r * sector.quadratic * r) / gradient.norm_square() * gradient;
  }
  // A larger way shows that the surfaces are no good this far out.
  constexpr double trusted = 0.02;
  const double size = points_[faces_[face][0]].distance(x);
  return sum.norm() / dim < trusted * size ? sum / dim : Tensor<1, dim>();
}

template class SmoothFit<2>;
template class SmoothFit<3>;

}  // namespace isofront::detail
