#pragma once

#include <isofront/base/share.h>

#include "base/parallel_chunks.h"
#include "base/prefetch.h"

#include <algorithm>
#include <array>
#include <vector>

// Marching is of first order and monotone, and notes from which face each vertex was reached. A
// second pass then finds the values of second order from those faces. Second-order values during
// the march would not do: one that comes from a provisional neighbour can be too low, and is never
// raised.

namespace isofront {

/// The corners of the face from which a vertex was reached; no_index for those without weight.
template <int dim>
struct Upstream {
  Upstream() { corners.fill(no_index); }
  Upstream(const std::array<Index, dim>& face, const std::array<double, dim>& shares) : Upstream() {
    for (int k = 0, count = 0; k < dim; ++k)
      if (shares[k] > 0) {
        corners[count] = face[k];
        weights[count++] = static_cast<float>(shares[k]);
      }
  }

  std::array<Index, dim> corners;
  std::array<float, dim> weights{};
};

/// Moves `weights` towards the point of a face from which the unit `direction` leads to the origin.
template <int dim, int spacedim>
void aim(const std::array<Tensor<1, spacedim>, dim>& offsets, int count,
         const Tensor<1, spacedim>& direction, std::array<double, dim>& weights) {
  const auto sideways = [&](const Tensor<1, spacedim>& vector) {
    return vector - (vector * direction) * direction;
  };
  Tensor<1, spacedim> miss;
  for (int k = 0; k < count; ++k)
    miss += weights[k] * sideways(offsets[k]);
  std::array<Tensor<1, spacedim>, dim - 1> edges;
  Tensor<2, dim - 1> gram;
  Tensor<1, dim - 1> pull;
  for (int i = 0; i < dim - 1; ++i) {
    if (i + 1 < count)
      edges[i] = sideways(offsets[i + 1] - offsets[0]);
    pull[i] = -(edges[i] * miss);
    for (int j = 0; j <= i; ++j)
      gram[i][j] = gram[j][i] = i + 1 < count ? edges[i] * edges[j] : (i == j ? 1 : 0);
  }
  const Tensor<1, dim - 1> change = dealii::invert(gram) * pull;
  std::array<double, dim> aimed = weights;
  for (int i = 0; i < dim - 1; ++i) {
    aimed[i + 1] += change[i];
    aimed[0] -= change[i];
  }
  constexpr double most_outside = 0.3;
  if (std::ranges::all_of(aimed, [](double weight) { return weight > -most_outside; }))
    weights = aimed;
}

/// The second pass. It revises each vertex that has an upstream face, after that face's corners.
/// Where faces form a cycle, a corner that must wait is shifted meanwhile as its fellows have been.
/// The vertices are first sorted into levels, within which none depends on another.
template <int dim, typename Item>
class Reviser {
 public:
  /// The arguments must outlive this object.
  Reviser(const Share& share, const std::vector<Upstream<dim>>& upstream, std::vector<Item>& items,
          double Item::*value)
      : share_(share),
        upstream_(upstream),
        items_(items),
        value_(value),
        states_(items.size(), waiting),
        shifts_(items.size()),
        levels_(items.size()) {
    for (Index vertex = 0; vertex < items.size(); ++vertex)
      if (upstream[vertex].corners[0] == no_index)
        states_[vertex] = done;
  }

  /// `order` has the own vertices, about as they were accepted. Each round goes as far as the
  /// ghosts allow. One that gets nowhere has met a cycle across members. `foresee(vertex)`
  /// prefetches what `revise` reads of a vertex or a corner, beside its item.
  template <typename Revise, typename Foresee>
  void run(std::vector<Index> order, const Revise& revise, const Foresee& foresee) {
    share_.update_ghosts(states_);
    for (std::size_t left = share_.team().sum(order.size()); left > 0;) {
      for (std::size_t i = 0; i < order.size(); ++i) {
        prefetch(&upstream_[order[std::min<std::size_t>(i + prefetch_lead, order.size() - 1)]]);
        descend(order[i]);
      }
      revise_levels(revise, foresee);
      std::erase_if(order, [&](Index vertex) { return states_[vertex] == done; });
      std::ranges::replace(states_, blocked, waiting);
      share_.update_ghosts(states_);
      share_.update_ghosts(shifts_);
      share_.update_ghosts(items_);
      const std::size_t before = std::exchange(left, share_.team().sum(order.size()));
      breaks_cycles_ = left == before;
    }
  }

 private:
  enum State : std::uint8_t { waiting, started, blocked, done };

  double& value(Index vertex) { return items_[vertex].*value_; }

  /// Bit k of `late` is set if corner k comes after the vertex.
  struct Job {
    Index vertex;
    unsigned int late;
  };

  void descend(Index first) {
    if (states_[first] == waiting &&
        std::ranges::all_of(upstream_[first].corners, [&](Index corner) {
          return corner == no_index || states_[corner] == done;
        }))
      return plan(first);
    for (stack_.assign(1, first); !stack_.empty();) {
      const Index vertex = stack_.back();
      if (states_[vertex] == waiting) {
        states_[vertex] = started;
        for (const Index corner : upstream_[vertex].corners)
          if (corner != no_index && states_[corner] == waiting && share_.owns(corner))
            stack_.push_back(corner);
        continue;
      }
      stack_.pop_back();
      if (states_[vertex] == started && must_wait(vertex))
        states_[vertex] = blocked;
      else if (states_[vertex] == started)
        plan(vertex);
    }
  }

  // Each cycle has a vertex with a corner that is no earlier than itself.
  bool must_wait(Index vertex) {
    return std::ranges::any_of(upstream_[vertex].corners, [&](Index corner) {
      return corner != no_index && (states_[corner] == waiting || states_[corner] == blocked) &&
             (!breaks_cycles_ || value(corner) < value(vertex));
    });
  }

  void plan(Index vertex) {
    const auto& corners = upstream_[vertex].corners;
    Job job{vertex, 0};
    Index level = levels_[vertex];
    for (int k = 0; k < dim && corners[k] != no_index; ++k) {
      level = std::max(level, levels_[corners[k]]);
      job.late |= states_[corners[k]] == done ? 0 : 1U << k;
    }
    levels_[vertex] = level + 1;
    for (int k = 0; k < dim; ++k)
      if ((job.late >> k & 1U) != 0)
        levels_[corners[k]] = level + 1;
    jobs_.resize(std::max<std::size_t>(jobs_.size(), level + 1));
    jobs_[level].push_back(job);
    states_[vertex] = done;
  }

  template <typename Revise, typename Foresee>
  void revise_levels(const Revise& revise, const Foresee& foresee) {
    for (std::vector<Job>& level : jobs_) {
      parallel_chunks(level.size(), 32, [&](std::size_t begin, std::size_t end) {
        const auto jobs = std::span(level).subspan(begin, end - begin);
        const auto fetch = [&](Index vertex) {
          prefetch(&items_[vertex]);
          foresee(vertex);
        };
        for (const Job& job : jobs) {
          prefetch(&upstream_[job.vertex]);
          prefetch(&shifts_[job.vertex]);
          fetch(job.vertex);
        }
        for (const Job& job : jobs)
          finish(job, revise);
      });
      level.clear();
    }
  }

  template <typename Revise>
  void finish(const Job& job, const Revise& revise) {
    const auto& corners = upstream_[job.vertex].corners;
    double shift = 0;
    for (int k = 0; k < dim && job.late != 0 && corners[k] != no_index; ++k)
      shift = (job.late >> k & 1U) == 0 ? shifts_[corners[k]] : shift;
    for (int k = 0; k < dim; ++k)
      if ((job.late >> k & 1U) != 0)
        value(corners[k]) += shift - std::exchange(shifts_[corners[k]], shift);
    const double before = value(job.vertex);
    revise(job.vertex);
    shifts_[job.vertex] += value(job.vertex) - before;
  }

  const Share& share_;
  const std::vector<Upstream<dim>>& upstream_;
  std::vector<Item>& items_;
  double Item::*value_;
  std::vector<State> states_;
  std::vector<double> shifts_;
  std::vector<Index> levels_;  // The first at which a vertex may be read or changed again.
  std::vector<std::vector<Job>> jobs_;
  std::vector<Index> stack_;
  bool breaks_cycles_ = false;
};

}  // namespace isofront
