#include "support.h"

#include "report/drawing.h"

#include <deal.II/base/utilities.h>

namespace isofront::testing {
namespace {

/// Squares of two triangles each, which crowd towards a corner as `grading` exceeds 1.
VertexData lattice(Index n_squares, double grading) {
  VertexData frame;
  const auto place = [&](Index k) { return std::pow(1.0 * k / n_squares, grading); };
  for (Index i = 0; i <= n_squares; ++i)
    for (Index j = 0; j <= n_squares; ++j) {
      const auto v = static_cast<Index>(frame.points.size());
      frame.points.emplace_back(place(i), place(j), 0);
      if (i > 0 && j > 0) {
        frame.triangles.push_back({v, v - n_squares - 1, v - n_squares - 2});
        frame.triangles.push_back({v, v - n_squares - 2, v - 1});
      }
    }
  return frame;
}

std::size_t drawn_triangles(const VertexData& frame, std::size_t most_cells) {
  const auto bytes =
      dealii::Utilities::decode_base64(drawing_of(frame, most_cells, {})["geometry"]["cells"]);
  return std::ranges::count_if(bytes, [](unsigned char byte) { return byte < 128; }) / 3;
}

TEST(Drawing, IsThinnedOnlyAsFarAsItMustBe) {
  EXPECT_EQ(drawn_triangles(lattice(100, 1), 20'000), 20'000);
  for (const double grading : {1.0, 3.0})
    for (const std::size_t most_cells : {500, 4000, 15'000}) {
      const std::size_t count = drawn_triangles(lattice(100, grading), most_cells);
      EXPECT_LE(count, most_cells);
      EXPECT_GT(count, most_cells / 2);
    }
}

}  // namespace
}  // namespace isofront::testing
