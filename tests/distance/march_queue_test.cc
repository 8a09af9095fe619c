#include "support.h"

#include "distance/march_queue.h"

#include <rapidcheck/gtest.h>

#include <random>

namespace isofront::testing {
namespace {

struct Timed {
  double time = 0;
};

// Each visit lowers another vertex to just above itself.
RC_GTEST_PROP(MarchQueue, VisitsEachVertexOnceAndWithinAWidthOfItsTime, (unsigned int seed)) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> fraction;
  std::vector<Timed> items(1 + random() % 100);
  const auto width_at = [](Index vertex) { return 0.01 * (vertex % 4); };
  const Share alone;
  MarchQueue<Timed> queue(alone, items, &Timed::time);
  const auto set = [&](Index vertex, double time) {
    items[vertex].time = time;
    queue.push(vertex, time, MarchWidth(width_at(vertex)));
  };
  for (Index vertex = 0; vertex < items.size(); ++vertex)
    set(vertex, fraction(random));
  std::vector<int> visits(items.size());
  std::vector<double> times;
  const auto visit = [&](std::span<const Index> batch) {
    times.push_back(queue.now());
    for (const Index vertex : batch) {
      ++visits[vertex];
      RC_ASSERT(queue.now() <= items[vertex].time);
      RC_ASSERT(items[vertex].time <= queue.now() + width_at(vertex));
    }
    const auto other = static_cast<Index>(random() % items.size());
    if (const double time = queue.now() + 0.05 * fraction(random);
        visits[other] == 0 && time < items[other].time)
      set(other, time);
  };
  queue.run(visit, width_at);
  RC_ASSERT(std::ranges::is_sorted(times));
  RC_ASSERT(visits == std::vector<int>(items.size(), 1));
}

}  // namespace
}  // namespace isofront::testing
