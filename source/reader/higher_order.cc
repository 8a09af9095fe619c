#include "reader/higher_order.h"

#include <algorithm>
#include <cmath>

namespace isofront::reader {

auto InnerNodes::samples(CellShape shape, std::span<const double> reference, int parts,
                         const ShapeFunctions& functions) -> std::vector<Sample> {
  std::vector<Sample> found;
  const auto add = [&](const std::array<int, 3>& corners, int second, int third) {
    const double unit = 1.0 / parts;
    const std::array shares = {(parts - second - third) * unit, second * unit, third * unit};
    FileGrid::Place place{};
    for (int k = 0; k < 3 && corners[k] >= 0; ++k)
      for (int d = 0; d < 3; ++d)
        place[d] += shares[k] * reference[3 * corners[k] + d];
    found.push_back({corners, shares, functions(place)});
  };
  const int n_corners = facts_of(shape).n_corners;
  for (int a = 0; a < n_corners; ++a)
    for (int b = 0; b < a; ++b) {
      for (int i = 1; i < parts; ++i)
        add({a, b, -1}, i, 0);
      for (int c = 0; c < b; ++c)
        for (int i = 1; i < parts; ++i)
          for (int j = 1; i + j < parts; ++j)
            add({a, b, c}, i, j);
    }
  return found;
}

void InnerNodes::add(const std::vector<Sample>& samples, std::span<const FileGrid::Node> nodes) {
  bool is_new = false;
  for (std::size_t s = 0; s < samples.size(); ++s) {
    const auto& [slots, shares, weights] = samples[s];
    const std::array corners = {nodes[slots[0]], nodes[slots[1]],
                                slots[2] < 0 ? FileGrid::no_node : nodes[slots[2]]};
    if (s == 0 || slots != samples[s - 1].corners) {
      std::array key = corners;
      std::ranges::sort(key);
      is_new = done_.insert(key).second;
    }
    if (!is_new)
      continue;
    const auto own = std::ranges::max_element(weights);
    const bool is_a_node = std::ranges::all_of(
        weights, [&](const double& weight) { return &weight == &*own || std::abs(weight) < 1e-9; });
    grid_.inner_nodes.push_back(
        {corners, shares, is_a_node ? nodes[own - weights.begin()] : grid_.blend(nodes, weights)});
  }
}

}  // namespace isofront::reader
