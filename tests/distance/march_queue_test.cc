#include "support.h"

#include "distance/march_queue.h"

#include <rapidcheck/gtest.h>

#include <random>

namespace isofront::testing {
namespace {

struct Timed {
  double time = 0;
};

// Each visit lowers some others to just above itself, so they overtake those already foreseen.
RC_GTEST_PROP(MarchQueue, VisitsEachVertexOnceAndInOrder, (unsigned int seed)) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> fraction;
  std::vector<Timed> items(1 + random() % 100);
  const Share alone;
  MarchQueue<Timed> queue(alone, items, &Timed::time);
  for (Index vertex = 0; vertex < items.size(); ++vertex) {
    items[vertex].time = fraction(random);
    queue.push(vertex);
  }
  std::vector<int> visits(items.size());
  std::vector<double> times;
  queue.run([&](Index vertex) {
    ++visits[vertex];
    times.push_back(items[vertex].time);
    const auto other = static_cast<Index>(random() % items.size());
    if (const double time = times.back() + 0.05 * fraction(random); time < items[other].time) {
      items[other].time = time;
      queue.push(other);
    }
  });
  RC_ASSERT(std::ranges::is_sorted(times));
  RC_ASSERT(visits == std::vector<int>(items.size(), 1));
}

}  // namespace
}  // namespace isofront::testing
