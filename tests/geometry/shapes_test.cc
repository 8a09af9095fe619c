#include "support.h"

#include <isofront/io/read_outline.h>

#include "base/sampling.h"
#include "geometry/search/facet_tree.h"
#include "mesh/simplex.h"

namespace isofront::testing {
namespace {

template <typename>
class ShapeTest : public ::testing::Test {};
TYPED_TEST_SUITE(ShapeTest, Dimensions);

/// The box [-half, half]^dim, moved along x.
template <int dim>
Outline<dim> box_outline(double half, double shift = 0, bool inside_out = false,
                         Outline<dim> outline = {}) {
  const Mesh<dim> mesh = regular_mesh<dim>(8);
  const auto first = static_cast<Index>(outline.points.size());
  for (const Point<dim>& point : mesh.points())
    outline.points.emplace_back(half * point)[0] += shift;
  for (const auto [cell, k] : mesh.boundary_faces()) {
    auto& facet = outline.facets.emplace_back(face_of(mesh.cell(cell), k));
    for (Index& corner : facet)
      corner += first;
    if (inside_out)
      std::swap(facet[0], facet[1]);
  }
  return outline;
}

template <int dim>
std::string box_distance(const std::string& half, const std::string& x = "x") {
  const auto gap = [&](const std::string& axis) { return "abs(" + axis + ") - " + half; };
  const std::string z = dim == 2 ? "-9" : gap("z");
  return "(sqrt(max(" + gap(x) + ", 0)^2 + max(" + gap("y") + ", 0)^2 + max(" + z +
         ", 0)^2) + min(0, max(" + gap(x) + ", " + gap("y") + ", " + z + ")))";
}

template <int dim>
double error_of_shape(const ScalarFunction<dim>& function, const std::string& exact) {
  const std::vector<Point<dim>> points = shaken_mesh<dim>(11).points();
  return errors_between(sample<dim>(function, points, 0), values_at(points, exact)).max;
}

TYPED_TEST(ShapeTest, DistanceIsExactWhicheverWayFacetsFace) {
  constexpr int dim = TypeParam::value;
  for (const int every : {1000000, 1, 3}) {
    Outline<dim> outline = box_outline<dim>(0.5);
    for (std::size_t f = every - 1; f < outline.facets.size(); f += every)
      std::swap(outline.facets[f][0], outline.facets[f][1]);
    const Shape<dim> shape = shape_of(outline);
    EXPECT_LT(error_of_shape<dim>(shape.function, box_distance<dim>("0.5")), 1e-14);
    EXPECT_EQ(shape.defects.size(), every == 3 || (every == 1 && dim == 3) ? 1U : 0U);
    EXPECT_TRUE(shape.is_distance);
  }
}

TYPED_TEST(ShapeTest, ARayCountsTheBodiesAroundItsStart) {
  constexpr int dim = TypeParam::value;
  const Outline<dim> outline = box_outline<dim>(0.45, 0.2, false, box_outline<dim>(0.65));
  std::vector<FacetCorners<dim>> facets;
  for (const auto& facet : outline.facets)
    std::ranges::transform(facet, facets.emplace_back().begin(),
                           [&](Index p) { return outline.points[p]; });
  const FacetTree<dim> tree(facets, true);
  const Mesh<dim> mesh = regular_mesh<dim>(10);
  const auto first = values_at(mesh.points(), box_distance<dim>("0.65"));
  const auto second = values_at(mesh.points(), box_distance<dim>("0.45", "x - 0.2"));
  for (Index v = 0; v < mesh.n_vertices(); ++v)
    EXPECT_EQ(tree.winding_number(mesh.point(v)), (first[v] < 0 ? 1 : 0) + (second[v] < 0 ? 1 : 0));
}

TYPED_TEST(ShapeTest, HolesAreBridgedAndReported) {
  constexpr int dim = TypeParam::value;
  Outline<dim> outline = box_outline<dim>(0.5);
  outline.facets.erase(outline.facets.begin() + 13);
  const Shape<dim> shape = shape_of(outline);
  EXPECT_LT(error_of_shape<dim>(shape.function, box_distance<dim>("0.5")), 0.07);
  EXPECT_THAT(shape.defects, ::testing::ElementsAre(HasSubstr("not closed")));
}

TYPED_TEST(ShapeTest, BodiesLieApartWithinOrAcrossEachOther) {
  constexpr int dim = TypeParam::value;
  const Shape<dim> apart = shape_of(box_outline<dim>(0.3, 0.5, true, box_outline<dim>(0.4, -0.5)));
  EXPECT_LT(
      error_of_shape<dim>(apart.function, "union(" + box_distance<dim>("0.3", "x - 0.5") + ", " +
                                              box_distance<dim>("0.4", "x + 0.5") + ")"),
      1e-14);
  for (const bool inside_out : {false, true}) {
    const Shape<dim> hollow =
        shape_of(box_outline<dim>(0.4, 0, !inside_out, box_outline<dim>(0.8, 0, inside_out)));
    EXPECT_LT(error_of_shape<dim>(hollow.function, "difference(" + box_distance<dim>("0.8") + ", " +
                                                       box_distance<dim>("0.4") + ")"),
              1e-14);
    EXPECT_TRUE(hollow.is_distance);
  }
}

TYPED_TEST(ShapeTest, TheDistanceIsThatToTheOutlineOfTheUnion) {
  constexpr int dim = TypeParam::value;
  const auto narrowed = [](double left, double right, Outline<dim> outline = {}) {
    const std::size_t first = outline.points.size();
    outline = box_outline<dim>(0.5, 0, false, outline);
    for (Point<dim>& point : std::span(outline.points).subspan(first))
      point[0] = std::lerp(left, right, point[0] + 0.5);
    return outline;
  };
  const auto two_sided = [](double half, const Outline<dim>& outline = {}) {
    return box_outline<dim>(half, 0, true, box_outline<dim>(half, 0, false, outline));
  };
  std::vector<Outline<dim>> cubes = {
      narrowed(-0.5, 0.23, narrowed(-0.11, 0.5)), narrowed(-0.5, 0.1, narrowed(0.1, 0.5)),
      two_sided(0.5), two_sided(0.2, two_sided(0.5)), two_sided(0.2, box_outline<dim>(0.5))};
  if (dim == 3)
    cubes.push_back(box_outline<dim>(0.2, 0.3, false, box_outline<dim>(0.5)));
  for (const Outline<dim>& cube : cubes)
    EXPECT_LT(error_of_shape<dim>(shape_of(cube).function, box_distance<dim>("0.5")), 1e-13)
        << &cube - cubes.data();
}

TEST(Shape, CornersThatDifferByRoundingAreJoined) {
  const Outline<3> box = box_outline<3>(0.5);
  Outline<3> loose;
  for (std::array<Index, 3> facet : box.facets) {
    for (Index& corner : facet) {
      loose.points.push_back((1 + 1e-7 * std::sin(loose.points.size())) * box.points[corner]);
      corner = static_cast<Index>(loose.points.size() - 1);
    }
    loose.facets.push_back(facet);
  }
  const Shape<3> shape = shape_of(loose);
  EXPECT_THAT(shape.defects, ::testing::IsEmpty());
  EXPECT_LT(error_of_shape<3>(shape.function, box_distance<3>("0.5")), 1e-6);
}

TYPED_TEST(ShapeTest, OperationsAgreeWithTheirFormulas) {
  constexpr int dim = TypeParam::value;
  const auto ball = formula("r - 0.5").scalar_function<dim>();
  const auto half = formula("x").scalar_function<dim>();
  Tensor<1, dim> shift;
  shift[0] = 0.25;
  for (const auto& [function, name, exact] :
       {std::tuple(union_of<dim>(ball, half), "union(r - 0.5, x)", "min(r - 0.5, x)"),
        {intersection_of<dim>(ball, half), "intersection(r - 0.5, x)", "max(r - 0.5, x)"},
        {difference_of<dim>(ball, half), "difference(r - 0.5, x)", "max(r - 0.5, -x)"},
        {complement_of<dim>(ball), "complement(r - 0.5)", "0.5 - r"},
        {offset_of<dim>(ball, 0.25), "offset(r - 0.5, 0.25)", "r - 0.75"}}) {
    EXPECT_LT(error_of_shape<dim>(function, exact), 1e-15);
    EXPECT_LT(error_of_shape<dim>(function, name), 1e-15);
  }
  EXPECT_LT(error_of_shape<dim>(placed<dim>(ball, 2, shift), "sqrt((x - 0.25)^2 + y^2 + z^2) - 1"),
            1e-14);
}

TEST(Shape, PolygonsAsPeopleSaveThem) {
  const TemporaryFolder folder;
  for (const std::string text :
       {"-0.5 -0.5\n0.5 -0.5\n0.5 0.5\n-0.5 0.5",
        "\xef\xbb\xbfx,y\r\n-0.5,-0.5\r\n-0.5,0.5\r\n0.5,0.5\r\n0.5,-0.5\r\n-0.5,-0.5\r\n,\r\n",
        "My square\nid;y;x\n1;-0,5;-0,5\n2;-0,5;0,5\n3;0,5;0,5\n4;0,5;-0,5\n",
        "x (mm), y (mm)\n(\u22120.5, -0.5)\n(0.5, -0.5),\n[0.5, 0.5]\n(-0.5, 0.5)\n",
        "# corners\n-5e-1, -0.5, 0\n\n.5, -0.5, 0\n\n0.5, 0.5, 0\n\n-0.5, 0.5, 0\n"})
    EXPECT_LT(error_of_shape<2>(
                  shape_of(read_outline<2>(write_file(folder.path() / "a.csv", text))).function,
                  box_distance<2>("0.5")),
              1e-14)
        << text;
  for (const auto& [text, cause] : {std::pair("0 0\n1 0\n1 one\n", "line 3"),
                                    {"0 0\n1 0\n", "fewer than three"},
                                    {"0,0\n1,0\n(0.5),1\n", "line 3"},
                                    {"1,0,0\n5,1,0\n3,1,1\n", "name x and y"},
                                    {"x,y\nn/a,0\n1,0\n1,1\n0,1\n", "line 2"},
                                    {"", "no lines"}}) {
    const auto file = write_file(folder.path() / "a.csv", text);
    EXPECT_THAT(error_of([&] { read_outline<2>(file); }), HasSubstr(cause));
  }
}

TEST(Shape, SurfaceFilesAreReadWholeOrRefused) {
  const Outline<3> box = box_outline<3>(0.5);
  std::ostringstream stl("solid box\n", std::ios::ate);
  std::ostringstream obj("mtllib missing.mtl\n", std::ios::ate);
  std::ostringstream ply;
  ply << "ply\nformat ascii 1.0\nelement vertex " << box.points.size()
      << "\nproperty float x\nproperty float y\nproperty float z\nelement face "
      << box.facets.size() << "\nproperty list uchar int vertex_indices\nend_header\n";
  for (const Point<3>& point : box.points) {
    obj << "v " << point << '\n';
    ply << point << '\n';
  }
  for (const auto& [a, b, c] : box.facets) {
    stl << "facet normal 0 0 0\nouter loop\nvertex " << box.points[a] << "\nvertex "
        << box.points[b] << "\nvertex " << box.points[c] << "\nendloop\nendfacet\n";
    obj << "f " << a + 1 << ' ' << b + 1 << ' ' << c + 1 << '\n';
    ply << "3 " << a << ' ' << b << ' ' << c << '\n';
  }
  stl << "endsolid box\n";
  const TemporaryFolder folder;
  for (const auto& [name, text] :
       {std::pair("a.STL", stl.str()), {"a.obj", obj.str()}, {"a.ply", ply.str()}}) {
    const Shape<3> shape = shape_of(read_outline<3>(write_file(folder.path() / name, text)));
    EXPECT_LT(error_of_shape<3>(shape.function, box_distance<3>("0.5")), 1e-7) << name;
    EXPECT_TRUE(shape.defects.empty());
    const auto cut_off = write_file(folder.path() / name, text.substr(0, text.size() / 3));
    EXPECT_THAT(error_of([&] { read_outline<3>(cut_off); }), HasSubstr(name));
  }
}

}  // namespace
}  // namespace isofront::testing
