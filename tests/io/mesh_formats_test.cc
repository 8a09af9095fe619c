#include "support.h"

#include "io/meshes/mesh_file.h"
#include "io/sample_files.h"
#include "mesh/simplex.h"

namespace isofront::testing {
namespace {

class MeshFormats : public ::testing::Test {
 protected:
  template <int dim>
  Mesh<dim> read(const std::string& name, const std::string& bytes, int refinements = 0) {
    remarks = {};
    return std::get<Mesh<dim>>(read_mesh_file(write_file(folder.path() / name, bytes),
                                              {.refinements = refinements}, remarks));
  }

  /// A face that two cells split differently would count as boundary.
  template <int dim>
  static void expect_conforming(const Mesh<dim>& mesh, double volume, double boundary) {
    for (Index c = 0; c < mesh.n_cells(); ++c)
      volume -= signed_volume<dim>(mesh.corners(c));
    for (const CellFace& face : mesh.boundary_faces()) {
      const auto corners = mesh.corners(face.cell);
      std::array<Point<dim>, dim> others;
      for (int k = 0; k < dim; ++k)
        others[k] = corners[(face.face + 1 + k) % (dim + 1)];
      boundary -= area_vector<dim>(others).norm();
    }
    EXPECT_NEAR(volume, 0, 1e-12);
    EXPECT_NEAR(boundary, 0, 1e-12);
  }

  TemporaryFolder folder;
  Remarks remarks;
};

TEST_F(MeshFormats, OtherCellsAreSplitIntoConformingSimplices) {
  const std::string plate = R"(SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1};
    Mesh.MeshSizeMax = 0.3;)";
  const std::string layers = "Extrude {0, 0, 1} { Surface{1}; Layers{3}; Recombine; }\n";
  expect_conforming(read<2>("quads.geo", plate + "Recombine Surface{1};\n"), 1, 4);
  EXPECT_THAT(remarks.notes, ::testing::ElementsAre(HasSubstr("quadrilaterals")));
  expect_conforming(read<3>("prisms.geo", plate + layers), 1, 6);
  EXPECT_THAT(remarks.notes, ::testing::ElementsAre(HasSubstr("prisms")));
  expect_conforming(read<3>("hexahedra.geo", plate + "Recombine Surface{1};" + layers), 1, 6);
  EXPECT_THAT(remarks.notes, ::testing::Contains(HasSubstr("hexahedra")));
  expect_conforming(read<3>("house.mesh", medit_house), 1 + 0.5 / 3, 5 + std::sqrt(2));
  EXPECT_THAT(remarks.notes, ::testing::Contains(HasSubstr("pyramids")));
}

TEST_F(MeshFormats, TextAsWindowsSavesItGivesTheSameMesh) {
  for (const auto& [name, text] : {std::pair("square.msh", gmsh_square),
                                   {"square.mesh", medit_square},
                                   {"square.vtk", vtk_square}})
    for (const std::string& form : forms_of(text)) {
      const Mesh<2> mesh = read<2>(name, form);
      expect_conforming(mesh, 1, 4);
      EXPECT_EQ(group_numbers(mesh.groups(), 2).at(mesh.entity(0)), 7) << name;
    }
}

TEST_F(MeshFormats, RefinementsKeepTheMeshWholeAndItsGroups) {
  const Mesh<2> square = read<2>("square.mesh", medit_square, 3);
  expect_conforming(square, 1, 4);
  EXPECT_EQ(square.n_vertices(), 81U);
  EXPECT_EQ(std::ranges::count_if(square.boundary_faces(),
                                  [&](const CellFace& face) { return square.entity(face) == 3; }),
            8);
  expect_conforming(read<3>("house.mesh", medit_house, 2), 1 + 0.5 / 3, 5 + std::sqrt(2));
  EXPECT_THAT(error_of([&] { read<3>("house.mesh", medit_house, 15); }), HasSubstr("memory"));
}

TEST_F(MeshFormats, BadCellsAreNamed) {
  const std::string head =
      "MeshVersionFormatted 2 Dimension 2 Vertices 6  0 0 0  1 0 0  1 1 0  0 1 0  2 0 0  0.2 0.5 "
      "0 ";
  for (const auto& bad : std::vector<std::array<std::string, 2>>{
           {"Triangles 2  1 2 3 0  1 2 5 0", "element 2"},
           {"Triangles 3  1 2 3 0  1 3 4 0  1 3 6 0", "element"},
           {"Triangles 2  1 2 3 0  1 3 6 0  1 3 4 0", "more Triangles"},
           {"Triangles 2  1 2 3 0  1 2 6 0", "overlap"},
           {"Triangles 1  1 2 9 0", "element 1 uses a node that does not exist"}})
    EXPECT_THAT(error_of([&] { read<2>("bad.mesh", head + bad[0]); }), HasSubstr(bad[1]));
}

}  // namespace
}  // namespace isofront::testing
