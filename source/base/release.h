#pragma once

#include <vector>

namespace isofront {

/// Frees the memory of a vector, which clear() and `= {}` keep.
template <typename T>
void release(std::vector<T>& items) {
  std::vector<T>().swap(items);
}

}  // namespace isofront
