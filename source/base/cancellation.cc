#include "base/cancellation.h"

#include <utility>

namespace isofront {
namespace {

thread_local Cancellation* innermost = nullptr;

}  // namespace

Cancellation::Cancellation(std::function<void()> check)
    : check_(std::move(check)), outer_(std::exchange(innermost, this)) {}

Cancellation::~Cancellation() {
  innermost = outer_;
}

void Cancellation::poll() {
  if (innermost == nullptr)
    return;
  if (const auto now = std::chrono::steady_clock::now();
      now - innermost->last_ > std::chrono::milliseconds(100)) {
    innermost->last_ = now;
    innermost->check_();
  }
}

}  // namespace isofront
