#include "support.h"

#include "distance/indexed_heap.h"

#include <rapidcheck/gtest.h>

namespace isofront::testing {
namespace {

using Changes = std::vector<std::pair<std::uint8_t, std::int8_t>>;

RC_GTEST_PROP(IndexedHeap, GivesEachVertexOnceInTheOrderOfItsLastValue, (const Changes& changes)) {
  IndexedHeap heap;
  std::map<Index, double> values;
  for (const auto& [vertex, value] : changes)
    heap.set(vertex % 32, values[vertex % 32] = value % 8);
  for (; !values.empty(); heap.pop()) {
    const auto lowest =
        std::ranges::min_element(values, {}, [](const auto& entry) { return entry.second; });
    RC_ASSERT(heap.top().vertex == lowest->first);
    values.erase(lowest);
  }
  RC_ASSERT(heap.empty());
}

}  // namespace
}  // namespace isofront::testing
