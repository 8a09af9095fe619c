#include "base/median.h"

namespace isofront {

// The weighted median of the members' medians splits off at least a quarter of what is left.
double median_of(const Team& team, std::vector<double> own) {
  std::size_t rank = team.sum(own.size()) / 2;
  for (std::span<double> left = own;;) {
    std::vector<std::pair<double, std::size_t>> medians;
    if (!left.empty()) {
      std::ranges::nth_element(left, left.begin() + std::ssize(left) / 2);
      medians.emplace_back(left[left.size() / 2], left.size());
    }
    medians = team.joined(std::move(medians));
    if (medians.empty())
      return 0;
    std::ranges::sort(medians);
    std::size_t total = 0;
    for (const auto& median : medians)
      total += median.second;
    std::size_t passed = 0;
    const double pivot = std::ranges::find_if(medians, [&](const auto& median) {
                           return 2 * (passed += median.second) >= total;
                         })->first;

    const auto equal =
        std::partition(left.begin(), left.end(), [&](double x) { return x < pivot; });
    const auto above = std::partition(equal, left.end(), [&](double x) { return !(x > pivot); });
    const auto n_below = team.sum<std::size_t>(equal - left.begin());
    const auto n_up_to = team.sum<std::size_t>(above - left.begin());
    if (rank >= n_below && rank < n_up_to)
      return pivot;
    left = rank < n_below ? std::span(left.begin(), equal) : std::span(above, left.end());
    rank -= rank < n_below ? 0 : n_up_to;
  }
}

}  // namespace isofront
