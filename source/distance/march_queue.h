#pragma once

#include <isofront/base/share.h>

#include "base/cancellation.h"
#include "distance/indexed_heap.h"

#include <functional>

namespace isofront {

/// Hands out the vertices of a march in the order of their values.
///
/// The members of a team march at once, and take turns to pass on their ghosts until nothing
/// changes. None runs far ahead of the others, since it would have to do that part again.
template <typename Item>
class MarchQueue {
 public:
  /// `items` are what marching knows of the vertices. The arguments must outlive this object.
  MarchQueue(const Share& share, std::vector<Item>& items, double Item::*value)
      : share_(share), items_(items), value_(value) {}

  /// To be called whenever an item has improved.
  void push(Index vertex) { queue_.set(vertex, items_[vertex].*value_); }

  /// The lowest value that any member has yet to visit; infinite if there is none.
  double lowest() const { return share_.team().min(own_lowest()); }

  /// Is told of some vertices that are due soon, so that it can prefetch what their visits need.
  using Foresee = std::function<void(std::span<const Index>)>;

  /// `visit(vertex)` may improve owned items.
  template <typename Visit>
  void run(const Visit& visit, const Foresee& foresee = {}) {
    const Team& team = share_.team();
    if (team.is_alone()) {
      march(infinity, SIZE_MAX, visit, foresee);
      return;
    }
    // So many visits take much longer than passing on the ghosts.
    const std::vector<Index> ghosts = share_.ghosts();
    const std::size_t most_visits = 200 + ghosts.size() / 4;
    double stride = infinity;
    for (double start = lowest(); start < infinity;) {
      const double cut_short = team.min(march(start + stride, most_visits, visit, foresee));
      take_ghosts(ghosts);
      const double before = std::exchange(start, lowest());
      stride = cut_short < infinity ? cut_short - before : std::max(1.5 * stride, start - before);
    }
  }

 private:
  static constexpr double infinity = std::numeric_limits<double>::infinity();
  static constexpr std::size_t lookahead = 16;

  double own_lowest() const { return queue_.empty() ? infinity : queue_.top().value; }

  /// Returns where the visits ran out; infinity if they sufficed. Vertices leave the heap in
  /// batches, but one that has become lower since still goes first.
  template <typename Visit>
  double march(double horizon, std::size_t visits, const Visit& visit, const Foresee& foresee) {
    std::array<IndexedHeap::Entry, lookahead> batch;
    std::span<const IndexedHeap::Entry> due;
    while (visits > 0) {
      if (due.empty()) {
        std::size_t count = 0;
        while (count < batch.size() && !queue_.empty() && queue_.top().value <= horizon)
          batch[count++] = queue_.pop();
        if (count == 0)
          return infinity;
        due = std::span(batch).first(count);
        if (foresee) {
          std::array<Index, lookahead> vertices;
          std::ranges::transform(due, vertices.begin(), &IndexedHeap::Entry::vertex);
          foresee(std::span(vertices).first(count));
        }
      }
      IndexedHeap::Entry entry = due.front();
      if (!queue_.empty() && IndexedHeap::precedes(queue_.top(), entry))
        entry = queue_.pop();
      else
        due = due.subspan(1);
      if (is_current(entry)) {
        visit(entry.vertex);
        if (--visits % 4096 == 0)
          Cancellation::poll();
      }
    }
    for (const IndexedHeap::Entry& entry : due)
      if (is_current(entry))
        push(entry.vertex);
    return own_lowest() <= horizon ? own_lowest() : infinity;
  }

  bool is_current(const IndexedHeap::Entry& entry) const {
    return entry.value == items_[entry.vertex].*value_;
  }

  void take_ghosts(const std::vector<Index>& ghosts) {
    std::vector<double> before(ghosts.size());
    std::ranges::transform(ghosts, before.begin(), [&](Index v) { return items_[v].*value_; });
    share_.update_ghosts(items_);
    for (std::size_t i = 0; i < ghosts.size(); ++i)
      if (items_[ghosts[i]].*value_ != before[i])
        push(ghosts[i]);
  }

  const Share& share_;
  std::vector<Item>& items_;
  double Item::*value_;
  IndexedHeap queue_;
};

}  // namespace isofront
