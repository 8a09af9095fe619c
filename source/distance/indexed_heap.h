#pragma once

#include <isofront/base/types.h>

#include <vector>

namespace isofront {

/// Gives the vertex with the lowest value, and of equal ones the first. Unlike in
/// std::priority_queue, a value can change, so that no stale entries pile up.
class IndexedHeap {
 public:
  struct Entry {
    double value;
    Index vertex;
  };

  bool empty() const { return entries_.empty(); }
  const Entry& top() const { return entries_[0]; }

  /// Adds a vertex, or changes its value.
  void set(Index vertex, double value) {
    if (vertex >= places_.size())
      places_.resize(std::max<std::size_t>(2 * places_.size(), vertex + 1), no_index);
    std::size_t place = places_[vertex];
    if (place == no_index) {
      place = entries_.size();
      entries_.emplace_back();
    } else if (value > entries_[place].value) {
      place = sink_gap(place);
    }
    rise(place, {value, vertex});
  }

  Entry pop() {
    const Entry first = top();
    const Entry last = entries_.back();
    entries_.pop_back();
    if (!empty())
      rise(sink_gap(0), last);
    places_[first.vertex] = no_index;
    return first;
  }

  static bool precedes(const Entry& a, const Entry& b) {
    return a.value == b.value ? a.vertex < b.vertex : a.value < b.value;
  }

 private:
  void put(std::size_t place, const Entry& entry) {
    entries_[place] = entry;
    places_[entry.vertex] = static_cast<Index>(place);
  }

  /// Moves a gap down to a leaf. That needs no branch that is hard to predict.
  std::size_t sink_gap(std::size_t place) {
    for (std::size_t child = 2 * place + 1; child < entries_.size(); child = 2 * place + 1) {
      if (child + 1 < entries_.size())
        child += precedes(entries_[child + 1], entries_[child]) ? 1 : 0;
      put(std::exchange(place, child), entries_[child]);
    }
    return place;
  }

  void rise(std::size_t place, const Entry& entry) {
    for (; place > 0 && precedes(entry, entries_[(place - 1) / 2]); place = (place - 1) / 2)
      put(place, entries_[(place - 1) / 2]);
    put(place, entry);
  }

  std::vector<Entry> entries_;
  std::vector<Index> places_;  // By vertex.
};

}  // namespace isofront
