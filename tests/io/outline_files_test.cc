#include "support.h"

#include <isofront/io/read_outline.h>

#include "base/describe.h"
#include "io/sample_files.h"
#include "io/text.h"
#include "mesh/simplex.h"

#include <iomanip>

namespace isofront::testing {
namespace {

/// A tetrahedron of volume 1/6 in map coordinates, in each format.
struct FarTetrahedron {
  FarTetrahedron() {
    for (const Point<3>& corner :
         {Point<3>(), Point<3>(1, 0, 0), Point<3>(0, 1, 0), Point<3>(0, 0, 1)})
      points.push_back(corner + Point<3>(500000.1, 5400000.3, 300));
  }

  std::string place(Index point) const { return message(std::setprecision(17), points[point]); }

  std::string stl() const {
    std::string text = "solid a facet and a vertex\n";
    for (const auto& [a, b, c] : facets)
      text += message("facet normal 0 0 0\n outer loop\n  vertex ", place(a), "\n  vertex ",
                      place(b), "\n\n  vertex ", place(c), "\n endloop\nendfacet\n");
    return text + "end solid";
  }

  std::string obj() const {
    std::string text = "mtllib missing.mtl\n";
    for (Index point = 0; point < 4; ++point)
      text += message("  v ", place(point), '\n');
    for (const auto& [a, b, c] : facets)
      text += message("\tf ", a + 1, "//1 ", b + 1, "/1/1 \\\n", static_cast<int>(c) - 4, '\n');
    return text;
  }

  std::string ply(bool is_binary) const {
    std::string bytes = message("ply\nformat ", is_binary ? "binary_little_endian" : "ascii",
                                " 1.0\nelement vertex 4\nproperty double x\nproperty double y\n"
                                "property double z\nelement face 4\n"
                                "property list uchar ushort vertex_index\nend_header\n");
    for (Index point = 0; point < 4; ++point)
      bytes += is_binary ? std::string(reinterpret_cast<const char*>(&points[point]), 24)
                         : place(point) + '\n';
    for (const auto& [a, b, c] : facets)
      bytes += is_binary ? std::string{3, static_cast<char>(a), 0, static_cast<char>(b),
                                       0, static_cast<char>(c), 0}
                         : message("\n3 ", a, ' ', b, ' ', c);
    return bytes;
  }

  std::vector<Point<3>> points;
  std::vector<std::array<Index, 3>> facets = {{0, 2, 1}, {0, 1, 3}, {1, 2, 3}, {2, 0, 3}};
};

template <int dim>
double volume_in_file(const std::string& name, const std::string& bytes) {
  const TemporaryFolder folder;
  const Outline<dim> outline = read_outline<dim>(write_file(folder.path() / name, bytes));
  double volume = 0;
  for (const auto& facet : outline.facets) {
    FacetCorners<dim> corners;
    std::ranges::transform(facet, corners.begin(), [&](Index p) { return outline.points[p]; });
    volume += area_vector<dim>(corners) * (corners[0] - outline.points[0]) / dim;
  }
  return volume;
}

TEST(OutlineFiles, SurfacesKeepTheirDigitsAndAreRefusedIfCutOff) {
  const FarTetrahedron body;
  for (const auto& file :
       std::vector<std::pair<std::string, std::string>>{{"a.stl", body.stl()},
                                                        {"a.obj", body.obj()},
                                                        {"a.ply", body.ply(false)},
                                                        {"b.ply", body.ply(true)}}) {
    const auto& [name, bytes] = file;
    EXPECT_NEAR(volume_in_file<3>(name, bytes), 1.0 / 6, 1e-8) << name;
    if (name != "b.ply") {
      EXPECT_NEAR(volume_in_file<3>(name, forms_of(bytes).back()), 1.0 / 6, 1e-8) << name;
    }
    const std::size_t kept = name == "a.obj" ? bytes.find("5400001") : bytes.size() - 8;
    EXPECT_THAT(error_of([&] { volume_in_file<3>(file.first, file.second.substr(0, kept)); }),
                HasSubstr("cut off"))
        << name;
  }
}

TEST(OutlineFiles, ABinaryStlMayStartWithSolidAndEndWithMore) {
  const FarTetrahedron body;
  std::string bytes = "solid" + std::string(75, ' ') + std::string{4, 0, 0, 0};
  for (const auto& facet : body.facets) {
    std::array<float, 12> numbers{};
    for (int k = 0; k < 9; ++k)
      numbers[3 + k] = static_cast<float>((body.points[facet[k / 3]] - body.points[0])[k % 3]);
    bytes.append(reinterpret_cast<const char*>(numbers.data()), sizeof numbers).append(2, '\0');
  }
  EXPECT_NEAR(volume_in_file<3>("a.stl", bytes + std::string(60, 'x')), 1.0 / 6, 1e-7);
  bytes.pop_back();
  EXPECT_THAT(error_of([&] { volume_in_file<3>("a.stl", bytes); }), HasSubstr("cut off"));
}

TEST(OutlineFiles, APolygonNeedNotBeConvex) {
  // An L of area 3, one above the first point, is the base of a cone of volume 1.
  EXPECT_NEAR(volume_in_file<3>(
                  "a.obj",
                  "v 0 0 0\nv 2 1 1\nv 1 1 1\nv 1 2 1\nv 0 2 1\nv 0 0 1\nv 2 0 1\nf 2 3 4 5 6 7\n"),
              1, 1e-12);
}

TEST(OutlineFiles, TablesPickTheirColumnsByName) {
  for (const auto& [header, row] : {std::pair(",x,y", "I,X,Y"),
                                    {"Unnamed: 0,x,y", "I,X,Y"},
                                    {",0,1", "I,X,Y"},
                                    {R"("x" "y")", R"("I" X Y)"},
                                    {"Point ID;Y [m];X [m];note", "P I;Y;X;"},
                                    {R"("Points:0","Points:1","Points:2")", "X,Y,I"},
                                    {"name,x_mm,y_mm,comment", R"(a b,X,Y,"c, d")"},
                                    {"", "I X Y"}}) {
    std::string text = header;
    int index = 0;
    for (const auto& [x, y] : {std::pair("0.5", "0.25"), {"2.5", "0.25"}, {"1.5", "1.25"}}) {
      std::string line = row;
      replace_all(line, "I", std::to_string(index++));
      replace_all(line, "X", x);
      replace_all(line, "Y", y);
      text += '\n' + line;
    }
    EXPECT_EQ(volume_in_file<2>("a.csv", text), 1) << text;
  }
  for (const char* const text :
       {"n,x,y\na,#N/A,0\nb,1,0\nc,1,1\nd,0,1\n", "n,x,y\nb,1,0\nc,1,1\nd,0,1\nTotal,2,2\n"})
    EXPECT_THAT(error_of([&] { volume_in_file<2>("a.csv", text); }), HasSubstr("expected x and y"));
  EXPECT_THAT(error_of([] { volume_in_file<2>("a.csv", "x_old,y_old,x_new,y_new\n1,2,3,4\n"); }),
              HasSubstr("could be a coordinate"));
}

}  // namespace
}  // namespace isofront::testing
