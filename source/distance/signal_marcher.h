#pragma once

#include "distance/local_update.h"
#include "distance/march_queue.h"
#include "mesh/simplex.h"

namespace isofront {

/// Fast marching for arrival times. A vertex is accepted again if an obtuse cell, or the metric,
/// lets a later one improve it. The arguments must outlive this object.
template <int dim, int spacedim>
class SignalMarcher {
 public:
  SignalMarcher(const MarchingMesh<dim, spacedim>& domain, const Medium<dim, spacedim>& medium,
                const ArrivalProblem<spacedim>& problem)
      : domain_(domain),
        medium_(medium),
        sources_(problem.source_points),
        stop_(problem.end),
        is_revised_(problem.order == 2 && problem.norm == Norm::euclidean),
        signals_(domain.points.size()),
        states_(domain.points.size(), State::open),
        upstream_(signals_.size()),
        upstream_cells_(signals_.size()),
        update_(domain, medium, problem, signals_) {}

  /// A signal that `is_final` is never improved by marching.
  void start(Index vertex, const Signal<spacedim>& signal, bool is_final) {
    if (signal.time < signals_[vertex].time && domain_.share.owns(vertex)) {
      take(vertex, signal);
      states_[vertex] = is_final ? State::final : State::open;
    }
  }

  const std::vector<Signal<spacedim>>& run() {
    const Share& share = domain_.share;
    // The second pass may make times earlier, and the last isochrone needs some rings beyond it.
    last_ = std::isfinite(stop_) ? stop_ + 0.1 * std::abs(stop_ - queue_.lowest()) : stop_;
    queue_.run([&](Index vertex) { accept(vertex); });
    if (!is_revised_)
      return signals_;
    for (Index vertex = 0; vertex < signals_.size(); ++vertex)
      if (states_[vertex] == State::open)
        upstream_[vertex] = {};
    Reviser(share, upstream_, signals_, &Signal<spacedim>::time)
        .run(std::move(order_), [&](Index vertex) {
          signals_[vertex] = update_.revised(upstream_cells_[vertex], vertex, upstream_[vertex]);
        });
    return signals_;
  }

 private:
  enum class State : std::uint8_t { open, accepted, final };
  static constexpr int most_rings = 4;

  void accept(Index vertex) {
    if (signals_[vertex].time > last_ && signals_[vertex].ring > most_rings)
      return;
    if (states_[vertex] == State::open) {
      states_[vertex] = State::accepted;
      if (domain_.share.owns(vertex))
        order_.push_back(vertex);
    }
    for (const Index cell : domain_.cells_at[vertex])
      update_cell(cell, vertex);
  }

  void take(Index vertex, const Signal<spacedim>& signal) {
    int nearest = most_rings;
    for (const Index from : upstream_[vertex].corners)
      if (from != no_index)
        nearest = std::min(nearest, signals_[from].time > last_ ? signals_[from].ring : 0);
    signals_[vertex] = signal;
    signals_[vertex].ring = 1 + nearest;
    queue_.push(vertex);
  }

  /// For which a vertex is accepted again, as a share of the time from the sources. Among needles,
  /// ever smaller gains go round without end, so it grows once a vertex has had many.
  double least_gain(Index vertex) const {
    constexpr int ordinary_revisits = 32;
    return revisits_[vertex] <= ordinary_revisits
               ? 1e-6
               : std::min(1e-2, std::ldexp(1e-6, revisits_[vertex] - ordinary_revisits));
  }

  void update_cell(Index cell, Index newest) {
    const Cell<dim>& vertices = domain_.cells[cell];
    const int first = slot_of(vertices, newest);
    for (int target = 0; target <= dim; ++target) {
      const Index vertex = vertices[target];
      if (target == first || states_[vertex] == State::final || !domain_.share.owns(vertex))
        continue;
      std::array<int, dim> sources{first};
      std::size_t count = 1;
      double lowest = signals_[newest].time;
      for (int k = 0; k <= dim; ++k)
        if (k != first && k != target && states_[vertices[k]] != State::open) {
          sources[count++] = k;
          lowest = std::min(lowest, signals_[vertices[k]].time);
        }
      // At the tip or an edge of a source's cone, a vertex can be earlier than all corners of its
      // face.
      if (const Index origin = signals_[newest].origin;
          origin != no_index && (medium_.norm() != Norm::euclidean ||
                                 medium_.is_next_to(sources_[origin].point, cell, vertex)))
        lowest = sources_[origin].time;
      const double present = signals_[vertex].time;
      if (lowest >= present)
        continue;
      const Signal<spacedim> signal = update_(cell, target, std::span(sources).first(count));
      if (signal.time > lowest && signal.time < present &&
          (states_[vertex] == State::open ||
           present - signal.time > least_gain(vertex) * (present - lowest))) {
        if (states_[vertex] != State::open && revisits_[vertex] < UINT8_MAX)
          ++revisits_[vertex];
        upstream_[vertex] = update_.upstream();
        upstream_cells_[vertex] = cell;
        take(vertex, signal);
      }
    }
  }

  const MarchingMesh<dim, spacedim>& domain_;
  const Medium<dim, spacedim>& medium_;
  const std::vector<PointSource<spacedim>>& sources_;
  double stop_;
  double last_ = stop_;
  bool is_revised_;
  std::vector<Signal<spacedim>> signals_;
  std::vector<State> states_;
  std::vector<Upstream<dim>> upstream_;
  std::vector<Index> upstream_cells_;
  std::vector<std::uint8_t> revisits_ = std::vector<std::uint8_t>(signals_.size());
  std::vector<Index> order_;
  LocalUpdate<dim, spacedim> update_;
  MarchQueue<Signal<spacedim>> queue_{domain_.share, signals_, &Signal<spacedim>::time};
};

}  // namespace isofront
