#include "report/slice.h"

#include "mesh/simplex.h"

#include <map>

namespace isofront {

VertexData middle_slice(const VertexData& frame) {
  const auto [lower, upper] = bounds_of(frame.points);
  const double middle = (lower[1] + upper[1]) / 2;
  VertexData slice;
  slice.arrays = frame.arrays;
  for (VertexData::Array& array : slice.arrays)
    array.values.clear();
  std::map<std::pair<Index, Index>, Index> numbers;
  const auto crossing = [&](Index a, Index b) {
    const auto [entry, is_new] =
        numbers.try_emplace({a, b}, static_cast<Index>(slice.points.size()));
    if (!is_new)
      return entry->second;
    const double share = (middle - frame.points[a][1]) / (frame.points[b][1] - frame.points[a][1]);
    slice.points.push_back(frame.points[a] + share * (frame.points[b] - frame.points[a]));
    for (std::size_t k = 0; k < frame.arrays.size(); ++k)
      for (std::size_t c = 0, n = frame.arrays[k].n_components; c < n; ++c)
        slice.arrays[k].values.push_back(
            std::lerp(frame.arrays[k].values[a * n + c], frame.arrays[k].values[b * n + c], share));
    return entry->second;
  };
  for (Cell<3> cell : frame.tetrahedra) {
    const auto n_below = std::partition(cell.begin(), cell.end(),
                                        [&](Index v) { return frame.points[v][1] < middle; }) -
                         cell.begin();
    std::vector<Index> corners;
    for (std::ptrdiff_t i = 0; i < n_below; ++i)
      for (std::ptrdiff_t j = n_below; j < 4; ++j)
        corners.push_back(crossing(cell[i], cell[j]));
    for (std::size_t k = 2; k < corners.size(); ++k)
      slice.triangles.push_back({corners[k - 2], corners[k - 1], corners[k]});
  }
  return slice;
}

}  // namespace isofront
