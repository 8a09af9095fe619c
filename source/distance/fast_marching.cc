#include "distance/fast_marching.h"

#include "distance/domain.h"
#include "distance/march_queue.h"
#include "distance/two_passes.h"
#include "mesh/simplex.h"

namespace isofront {
namespace {

/// Finds the first-order distances, and then revises them. See two_passes.h.
template <int dim>
class Marcher {
 public:
  Marcher(const Mesh<dim>& mesh, const Band& band, std::vector<Arrival<dim>>& arrivals)
      : mesh_(mesh),
        band_(band),
        arrivals_(arrivals),
        nodes_(band.size() + 1),
        upstream_(band.size()) {
    band.update_ghosts(arrivals);
    for (Index row = 0; row < band.size(); ++row) {
      nodes_[row].known = arrivals[row].distance;
      if (nodes_[row].known == infinity && band.owns(row))
        nodes_[row].to_beat = infinity;
    }
  }

  void run() {
    for (Index row = 0; row < band_.size(); ++row)
      if (nodes_[row].known < infinity && borders_on_unknown(row))
        queue_.push(row);
    queue_.run([&](Index row) { accept(row); });
    Reviser(band_.share(), upstream_, arrivals_, &Arrival<dim>::distance)
        .run(std::move(order_), [&](Index row) { revise(row); });
  }

 private:
  static constexpr double infinity = std::numeric_limits<double>::infinity();

  /// What the choice of faces reads of a row.
  struct Node {
    double known = infinity;     // The distance, once it is given or accepted.
    double to_beat = -infinity;  // The distance so far, if this marcher may lower it.
  };

  /// The row to update, then the corners of a face other than the newest row.
  template <int n>
  using Job = std::array<Index, n>;

  /// The last node stands for all that is outside the band.
  Index node_of(Index vertex) const { return std::min(band_.row(vertex), band_.size()); }

  bool borders_on_unknown(Index row) const {
    return std::ranges::any_of(mesh_.neighbours(band_.vertex(row)), [&](Index vertex) {
      return band_.contains(vertex) && nodes_[band_.row(vertex)].known == infinity;
    });
  }

  void accept(Index row) {
    if (nodes_[row].known == infinity && band_.owns(row))
      order_.push_back(row);
    nodes_[row].known = arrivals_[row].distance;
    const auto [n_edges, n_triangles] = list_jobs(row);
    for (const Job<3>& job : std::span(triangles_).first(n_triangles))
      try_face<3>(row, job);
    for (const Job<2>& job : std::span(edges_).first(n_edges))
      try_face<2>(row, job);
    for (const Index neighbour : mesh_.neighbours(band_.vertex(row)))
      if (const Index target = node_of(neighbour); nodes_[row].known < nodes_[target].to_beat)
        try_face<1>(row, {target});
  }

  // Free of branches, which could not be predicted. In space, the faces across from a vertex pass
  // each of their edges once in either direction, unless the vertex lies on the boundary.
  std::pair<std::size_t, std::size_t> list_jobs(Index row) {
    const Index vertex = band_.vertex(row);
    const std::span<const Index> cells = mesh_.cells_at(vertex);
    edges_.resize(std::max(edges_.size(), cells.size() * 2 * dim));
    triangles_.resize(edges_.size());
    const double newest = nodes_[row].known;
    const bool is_open = mesh_.is_on_boundary(vertex);
    std::size_t n_edges = 0;
    std::size_t n_triangles = 0;
    for (const Index c : cells) {
      std::array<Index, dim> across = others_of(mesh_.cell(c), vertex);
      for (Index& corner : across)
        corner = node_of(corner);
      const auto may_gain = [&](Index target, double earliest, double latest) -> std::size_t {
        return (latest < infinity ? 1 : 0) &
               (std::min(newest, earliest) < nodes_[target].to_beat ? 1 : 0);
      };
      for (int k = 0; k < dim; ++k) {
        const Index next = across[(k + 1) % dim];
        const double first = nodes_[next].known;
        edges_[n_edges] = {across[k], next};
        n_edges += may_gain(across[k], first, first);
        if constexpr (dim == 3) {
          const Index last = across[(k + 2) % dim];
          const double second = nodes_[last].known;
          triangles_[n_triangles] = {across[k], next, last};
          n_triangles += may_gain(across[k], std::min(first, second), std::max(first, second));
          if (is_open) {
            edges_[n_edges] = {across[k], last};
            n_edges += may_gain(across[k], second, second);
          }
        }
      }
    }
    return {n_edges, n_triangles};
  }

  /// Offers the linear solution through a face, unless the ray misses it.
  template <int n>
  void try_face(Index newest, Job<n> rows) {
    const Index target = std::exchange(rows[0], newest);
    std::array<Tensor<1, dim>, n> offsets;
    Tensor<2, n> gram;
    Tensor<1, n> lead;
    double least_product = 0;
    for (int i = 0; i < n; ++i) {
      offsets[i] = mesh_.offset(band_.vertex(target), band_.vertex(rows[i]));
      lead[i] = nodes_[rows[i]].known - nodes_[newest].known;
      for (int j = 0; j <= i; ++j)
        gram[i][j] = gram[j][i] = offsets[i] * offsets[j];
      least_product = std::min(least_product, gram[i][0]);
    }
    // A vertex can depend on a later one only across an obtuse angle.
    if (nodes_[newest].known >= nodes_[target].to_beat && least_product == 0)
      return;
    Tensor<1, n> weights;
    weights[0] = 1;
    if constexpr (n > 1)
      if (!find_foot(gram, lead, weights))
        return;
    const double distance =
        nodes_[newest].known + weights * lead + std::sqrt(weights * (gram * weights));

    // An accepted vertex is accepted again, if the gain is worth passing on.
    constexpr double least_gain = 1e-7;
    Node& node = nodes_[target];
    const double gain = node.to_beat - distance;
    if (!(gain > 0 && distance > 0) ||
        (node.known < infinity && gain < least_gain * offsets[0].norm()))
      return;
    arrivals_[target].distance = node.to_beat = distance;
    if (node.known < infinity)
      node.known = distance;
    upstream_[target] = {};
    for (int i = 0; i < n; ++i) {
      upstream_[target].corners[i] = rows[i];
      upstream_[target].weights[i] = static_cast<float>(weights[i]);
    }
    queue_.push(target);
  }

  /// At the foot y of the ray,  sum l_k (d_k + grad d_k . (y - y_k) / 2)  is exact for quadratics.
  void revise(Index row) {
    const auto& [corners, rounded] = upstream_[row];
    const double total = std::accumulate(rounded.begin(), rounded.end(), 0.0);
    std::array<Tensor<1, dim>, dim> offsets;
    std::array<Tensor<1, dim>, dim> directions;
    std::array<double, dim> weights{};
    int count = 0;
    for (; count < dim && corners[count] != no_index; ++count) {
      offsets[count] = mesh_.offset(band_.vertex(row), band_.vertex(corners[count]));
      directions[count] = arrivals_[corners[count]].direction;
      weights[count] = rounded[count] / total;
    }
    const auto at_foot = [&](const auto& values) {
      return std::inner_product(weights.begin(), weights.end(), values.begin(), Tensor<1, dim>());
    };

    // Rays are straight, so directions are handed on. That of the linear solution is less accurate,
    // and serves where rays from two sides meet, or bend around a corner.
    const bool is_smooth = at_foot(directions) * unit(at_foot(offsets)) < -0.97;
    if (is_smooth)
      aim<dim, dim>(offsets, count, unit(at_foot(directions)), weights);
    const Tensor<1, dim> foot = at_foot(offsets);
    Arrival<dim> result{foot.norm(), unit(is_smooth ? at_foot(directions) : -foot)};
    for (int k = 0; k < count; ++k)
      result.distance +=
          weights[k] * (arrivals_[corners[k]].distance + directions[k] * (foot - offsets[k]) / 2);
    if (result.distance > 0)
      arrivals_[row] = result;
  }

  const Mesh<dim>& mesh_;
  const Band& band_;
  std::vector<Arrival<dim>>& arrivals_;
  std::vector<Node> nodes_;
  std::vector<Job<2>> edges_;
  std::vector<Job<3>> triangles_;
  std::vector<Upstream<dim>> upstream_;
  std::vector<Index> order_;
  MarchQueue<Arrival<dim>> queue_{band_.share(), arrivals_, &Arrival<dim>::distance};
};

}  // namespace

template <int dim>
void fast_marching(const Mesh<dim>& mesh, const Band& band, std::vector<Arrival<dim>>& arrivals) {
  Marcher<dim>(mesh, band, arrivals).run();
}

template void fast_marching(const Mesh<2>&, const Band&, std::vector<Arrival<2>>&);
template void fast_marching(const Mesh<3>&, const Band&, std::vector<Arrival<3>>&);

}  // namespace isofront
