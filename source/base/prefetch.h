#pragma once

#include <span>

namespace isofront {

/// How many items of a list a loop should look ahead, if each takes some dozen instructions.
inline constexpr unsigned int prefetch_lead = 12;

/// Asks for memory that is needed soon.
inline void prefetch(const void* address) {
  __builtin_prefetch(address);
  asm volatile("");  // Without a side effect, GCC drops a function that only prefetches.
}

/// Covers a list that lies in at most two cache lines.
template <typename Item>
void prefetch_ends(std::span<const Item> list) {
  if (!list.empty()) {
    prefetch(&list.front());
    prefetch(&list.back());
  }
}

}  // namespace isofront
