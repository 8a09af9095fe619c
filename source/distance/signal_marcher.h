#pragma once

#include "base/parallel.h"
#include "distance/earliest_face.h"
#include "distance/first_pass.h"
#include "distance/vertex_frame.h"
#include "mesh/simplex.h"

#include <optional>

namespace isofront {

/// Fast marching for arrival times; see first_pass.h and two_passes.h. Where the medium and the
/// wave are smooth, a VertexFrame picks the face. Elsewhere each is tried. The arguments must
/// outlive this object.
template <int dim, int spacedim>
class SignalMarcher {
 public:
  struct Offer {
    double time = 0;
    bool is_news = false;
    bool is_better = false;
    Signal<spacedim> signal{};
    Upstream<dim> face{};
    Index cell = no_index;
  };

  SignalMarcher(const MarchingMesh<dim, spacedim>& domain, const Medium<dim, spacedim>& medium,
                const ArrivalProblem<spacedim>& problem)
      : domain_(domain),
        medium_(medium),
        problem_(problem),
        signals_(domain.points.size()),
        nodes_(signals_.size()),
        upstream_(signals_.size()) {}

  /// A signal that `is_final` is never improved by marching.
  void start(Index vertex, const Signal<spacedim>& signal, bool is_final) {
    if (signal.time < signals_[vertex].time && domain_.share.owns(vertex)) {
      signals_[vertex] = signal;
      signals_[vertex].ring = 1 + most_rings;
      nodes_[vertex].is_final = is_final;
      nodes_[vertex].is_start = true;
      first_pass_.start(vertex, signal.time);
    }
  }

  const std::vector<Signal<spacedim>>& run() {
    // The second pass may make times earlier, and the last isochrone needs some rings beyond it.
    if (std::isfinite(last_)) {
      const double first = std::ranges::min(signals_, {}, &Signal<spacedim>::time).time;
      last_ += 0.1 * std::abs(last_ - domain_.share.team().min(first));
    }
    first_pass_.run();
    if (problem_.order != 2 || problem_.norm != Norm::euclidean)
      return signals_;
    parallel_for(nodes_.size(), [&](Index vertex) {
      if (!is_known(vertex))
        upstream_[vertex] = {};
    });
    const auto revise = [&](Index vertex) {
      signals_[vertex] = update().revised(nodes_[vertex].cell, vertex, upstream_[vertex]);
    };
    Reviser(domain_.share, upstream_, signals_, &Signal<spacedim>::time)
        .run(std::move(order_), revise, [&](Index vertex) { prefetch(&nodes_[vertex]); });
    return signals_;
  }

  void foresee(std::span<const Index> vertices) const {
    for (const Index vertex : vertices) {
      prefetch_ends(domain_.cells_at(vertex));
      prefetch_ends(domain_.neighbours(vertex));
    }
    for (const Index vertex : vertices) {
      for (const Index cell : domain_.cells_at(vertex))
        prefetch(&domain_.cells[cell]);
      for (const Index other : domain_.neighbours(vertex)) {
        prefetch(&nodes_[other]);
        prefetch(&domain_.points[other]);
      }
    }
  }

  double crossing_time(Index vertex) const {
    double least = infinity;
    for (const Index other : domain_.neighbours(vertex))
      least =
          std::min(least, medium_.length(vertex, domain_.offset(vertex, other)) *
                              std::min(medium_.slowness_of(vertex), medium_.slowness_of(other)));
    return least;
  }

  Offer solve(Index vertex) {
    Offer offer{signals_[vertex].time};
    if (is_free(vertex)) {
      if (!try_earliest_face(vertex, offer))
        try_new_faces(vertex, offer);
      nodes_[vertex].solved_at = publications_;
    }
    offer.is_news = offer.time < infinity && offer.time != nodes_[vertex].published;
    return offer;
  }

  void take(Index vertex, const Offer& offer) {
    if (!offer.is_better)
      return;
    Node& node = nodes_[vertex];
    if (is_known(vertex) && node.revisits < UINT8_MAX)
      ++node.revisits;
    node.cell = offer.cell;
    upstream_[vertex] = offer.face;
    signals_[vertex] = offer.signal;
  }

  bool publish(Index vertex) {
    const Signal<spacedim>& signal = signals_[vertex];
    if (signal.time > last_ && signal.ring > most_rings)
      return false;
    Node& node = nodes_[vertex];
    if (!is_known(vertex) && is_free(vertex))
      order_.push_back(vertex);
    node.published = signal.time;
    node.published_at = ++publications_;
    node.origin = signal.origin;
    return true;
  }

  template <typename Tell>
  void tell_neighbours(Index vertex, const Tell& tell) const {
    const Signal<spacedim>& signal = signals_[vertex];
    const Tensor<1, spacedim> gradient = signal.gradient + medium_.tilt(vertex);
    for (const Index other : domain_.neighbours(vertex))
      if (is_free(other) && may_gain(other, vertex)) {
        const double speeding = medium_.slowness_of(other) / medium_.slowness_of(vertex);
        const double rise =
            gradient * domain_.offset(vertex, other) * (speeding < 1 ? speeding : 1);
        tell(other, std::min(nodes_[other].published, signal.time + rise), true);
      }
  }

 private:
  static constexpr double infinity = std::numeric_limits<double>::infinity();
  static constexpr int most_rings = 4;
  static constexpr int most_delays = 8;  // From then on, a vertex only gains, so the march ends.

  struct alignas(64) Node {
    double published = infinity;  // The time that the neighbours know.
    Index origin = no_index;      // Of that signal.
    Index cell = no_index;        // From which it came.
    Index published_at = 0;       // These two count publications.
    Index solved_at = 0;
    double frame_time = infinity;  // These three are from the VertexFrame, if that served.
    Index frame_origin = no_index;
    RayCheck<spacedim> check;
    std::uint8_t revisits = 0;
    bool is_final : 1 = false;
    bool is_start : 1 = false;
  };

  bool is_known(Index vertex) const { return nodes_[vertex].published < infinity; }
  bool is_free(Index vertex) const {
    return !nodes_[vertex].is_final && domain_.share.owns(vertex);
  }
  LocalUpdate<dim, spacedim> update() const { return {domain_, medium_, problem_, signals_}; }

  VertexFrame<dim, spacedim> frame_at(Index vertex, Index origin) const {
    return {domain_, medium_, vertex,
            origin == no_index ? nullptr : &problem_.source_points[origin].point};
  }

  bool may_gain(Index vertex, Index from) const {
    const Node& node = nodes_[vertex];
    if (node.frame_time == infinity || node.frame_origin != nodes_[from].origin)
      return true;
    const VertexFrame<dim, spacedim> frame = frame_at(vertex, node.frame_origin);
    const Tensor<1, spacedim> place = frame.place(from);
    return node.check.may_gain(place,
                               nodes_[from].published + frame.delay(from, place) - node.frame_time,
                               contains(upstream_[vertex].corners, from));
  }

  /// That of all known neighbours, if the frame serves.
  std::optional<Index> common_origin(Index vertex) const {
    const auto is_smooth = [&](Index cell) {
      return medium_.kind(cell) == Medium<dim, spacedim>::Kind::smooth;
    };
    if (medium_.norm() != Norm::euclidean ||
        !std::ranges::all_of(domain_.cells_at(vertex), is_smooth))
      return std::nullopt;
    std::optional<Index> origin;
    for (const Index other : domain_.neighbours(vertex))
      if (is_known(other) &&
          std::exchange(origin, nodes_[other].origin).value_or(nodes_[other].origin) !=
              nodes_[other].origin)
        return std::nullopt;
    return origin;
  }

  /// Returns whether the frame serves.
  bool try_earliest_face(Index vertex, Offer& offer) {
    Node& node = nodes_[vertex];
    const bool had_frame = std::exchange(node.frame_time, infinity) < infinity;
    const std::optional<Index> origin = common_origin(vertex);
    if (!origin)
      return false;
    const VertexFrame<dim, spacedim> frame = frame_at(vertex, *origin);
    const std::span<const Index> neighbours = domain_.neighbours(vertex);
    thread_local std::vector<std::pair<Tensor<1, spacedim>, double>> seen;
    auto& corners = seen;
    corners.clear();
    for (const Index other : neighbours) {
      const Tensor<1, spacedim> place = frame.place(other);
      if (*origin != no_index && frame.is_beside_tip(place))
        return false;
      corners.emplace_back(
          place, is_known(other) ? nodes_[other].published + frame.delay(other, place) : infinity);
    }
    EarliestFace<dim, spacedim> faces;
    for (const Index cell : domain_.cells_at(vertex)) {
      const std::array<Index, dim> across = others_of(domain_.cells[cell], vertex);
      double lowest = infinity;
      for (int k = 0; k < dim; ++k) {
        Index slot = 0;  // The neighbours are sorted.
        for (const Index other : neighbours)
          slot += other < across[k] ? 1 : 0;
        faces.set_corner(k, corners[slot].first, corners[slot].second);
        lowest = std::min(lowest, corners[slot].second);
      }
      faces.add(cell, lowest < infinity);
    }

    const auto& found = faces.result();
    const Upstream<dim> face(others_of(domain_.cells[found.cell], vertex), found.weights);
    double lowest = infinity;
    for (const Index corner : face.corners)
      lowest = corner == no_index ? lowest : std::min(lowest, nodes_[corner].published);
    node.frame_time = found.time;
    node.frame_origin = *origin;
    node.check = found.check();
    const Signal<spacedim> signal = update().through(found.cell, vertex, face);
    // The frame only estimates, so a face that it chose among fewer neighbours may have been a
    // little earlier. To keep that would make the time depend on the order of the march.
    Offer anew{had_frame && !node.is_start && node.revisits < most_delays ? infinity : offer.time};
    weigh(vertex, signal, face, found.cell, lowest, anew);
    if (anew.is_better)
      offer = anew;
    return true;
  }

  void try_new_faces(Index vertex, Offer& offer) const {
    LocalUpdate<dim, spacedim> local = update();
    const auto age = [&](Index corner) { return nodes_[corner].published_at; };
    for (const Index cell : domain_.cells_at(vertex)) {
      const Cell<dim>& vertices = domain_.cells[cell];
      std::array<Index, dim> across = others_of(vertices, vertex);
      std::ranges::sort(across, std::greater<>(), age);
      // Each corner that is new is tried with those that were known before it.
      for (int first = 0; first < dim && age(across[first]) > nodes_[vertex].solved_at; ++first) {
        std::array<int, dim> sources{};
        std::size_t count = 0;
        double lowest = infinity;
        for (int k = first; k < dim && is_known(across[k]); ++k) {
          sources[count++] = slot_of(vertices, across[k]);
          lowest = std::min(lowest, signals_[across[k]].time);
        }
        // At the tip or an edge of a source's cone, a vertex can be earlier than all corners of its
        // face.
        if (const Index origin = signals_[across[first]].origin;
            origin != no_index &&
            (medium_.norm() != Norm::euclidean ||
             medium_.is_next_to(problem_.source_points[origin].point, cell, vertex)))
          lowest = problem_.source_points[origin].time;
        if (lowest >= offer.time)
          continue;
        const Signal<spacedim> signal =
            local(cell, slot_of(vertices, vertex), std::span(sources).first(count), offer.time);
        weigh(vertex, signal, local.upstream(), cell, lowest, offer);
      }
    }
  }

  /// Makes a signal the offer if it is better. It cannot be earlier than `lowest`.
  void weigh(Index vertex, const Signal<spacedim>& signal, const Upstream<dim>& face, Index cell,
             double lowest, Offer& offer) const {
    const double present = signals_[vertex].time;
    if (!(signal.time > lowest && signal.time < offer.time) ||
        (is_known(vertex) &&
         std::abs(present - signal.time) <= least_gain(vertex) * (present - lowest)))
      return;
    int nearest = most_rings;
    for (const Index from : face.corners)
      if (from != no_index)
        nearest = std::min(nearest, signals_[from].time > last_ ? signals_[from].ring : 0);
    offer = {signal.time, true, true, signal, face, cell};
    offer.signal.ring = 1 + nearest;
  }

  /// For which a vertex is published again, as a share of the time from the sources. Among needles,
  /// ever smaller gains go round without end, so it grows once a vertex has had many.
  double least_gain(Index vertex) const {
    constexpr int ordinary_revisits = 32;
    const int revisits = nodes_[vertex].revisits;
    return revisits <= ordinary_revisits
               ? 1e-6
               : std::min(1e-2, std::ldexp(1e-6, revisits - ordinary_revisits));
  }

  const MarchingMesh<dim, spacedim>& domain_;
  const Medium<dim, spacedim>& medium_;
  const ArrivalProblem<spacedim>& problem_;
  double last_ = problem_.end;
  std::vector<Signal<spacedim>> signals_;
  std::vector<Node> nodes_;
  std::vector<Upstream<dim>> upstream_;
  std::vector<Index> order_;
  Index publications_ = 0;
  MarchQueue<Signal<spacedim>> queue_{domain_.share, signals_, &Signal<spacedim>::time};
  FirstPass<SignalMarcher, Signal<spacedim>> first_pass_{*this, queue_};
};

}  // namespace isofront
