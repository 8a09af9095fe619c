#pragma once

#include <isofront/base/types.h>

#include <numeric>
#include <vector>

namespace isofront {

/// Lists of indices, stored one after the other. For the library's own use.
struct Adjacency {
  std::vector<std::size_t> offsets{0};  ///< List i is `entries[offsets[i], offsets[i + 1])`.
  std::vector<Index> entries;

  std::size_t size() const { return offsets.size() - 1; }

  std::span<const Index> operator[](std::size_t i) const {
    return {entries.data() + offsets[i], offsets[i + 1] - offsets[i]};
  }

  /// For each of `n_vertices` vertices, the elements that contain it, in ascending order.
  template <typename Element>
  static Adjacency elements_at_vertices(const std::vector<Element>& elements,
                                        std::size_t n_vertices) {
    Adjacency lists;
    // Shifted by one, so that each start has become an end when its list is filled.
    lists.offsets.assign(n_vertices + 2, 0);
    for (const Element& element : elements)
      for (const Index vertex : element)
        ++lists.offsets[vertex + 2];
    std::partial_sum(lists.offsets.begin(), lists.offsets.end(), lists.offsets.begin());
    lists.entries.resize(lists.offsets.back());
    for (Index e = 0; e < elements.size(); ++e)
      for (const Index vertex : elements[e])
        lists.entries[lists.offsets[vertex + 1]++] = e;
    lists.offsets.pop_back();
    return lists;
  }
};

}  // namespace isofront
