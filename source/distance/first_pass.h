#pragma once

#include "base/parallel_chunks.h"
#include "distance/march_queue.h"

namespace isofront {

/// The first pass of marching. A vertex is solved only when it is due, from all its known
/// neighbours at once, and so mostly just once. The vertices of a batch are solved side by side
/// from what was known before it, so no result depends on the threads. One that should have waited
/// for another is solved again.
///
/// The `Marcher` has:
///   foresee(vertices)              prefetches what solving them reads
///   crossing_time(vertex)          of its shortest edge
///   solve(vertex)                  an Offer with a `time` and `is_news`; it changes nothing that
///                                  solving another vertex reads
///   take(vertex, offer)
///   publish(vertex)                makes it known, or returns false
///   tell_neighbours(vertex, tell)  calls tell(other, time, may_gain), with a guess of that one's
///   time
template <typename Marcher, typename Item>
class FirstPass {
 public:
  /// The arguments must outlive this object.
  FirstPass(Marcher& marcher, MarchQueue<Item>& queue) : marcher_(marcher), queue_(queue) {}

  void start(Index vertex, double time) { queue_.push(vertex, time, MarchWidth(width_at(vertex))); }

  void run() {
    queue_.run([&](std::span<const Index> batch) { visit(batch); },
               [&](Index vertex) { return width_at(vertex); });
  }

 private:
  static constexpr std::size_t chunk = 32;

  struct Solved {
    typename Marcher::Offer offer;
    MarchWidth width;
  };

  struct Notice {
    Index vertex = 0;
    double time = 0;
    MarchWidth width;
  };

  double width_at(Index vertex) const { return 0.4 * marcher_.crossing_time(vertex); }

  void visit(std::span<const Index> batch) {
    solved_.resize(std::max(solved_.size(), batch.size()));
    parallel_chunks(batch.size(), chunk, [&](std::size_t begin, std::size_t end) {
      marcher_.foresee(batch.subspan(begin, end - begin));
      for (std::size_t i = begin; i < end; ++i)
        solved_[i] = {marcher_.solve(batch[i]), MarchWidth(width_at(batch[i]))};
    });
    news_.clear();
    for (std::size_t i = 0; i < batch.size(); ++i) {
      const auto& [offer, width] = solved_[i];
      if (!offer.is_news)
        continue;
      marcher_.take(batch[i], offer);
      if (width.rounded(offer.time) > queue_.now() + width.step())
        queue_.push(batch[i], offer.time, width);  // The guess was too early.
      else if (marcher_.publish(batch[i]))
        news_.emplace_back(batch[i], width);
    }
    spread_news();
  }

  void spread_news() {
    const std::size_t n_chunks = (news_.size() + chunk - 1) / chunk;
    told_.resize(std::max(told_.size(), n_chunks));
    parallel_chunks(news_.size(), chunk, [&](std::size_t begin, std::size_t end) {
      auto told = std::move(told_[begin / chunk]);  // Neighbouring lists share a cache line.
      std::size_t count = 0;
      for (const auto& news : std::span(news_).subspan(begin, end - begin))
        marcher_.tell_neighbours(news.first, [&](Index other, double time, bool may_gain) {
          if (count == told.size())
            told.resize(2 * count + 4 * chunk);
          told[count] = {other, time, news.second};
          const bool is_sooner = time < queue_.due(other);
          count += std::size_t{may_gain} & std::size_t{is_sooner};  // No branch can be predicted.
        });
      told.resize(count);
      told_[begin / chunk] = std::move(told);
    });
    for (const auto& told : std::span(told_).first(n_chunks))
      for (const auto& [vertex, time, width] : told)
        queue_.push(vertex, time, width);
  }

  Marcher& marcher_;
  MarchQueue<Item>& queue_;
  std::vector<Solved> solved_;
  std::vector<std::pair<Index, MarchWidth>> news_;
  std::vector<std::vector<Notice>> told_;
};

}  // namespace isofront
