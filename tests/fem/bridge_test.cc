#include "fem_support.h"
#include "support.h"

#include <isofront/geometry/integrals.h>
#include <isofront/io/read_mesh.h>
#include <isofront/mesh/adapt.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/vector.h>

namespace isofront::testing {
namespace {

template <typename>
class BridgeTest : public ::testing::Test {};
TYPED_TEST_SUITE(BridgeTest, Dimensions);

template <int dim>
Mesh<dim> refined_near(const Mesh<dim>& mesh, double radius, double size) {
  return adapt(mesh, [&](const Point<dim>& point,
                         Index) { return size + std::abs(point.norm() - radius); })
      ->mesh;
}

// The divergence theorem ties the three quadratures together.
TYPED_TEST(BridgeTest, QuadraturesWorkWithFEValuesOnAnyLevel) {
  constexpr int dim = TypeParam::value;
  const Mesh<dim> mesh = refined_near(named_box<dim>(4), 0.6, dim == 2 ? 0.05 : 0.2);
  const std::vector<double> phi = values_at(mesh.points(), "r - 0.6");
  const Front<dim> front = extract_front(mesh, phi);
  for (const double cell_size : {0.0, 9.0}) {
    const Bridge<dim> bridge = bridge_on(mesh, "r - 0.6", cell_size);
    EXPECT_EQ(bridge.triangulation().n_active_cells(),
              cell_size > 0 ? named_box<dim>(4).n_cells() : mesh.n_cells());
    const dealii::FE_SimplexP<dim> element(1);
    const auto integrate = [&](const auto& cell, const dealii::Quadrature<dim>& quadrature,
                               const auto& function) {
      if (quadrature.size() == 0)
        return 0.0;
      dealii::FEValues<dim> values(bridge.mapping(), element, quadrature,
                                   dealii::update_JxW_values | dealii::update_quadrature_points);
      values.reinit(cell);
      double sum = 0;
      for (const unsigned int q : values.quadrature_point_indices())
        sum += values.JxW(q) * function(values.quadrature_point(q), q);
      return sum;
    };
    const auto square = [](const Point<dim>& x, unsigned int) { return x[0] * x[0]; };
    double inside = 0;
    double outside = 0;
    double flux = 0;
    double fractions = 0;
    for (const auto& cell : bridge.triangulation().active_cell_iterators()) {
      inside += integrate(cell, bridge.quadrature(cell, Side::inside, 2), square);
      outside += integrate(cell, bridge.quadrature(cell, Side::outside, 2), square);
      const FrontQuadrature<dim> rule = bridge.front_quadrature(cell, 3);
      flux += integrate(cell, rule.quadrature, [&](const Point<dim>& x, unsigned int q) {
        return std::pow(x[0], 3) / 3 * rule.normals[q][0];
      });
      fractions += bridge.volume_fraction(cell) * cell->measure();
    }
    EXPECT_NEAR(inside + outside, std::pow(2, dim) / 3, 1e-12);
    EXPECT_NEAR(flux, inside,
                dim == 2 ? 1e-13 : 5e-3 * inside);  // A bent quadrilateral has two diagonals.
    EXPECT_NEAR(fractions, volume(mesh, phi, front), dim == 2 ? 1e-13 : 3e-3 * fractions);
  }
}

TYPED_TEST(BridgeTest, QuadraticFieldsPassBothWaysAndSurviveAdaptation) {
  constexpr int dim = TypeParam::value;
  const std::string exact = "x^2 - y*z; 1 + x*y; z^2 + x";
  Mesh<dim> mesh = refined_near(named_box<dim>(3), 0.3, 0.3);
  NodalField<dim> field(mesh, 2, components<dim>(exact));
  Bridge<dim> bridge;
  dealii::DoFHandler<dim> dofs(bridge.triangulation());
  const dealii::FESystem<dim> element(dealii::FE_SimplexP<dim>(1), 1, dealii::FE_SimplexP<dim>(2),
                                      dim);
  for (const double radius : {1.2, 0.7}) {
    mesh = refined_near(mesh, radius, 0.3);
    const std::vector<double> phi = values_at(mesh.points(), "x - 0.1");
    ASSERT_TRUE(bridge.update(mesh, phi, extract_front(mesh, phi)));
    ASSERT_FALSE(bridge.update(Mesh<dim>(mesh), phi, extract_front(mesh, phi)));
    dofs.distribute_dofs(element);
    dealii::Vector<double> vector(dofs.n_dofs());
    bridge.interpolate(field, dofs, vector, 1);
    bridge.interpolate({mesh, phi}, dofs, vector);

    dealii::FEValues<dim> values(bridge.mapping(), element, bridge.quadrature(0, Side::both, 1),
                                 dealii::update_values | dealii::update_quadrature_points);
    std::vector<dealii::Vector<double>> found(1, dealii::Vector<double>(dim + 1));
    for (const auto& cell : dofs.active_cell_iterators()) {
      values.reinit(cell);
      values.get_function_values(vector, found);
      const Point<dim>& x = values.quadrature_point(0);
      ASSERT_NEAR(found[0][0], x[0] - 0.1, 1e-12);
      ASSERT_NEAR(found[0][2], 1 + x[0] * x[1], 1e-12);
    }
    field = bridge.field(dofs, vector, 1, dim);
    EXPECT_LT(error_on(bridge, Side::both, field.transferred(named_box<dim>(2)), exact), 1e-12);
    const std::vector<Tensor<1, dim>> gradients = field.gradients_at(mesh.points());
    ASSERT_EQ(gradients.size(), mesh.points().size() * dim);
    for (std::size_t v = 0; v < mesh.points().size(); ++v)
      for (const int d : {0, 1})  // Of the second component, 1 + x*y.
        ASSERT_NEAR(gradients[v * dim + 1][d], mesh.points()[v][1 - d], 1e-10);
    EXPECT_THAT(error_of([&] { bridge.field(dofs, vector); }), HasSubstr("share their degree"));
  }
}

TEST(Bridge, GroupsBecomeMaterialAndBoundaryIds) {
  const Bridge<2> layers =
      bridge_on(std::get<0>(read_mesh(PROJECT_ROOT "/meshes/layers.geo")), "x - 0.3");
  for (const auto& cell : layers.triangulation().active_cell_iterators())
    ASSERT_EQ(cell->material_id() == 1, cell->center()[1] < 0.5);

  const Bridge<3> box = bridge_on(refined_near(named_box<3>(3), 1, 0.5), "x - 0.3");
  for (const auto& face : box.triangulation().active_face_iterators())
    if (const unsigned int side = face->boundary_id() - 1; face->at_boundary()) {
      ASSERT_NEAR(face->center()[side / 2], side % 2 == 0 ? -1 : 1, 1e-12);
    }
}

TEST(Bridge, CoarserLevelStaysWhileTheFrontsMeshChanges) {
  Mesh<2> mesh = adapt(named_box<2>(4), [](const Point<2>&, Index) { return 0.15; })->mesh;
  Bridge<2> bridge(0.1);
  for (const double radius : {0.3, 0.5, 0.7}) {
    mesh = adapt(mesh, [&](const Point<2>& x, Index) {
             return std::min(0.15, 0.03 + std::abs(x.norm() - radius));
           })->mesh;
    const std::vector<double> phi = values_at(mesh.points(), message("r - ", radius));
    EXPECT_EQ(bridge.update(mesh, phi, extract_front(mesh, phi)), radius == 0.3);
  }
}

TEST(Bridge, PeriodicSidesAreJoined) {
  const Bridge<2> bridge = bridge_on(periodic_mesh<2>(5), "r - 0.5");
  dealii::DoFHandler<2> dofs(bridge.triangulation());
  dofs.distribute_dofs(dealii::FE_SimplexP<2>(2));
  dealii::AffineConstraints<double> constraints;
  bridge.add_periodicity_constraints(dofs, constraints);
  constraints.close();
  EXPECT_EQ(dofs.n_dofs() - constraints.n_constraints(), 100U);

  dealii::Vector<double> vector(dofs.n_dofs());
  bridge.interpolate({bridge.mesh(), 2, components<2>("sin(pi*x) + 2*cos(pi*y + 1)")}, dofs,
                     vector);
  dealii::Vector<double> joined = vector;
  constraints.distribute(joined);
  EXPECT_EQ(joined, vector);
}

TEST(Bridge, SmoothedFunctionsMeasureADisc) {
  const Mesh<2> mesh = regular_mesh<2>(400);
  double inside = 0;
  double length = 0;
  for (const double phi : values_at(mesh.points(), "r - 0.5")) {
    inside += smoothed_heaviside(phi, 0.01) / 40000;
    length += smoothed_delta(phi, 0.01) / 40000;
  }
  EXPECT_NEAR(inside, std::numbers::pi / 4, 0.005);
  EXPECT_NEAR(length, std::numbers::pi, 0.01);
}

}  // namespace
}  // namespace isofront::testing
