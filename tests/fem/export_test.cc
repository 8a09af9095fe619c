#include "fem_support.h"

#include <isofront/geometry/fitted_mesh.h>
#include <isofront/io/write_mesh.h>

#include "mesh/simplex.h"

#include <deal.II/grid/grid_in.h>
#include <deal.II/grid/tria.h>

#include <fstream>

namespace isofront::testing {
namespace {

template <typename>
class Export : public ::testing::Test {};
TYPED_TEST_SUITE(Export, Dimensions);

TYPED_TEST(Export, DealIITellsTheRegionsAndThePeriodicSidesApart) {
  constexpr int dim = TypeParam::value;
  const auto [lower, upper] = regular_mesh<dim>(1).bounds();
  MeshDescription<dim> description = box_mesh(lower, upper, 0.125).description();
  for (std::size_t c = 0; c < description.cells.size(); ++c)
    description.cell_entities[c] =
        std::ranges::all_of(description.cells[c],
                            [&](Index v) { return description.points[v][1] < 0.1; })
            ? 1
            : 2;
  std::erase_if(description.groups,
                [](const PhysicalGroup& group) { return group.dimension == dim; });
  description.groups.insert(description.groups.end(),
                            {{dim, 11, "low", {1}}, {dim, 12, "high", {2}}});
  description.periodic[0] = true;
  const Mesh<dim> mesh(description);
  const std::vector<double> phi = values_at(mesh.points(), "abs(x) - 0.4");
  const Mesh<dim> fitted = fitted_mesh(mesh, phi, extract_front(mesh, phi));
  const TemporaryFolder folder;
  write_msh(folder.path() / "fitted.msh", fitted);

  dealii::Triangulation<dim> triangulation;
  std::ifstream stream(folder.path() / "fitted.msh");
  dealii::GridIn<dim>(triangulation).read_msh(stream);
  std::map<int, double> volumes;
  std::map<int, std::set<double>> places;
  for (const auto& cell : triangulation.active_cell_iterators()) {
    volumes[static_cast<int>(cell->material_id())] += cell->measure() / (1 << (dim - 2));
    for (const auto& face : cell->face_iterators())
      if (face->at_boundary())
        places[static_cast<int>(face->boundary_id())].insert(face->vertex(0)[0]);
  }
  const auto number = [&](const char* name) {
    return std::ranges::find(fitted.groups(), name, &PhysicalGroup::name)->number;
  };
  EXPECT_EQ(volumes.size(), 4U);
  EXPECT_NEAR(volumes[number("inside_low")], 0.8, 1e-6);
  EXPECT_NEAR(volumes[number("outside_high")], 1.2, 1e-6);
  EXPECT_THAT(places[number("left")], ::testing::ElementsAre(-1));
  EXPECT_THAT(places[number("right")], ::testing::ElementsAre(1));
}

}  // namespace
}  // namespace isofront::testing
