#include "mesh/curved/patches.h"

#include "mesh/simplex.h"

#include <deal.II/lac/full_matrix.h>

namespace isofront::detail {
namespace {

constexpr int projection_steps = 5;  // Each gains the ratio of the offset to the radius.
constexpr double parameter_step = 1e-4;

/// Calls `visit(k, value)` for the first `count` of l0 l1 l2 times 1, l1, l2, l1^2, l1 l2, ...
template <typename Visit>
void for_bubbles(const std::array<double, 3>& l, std::size_t count, const Visit& visit) {
  constexpr std::size_t most_in_a_degree = 16;
  std::array<double, most_in_a_degree> row = {l[0] * l[1] * l[2]};
  for (std::size_t k = 0, degree = 0; k < count && degree + 1 < row.size(); ++degree) {
    for (std::size_t j = 0; j <= degree && k < count; ++j)
      visit(k++, row[j]);
    row[degree + 1] = row[degree] * l[2];
    for (std::size_t j = 0; j <= degree; ++j)
      row[j] *= l[1];
  }
}

template <int dim>
std::vector<Tensor<1, dim>> solved(dealii::FullMatrix<double> matrix,
                                   const std::vector<Tensor<1, dim>>& values) {
  std::vector<Tensor<1, dim>> terms(values.size());
  matrix.gauss_jordan();
  for (std::size_t k = 0; k < terms.size(); ++k)
    for (std::size_t i = 0; i < values.size(); ++i)
      terms[k] += matrix(k, i) * values[i];
  return terms;
}

/// Offsets of the size of rounding are none.
template <int dim>
bool are_negligible(const std::vector<Tensor<1, dim>>& offsets, const Point<dim>& a,
                    const Point<dim>& b) {
  const double rounding = 1e-11 * a.distance(b) + 2e-15 * a.norm();
  return std::ranges::all_of(offsets,
                             [&](const auto& offset) { return offset.norm() <= rounding; });
}

}  // namespace

template <int dim>
std::array<Index, 2> Patches<dim>::add_terms(const Vectors& terms) {
  terms_.insert(terms_.end(), terms.begin(), terms.end());
  return {static_cast<Index>(terms_.size() - terms.size()), static_cast<Index>(terms_.size())};
}

template <int dim>
Index Patches<dim>::add_edge(const std::array<Point<dim>, 2>& ends,
                             const std::vector<Offset>& offsets) {
  dealii::FullMatrix<double> matrix(offsets.size());
  Vectors values;
  Vectors across;
  for (const auto& [l, vector] : offsets) {
    for (std::size_t k = 0; k < offsets.size(); ++k)
      matrix(values.size(), k) = l[0] * l[1] * std::pow(l[1] - l[0], k);
    values.push_back(vector);
    across.push_back(tangential_projection(unit(ends[1] - ends[0])) * vector);
  }
  if (are_negligible(across, ends[0], ends[1]))
    return no_index;
  edges_.push_back({ends, add_terms(solved(matrix, values))});
  return static_cast<Index>(edges_.size() - 1);
}

template <int dim>
Index Patches<dim>::add_face(const std::array<Point<dim>, 3>& corners,
                             const std::array<Index, 3>& edges,
                             const std::vector<Offset>& offsets) {
  dealii::FullMatrix<double> matrix(offsets.size());
  Vectors values;
  Vectors across;
  for (const auto& [l, vector] : offsets) {
    for_bubbles(l, offsets.size(),
                [&](std::size_t k, double own) { matrix(values.size(), k) = own; });
    values.push_back(vector - blended(corners, edges, l));
    if constexpr (dim == 3)
      across.push_back(values.back() -
                       tangential_projection(unit(area_vector<3>(corners))) * values.back());
  }
  if (std::ranges::min(edges) == no_index && are_negligible(across, corners[0], corners[1]))
    return no_index;
  faces_.push_back({corners, edges, add_terms(values.empty() ? values : solved(matrix, values))});
  return static_cast<Index>(faces_.size() - 1);
}

template <int dim>
Tensor<1, dim> Patches<dim>::offset_on(const Edge& edge, double l0, double l1) const {
  Tensor<1, dim> sum;
  for (Index k = edge.terms[1]; k-- > edge.terms[0];)
    sum = (l1 - l0) * sum + terms_[k];
  return l0 * l1 * sum;
}

template <int dim>
Tensor<1, dim> Patches<dim>::blended(const std::array<Point<dim>, 3>& corners,
                                     const std::array<Index, 3>& edges,
                                     const std::array<double, 3>& weights) const {
  Tensor<1, dim> sum;
  for (int k = 0; k < 3; ++k)
    if (edges[k] != no_index) {
      const int first =
          edges_[edges[k]].ends[0] == corners[(k + 1) % 3] ? (k + 1) % 3 : (k + 2) % 3;
      sum += offset_on(edges_[edges[k]], weights[first], weights[3 - k - first]);
    }
  return sum;
}

template <int dim>
Tensor<1, dim> Patches<dim>::offset_on(const Face& face, const std::array<double, 3>& l) const {
  Tensor<1, dim> sum = blended(face.corners, face.edges, l);
  for_bubbles(l, face.terms[1] - face.terms[0],
              [&](std::size_t k, double bubble) { sum += bubble * terms_[face.terms[0] + k]; });
  return sum;
}

// Both use the Gauss-Newton method, from the nearest point of the straight edge or face.
template <int dim>
Tensor<1, dim> Patches<dim>::to_edge(Index edge, const Point<dim>& x,
                                     const Periodicity<dim>& periodicity) const {
  const Edge& own = edges_[edge];
  const Tensor<1, dim> chord = own.ends[1] - own.ends[0];
  const Tensor<1, dim> target = periodicity.offset(own.ends[0], x);
  const auto way_to = [&](double s) { return s * chord + offset_on(own, 1 - s, s) - target; };
  double s = target * chord / chord.norm_square();
  for (int step = 0; step < projection_steps; ++step) {
    const Tensor<1, dim> way = way_to(s);
    const Tensor<1, dim> tangent = (way_to(s + parameter_step) - way) / parameter_step;
    s = std::clamp(s - way * tangent / tangent.norm_square(), 0.0, 1.0);
  }
  return way_to(s);
}

template <int dim>
Tensor<1, dim> Patches<dim>::to_face(Index face, const Point<dim>& x,
                                     const Periodicity<dim>& periodicity) const {
  if constexpr (dim == 2) {
    return to_edge(face, x, periodicity);
  } else {
    const Face& own = faces_[face];
    const Tensor<1, 3> target = periodicity.offset(own.corners[0], x);
    const auto way_to = [&](double u, double v) {
      return u * (own.corners[1] - own.corners[0]) + v * (own.corners[2] - own.corners[0]) +
             offset_on(own, {1 - u - v, u, v}) - target;
    };
    const auto hats = facet_hat_gradients<3>(own.corners);
    double u = hats[1] * target;
    double v = hats[2] * target;
    Tensor<1, 3> normal;
    for (int step = 0; step < projection_steps; ++step) {
      const Tensor<1, 3> way = way_to(u, v);
      const FacetCorners<3> tangents = {Point<3>(), Point<3>(way_to(u + parameter_step, v) - way),
                                        Point<3>(way_to(u, v + parameter_step) - way)};
      const auto duals = facet_hat_gradients<3>(tangents);
      normal = unit(area_vector<3>(tangents));
      u = std::clamp(u - parameter_step * (duals[1] * way), -0.1, 1.1);
      v = std::clamp(v - parameter_step * (duals[2] * way), -0.1, 1.1);
    }
    // So a flat face moves nothing, however its curved edges distort its coordinates.
    return (way_to(u, v) * normal) * normal;
  }
}

template <int dim>
void Patches<dim>::enclose(std::array<Point<dim>, 2>& box,
                           const Periodicity<dim>& periodicity) const {
  constexpr int parts = 12;
  constexpr double margin = 1.03;  // For what lies between the samples.
  const auto take = [&](const Point<dim>& straight, const Tensor<1, dim>& offset) {
    for (int d = 0; d < dim; ++d)
      if (periodicity.period(d) == 0) {
        box[0][d] = std::min(box[0][d], straight[d] + margin * offset[d]);
        box[1][d] = std::max(box[1][d], straight[d] + margin * offset[d]);
      }
  };
  for (int i = 1; i < parts; ++i) {
    const double u = static_cast<double>(i) / parts;
    for (const Edge& edge : edges_)
      take(point_at(edge.ends, {1 - u, u}), offset_on(edge, 1 - u, u));
    for (int j = 1; i + j < parts; ++j)
      for (const double v = static_cast<double>(j) / parts; const Face& face : faces_)
        take(point_at(face.corners, {1 - u - v, u, v}), offset_on(face, {1 - u - v, u, v}));
  }
}

template <int dim>
void Patches<dim>::archive(const Archive& archive) {
  archive("edges/ends", edges_, &Edge::ends);
  archive("edges/terms", edges_, &Edge::terms);
  archive("faces/corners", faces_, &Face::corners);
  archive("faces/edges", faces_, &Face::edges);
  archive("faces/terms", faces_, &Face::terms);
  archive("terms", terms_);
  const auto has_terms = [&](const auto& own) {
    return own.terms[0] <= own.terms[1] && own.terms[1] <= terms_.size();
  };
  const auto has_edges = [&](const Face& face) {
    return std::ranges::all_of(face.edges, [&](Index e) { return e == no_index || e < n_edges(); });
  };
  if (!std::ranges::all_of(edges_, has_terms) || !std::ranges::all_of(faces_, has_terms) ||
      !std::ranges::all_of(faces_, has_edges))
    throw InputError("the parts of its curved boundary do not fit together");
}

template class Patches<2>;
template class Patches<3>;

}  // namespace isofront::detail
