#include "support.h"

#include <isofront/case/case.h>
#include <isofront/io/read_outline.h>
#include <isofront/io/vtu.h>

#include "io/data/vertex_data.h"
#include "io/output/checkpoint_file.h"
#include "io/parameters/parameter_file.h"
#include "io/sample_files.h"

#include <random>

namespace isofront::testing {
namespace {

using Path = std::filesystem::path;

std::string damaged(std::string bytes, std::mt19937& random) {
  const std::array words = {"-1",  "0",        "4294967295", "99999999999", "1e308", "nan",
                            "inf", "3",        " ",          "\n",          "\"",    ";",
                            ",",   "\xff\xfe", "(",          "\\"};
  for (auto edits = 1 + random() % 3; edits > 0 && !bytes.empty(); --edits) {
    const std::size_t at = random() % bytes.size();
    const std::size_t length = random() % 12;
    switch (random() % 5) {
      case 0:
        bytes[at] = static_cast<char>(random());
        break;
      case 1:
        bytes.erase(at, length == 0 ? bytes.size() : length);
        break;
      case 2:
        bytes.insert(at, bytes.substr(random() % bytes.size(), 4 * length));
        break;
      default:
        bytes.replace(at, length % 2, words[random() % words.size()]);
    }
  }
  return bytes;
}

/// Each damaged file must be read, or refused in a few lines. ISOFRONT_FUZZ_ROUNDS makes it longer.
void fuzz(const std::string& name, const std::string& whole,
          const std::function<void(const Path&)>& read, int rounds = 400) {
  const TemporaryFolder folder;
  read(write_file(folder.path() / name, whole));
  if (const char* const wanted = std::getenv("ISOFRONT_FUZZ_ROUNDS"))
    rounds = std::stoi(wanted);
  int refused = 0;
  for (int seed = 0; seed < rounds; ++seed) {
    std::mt19937 random(seed);
    const std::string bytes = damaged(whole, random);
    SCOPED_TRACE(bytes);
    const std::string error = error_of([&] { read(write_file(folder.path() / name, bytes)); });
    ASSERT_LT(error.size(), 500U) << error;
    refused += error.empty() ? 0 : 1;
  }
  EXPECT_GT(refused, rounds / 10) << name;
}

constexpr int library_rounds = 20;  // Each starts the reading program.

void read_any_mesh(const Path& file) {
  read_mesh_or_surface(file);
}

TEST(Fuzz, MeditMeshes) {
  fuzz("square.mesh", medit_square, read_any_mesh);
  fuzz("house.mesh", medit_house, read_any_mesh);
}

TEST(Fuzz, GmshAndVtkMeshes) {
  fuzz("square.vtk", vtk_square, read_any_mesh, library_rounds);
  fuzz("square.msh", gmsh_square, read_any_mesh, library_rounds);
  fuzz("square.msh", gmsh_4_square, read_any_mesh, library_rounds);
}

TEST(Fuzz, CrashOfTheReadingProgramIsAnErrorOfTheInput) {
  const TemporaryFolder folder;
  const Path script = write_file(folder.path() / "a.geo", "SystemCall \"kill -SEGV $PPID\";\n");
  EXPECT_THAT(error_of([&] { read_any_mesh(script); }), HasSubstr("a.geo: the reader broke down"));
}

TEST(Fuzz, Surfaces) {
  fuzz("a.stl",
       "solid\nfacet\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 "
       "0\nendloop\nendfacet\nendsolid\n",
       read_outline<3>, library_rounds);
  fuzz("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n",
       read_outline<3>, library_rounds);
  fuzz("a.ply",
       "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty "
       "float z\n"
       "element face 1\nproperty list uchar int vertex_indices\nend_header\n0 0 0\n1 0 0\n0 1 1\n3 "
       "0 1 2\n",
       read_outline<3>, library_rounds);
}

TEST(Fuzz, Polygons) {
  for (const std::string& form : forms_of("A title\nx;y\n0;0\n1,5;0\n1;1\n\n2;2\n3;2\n3;3\n"))
    fuzz("polygon.csv", form, read_outline<2>, 150);
  fuzz("table.csv", ",\"x [m]\",y,note\n0,0,0,\n1,1.5,0,\"a, b\"\n2,1,1,c\n", read_outline<2>);
}

TEST(Fuzz, VertexData) {
  const TemporaryFolder folder;
  const Mesh<2> mesh = regular_mesh<2>(1);
  write_vtu(folder.path() / "whole.vtu", mesh, {{"u", values_at(mesh.points(), "x")}});
  const Path mesh_file = write_file(folder.path() / "square.mesh", medit_square);
  const auto read = [&](const Path& file) {
    read_vertex_data({file, {}}, mesh_file, [](const VertexData& data) {
      for (const VertexData::Array& array : data.arrays)
        EXPECT_EQ(array.values.size(), array.n_components * data.points.size());
    });
  };
  fuzz("data.vtu", read_file(folder.path() / "whole.vtu"), read, library_rounds);
  fuzz("data.sol", "MeshVersionFormatted 2\nDimension 2\nSolAtVertices 4\n1 1\n1 2 3 4\nEnd\n",
       read);
}

TEST(Fuzz, ParameterFilesAndFormulas) {
  const auto read = [](const Path& file) {
    Parameters parameters = declared_parameters();
    read_parameter_file(file, parameters);
    parameters.formula("Motion/Normal speed");
  };
  fuzz("case.prm",
       "set Constants = T = 8\nsubsection Motion # why\n set Normal speed = x < 0 ? min(T, 2^y) : "
       "\\\n"
       " -union(x, 1e-3**t)\nend\n",
       read);
  fuzz("case.json",
       R"json({"Motion": {"Normal speed": {"value": "hypot(x, y)"}}, "Dimension": 2})json", read);
}

// The checksum is put right, so that the damage reaches the records and what is built from them.
TEST(Fuzz, Checkpoints) {
  const TemporaryFolder folder;
  const Archive archive;
  regular_mesh<2>(3).save(archive);
  write_checkpoint(folder.path() / "whole", archive);
  const std::string whole = read_file(folder.path() / "whole");
  fuzz("checkpoint.bin", whole.substr(0, whole.size() - 4), [&](const Path& file) {
    const std::string bytes = read_file(file);
    const auto sum = std::bit_cast<std::array<char, 4>>(checksum(bytes));
    write_file(file, bytes + std::string(sum.begin(), sum.end()));
    Mesh<2>::load(read_checkpoint(file));
  });
}

}  // namespace
}  // namespace isofront::testing
