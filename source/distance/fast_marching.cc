#include "distance/fast_marching.h"

#include "base/prefetch.h"
#include "distance/earliest_face.h"
#include "distance/first_pass.h"
#include "distance/two_passes.h"
#include "mesh/simplex.h"

namespace isofront {
namespace {

/// Finds the first-order distances, and then revises them. See first_pass.h and two_passes.h.
template <int dim>
class Marcher {
 public:
  struct Offer {
    double time;
    bool is_news;
  };

  Marcher(const Mesh<dim>& mesh, const Band& band, std::vector<Arrival<dim>>& arrivals)
      : mesh_(mesh),
        band_(band),
        arrivals_(arrivals),
        nodes_(band.size() + 1),
        upstream_(band.size()) {
    band.update_ghosts(arrivals);
    parallel_for(band.size(), [&](Index row) {
      nodes_[row].known = arrivals[row].distance;
      nodes_[row].point = mesh.point(band.vertex(row));
      nodes_[row].is_free = nodes_[row].known == infinity && band.owns(row);
    });
  }

  void run() {
    MarchQueue queue(band_.share(), arrivals_, &Arrival<dim>::distance);
    FirstPass first_pass(*this, queue);
    for (Index row = 0; row < band_.size(); ++row)
      if (nodes_[row].known < infinity && borders_on_free(row))
        first_pass.start(row, nodes_[row].known);
    first_pass.run();
    // In a cycle, the direction of a first-order ray would be taken for a true one.
    for (const Index row : order_)
      arrivals_[row].direction = {};
    Reviser(band_.share(), upstream_, arrivals_, &Arrival<dim>::distance)
        .run(
            std::move(order_), [&](Index row) { revise(row); },
            [&](Index row) { prefetch(&nodes_[row]); });
  }

  /// A wide front does not fit in the caches. Each loop reads what the one before has fetched.
  void foresee(std::span<const Index> rows) const {
    for (const Index row : rows) {
      prefetch(&arrivals_[row]);
      prefetch(&upstream_[row]);
      prefetch_ends(mesh_.cells_at(band_.vertex(row)));
      prefetch_ends(mesh_.neighbours(band_.vertex(row)));
    }
    for (const Index row : rows) {
      for (const Index c : mesh_.cells_at(band_.vertex(row)))
        prefetch(&mesh_.cell(c));
      for (const Index neighbour : mesh_.neighbours(band_.vertex(row)))
        prefetch(&nodes_[node_of(neighbour)]);
    }
  }

  double crossing_time(Index row) const {
    double least = infinity;
    for (const Index neighbour : mesh_.neighbours(band_.vertex(row)))
      if (const Index other = band_.row(neighbour); other != no_index)
        least = std::min(least, offset(row, other).norm_square());
    return std::sqrt(least);
  }

  /// Other rows read only what is `known`, so this can take its own offer.
  Offer solve(Index row) {
    Node& node = nodes_[row];
    Arrival<dim>& arrival = arrivals_[row];
    if (!node.is_free)
      return {arrival.distance, true};
    const Index vertex = band_.vertex(row);
    EarliestFace<dim, dim> faces;
    for (const Index c : mesh_.cells_at(vertex)) {
      const std::array<Index, dim> across = others_of(mesh_.cell(c), vertex);
      double lowest = infinity;
      for (int k = 0; k < dim; ++k) {
        const Node& corner = nodes_[node_of(across[k])];
        faces.set_corner(k, mesh_.periodicity().offset(node.point, corner.point), corner.known);
        lowest = std::min(lowest, corner.known);
      }
      faces.add(c, lowest < infinity);
    }

    const auto& face = faces.result();
    const double length = face.foot.norm();
    // A known vertex is published again, if the gain is worth passing on.
    constexpr double least_gain = 1e-7;
    const bool is_better =
        face.time > 0 &&
        face.time < node.so_far - (node.known < infinity ? least_gain * length : 0);
    if (is_better) {
      arrival = {face.time, -face.foot / length};
      node.so_far = face.time;
      node.check = face.check();
      std::array<Index, dim> corners = others_of(mesh_.cell(face.cell), vertex);
      std::ranges::transform(corners, corners.begin(), [&](Index v) { return band_.row(v); });
      upstream_[row] = Upstream<dim>(corners, face.weights);
    }
    return {node.so_far, is_better || node.known != node.so_far};
  }

  void take(Index, const Offer&) {}

  bool publish(Index row) {
    Node& node = nodes_[row];
    node.is_repeated = node.known < infinity;
    if (node.is_free && !node.is_repeated)
      order_.push_back(row);
    node.known = node.is_free ? node.so_far : arrivals_[row].distance;
    return true;
  }

  template <typename Tell>
  void tell_neighbours(Index row, const Tell& tell) const {
    const Node& node = nodes_[row];
    const Tensor<1, dim> direction = arrivals_[row].direction;
    for (const Index neighbour : mesh_.neighbours(band_.vertex(row))) {
      const Index other = std::min(band_.row(neighbour), band_.size() - 1);
      const Node& target = nodes_[node_of(neighbour)];
      const Tensor<1, dim> way = mesh_.periodicity().offset(target.point, node.point);
      bool may_gain =
          target.check.may_gain(way, node.known - target.so_far,
                                node.is_repeated && contains(upstream_[other].corners, row));
      may_gain &= target.is_free;
      tell(other, std::min(target.so_far, node.known - direction * way), may_gain);
    }
  }

 private:
  static constexpr double infinity = std::numeric_limits<double>::infinity();

  /// What the first pass reads of a neighbour, in one cache line.
  struct alignas(64) Node {
    double known = infinity;  // The distance, once it is given or published.
    double so_far = infinity;
    Point<dim> point;
    RayCheck<dim> check;
    bool is_free = false;  // Whether this marcher may lower it.
    bool is_repeated = false;
  };

  /// The last node stands for all that is outside the band.
  Index node_of(Index vertex) const { return std::min(band_.row(vertex), band_.size()); }

  Tensor<1, dim> offset(Index from, Index to) const {
    return mesh_.periodicity().offset(nodes_[from].point, nodes_[to].point);
  }

  bool borders_on_free(Index row) const {
    return std::ranges::any_of(mesh_.neighbours(band_.vertex(row)),
                               [&](Index vertex) { return nodes_[node_of(vertex)].is_free; });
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
      offsets[count] = offset(row, corners[count]);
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
  std::vector<Upstream<dim>> upstream_;
  std::vector<Index> order_;
};

}  // namespace

template <int dim>
void fast_marching(const Mesh<dim>& mesh, const Band& band, std::vector<Arrival<dim>>& arrivals) {
  Marcher<dim>(mesh, band, arrivals).run();
}

template void fast_marching(const Mesh<2>&, const Band&, std::vector<Arrival<2>>&);
template void fast_marching(const Mesh<3>&, const Band&, std::vector<Arrival<3>>&);

}  // namespace isofront
