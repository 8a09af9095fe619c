#include "mesh/bisector.h"

#include <isofront/base/errors.h>

#include "base/describe.h"
#include "base/parallel.h"
#include "mesh/simplex.h"

#include <numbers>

namespace isofront::detail {

template <int dim>
Bisector<dim>::Bisector(const Mesh<dim>& mesh, const SizeFunction<dim>& size, bool finds_midpoints,
                        Mesh<dim>* spent)
    : mesh_(mesh),
      size_function_(size),
      follows_sizes_(size),
      unit_(std::numbers::egamma * mesh.bounds()[0].distance(mesh.bounds()[1])),
      editor_(mesh, spent),
      sizes_(mesh.n_vertices()) {
  parallel_for(size ? mesh.n_vertices() : 0, [&](Index v) {
    if (mesh.ring(v) <= 1)
      sizes_[v] = {size(mesh.point(v), v), v};
  });
  if (!finds_midpoints)
    return;
  first_child_.resize(mesh.n_vertices(), no_index);
  for (Index vertex = 0; vertex < mesh.n_vertices(); ++vertex)
    list_as_child(vertex);
}

template <int dim>
void Bisector<dim>::list_as_child(Index vertex) {
  const Index parent = std::ranges::min(editor_.parents(vertex));
  next_sibling_.push_back(parent == no_index ? no_index
                                             : std::exchange(first_child_[parent], vertex));
}

template <int dim>
Index Bisector<dim>::child_of(const Edge& edge) const {
  Index child = first_child_.empty() ? no_index : first_child_[std::ranges::min(edge)];
  while (child != no_index && std::ranges::max(editor_.parents(child)) != std::ranges::max(edge))
    child = next_sibling_[child];
  return child;
}

template <int dim>
inline double Bisector<dim>::length_square(const Edge& edge) const {
  return mesh_.periodicity().offset(editor_.point(edge[0]), editor_.point(edge[1])).norm_square();
}

template <int dim>
bool Bisector<dim>::is_too_long(const Edge& edge, double size_a, double size_b) const {
  constexpr double rounding = 1e-7;
  const double allowed = 0.5 * (size_a + size_b);
  return length_square(edge) > (1 + rounding) * allowed * allowed;
}

/// Orders edges by their length, in single precision. So rounding, and with it the unit of length,
/// does not decide between equal ones, and the order stays transitive.
template <int dim>
inline double Bisector<dim>::rank(const Edge& edge) const {
  return mesh_.rounds_ties() ? static_cast<float>(length_square(edge) / (unit_ * unit_))
                             : length_square(edge);
}

/// Breaks ties in length by position, so that all cells agree, whatever the numbering.
template <int dim>
bool Bisector<dim>::wins_tie(const Edge& edge, const Edge& other) const {
  const Point<dim> centre =
      mesh_.periodicity().midpoint(editor_.point(edge[0]), editor_.point(edge[1]));
  const Point<dim> other_centre =
      mesh_.periodicity().midpoint(editor_.point(other[0]), editor_.point(other[1]));
  const auto rounded = [&](const Point<dim>& point, int d) {
    return std::round((point[d] - mesh_.bounds()[0][d]) / unit_ * 0x1p30);
  };
  for (int d = 0; d < dim && mesh_.rounds_ties(); ++d)
    if (rounded(centre, d) != rounded(other_centre, d))
      return centre[d] > other_centre[d];
  for (int d = 0; d < dim; ++d)
    if (centre[d] != other_centre[d])
      return centre[d] > other_centre[d];
  return false;
}

/// The longest edge of the cells in star_, which surround `edge`.
template <int dim>
auto Bisector<dim>::longest_around(const Edge& edge) const -> Edge {
  Edge longest = edge;
  double record = rank(edge);
  for (const Index c : star_)
    for (int i = 0; i < dim; ++i)
      for (int j = i + 1; j <= dim; ++j) {
        const Edge other = {editor_.cell(c)[i], editor_.cell(c)[j]};
        const double length = rank(other);
        if (length > record || (length == record && wins_tie(other, longest))) {
          longest = other;
          record = length;
        }
      }
  return longest;
}

template <int dim>
void Bisector<dim>::refine() {
  pending_ = parallel_collect<Edge>(mesh_.n_vertices(), [&](Index v, auto& edges) {
    for (const Index neighbour : mesh_.neighbours(v))
      if (neighbour > v && is_too_long({v, neighbour}))
        edges.push_back({v, neighbour});
  });
  bisect_pending();
}

template <int dim>
Index Bisector<dim>::midpoint(const Edge& edge) {
  if (const Index child = child_of(edge); child != no_index && editor_.exists(child))
    return child;
  pending_.push_back(edge);
  bisect_pending();
  const Index child = child_of(edge);
  if (child == no_index || !editor_.exists(child))
    throw RunError("the processes hold different meshes near " + describe(editor_.point(edge[0])));
  return child;
}

template <int dim>
void Bisector<dim>::find_star(const Edge& edge) {
  const std::span<const Index> cells = editor_.cells_at(edge[0]);
  star_.resize(cells.size());
  std::size_t size = 0;
  for (const Index c : cells) {
    star_[size] = c;
    size += contains(editor_.cell(c), edge[1]) ? 1 : 0;
  }
  star_.resize(size);
}

// An edge stays on the stack until the longer edges around it are gone (Rivara 1997).
template <int dim>
void Bisector<dim>::bisect_pending() {
  while (!pending_.empty()) {
    const Edge edge = pending_.back();
    find_star(edge);
    if (const Edge longest = longest_around(edge); longest != edge) {
      pending_.push_back(longest);
      continue;
    }
    pending_.pop_back();
    if (!star_.empty())
      bisect(edge);
  }
}

template <int dim>
auto Bisector<dim>::size_between(const Edge& edge, Index midpoint) const -> Size {
  const auto [first, second] = std::minmax(sizes_[edge[0]].near, sizes_[edge[1]].near);
  if (!follows_sizes_ || second == no_index)
    return {};
  const auto size_near = [&](Index old) {
    return Size{size_function_(editor_.point(midpoint), old), old};
  };
  return first == second ? size_near(first)
                         : std::ranges::min(size_near(first), size_near(second), {}, &Size::length);
}

template <int dim>
void Bisector<dim>::bisect(const Edge& edge) {
  if (const Index removed = child_of(edge); removed != no_index) {
    editor_.bisect(edge, star_, removed);
    return;
  }
  if (const std::size_t limit = vertex_limit<dim>() / mesh_.team().size_on_machine();
      sizes_.size() >= limit)
    throw RunError(message("refining near ", describe(editor_.point(edge[0])), " needs over ",
                           limit, " vertices, which do not fit in memory"));
  const Index midpoint = editor_.bisect(edge, star_);
  sizes_.push_back(size_between(edge, midpoint));
  if (!first_child_.empty()) {
    first_child_.push_back(no_index);
    list_as_child(midpoint);
  }
  if (near(midpoint) == no_index)
    return;

  // The cells of the star have all ends of the new edges, but for the second of the old edge.
  ends_.resize(1 + dim * star_.size());
  ends_[0] = edge[1];
  std::size_t n_ends = 1;
  for (const Index c : star_)
    for (const Index end : others_of(editor_.cell(c), midpoint)) {
      ends_[n_ends] = end;
      n_ends += std::ranges::count(std::span(ends_).first(n_ends), end) == 0 ? 1 : 0;
    }
  ends_.resize(n_ends);
  for (const Index end : ends_)
    if (is_too_long({midpoint, end}))
      pending_.push_back({midpoint, end});
}

template class Bisector<2>;
template class Bisector<3>;

}  // namespace isofront::detail
