// Meshes and fronts of which no member holds the whole.
#include "support.h"

#include <isofront/geometry/integrals.h>

#include "curved_support.h"
#include "evolution/domain/marker_lookup.h"
#include "geometry/front/front_share.h"
#include "mesh/box_lattice.h"
#include "mesh/mesh_loops.h"
#include "mesh/pieces.h"
#include "mesh/remote_values.h"
#include "mesh/root_parts.h"
#include "mesh/subdivide.h"
#include "parallel/mesh_comparison.h"
#include "parallel/run_comparison.h"
#include "stretched_support.h"

#include <random>

namespace isofront::testing {
namespace {

template <int dim>
Mesh<dim> in_parts(const Mesh<dim>& mesh, const Team& team) {
  return distribute(mesh, team, 3, Held::halo).mesh;
}

/// Each cell of a part has the entities and the boundary faces that it has in the whole.
template <int dim>
void expect_facts_of(const Mesh<dim>& whole, const Mesh<dim>& part) {
  const auto facts_in = [](const Mesh<dim>& mesh) {
    std::vector<double> sums(3);
    for (Index c = 0; c < mesh.n_cells(); ++c)
      for (int k = 0; k <= dim && mesh.owns_cell(c); ++k) {
        const double mark =
            2 + std::sin(centre_of(face_of(mesh.corners(c), k)).norm() + mesh.entity({c, k}));
        sums[0] += mark * mesh.entity({c, k});
        sums[1] += signed_volume<dim>(mesh.corners(c)) * (1 + mesh.entity(c));
      }
    for (const auto& [c, k] : mesh.boundary_faces())
      sums[2] += mesh.owns_cell(c) ? 2 + centre_of(face_of(mesh.corners(c), k))[0] : 0;
    mesh.team().sum_each(sums);
    return sums;
  };
  EXPECT_THAT(facts_in(part), ::testing::Pointwise(::testing::DoubleNear(1e-7), facts_in(whole)));
  expect_part_of(whole, part);
}

template <int dim>
Mesh<dim> with_period_in_x(const Mesh<dim>& mesh) {
  MeshDescription<dim> description = mesh.description();
  description.periodic[0] = true;
  return Mesh<dim>(description);
}

TYPED_TEST(InTeamOf, AMeshInPartsAdaptsAsAWholeOne) {
  constexpr int dim = TypeParam::value;
  constexpr int cells = dim == 2 ? 30 : 12;
  std::mt19937 random(2);
  std::uniform_real_distribution<double> place(-1, 1);
  for (Mesh<dim> whole : {shaken_mesh<dim>(cells), periodic_mesh<dim>(dim == 2 ? cells : 18, 1)}) {
    Mesh<dim> part = in_parts(whole, this->team);
    EXPECT_EQ(part.n_cells() < whole.n_cells(), !this->team.is_alone());
    for (int round = 0; round < (dim == 2 ? 8 : 2); ++round) {
      Point<dim> centre;
      for (int d = 0; d < dim; ++d)
        centre[d] = place(random);
      for (Mesh<dim>* mesh : {&whole, &part})
        if (auto adaptation = adapt(*mesh, fine_around(centre, dim == 2 ? 0.001 : 0.03)))
          *mesh = std::move(adaptation->mesh);
      if (auto moved = rebalance<dim>(part, [&](Index v) { return 1 + part.generation(v); }))
        part = checked_move(part, std::move(*moved));
      expect_facts_of(whole, part);
    }
  }
}

// Each edge is longer than the one to its left, so one bisection calls for others all the way.
TEST_F(InTeam, AChainOfBisectionsGoesOnBeyondTheRim) {
  MeshDescription<2> description;
  for (Index k = 0; k < 60; ++k)
    description.points.emplace_back(0.3 * k, (k % 2 == 0 ? 1 : -1) * std::pow(1.01, k));
  for (Index k = 0; k < 58; ++k)
    description.cells.push_back({k, k + 1, k + 2});
  Mesh<2> whole(description);
  Mesh<2> part = in_parts(whole, team);
  for (const double finest : {1.2, 1.1, 10.0}) {
    const SizeFunction<2> size = [&](const Point<2>& x, Index) { return x[0] < 0.5 ? finest : 10; };
    for (Mesh<2>* mesh : {&whole, &part})
      if (auto adaptation = adapt<2>(*mesh, size))
        *mesh = std::move(adaptation->mesh);
    EXPECT_EQ(whole.n_vertices() > 110, finest < 10);
    expect_part_of(whole, part);
  }
}

TYPED_TEST(InTeamOf, BoxesAndRefinementsAreMadeInPlace) {
  constexpr int dim = TypeParam::value;
  if (this->team.is_alone())
    GTEST_SKIP() << "one process makes whole meshes";
  Point<dim> upper;
  for (int d = 0; d < dim; ++d)
    upper[d] = d == 0 ? 4 : 1;
  const BoxLattice<dim> lattice({}, upper, 0.25);
  for (const bool repeats : {false, true}) {
    const auto shaped = [&](const Mesh<dim>& mesh) {
      return repeats ? with_period_in_x(mesh) : mesh;
    };
    const Mesh<dim> part = lattice.mesh_in_parts(shaped(lattice.coarse().mesh()), this->team);
    expect_facts_of(shaped(lattice.mesh()), part);
    expect_facts_of(shaped(subdivided(lattice.mesh(), 1)), subdivided_in_parts(part, 1));
    EXPECT_TRUE(whole_root(part).points() == shaped(lattice.mesh()).points());
  }
  const Mesh<dim> shaken = shaken_mesh<dim>(2);
  expect_facts_of(subdivided(shaken, 2), subdivided_in_parts(in_parts(shaken, this->team), 2));
}

TEST_F(InTeam, ACurvedMeshInPartsIsSavedAndLoadedEitherWay) {
  Mesh<2> whole = mesh_of_script<2>(ball_script<2>(), {.refinements = 3, .is_curved = true});
  Mesh<2> part = in_parts(whole, team);
  for (Mesh<2>* mesh : {&whole, &part})
    *mesh = adapt(*mesh, fine_around(Point<2>(0, 1), 0.003)).value().mesh;
  const Archive archive = Archive::to_save(team);
  save_in_pieces(part, archive);
  for (const Held held : {Held::halo, Held::root_mesh_and_front}) {
    const Mesh<2> loaded = load_from_pieces<2>(Archive(archive.records(), team), 3, held).mesh;
    EXPECT_EQ(loaded.root_part() != nullptr, held == Held::halo && !team.is_alone());
    expect_facts_of(whole, loaded);
  }
}

TEST_F(InTeam, AWalkGoesOnBeyondTheRimOfAStretchedMesh) {
  const Mesh<2> whole(turned(layered_box<2>(24, 200), 0.5));
  const Mesh<2> part = in_parts(whole, team);
  std::vector<Location<2>> places;
  for (Index cell = 0; cell < whole.n_cells(); cell += 7)
    places.push_back(locate(part, centre_of(whole.corners(cell)), 0));
  const auto centres = isofront::values_at<Point<2>>(
      part, places, [&](const Location<2>& place) { return centre_of(part.corners(place.cell)); });
  for (Index i = 0; i < centres.size(); ++i)
    EXPECT_LT(centres[i].distance(centre_of(whole.corners(7 * i))), 1e-12);
}

TYPED_TEST(InTeamOf, AFrontInPartsHasAllThatIsNear) {
  constexpr int dim = TypeParam::value;
  Point<dim> upper;
  for (int d = 0; d < dim; ++d)
    upper[d] = d == 0 ? 12 : 1;
  const Mesh<dim> whole = with_period_in_x(box_mesh<dim>({}, upper, 0.125));
  const Mesh<dim> part = in_parts(whole, this->team);
  const std::string beads_and_wall =
      "min(sqrt((0.3 * sin(pi * x))^2 + (y - 0.3)^2 + z^2) - 0.21, 0.81 - y)";
  const Front<dim> alone = extract_front(whole, values_at(whole.points(), beads_and_wall));
  const Front<dim> front = extract_front(part, values_at(part.points(), beads_and_wall));
  EXPECT_EQ(front.points.size() < alone.points.size(), !this->team.is_alone());
  EXPECT_EQ(front.n_components, 13U);
  EXPECT_NEAR(area(front), area(alone), 1e-10);

  const PointTree<dim> tree(front.points);
  std::set<std::pair<Index, Index>> twins;
  for (Index p = 0; p < alone.points.size(); ++p) {
    const Index twin = tree.any_within(alone.points[p], 1e-6);
    if (twin != no_index)
      twins.insert({alone.components[p], front.components[twin]});
    else
      EXPECT_GT(box_of(front).gap_to(Box<dim>(std::span(&alone.points[p], 1)), whole.periodicity()),
                0);
  }
  EXPECT_EQ(twins.size(), std::set(front.components.begin(), front.components.end()).size());

  const WiderFront<dim> wide(front, Box<dim>::everything());
  EXPECT_EQ(wide->facets.size(), alone.facets.size());
  EXPECT_TRUE(wide.carried(front.points) == wide->points);
}

TYPED_TEST(InTeamOf, MarkersAreFoundAlikeByAnyTeam) {
  constexpr int dim = TypeParam::value;
  constexpr double finest = 0.004;
  const Mesh<dim> whole = shaken_mesh<dim>(dim == 2 ? 40 : 10);
  const Mesh<dim> part = in_parts(whole, this->team);
  std::mt19937 random(3);
  std::normal_distribution<double> normal;
  std::vector<Marker<dim>> all(3000);
  std::vector<Marker<dim>> own;
  for (std::size_t i = 0; i < all.size(); ++i) {
    for (int d = 0; d < dim; ++d)
      all[i].point[d] = normal(random);
    all[i] = {0.3 / all[i].point.norm() * all[i].point, i % 50 == 0 ? 5 * finest : 0};
    if (static_cast<int>(i) % this->team.size() == this->team.member())
      own.push_back(all[i]);
  }
  const MarkerLookup<dim> alone(whole, all, finest);
  const MarkerLookup<dim> shared(part, own, finest);
  for (const Index vertex : owned_vertices(part)) {
    const Point<dim>& x = part.point(vertex);
    EXPECT_EQ(shared(x)->point, alone(x)->point);
    const double least = std::ranges::min(all, {}, [&](const auto& m) {
                           return x.distance(m.point);
                         }).point.distance(x);
    EXPECT_LT(x.distance(shared(x)->point), 1.25 * least + 4 * finest);
  }
}

/// The square without the cells whose centres a formula makes negative.
Mesh<2> square_without(const std::string& hole, int cells) {
  MeshDescription<2> description = shaken_box<2>(cells, 0);
  std::erase_if(description.cells, [&](const Cell<2>& cell) {
    const Point<2> sum =
        description.points[cell[0]] + description.points[cell[1]] + description.points[cell[2]];
    return values_at(std::vector{Point<2>(sum / 3)}, hole)[0] < 0;
  });
  return Mesh<2>({description.points, description.cells});
}

TEST_F(InTeam, LongStepsCrossTheRimsOfAFixedMesh) {
  const Mesh<2> mesh = square_without("r - 0.2", 80);
  Problem<2> problem = problem_of<2>("hypot(x - 0.6, y) - 0.27", "-3*y; 3*x", "", 1.5);
  problem.surface_quantity = {.initial_value = formula("2 + y").scalar_function<2>()};
  expect_same_run(team, mesh, problem);
  problem.motion.mask = formula("hypot(x + 0.6, y + 0.5) - 0.1").scalar_function<2>();
  expect_same_run(team, mesh, problem);
  expect_same_run(team, mesh, problem_of<2>("hypot(x - 0.6, y) - 0.27", "-1; 0.1", "", 1.2));
  expect_same_run(team, shaken_mesh<2>(80),
                  problem_of<2>("hypot(x - 0.5, y) - 0.3", "-1; 0", "0.3", 0.5));
}

TEST_F(InTeam, NoFrontGrowsThroughAWallBeyondTheRim) {
  Problem<2> problem = problem_of<2>("hypot(x + 0.7, y) - 0.25", "", "1", 2);
  problem.team = team;
  problem.held = Held::halo;
  EXPECT_NEAR(finished(square_without("abs(x + 0.3125) - 0.0125", 80), problem).statistics().volume,
              2 * 0.675, 1e-9);
}

}  // namespace
}  // namespace isofront::testing
