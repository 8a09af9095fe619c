#pragma once

#include <cstddef>
#include <functional>

namespace isofront {

/// Calls `work(begin, end)` for each `chunk` items of [0, n). It is for items so dear, or so few,
/// that the usual blocks would leave threads idle.
void parallel_chunks(std::size_t n, std::size_t chunk,
                     const std::function<void(std::size_t, std::size_t)>& work);

}  // namespace isofront
