#include "base/parallel.h"

#include <isofront/base/threads.h>

#include "base/cancellation.h"
#include "base/parallel_chunks.h"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/parallel_invoke.h>
#include <tbb/task_arena.h>

#include <array>
#include <atomic>
#include <chrono>
#include <exception>
#include <memory>
#include <thread>

namespace isofront {

void set_thread_count(unsigned int count) {
  static std::unique_ptr<tbb::global_control> limit;
  limit.reset();
  if (count > 0)
    limit =
        std::make_unique<tbb::global_control>(tbb::global_control::max_allowed_parallelism, count);
}

unsigned int thread_count() {
  const std::size_t limit =
      tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism);
  return static_cast<unsigned int>(
      std::min(limit, static_cast<std::size_t>(tbb::info::default_concurrency())));
}

void parallel_chunks(std::size_t n, std::size_t chunk,
                     const std::function<void(std::size_t, std::size_t)>& work) {
  const std::size_t count = (n + chunk - 1) / chunk;
  const auto run = [&](std::size_t k) { work(k * chunk, std::min(n, (k + 1) * chunk)); };
  Cancellation::poll();
  if (count == 1)
    run(0);
  else if (count > 1)
    tbb::parallel_for(std::size_t{0}, count, run);
}

void parallel_blocks(std::size_t n, const std::function<void(std::size_t, std::size_t)>& work) {
  parallel_chunks(n, block_size, work);
}

void start_threads() {
  const unsigned int count = thread_count();
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(20);
  std::atomic<unsigned int> started = 0;
  tbb::parallel_for(0U, count, [&](unsigned int) {
    for (++started; started < count && std::chrono::steady_clock::now() < deadline;)
      std::this_thread::yield();
  });
}

void on_one_thread(const std::function<void()>& job) {
  tbb::task_arena(1).execute(job);
}

// If TBB saw an error, it would cut the other job's loops short, and let that job go on.
void parallel_invoke(const std::function<void()>& first, const std::function<void()>& second) {
  std::array<std::exception_ptr, 2> errors;
  const auto attempt = [](const std::function<void()>& job, std::exception_ptr& error) {
    try {
      job();
    } catch (...) {
      error = std::current_exception();
    }
  };
  tbb::parallel_invoke([&] { attempt(second, errors[1]); }, [&] { attempt(first, errors[0]); });
  for (const std::exception_ptr& error : errors)
    if (error)
      std::rethrow_exception(error);
}

}  // namespace isofront
