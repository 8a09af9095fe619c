#include "support.h"

#include "base/parallel.h"

#include <atomic>

namespace isofront::testing {
namespace {

TEST(ParallelInvoke, AnErrorDoesNotCutTheOtherJobShort) {
  constexpr std::size_t n = 4000 * block_size;
  std::atomic<std::size_t> count = 0;
  const std::function<void()> counting = [&] { parallel_for(n, [&](std::size_t) { ++count; }); };
  const std::function<void()> failing = [] { throw InputError("failed"); };
  EXPECT_EQ(error_of([&] { parallel_invoke(failing, counting); }), "failed");
  EXPECT_EQ(error_of([&] { parallel_invoke(counting, failing); }), "failed");
  EXPECT_EQ(count, 2 * n);
}

TEST(ParallelInvoke, PassesOnTheErrorOfTheFirstJob) {
  EXPECT_EQ(error_of([] {
              parallel_invoke([] { throw InputError("first"); },
                              [] { throw InputError("second"); });
            }),
            "first");
}

}  // namespace
}  // namespace isofront::testing
