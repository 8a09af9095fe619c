#pragma once

#include <isofront/base/share.h>

#include "base/parallel.h"

// The loops of parallel.h, over those of n items that are owned. The results are the whole team's.
namespace isofront {

/// Calls `work(begin, end)` for runs of owned items, none of which spans two blocks.
template <typename Work>
void owned_blocks(const Share& share, std::size_t n, const Work& work) {
  parallel_blocks(n, [&](std::size_t begin, std::size_t end) {
    if (share.team().is_alone())
      return work(begin, end);
    for (std::size_t stop = begin; begin < end; begin = ++stop) {
      while (stop < end && share.owns(stop))
        ++stop;
      if (stop > begin)
        work(begin, stop);
    }
  });
}

template <typename Work>
void owned_for(const Share& share, std::size_t n, const Work& work) {
  parallel_for(n, [&](std::size_t i) {
    if (share.owns(i))
      work(i);
  });
}

template <typename Term>
double owned_sum(const Share& share, std::size_t n, const Term& term) {
  return share.team().sum(
      parallel_sum(n, [&](std::size_t i) -> double { return share.owns(i) ? term(i) : 0; }));
}

/// The largest of zero and the terms.
template <typename Term>
double owned_max(const Share& share, std::size_t n, const Term& term) {
  return share.team().max(
      parallel_max(n, [&](std::size_t i) -> double { return share.owns(i) ? term(i) : 0; }));
}

inline double owned_count(const Share& share, std::size_t n) {
  return share.team().is_alone() ? static_cast<double>(n)
                                 : owned_sum(share, n, [](std::size_t) { return 1.0; });
}

/// parallel_invoke() for jobs that call the team. Its members must make their calls in one order,
/// so there the jobs take turns.
inline void side_by_side(const Team& team, const std::function<void()>& first,
                         const std::function<void()>& second) {
  if (team.is_alone())
    return parallel_invoke(first, second);
  first();
  second();
}

}  // namespace isofront
