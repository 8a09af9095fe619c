#include "report/drawing.h"

#include "base/base64.h"
#include "mesh/simplex.h"

#include <numeric>
#include <unordered_map>

namespace isofront {
namespace {

using Json = nlohmann::ordered_json;
using Place = std::array<std::int64_t, 3>;

constexpr std::int64_t n_steps = 65535;  // Along the diagonal of a frame.

/// Each number as its difference from the one `stride` before, with the sign in the lowest bit, in
/// groups of seven bits, in base 64.
std::string packed(const std::vector<std::int64_t>& numbers, std::size_t stride) {
  std::vector<unsigned char> bytes;
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    const std::int64_t difference = numbers[i] - (i < stride ? 0 : numbers[i - stride]);
    std::int64_t rest = difference < 0 ? -2 * difference - 1 : 2 * difference;
    for (; rest >= 128; rest >>= 7)
      bytes.push_back(128 | (rest & 127));
    bytes.push_back(rest);
  }
  return to_base64(bytes);
}

struct Thinned {
  std::vector<Index> originals;
  std::vector<std::int64_t> cells;
};

/// Merges the vertices in each block of `width` steps.
template <std::size_t n>
Thinned thinned(const std::vector<Place>& places, const std::vector<std::array<Index, n>>& cells,
                std::int64_t width) {
  Thinned result;
  std::vector<Index> numbers(places.size());
  std::unordered_map<std::int64_t, Index> blocks;
  for (Index v = 0; v < places.size(); ++v) {
    const auto [x, y, z] = places[v];
    const auto [block, is_new] =
        blocks.try_emplace(x / width << 32 | y / width << 16 | z / width, result.originals.size());
    if (is_new)
      result.originals.push_back(v);
    numbers[v] = block->second;
  }
  for (std::array<Index, n> cell : cells) {
    for (Index& vertex : cell)
      vertex = numbers[vertex];
    if (cell[0] != cell[1] && cell[0] != cell[n - 1] && cell[n - 2] != cell[n - 1])
      result.cells.insert(result.cells.end(), cell.begin(), cell.end());
  }
  return result;
}

/// With the narrowest blocks that leave at most `most_cells`. Narrow blocks are many and so costly
/// to try, which bisection mostly avoids.
template <std::size_t n>
Thinned thinned_to(const std::vector<Place>& places, const std::vector<std::array<Index, n>>& cells,
                   std::size_t most_cells) {
  std::int64_t too_narrow = 1;
  std::int64_t wide = cells.size() <= most_cells ? 1 : n_steps + 1;
  while (wide > too_narrow * 5 / 4 + 1) {
    const std::int64_t width = std::lround(std::sqrt(too_narrow * wide));
    (thinned(places, cells, width).cells.size() <= n * most_cells ? wide : too_narrow) = width;
  }
  return thinned(places, cells, wide);
}

/// Only the place of its zero is drawn, so phi's range is that on the cut cells.
double largest_near_front(const VertexData& frame, const std::vector<double>& phi) {
  double largest = 0;
  for (const Cell<2>& cell : frame.triangles)
    if (const auto [low, high] = std::minmax({phi[cell[0]], phi[cell[1]], phi[cell[2]]});
        low < 0 && high >= 0)
      largest = std::max({largest, -low, high});
  return largest > 0 ? largest : std::abs(phi[0]);
}

Json field_of(const VertexData& frame, const VertexData::Array& array,
              const std::vector<Index>& originals, const std::string& side) {
  std::vector<double> values;
  for (const Index v : originals) {
    const double* const first = &array.values[v * array.n_components];
    values.push_back(array.n_components == 1 ? *first
                                             : std::sqrt(std::inner_product(
                                                   first, first + array.n_components, first, 0.0)));
  }
  auto [low, high] = std::ranges::minmax(values);
  if (const auto phi = std::ranges::find(frame.arrays, "phi", &VertexData::Array::name);
      !side.empty() && phi != frame.arrays.end()) {
    std::vector<double> own;
    for (std::size_t v = 0; v < values.size(); ++v)
      if ((phi->values[originals[v]] < 0) == (side == "inside"))
        own.push_back(values[v]);
    if (own.empty())
      return nullptr;
    low = std::ranges::min(own);
    high = std::ranges::max(own);
  }
  if (array.name == "phi") {
    high = largest_near_front(frame, array.values);
    low = -high;
  }
  std::vector<std::int64_t> levels(values.size());
  for (std::size_t v = 0; v < values.size() && high > low; ++v)
    levels[v] = std::lround(255 * std::clamp((values[v] - low) / (high - low), 0.0, 1.0));
  return {{"low", low}, {"high", high}, {"levels", packed(levels, 1)}};
}

}  // namespace

Json drawing_of(const VertexData& frame, std::size_t most_cells,
                const std::map<std::string, std::string>& sides) {
  if (frame.points.empty())
    return nullptr;
  const auto [lower, upper] = bounds_of(frame.points);
  const double step = std::max(lower.distance(upper) / n_steps, std::numeric_limits<double>::min());
  std::vector<Place> places(frame.points.size());
  for (std::size_t v = 0; v < places.size(); ++v)
    for (int d = 0; d < 3; ++d)
      places[v][d] = std::lround((frame.points[v][d] - lower[d]) / step);

  const std::size_t n_corners = frame.triangles.empty() ? 2 : 3;
  const Thinned kept = n_corners == 2 ? thinned_to(places, frame.lines, most_cells)
                                      : thinned_to(places, frame.triangles, most_cells);
  std::vector<std::int64_t> coordinates;
  for (const Index v : kept.originals)
    coordinates.insert(coordinates.end(), places[v].begin(), places[v].end());

  Json fields = Json::object();
  for (const VertexData::Array& array : frame.arrays)
    if (array.name != "normal" && array.name != "component" && array.name != "line" &&
        array.name != "reached")
      if (Json field = field_of(frame, array, kept.originals,
                                sides.contains(array.name) ? sides.at(array.name) : "");
          !field.is_null()) {
        if (sides.contains(array.name))
          field["side"] = sides.at(array.name);
        fields[array.name] = std::move(field);
      }
  return {{"geometry",
           {{"lower", {lower[0], lower[1], lower[2]}},
            {"upper", {upper[0], upper[1], upper[2]}},
            {"step", step},
            {"corners", n_corners},
            {"isThinned", std::max(frame.lines.size(), frame.triangles.size()) > most_cells},
            {"points", packed(coordinates, 3)},
            {"cells", packed(kept.cells, n_corners)}}},
          {"fields", fields}};
}

}  // namespace isofront
