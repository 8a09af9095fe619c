#pragma once

#include <isofront/base/share.h>

#include <bit>
#include <cmath>
#include <map>

namespace isofront {

/// The span of times that share a batch: the largest power of two up to `most`.
class MarchWidth {
 public:
  MarchWidth() = default;
  explicit MarchWidth(double most)
      : step_(std::isnormal(most) ? std::bit_cast<double>(std::bit_cast<std::uint64_t>(most) &
                                                          std::uint64_t{0x7FF} << 52U)
                                  : 0) {}
  double step() const { return step_; }
  double rounded(double time) const { return step_ > 0 ? std::floor(time / step_) * step_ : time; }

 private:
  double step_ = 0;
};

/// Hands out the vertices of a march in batches that are due at about the same time. Each time is
/// rounded down to a multiple of a width, a power of two that follows the size of the cells there.
/// So there are few batches, also on a graded mesh.
///
/// The members of a team march at once, and take turns to pass on their ghosts until nothing
/// changes. None runs far ahead of the others, since it would have to do that part again.
template <typename Item>
class MarchQueue {
 public:
  /// `items` are what marching knows of the vertices. The arguments must outlive this object.
  MarchQueue(const Share& share, std::vector<Item>& items, double Item::*value)
      : share_(share), items_(items), value_(value), due_(items.size(), infinity) {}

  /// That of the present batch.
  double now() const { return now_; }

  /// Infinite if the vertex is not in the queue.
  double due(Index vertex) const { return due_[vertex]; }

  /// Does nothing if the vertex is due by then anyway. What has just been missed makes one more
  /// batch, and not many small ones.
  void push(Index vertex, double time, MarchWidth width) {
    constexpr double just = 16;
    if (due_[vertex] <= time)
      return;
    double batch = width.rounded(time);
    if (batch < now_ && time >= now_ - just * width.step())
      batch = now_;
    if (due_[vertex] <= batch)
      return;
    due_[vertex] = batch;
    batches_[batch].push_back(vertex);
  }

  /// The first batch that any member has yet to visit; infinite if there is none.
  double lowest() const { return share_.team().min(own_lowest()); }

  /// `visit(vertices)` may improve owned items, and push. `width_at(vertex)` is asked for ghosts.
  template <typename Visit, typename WidthAt>
  void run(const Visit& visit, const WidthAt& width_at) {
    const Team& team = share_.team();
    if (team.is_alone()) {
      march(infinity, SIZE_MAX, visit);
      return;
    }
    // So many visits take much longer than passing on the ghosts.
    const std::vector<Index> ghosts = share_.ghosts();
    const std::size_t most_visits = 200 + ghosts.size() / 4;
    double stride = infinity;
    for (double start = lowest(); start < infinity;) {
      const double cut_short = team.min(march(start + stride, most_visits, visit));
      take_ghosts(ghosts, width_at);
      const double before = std::exchange(start, lowest());
      stride = cut_short < infinity ? cut_short - before : std::max(1.5 * stride, start - before);
      stride = std::max(stride, 0.0);
    }
  }

 private:
  static constexpr double infinity = std::numeric_limits<double>::infinity();

  double own_lowest() const { return batches_.empty() ? infinity : batches_.begin()->first; }

  /// Returns where the visits ran out; infinity if they sufficed.
  template <typename Visit>
  double march(double horizon, std::size_t most_visits, const Visit& visit) {
    for (std::size_t visits = 0; !batches_.empty() && own_lowest() <= horizon;) {
      if (visits >= most_visits)
        return own_lowest();
      auto batch = batches_.extract(batches_.begin());
      now_ = batch.key();
      std::erase_if(batch.mapped(), [&](Index vertex) {
        const bool has_moved = due_[vertex] != now_;
        due_[vertex] = has_moved ? due_[vertex] : infinity;
        return has_moved;
      });
      visits += batch.mapped().size();
      visit(std::span<Index>(batch.mapped()));
    }
    return infinity;
  }

  template <typename WidthAt>
  void take_ghosts(const std::vector<Index>& ghosts, const WidthAt& width_at) {
    std::vector<double> before(ghosts.size());
    std::ranges::transform(ghosts, before.begin(), [&](Index v) { return items_[v].*value_; });
    share_.update_ghosts(items_);
    for (std::size_t i = 0; i < ghosts.size(); ++i)
      if (const double value = items_[ghosts[i]].*value_; value != before[i])
        push(ghosts[i], value, MarchWidth(width_at(ghosts[i])));
  }

  const Share& share_;
  std::vector<Item>& items_;
  double Item::*value_;
  std::vector<double> due_;
  std::map<double, std::vector<Index>> batches_;
  double now_ = -infinity;
};

}  // namespace isofront
