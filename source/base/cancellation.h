#pragma once

#include <chrono>
#include <functional>

namespace isofront {

/// While this lives, long computations on its thread call `check` now and then, which may throw to
/// end them.
class Cancellation {
 public:
  explicit Cancellation(std::function<void()> check);
  Cancellation(const Cancellation&) = delete;
  Cancellation& operator=(const Cancellation&) = delete;
  ~Cancellation();

  /// For places where an error is safe to throw.
  static void poll();

 private:
  std::function<void()> check_;
  Cancellation* outer_;
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
};

}  // namespace isofront
