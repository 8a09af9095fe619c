#include "fem/transfer_cases.h"
#include "stretched_support.h"

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/lac/vector.h>

#include <set>

namespace isofront::testing {
namespace {

template <typename Dimension>
class Transfers : public ::testing::Test {};
TYPED_TEST_SUITE(Transfers, Dimensions);

constexpr const char* rough = "(x + y > 0.1) + sin(5 * x * y + z)";

/// From a mesh to an adapted one, and to one that has nothing to do with it.
template <int dim>
std::vector<std::pair<Mesh<dim>, Mesh<dim>>> mesh_pairs() {
  std::vector<Mesh<dim>> roots = {shaken_mesh<dim>(3), periodic_mesh<dim>(4),
                                  Mesh<dim>(layered_box<dim>(2, 6, 1.5))};
  if (dim == 2) {
    MeshDescription<dim> half = shaken_box<dim>(4);
    for (Point<dim>& point : half.points)
      point[0] += 1;
    half.is_axisymmetric = true;
    roots.emplace_back(half);
  }
  std::vector<std::pair<Mesh<dim>, Mesh<dim>>> pairs = {{shaken_mesh<dim>(3), shaken_mesh<dim>(2)}};
  for (const Mesh<dim>& root : roots) {
    const Mesh<dim> before = focused_at(root, 0.8);
    pairs.emplace_back(before, focused_at(before, -0.3));
  }
  return pairs;
}

TYPED_TEST(Transfers, IntegralsAreKept) {
  constexpr int dim = TypeParam::value;
  for (const auto& [before, after] : mesh_pairs<dim>()) {
    for (const int degree : {1, 2, 4}) {
      const CellwiseField<dim> field = at_places(before, unit_rule<dim>(degree), rough);
      EXPECT_NEAR(total_of(field.transferred(after, CellTransfer::conservative)), total_of(field),
                  1e-11);
    }
    for (const int degree : {1, 2}) {
      const NodalField<dim> field(before, degree, {formula(rough).scalar_function<dim>()});
      EXPECT_GT(std::abs(total_of(field.transferred(after)) - total_of(field)), 1e-5);
      EXPECT_NEAR(total_of(field.transferred_conservatively(after)), total_of(field), 1e-11);
    }
  }
}

TYPED_TEST(Transfers, PolynomialsStayExact) {
  constexpr int dim = TypeParam::value;
  const Mesh<dim> before = focused_at(shaken_mesh<dim>(3), 0.8);
  const Mesh<dim> after = focused_at(before, -0.3);
  for (const auto& [degree, text] : {std::pair(1, "3"), {2, "x - 2*y + z"}, {4, "x*y - z^2"}}) {
    const dealii::Quadrature<dim>& rule = unit_rule<dim>(degree);
    EXPECT_LT(
        errors_between(
            at_places(before, rule, text).transferred(after, CellTransfer::conservative).values(),
            at_places(after, rule, text).values())
            .max,
        1e-10);
  }
  const std::vector functions = {formula("x*y - z^2").scalar_function<dim>()};
  EXPECT_LT(errors_between(
                NodalField<dim>(before, 2, functions).transferred_conservatively(after).values(),
                NodalField<dim>(after, 2, functions).values())
                .max,
            1e-10);
}

TYPED_TEST(Transfers, StatesAreCopiedWholeFromNearby) {
  constexpr int dim = TypeParam::value;
  const Mesh<dim> before = focused_at(shaken_mesh<dim>(3), 0.8);
  const Mesh<dim> after = focused_at(before, 0.6);
  const CellwiseField<dim> field = at_places(before, unit_rule<dim>(2), "x + y / pi");
  const std::set<double> states(field.values().begin(), field.values().end());
  const CellwiseField<dim> copied = field.transferred(after, CellTransfer::nearest);
  const CellwiseField<dim> exact = at_places(after, unit_rule<dim>(2), "x + y / pi");
  std::size_t unchanged = 0;
  for (Index cell = 0; cell < after.n_cells(); ++cell)
    for (unsigned int q = 0; q < copied.places().size(); ++q) {
      EXPECT_TRUE(states.contains(copied(cell, q)[0]));
      EXPECT_EQ(copied(cell, q)[1], 2 * copied(cell, q)[0]);
      EXPECT_NEAR(copied(cell, q)[0], exact(cell, q)[0], 0.3);
      unchanged += copied(cell, q)[0] == exact(cell, q)[0] ? 1 : 0;
    }
  EXPECT_GT(unchanged, copied.values().size() / 10);

  const std::vector<double> damage = at_places(before, unit_rule<dim>(1), "(y > 0.1) / 2")
                                         .transferred(after, CellTransfer::conservative)
                                         .values();
  EXPECT_THAT(damage,
              ::testing::Each(::testing::AllOf(::testing::Ge(0), ::testing::Le(1 + 1e-14))));
}

TEST(DiscontinuousElements, PassThroughTheBridge) {
  Mesh<2> mesh = focused_at(shaken_mesh<2>(3), 0.8);
  Bridge<2> bridge;
  dealii::DoFHandler<2> dofs(bridge.triangulation());
  for (const int degree : {1, 2}) {
    const dealii::FE_SimplexDGP<2> element(degree);
    const std::string text = degree == 1 ? "x - y" : "x * y";
    CellwiseField<2> field(mesh, dealii::Quadrature<2>(element.get_unit_support_points()));
    const auto exact = [&] {
      const std::vector<double> both = at_places(mesh, field.places(), text).values();
      CellwiseField<2> first(mesh, field.places());
      for (std::size_t i = 0; i < first.values().size(); ++i)
        first(i / first.places().size(), i % first.places().size())[0] = both[2 * i];
      return first;
    };
    field = exact();
    mesh = focused_at(mesh, -0.3 * degree);
    const std::vector<double> phi(mesh.n_vertices(), 1);
    bridge.update(mesh, phi, extract_front(mesh, phi));
    dofs.distribute_dofs(element);
    dealii::Vector<double> solution(dofs.n_dofs());
    bridge.interpolate_cellwise(field, dofs, solution);
    EXPECT_LT(errors_between(bridge.cellwise_field(dofs, solution).values(), exact().values()).max,
              1e-11);
    EXPECT_THAT(error_of([&] { bridge.field(dofs, solution); }), HasSubstr("FE_SimplexP"));
  }
}

}  // namespace
}  // namespace isofront::testing
