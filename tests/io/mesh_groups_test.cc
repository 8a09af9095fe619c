#include "support.h"

#include <isofront/case/case.h>

#include "base/describe.h"
#include "curved_support.h"
#include "io/sample_files.h"
#include "io/text.h"

#include <gmsh.h>

namespace isofront::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

/// A square whose part x < 0.25 is the region 5, and whose left side is the boundary 3.
const std::string two_regions = R"(SetFactory("OpenCASCADE");
  Rectangle(1) = {0, 0, 0, 0.25, 1}; Rectangle(2) = {0.25, 0, 0, 0.75, 1};
  Mesh.MeshSizeMin = 0.25; Mesh.MeshSizeMax = 0.25;)";
const std::string their_groups = R"(Coherence; Physical Surface("thin_part", 5) = {1};
  Physical Surface("rest", 6) = {2}; Physical Curve("left", 3) = {4};)";

class MeshGroups : public ::testing::Test {
 protected:
  Mesh<2> read(const std::filesystem::path& file, const MeshFileOptions& options = {}) {
    remarks = {};
    return std::get<0>(read_mesh_file(file, options, remarks));
  }

  Mesh<2> read(const std::string& name, const std::string& bytes,
               const MeshFileOptions& options = {}) {
    return read(write_file(folder.path() / name, bytes + '\n'), options);
  }

  std::filesystem::path saved_by_gmsh(const std::string& name, const std::string& script) {
    gmsh::initialize(0, nullptr, false);
    gmsh::option::setNumber("General.Terminal", 0);
    gmsh::open(write_file(folder.path() / "source.geo", script + '\n'));
    gmsh::write(folder.path() / name);
    gmsh::finalize();
    return folder.path() / name;
  }

  /// The area or the length of a group; with the number 0, of all cells or of the whole boundary.
  static double measure(const Mesh<2>& mesh, int dimension, int number) {
    std::vector<int> entities;
    for (const PhysicalGroup& group : mesh.groups())
      if (group.dimension == dimension && group.number == number)
        entities = group.entities;
    const auto counts = [&](int entity) {
      return number == 0 || std::ranges::count(entities, entity) > 0;
    };
    double sum = 0;
    for (Index c = 0; c < mesh.n_cells() && dimension == 2; ++c)
      sum += counts(mesh.entity(c)) ? signed_volume<2>(mesh.corners(c)) : 0;
    for (const CellFace& face : mesh.boundary_faces())
      if (dimension == 1 && counts(mesh.entity(face)))
        sum += area_vector<2>(face_of(mesh.corners(face.cell), face.face)).norm();
    return sum;
  }

  TemporaryFolder folder;
  Remarks remarks;
};

TEST_F(MeshGroups, SurviveEveryFormatAndPartitionsButNoCut) {
  for (const auto& [name, commands] :
       {std::pair("a.msh", "PartitionMesh 3;"),
        {"b.msh",
         "Mesh.MshFileVersion = 2.2; Mesh.PartitionCreateGhostCells = 1; PartitionMesh 3;"},
        {"a.unv", "Mesh.SaveGroupsOfElements = 1;"},
        {"a.bdf", "Mesh.SaveElementTagType = 2;"},
        {"a.vtk", "Mesh.Binary = 1;"}}) {
    SCOPED_TRACE(name);
    const auto file = saved_by_gmsh(name, two_regions + their_groups + "Mesh 2;" + commands);
    const Mesh<2> mesh = read(file);
    EXPECT_NEAR(measure(mesh, 2, 5), 0.25, 1e-6);
    EXPECT_NEAR(measure(mesh, 2, 6), 0.75, 1e-6);
    EXPECT_NEAR(measure(mesh, 1, 3), 1, 1e-6);
    EXPECT_NEAR(measure(mesh, 1, 0), 4, 1e-6);
    const std::string whole = read_file(file);
    write_file(file, whole.substr(0, whole.size() * 9 / 10));
    EXPECT_THAT(error_of([&] { read(file); }), HasSubstr("cut off"));
  }
}

TEST_F(MeshGroups, ExodusKeepsItsBlocksSideSetsAndDigits) {
  const Mesh<2> mesh = read(std::filesystem::path(PROJECT_ROOT "/tests/io/data/two-blocks.e"));
  EXPECT_NEAR(measure(mesh, 2, 20), 0.3, 1e-8);
  EXPECT_NEAR(measure(mesh, 2, 10), 0.7, 1e-8);
  EXPECT_NEAR(measure(mesh, 1, 7), 1, 1e-8);
  EXPECT_EQ(mesh.entities("steel").size(), 1U);
  EXPECT_EQ(mesh.entities("inlet").size(), 1U);
}

TEST_F(MeshGroups, ElementsOfOneEntityKeepTheirOwnGroups) {
  for (const char* const entity : {"0", "1"})
    for (const int other : {0, 8}) {
      std::string text = gmsh_square;
      replace_all(text, "2 2 2 7 1 ", message("2 2 2 7 ", entity, ' '));
      replace_all(text, "3 2 2 7 1 ", message("3 2 2 ", other, ' ', entity, ' '));
      EXPECT_EQ(measure(read("a.msh", text), 2, 7), 0.5);
    }
}

TEST_F(MeshGroups, AScriptGivesWhatGmshWouldSave) {
  const std::string script = two_regions + their_groups;
  const Mesh<2> plain = read("a.geo", script);
  EXPECT_EQ(read("a.geo", script + "Mesh 2; RefineMesh;").n_cells(), 4 * plain.n_cells());
  EXPECT_NEAR(measure(read("a.geo", script + "Mesh.ScalingFactor = 0.001;"), 2, 5), 0.25e-6, 1e-18);
  for (const char* const end : {"Exit;", "Mesh 2; Exit;"}) {
    const Mesh<2> mesh = read("a.geo", script + end);
    EXPECT_EQ(mesh.n_cells(), plain.n_cells());
    EXPECT_NEAR(measure(mesh, 2, 5), 0.25, 1e-12);
  }
  const std::string part = two_regions + "Coherence; Physical Surface(1) = {1};";
  EXPECT_NEAR(measure(read("a.geo", part), 2, 0), 0.25, 1e-12);
  EXPECT_NEAR(measure(read("a.geo", part + "Mesh.SaveAll = 1;"), 2, 0), 1, 1e-12);
}

TEST_F(MeshGroups, PiecesAreWeldedAndSlitsAreNamed) {
  EXPECT_NEAR(measure(read("a.geo", two_regions), 1, 0), 4, 1e-9);
  EXPECT_THAT(remarks.warnings, ElementsAre(HasSubstr("coincide in 5 places")));
  EXPECT_NEAR(measure(read("a.geo", two_regions, {.welding = Welding::none}), 1, 0), 6, 1e-9);
  EXPECT_THAT(remarks.warnings, IsEmpty());
  const std::string slit = R"(MeshVersionFormatted 2 Dimension 2
    Vertices 6  0 0 0  1 0 0  1 1 0  0 1 0  0.5 0.5 0  0 1e-9 0
    Triangles 4  1 2 5 0  2 3 5 0  3 4 5 0  4 6 5 0)";
  EXPECT_EQ(read("a.mesh", slit).n_vertices(), 6U);
  EXPECT_THAT(remarks.warnings, ElementsAre(HasSubstr("coincide but are not joined")));
  EXPECT_EQ(read("a.mesh", slit, {.welding = Welding::all}).n_vertices(), 5U);
}

TEST_F(MeshGroups, FacesOfSecondOrderAreFollowed) {
  // The turns of 36 degrees would be corners for the smooth fit.
  const std::string decagon =
      ball_script<2>() + "Transfinite Curve{1} = 11; Mesh.ElementOrder = 2; Mesh 2;";
  for (const char* const name : {"a.msh", "a.vtk", "a.mesh"})
    EXPECT_LT(
        largest_on_boundary(
            read(saved_by_gmsh(name, decagon), {.refinements = 2, .is_curved = true}), "r - 1"),
        4e-4)
        << name;
}

TEST_F(MeshGroups, ANameMayHoldCommas) {
  Parameters parameters = declared_parameters();
  parameters.set("Boundary/Mirror", "Inlet,top , 3, inlet", {"test", {}});
  EXPECT_THAT(
      named_entities(parameters, "Boundary/Mirror",
                     {{1, 1, "inlet", {10}}, {1, 2, "inlet, top", {20}}, {1, 3, "top", {30}}}, 1,
                     "boundary"),
      ElementsAre(20, 30, 10));
}

}  // namespace
}  // namespace isofront::testing
