#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <vector>

// Loops are cut into blocks whose size does not depend on the number of threads, and the blocks'
// results are combined in order. That makes every result independent of the thread count.
namespace isofront {

inline constexpr std::size_t block_size = 256;

constexpr std::size_t block_count(std::size_t n) {
  return (n + block_size - 1) / block_size;
}

/// Calls `work(begin, end)` for each block of [0, n).
void parallel_blocks(std::size_t n, const std::function<void(std::size_t, std::size_t)>& work);

/// Starts the threads now. TBB ends the process if it cannot start one later, when memory is short.
void start_threads();

/// Runs two jobs side by side, each to its end. If both throw, the first one's error is passed on.
void parallel_invoke(const std::function<void()>& first, const std::function<void()>& second);

/// Runs a job in which other libraries find only one thread. This does not limit any other job.
void on_one_thread(const std::function<void()>& job);

template <typename Work>
void parallel_for(std::size_t n, const Work& work) {
  parallel_blocks(n, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i)
      work(i);
  });
}

/// Folds `term(i)` with `combine`, of which `neutral` is the neutral element.
template <typename T, typename Term, typename Combine>
T parallel_reduce(std::size_t n, const T& neutral, const Term& term, const Combine& combine) {
  std::vector<T> partial(block_count(n), neutral);
  parallel_blocks(n, [&](std::size_t begin, std::size_t end) {
    T result = neutral;
    for (std::size_t i = begin; i < end; ++i)
      result = combine(result, term(i));
    partial[begin / block_size] = result;
  });
  T result = neutral;
  for (const T& part : partial)
    result = combine(result, part);
  return result;
}

template <typename Term>
double parallel_sum(std::size_t n, const Term& term) {
  return parallel_reduce(n, 0.0, term, std::plus<>());
}

/// The largest of zero and the terms.
template <typename Term>
double parallel_max(std::size_t n, const Term& term) {
  return parallel_reduce(n, 0.0, term, [](double a, double b) { return std::max(a, b); });
}

/// Joins, in the order of i, what each `emit(i, items)` appends to `items`.
template <typename T, typename Emit>
std::vector<T> parallel_collect(std::size_t n, const Emit& emit) {
  std::vector<std::vector<T>> parts(block_count(n));
  parallel_blocks(n, [&](std::size_t begin, std::size_t end) {
    std::vector<T> items;
    for (std::size_t i = begin; i < end; ++i)
      emit(i, items);
    parts[begin / block_size] = std::move(items);
  });
  std::size_t total = 0;
  for (const auto& part : parts)
    total += part.size();
  std::vector<T> joined;
  joined.reserve(total);
  for (const auto& part : parts)
    joined.insert(joined.end(), part.begin(), part.end());
  return joined;
}

}  // namespace isofront
