#include "support.h"

#include <isofront/io/vtu.h>

#include "base/sampling.h"
#include "io/data/data_series.h"
#include "io/data/nearby_data.h"
#include "io/output/frame_series.h"

#include <zlib.h>

#include <iomanip>

namespace isofront::testing {
namespace {

template <typename>
class VertexDataTest : public ::testing::Test {};
TYPED_TEST_SUITE(VertexDataTest, Dimensions);

namespace fs = std::filesystem;

const std::string quadratic = "1 + x*y - 2*x^2 + z*x";

template <int dim>
Fields read_fields(const std::vector<DataFile>& files, double end = 0,
                   const fs::path& mesh_file = {}) {
  DataSeries<dim> series(regular_mesh<dim>(1), [](const std::string&) { return true; });
  for (const DataFile& file : files)
    read_vertex_data(file, mesh_file, [&](const VertexData& data) { series.add(data); });
  check_spans(series.spans(), end);
  return series.fields();
}

/// The largest error at points that are no vertices of the data.
template <int dim>
double error_of_field(const Fields& fields, const std::string& text, const std::string& exact,
                      double time = 0) {
  const std::vector<Point<dim>> points = shaken_mesh<dim>(5).points();
  return errors_between(
             sample<dim>(Formula(text, {}, "test", fields).scalar_function<dim>(), points, time),
             values_at(points, exact, time))
      .max;
}

template <int dim>
std::string medit_mesh(const Mesh<dim>& mesh) {
  std::ostringstream text;
  text << std::setprecision(17) << "MeshVersionFormatted 2\r\n# Triangles\r\nDimension\r\n"
       << dim << "\r\nVertices " << mesh.n_vertices() << '\n';
  for (const Point<dim>& point : mesh.points())
    text << point << " 0\n";
  text << (dim == 2 ? "Triangles\n" : "Tetrahedra\n") << mesh.n_cells() << '\n';
  for (const Cell<dim>& cell : mesh.cells()) {
    for (const Index vertex : cell)
      text << vertex + 1 << ' ';
    text << "0\n";
  }
  return text.str() + "End\n";
}

std::string gmsh_mesh(const Mesh<2>& mesh) {
  std::ostringstream text;
  text << std::setprecision(17) << "$Nodes\n" << mesh.n_vertices() << '\n';
  for (Index v = 0; v < mesh.n_vertices(); ++v)
    text << 2 * v + 1 << ' ' << mesh.point(v) << " 0\n";
  text << "$EndNodes\n$Elements\n" << mesh.n_cells() << '\n';
  for (Index c = 0; c < mesh.n_cells(); ++c)
    text << c + 1 << " 2 2 0 1 " << 2 * mesh.cell(c)[0] + 1 << ' ' << 2 * mesh.cell(c)[1] + 1 << ' '
         << 2 * mesh.cell(c)[2] + 1 << '\n';
  return text.str() + "$EndElements\n";
}

std::string gmsh_rotation(const Mesh<2>& mesh, int step) {
  std::ostringstream text;
  text << std::setprecision(17) << "$NodeData\n1\n\"flow\"\n1\n"
       << 2 * step << "\n3\n"
       << step << "\n3\n"
       << mesh.n_vertices() << '\n';
  for (Index v = 0; v < mesh.n_vertices(); ++v)
    text << 2 * v + 1 << ' ' << -step * mesh.point(v)[1] << ' ' << step * mesh.point(v)[0]
         << " 0\n";
  return text.str() + "$EndNodeData\n";
}

/// The square [-1, 1]^2 as one quadrilateral, with the given array and what follows the grid.
std::string vtu_square(const std::string& attributes, const std::string& array,
                       const std::string& rest = "") {
  return "<VTKFile type='UnstructuredGrid' " + attributes + R"(><UnstructuredGrid>
    <Piece NumberOfPoints='4' NumberOfCells='1'><Points>
    <DataArray type='Float32' format='ascii' NumberOfComponents='3'>-1 -1 0 1 -1 0 1 1 0 -1 1 0</DataArray></Points>
    <Cells><DataArray type='Int32' format='ascii' Name='connectivity'>0 1 2 3</DataArray>
    <DataArray type='Int32' format='ascii' Name='offsets'>4</DataArray>
    <DataArray type='UInt8' format='ascii' Name='types'>9</DataArray></Cells>
    <PointData><DataArray Name='my speed' )" +
         array + "</DataArray></PointData></Piece></UnstructuredGrid>" + rest + "</VTKFile>";
}

TYPED_TEST(VertexDataTest, SeriesOnChangingMeshesIsExactForQuadraticsAndLinearInTime) {
  constexpr int dim = TypeParam::value;
  const TemporaryFolder folder;
  FrameSeries series(folder.path(), "data");
  std::size_t frame = 0;
  for (const int time : {0, 1, 3}) {
    const Mesh<dim> mesh = shaken_mesh<dim>(7 + time);
    write_vtu(folder.path() / FrameSeries::file_of("data", frame++), mesh,
              {{"f", values_at(mesh.points(), quadratic + " + t*y + 9*x", time)}});
    series.add(time);
  }
  const std::vector<DataFile> files = {{folder.path() / "data.pvd", {}}};
  for (const double time : {0.0, 0.4, 2.5, 3.0})
    EXPECT_LT(
        error_of_field<dim>(read_fields<dim>(files, 3), "f - 9*x", quadratic + " + t*y", time),
        dim == 2 ? 1e-5 : 1e-2);
  EXPECT_THAT(error_of([&] { read_fields<dim>(files, 4); }), HasSubstr("from t = 0 to 3"));
}

TYPED_TEST(VertexDataTest, MeditSolutionHasScalarsAndVectors) {
  constexpr int dim = TypeParam::value;
  const TemporaryFolder folder;
  const Mesh<dim> mesh = shaken_mesh<dim>(4);
  write_file(folder.path() / "a.mesh", medit_mesh(mesh));
  std::ostringstream text;
  text << std::setprecision(17) << "MeshVersionFormatted 2\nDimension " << dim
       << "\nSolAtVertices\n"
       << mesh.n_vertices() << "\n2 1 2\n";
  for (const Point<dim>& point : mesh.points())
    text << 3 * point[0] << ' ' << point << '\n';
  const Fields fields = read_fields<dim>({{write_file(folder.path() / "a.sol", text.str()), {}}});
  EXPECT_LT(error_of_field<dim>(fields, "sol1 + sol2_y", "3*x + y"), 1e-6);
  EXPECT_EQ(Formula(" sol2 ", {}, "test", fields).n_components(), dim);
  EXPECT_THAT(
      error_of([&] {
        read_fields<dim>({{write_file(folder.path() / "a.sol", text.str().substr(0, 300)), {}}});
      }),
      HasSubstr("cut off"));
}

TEST(VertexData, GmshNodeDataMayLieWithItsMeshOrApart) {
  const TemporaryFolder folder;
  const Mesh<2> mesh = shaken_mesh<2>(4);
  const std::string header = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n";
  const std::string data = gmsh_rotation(mesh, 0) + gmsh_rotation(mesh, 1);
  const fs::path mesh_file = write_file(folder.path() / "mesh.msh", header + gmsh_mesh(mesh));
  const std::string together = header + gmsh_mesh(mesh) + data;
  const std::string apart = header + data;
  for (const std::string& text : {together, apart})
    EXPECT_LT(error_of_field<2>(read_fields<2>({{write_file(folder.path() / "data.msh", text), {}}},
                                               2, mesh_file),
                                "flow_x + 2*flow_y", "t/2 * (2*x - y)", 1.5),
              1e-6);
}

TEST(VertexData, VtuInEveryEncoding) {
  using namespace std::string_literals;
  const std::string bytes = "\1\3\3\1";
  std::string packed(64, '\0');
  uLongf size = packed.size();
  compress(reinterpret_cast<Bytef*>(packed.data()), &size,
           reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
  const std::string blocks =
      "\1\0\0\0\4\0\0\0\4\0\0\0"s + static_cast<char>(size) + "\0\0\0"s + packed.substr(0, size);
  const std::string appended = "type='UInt8' format='appended' offset='0'>";
  const TemporaryFolder folder;
  for (const std::string& text :
       {vtu_square("", "type='Float32' format='ascii'>1 +3 3e0 1."),
        vtu_square("", "type='Int8' format='binary'>\n BAAAAA==AQMDAQ==\n"),
        vtu_square("byte_order='BigEndian'", "type='Int16' format='binary'>AAAACAABAAMAAwAB"),
        vtu_square("", appended, "<AppendedData encoding='base64'>_BAAAAAEDAwE=</AppendedData>"),
        vtu_square("compressor='vtkZLibDataCompressor'", appended,
                   "<AppendedData encoding='raw'>\n_" + blocks + "\n</AppendedData>")})
    EXPECT_LT(error_of_field<2>(read_fields<2>({{write_file(folder.path() / "a.vtu", text), {}}}),
                                "my_speed", "2 + x"),
              1e-6)
        << text;
}

TEST(VertexData, OneReaderTakesTheFormatsOfGmshAndVtkInTurn) {
  const TemporaryFolder folder;
  const Mesh<2> mesh = shaken_mesh<2>(4);
  const fs::path msh =
      write_file(folder.path() / "a.msh", "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" +
                                              gmsh_mesh(mesh) + gmsh_rotation(mesh, 0));
  const fs::path vtu =
      write_file(folder.path() / "b.vtu", vtu_square("", "type='Float64' format='ascii'>1 3 3 1"));
  const ReadingProgram reader;
  std::vector<std::size_t> counts;
  for (const fs::path& file : {msh, vtu, msh, vtu})
    read_vertex_data(
        {file, {}}, {}, [&](const VertexData& data) { counts.push_back(data.points.size()); },
        reader);
  EXPECT_THAT(counts, ::testing::ElementsAre(mesh.n_vertices(), 4, mesh.n_vertices(), 4));
}

TEST(VertexData, BadFilesAreRefusedWithTheirCause) {
  const TemporaryFolder folder;
  const auto error = [&](const std::string& text) {
    return error_of([&] { read_fields<2>({{write_file(folder.path() / "a.vtu", text), {}}}); });
  };
  const std::string good = vtu_square("", "type='Float64' format='ascii'>1 3 3 1");
  EXPECT_THAT(error(vtu_square("", "type='Float64' format='ascii'>1 3 3")),
              HasSubstr("a.vtu: it is cut off"));
  EXPECT_THAT(error(vtu_square("", "type='Float64' format='ascii'>1 nan 3 1")),
              HasSubstr("no finite value at (1, -1)"));
  EXPECT_THAT(error(std::string(good).replace(good.find("0 1 2 3"), 7, "0 1 2 4")),
              HasSubstr("a node that does not exist"));
  EXPECT_THAT(error(std::string(good).replace(good.find("-1 -1 0 1 -1"), 12, "-1  0 0 1  0")),
              HasSubstr("but the mesh from"));
  for (std::size_t size = 0; size < good.size(); size += 97)
    EXPECT_THAT(error(good.substr(0, size)), HasSubstr("a.vtu: "));
}

TYPED_TEST(VertexDataTest, PartsThatAreReadOnDemandGiveTheValuesOfTheWhole) {
  constexpr int dim = TypeParam::value;
  const Mesh<dim> mesh = shaken_mesh<dim>(dim == 2 ? 40 : 16);
  VertexData data;
  for (const Point<dim>& point : mesh.points())
    data.points.emplace_back(point[0], point[1], dim == 3 ? point[dim - 1] : 0);
  cells_of<dim>(data) = mesh.cells();
  data.arrays.push_back(
      {.name = "f", .values = values_at(mesh.points(), "abs(sin(5*x) + y) + z^3")});
  int readings = 0;
  const FieldReader<dim> read = [&](const std::vector<Box<dim>>& boxes) {
    ++readings;
    DataSeries<dim> series([](const std::string&) { return true; }, boxes);
    series.add(data);
    return series.fields();
  };
  const Fields whole = read({});
  const Box<dim> corner = Box<dim>(std::array{mesh.bounds()[0]}).widened(0.3);
  EXPECT_LT(data_within<dim>(data, {corner}).points.size(), data.points.size() / 4);
  const Fields nearby = read_on_demand<dim>(read({corner}), corner, mesh.bounds(), read);

  const auto expect_same_at = [&](const std::vector<Point<dim>>& points) {
    const auto values = [&](const Fields& fields) {
      return sample<dim>(Formula("f", {}, "test", fields).scalar_function<dim>(), points, 0);
    };
    EXPECT_LT(errors_between(values(nearby), values(whole)).max, 1e-12);
  };
  std::vector<Point<dim>> points(3000);
  for (int k = 0; k < 3000; ++k)
    points[k] = mesh.bounds()[0] + 0.3 * evenly_spread<dim>(k);
  readings = 0;
  expect_same_at(points);
  EXPECT_EQ(readings, 0);
  for (int k = 0; k < 3000; ++k)
    points[k] = Point<dim>(evenly_spread<dim>(k));
  expect_same_at(points);
  EXPECT_THAT(readings, ::testing::AllOf(::testing::Gt(0), ::testing::Lt(4)));
}

}  // namespace
}  // namespace isofront::testing
