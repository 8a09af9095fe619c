#include "support.h"

#include <isofront/case/case.h>

#include "base/describe.h"
#include "base/sampling.h"
#include "io/data/data_series.h"
#include "mesh/simplex.h"

#include <iomanip>

namespace isofront::testing {
namespace {

template <typename>
class SolverData : public ::testing::Test {};
TYPED_TEST_SUITE(SolverData, Dimensions);

/// A .vtu file as text, in which each cell has points of its own.
template <int dim>
struct LooseCells {
  /// With the middles of the edges if it is quadratic.
  void add(const Corners<dim>& corners, bool is_quadratic = false) {
    constexpr std::array<std::array<int, 2>, 6> edges = {
        {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}}};
    points.insert(points.end(), corners.begin(), corners.end());
    for (int e = 0; e < 3 * (dim - 1) && is_quadratic; ++e)
      points.push_back((corners[edges[e][0]] + corners[edges[e][1]]) / 2);
    centres.push_back(centre_of(corners));
    ends.push_back(static_cast<double>(points.size()));
    types.push_back(is_quadratic ? 18 + 2 * dim : 5 * (dim - 1));
  }

  static std::string array(const std::string& name, const std::string& type,
                           const std::vector<double>& values, int n_components = 1) {
    std::string text = message("<DataArray format='ascii' Name='", name, "' type='", type,
                               "' NumberOfComponents='", n_components, "'>");
    for (const double value : values)
      text += message(std::setprecision(17), value, ' ');
    return text + "</DataArray>";
  }

  std::string text(const std::string& point_data, const std::string& cell_data) const {
    std::vector<double> coordinates(3 * points.size());
    for (std::size_t i = 0; i < coordinates.size(); ++i)
      coordinates[i] = i % 3 < dim ? points[i / 3][i % 3] : 0;
    std::vector<double> numbers(points.size());
    std::iota(numbers.begin(), numbers.end(), 0);
    return message("<VTKFile type='UnstructuredGrid'><UnstructuredGrid><Piece NumberOfPoints='",
                   points.size(), "' NumberOfCells='", types.size(), "'><Points>",
                   array("points", "Float64", coordinates, 3), "</Points><Cells>",
                   array("connectivity", "Int32", numbers), array("offsets", "Int32", ends),
                   array("types", "UInt8", types), "</Cells><PointData>", point_data,
                   "</PointData><CellData>", cell_data,
                   "</CellData></Piece></UnstructuredGrid></VTKFile>");
  }

  std::string with_point_data(const std::string& function,
                              const std::string& cell_data = "") const {
    return text(array("u", "Float64", values_at(points, function)), cell_data);
  }

  std::vector<Point<dim>> points;
  std::vector<Point<dim>> centres;
  std::vector<double> ends;
  std::vector<double> types;
};

template <int dim>
LooseCells<dim> loose_cells(const Mesh<dim>& mesh, const std::string& where = "1",
                            bool is_quadratic = false) {
  LooseCells<dim> cells;
  for (Index c = 0; c < mesh.n_cells(); ++c)
    if (values_at<dim>({centre_of(mesh.corners(c))}, where)[0] != 0)
      cells.add(mesh.corners(c), is_quadratic);
  return cells;
}

/// The largest error of a formula of the file's arrays, on a mesh of its own.
template <int dim>
double error_of_data(const std::filesystem::path& file, const std::string& text,
                     const std::string& exact, double time = 0) {
  const Mesh<dim> mesh = shaken_mesh<dim>(7);
  DataSeries<dim> series(mesh, [](const std::string&) { return true; });
  read_vertex_data({file, {}}, {}, [&](const VertexData& data) { series.add(data); });
  return errors_between(
             sample<dim>(Formula(text, {}, "test", series.fields()).scalar_function<dim>(),
                         mesh.points(), time),
             values_at(mesh.points(), exact, time))
      .max;
}

TYPED_TEST(SolverData, CellValuesAreSecondOrderAndLabelsKeepTheirJumps) {
  constexpr int dim = TypeParam::value;
  const TemporaryFolder folder;
  const auto error = [&](const Mesh<dim>& mesh, const char* type, const std::string& function,
                         const std::string& text = "u") {
    const LooseCells<dim> cells = loose_cells(mesh);
    const std::string bytes =
        cells.text("", cells.array("u", type, values_at(cells.centres, function)));
    return error_of_data<dim>(write_file(folder.path() / "a.vtu", bytes), text,
                              text == "u" ? function : "0");
  };
  EXPECT_LT(error(shaken_mesh<dim>(4), "Float64", "1 + 2*x - y + z"), 1e-6);
  EXPECT_GT(error(shaken_mesh<dim>(6), "Float64", "exp(x + y + z)") /
                error(shaken_mesh<dim>(18), "Float64", "exp(x + y + z)"),
            6);
  EXPECT_EQ(error(regular_mesh<dim>(4), "Int32", "x < 0.5 ? 1 : 7"), 0);
  EXPECT_LT(
      error(shaken_mesh<dim>(6), "Float64", "x + y < 0.5 ? 1 : 100", "max(0, 1 - u, u - 100)"),
      0.9);
}

TYPED_TEST(SolverData, QuadraticCellsUseAllTheirNodes) {
  constexpr int dim = TypeParam::value;
  const TemporaryFolder folder;
  const auto error = [&](bool is_quadratic) {
    const std::string bytes =
        loose_cells(shaken_mesh<dim>(4), "1", is_quadratic).with_point_data("sin(2*x + y)");
    return error_of_data<dim>(write_file(folder.path() / "a.vtu", bytes), "u", "sin(2*x + y)");
  };
  EXPECT_LT(error(true), error(false) / 3);
}

TYPED_TEST(SolverData, PiecesAreJoinedWithoutTheirGhostsAndMustCoverTheMesh) {
  constexpr int dim = TypeParam::value;
  const TemporaryFolder folder;
  for (const auto& [name, side] : {std::pair("left.vtu", "x"), {"right.vtu", "-x"}}) {
    const LooseCells<dim> cells = loose_cells(regular_mesh<dim>(4), message(side, " < 0.5"));
    const std::string ghosts =
        cells.array("vtkGhostType", "UInt8", values_at(cells.centres, message(side, " > 0")));
    write_file(folder.path() / name,
               cells.with_point_data(message(side, " > 0.1 ? 99 : x + 2*y"), ghosts));
  }
  for (const auto& [name, text] :
       {std::pair("a.pvtu",
                  "<VTKFile><PUnstructuredGrid><Piece Source='left.vtu'/><Piece "
                  "Source='right.vtu'/></PUnstructuredGrid></VTKFile>"),
        {"a.pvd",
         "<VTKFile><Collection><DataSet timestep='0' part='0' file='left.vtu'/><DataSet "
         "timestep='0' part='1' file='right.vtu'/></Collection></VTKFile>"}})
    EXPECT_LT(error_of_data<dim>(write_file(folder.path() / name, text), "u", "x + 2*y"), 1e-6);
  const auto corner_missing =
      write_file(folder.path() / "a.vtu",
                 loose_cells(regular_mesh<dim>(4), "min(x, y) < 0").with_point_data("x"));
  EXPECT_THAT(error_of([&] { error_of_data<dim>(corner_missing, "u", "x"); }),
              HasSubstr("does not cover"));
}

TEST(SolverData, ArraysAndConstantsOfOneNameAreReported) {
  const TemporaryFolder folder;
  const LooseCells<2> cells = loose_cells(regular_mesh<2>(2));
  std::vector<double> vectors;
  for (const Point<2>& point : cells.points)
    vectors.insert(vectors.end(), {1, 0, point[0]});
  const std::string arrays = cells.array("offset", "Float64", values_at(cells.points, "0.25")) +
                             cells.array("T", "Float64", values_at(cells.points, "7")) +
                             cells.array("U", "Float64", vectors, 3);
  std::filesystem::create_directory(folder.path() / "a;b (");
  Case subject(parameters_from_settings(
      {{"Mesh/Box", "-1, -1 : 1, 1"},
       {"Constants", "T = 0.25"},
       {"Data/Files", write_file(folder.path() / "a;b (/a.vtu", cells.text(arrays, ""))},
       {"Level set/Initial function", "offset(U_z, offset)"},
       {"Motion/Velocity", "U"},
       {"Time/End", "T"}}));
  subject.advance_to(1);
  EXPECT_NEAR(subject.statistics().volume, 3, 1e-6);
  EXPECT_THAT(subject.warnings(),
              ::testing::ElementsAre(HasSubstr("'T' is both a constant and an array")));
}

TEST(SolverData, AnOpenFoamCaseOfOneLayerServesInThePlaneAndInSpace) {
  const TemporaryFolder folder;
  const auto write = [&](const std::string& name, const char* kind, const std::string& content) {
    const std::filesystem::path file = folder.path() / name;
    std::filesystem::create_directories(file.parent_path());
    write_file(file, message("FoamFile { version 2.0; format ascii; class ", kind, "; object ",
                             file.filename().string(), "; }\n", content, '\n'));
  };
  write("constant/polyMesh/points", "vectorField",
        "8((-1 -1 -1) (1 -1 -1) (1 1 -1) (-1 1 -1) (-1 -1 1) (1 -1 1) (1 1 1) (-1 1 1))");
  write("constant/polyMesh/faces", "faceList",
        "6(4(0 3 2 1) 4(4 5 6 7) 4(0 1 5 4) 4(1 2 6 5) 4(2 3 7 6) 4(3 0 4 7))");
  write("constant/polyMesh/owner", "labelList", "6(0 0 0 0 0 0)");
  write("constant/polyMesh/neighbour", "labelList", "0()");
  write("constant/polyMesh/boundary", "polyBoundaryMesh",
        "1(walls { type patch; nFaces 6; startFace 0; })");
  write("system/controlDict", "dictionary",
        "startTime 0; endTime 2; deltaT 1; writeControl timeStep; writeInterval 1;");
  for (const int time : {0, 2})
    write(message(time, "/U"), "volVectorField",
          message("dimensions [0 1 -1 0 0 0 0]; internalField uniform (", time,
                  " 3 0); boundaryField { walls { type zeroGradient; } }"));
  EXPECT_LT(error_of_data<2>(folder.path(), "U_x + U_y", "t + 3", 0.5), 1e-6);
  EXPECT_LT(error_of_data<3>(folder.path() / "case.foam", "U_x + U_y", "t + 3", 0.5), 1e-6);
  std::filesystem::create_directories(folder.path() / "processor0/4");
  EXPECT_THAT(error_of([&] { error_of_data<2>(folder.path(), "U_x", "t"); }),
              HasSubstr("reconstructPar"));
}

}  // namespace
}  // namespace isofront::testing
