#include "support.h"

#include <isofront/mesh/distribute.h>

#include "curved_support.h"
#include "mesh/pieces.h"
#include "mesh/remote_values.h"
#include "mesh/simplex.h"
#include "parallel/mesh_comparison.h"

#include <random>

namespace isofront::testing {
namespace {

TYPED_TEST(InTeamOf, AdaptingGivesTheMeshOfOneProcess) {
  constexpr int dim = TypeParam::value;
  std::mt19937 random(1);
  std::uniform_real_distribution<double> place(-1, 1);
  for (Mesh<dim> whole : {regular_mesh<dim>(1), shaken_mesh<dim>(4), periodic_mesh<dim>(4)}) {
    Mesh<dim> part = distribute(whole, this->team).mesh;
    for (int round = 0; round < 6; ++round) {
      Point<dim> centre;
      for (int d = 0; d < dim; ++d)
        centre[d] = place(random);
      const auto size = fine_around(centre, round == 4 ? 10 : (dim == 2 ? 0.002 : 0.04));
      for (Mesh<dim>* mesh : {&whole, &part})
        if (auto adaptation = adapt(*mesh, size))
          *mesh = std::move(adaptation->mesh);
      expect_part_of(whole, part);
      if (auto moved = rebalance<dim>(part, [](Index) { return 1.0; })) {
        part = checked_move(part, std::move(*moved));
        expect_part_of(whole, part);
      }
    }
  }
}

TYPED_TEST(InTeamOf, PiecesMakeTheMeshAgain) {
  constexpr int dim = TypeParam::value;
  for (const Mesh<dim>& root : {shaken_mesh<dim>(2), periodic_mesh<dim>(4)}) {
    const Mesh<dim> whole = adapt(root, fine_around(Point<dim>::unit_vector(0) / 3, 0.03))->mesh;
    const Mesh<dim> part = distribute(whole, this->team).mesh;
    const Archive archive = Archive::to_save(this->team);
    save_in_pieces(part, archive);
    save_at_vertices(part, archive, "f", values_at(part.points(), "x + 3*y"));

    const Archive saved(archive.records(), this->team);
    const Adaptation<dim> loaded = load_from_pieces<dim>(saved);
    expect_part_of(whole, loaded.mesh);
    const std::vector<double> found = load_at_vertices(loaded, saved, "f");
    const std::vector<double> expected = values_at(loaded.mesh.points(), "x + 3*y");
    for (Index vertex = 0; vertex < found.size(); ++vertex)
      EXPECT_TRUE(loaded.mesh.ring(vertex) == part.distant || found[vertex] == expected[vertex]);
  }
}

TYPED_TEST(InTeamOf, AMemberHoldsLittleMoreThanItsShare) {
  constexpr int dim = TypeParam::value;
  const auto uniform = [](const Point<dim>&, Index) { return dim == 2 ? 0.02 : 0.09; };
  Mesh<dim> mesh = adapt<dim>(distribute(shaken_mesh<dim>(4), this->team).mesh, uniform)->mesh;
  if (auto moved = rebalance<dim>(mesh, [](Index) { return 1.0; }))
    mesh = std::move(moved->mesh);
  mesh = with_rings(mesh, 3).mesh;  // Drops what was needed only to pass values on.
  const double share = 1.0 * mesh.n_vertices() / mesh.total_vertices();
  EXPECT_LT(share, 1.0 / this->team.size() + (dim == 2 ? 0.1 : 0.25));
}

TYPED_TEST(InTeamOf, AnyMemberCanAskForAnyPlace) {
  constexpr int dim = TypeParam::value;
  const auto size = fine_around(Point<dim>::unit_vector(0) / 3, 0.03);
  const Mesh<dim> whole = adapt(shaken_mesh<dim>(2), size)->mesh;
  const Mesh<dim> part = distribute(whole, this->team).mesh;
  std::vector<Location<dim>> places;
  for (Index cell = 0; cell < whole.n_cells(); ++cell)
    places.push_back(locate(part, centre_of(whole.corners(cell)), 0));
  // These lie on the faces of many cells.
  for (const Point<dim>& point : whole.points())
    places.push_back(locate(part, point, 0));
  const auto volumes = isofront::values_at<double>(part, places, [&](const Location<dim>& place) {
    return signed_volume<dim>(part.corners(place.cell));
  });
  for (Index cell = 0; cell < whole.n_cells(); ++cell)
    EXPECT_EQ(volumes[cell], signed_volume<dim>(whole.corners(cell)));
  EXPECT_GT(std::ranges::min(volumes), 0);
}

TYPED_TEST(InTeamOf, ACurvedBoundaryGetsTheSameVerticesAsAlone) {
  constexpr int dim = TypeParam::value;
  Mesh<dim> whole = mesh_of_script<dim>(ball_script<dim>(), {.is_curved = true});
  Mesh<dim> part = distribute(whole, this->team).mesh;
  for (const double place : {-0.5, 0.4}) {
    const auto size = [&](const Point<dim>& x, Index) {
      return (dim == 2 ? 0.02 : 0.12) + std::abs(x[0] - place);
    };
    whole = adapt<dim>(whole, size).value().mesh;
    part = adapt<dim>(part, size).value().mesh;
    expect_part_of(whole, part);
    EXPECT_LT(largest_on_boundary(part, "r - 1"), 1e-8);
  }
}

}  // namespace
}  // namespace isofront::testing
