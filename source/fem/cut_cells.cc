#include <isofront/fem/cut_cells.h>
#include <isofront/mesh/adapt.h>

#include "base/describe.h"
#include "base/parallel.h"
#include "fem/fine_level.h"
#include "fem/node_mesh.h"
#include "fem/unit_rule.h"
#include "geometry/cutting/cut_simplex.h"
#include "geometry/front/fit_checks.h"

namespace isofront {
namespace {

/// Joins the rules on simplices within a cell.
template <int dim>
class RuleBuilder {
 public:
  RuleBuilder(const Mesh<dim>& mesh, Index cell, int degree) : map_(mesh, cell), degree_(degree) {}

  template <std::size_t n>
  void add(const std::array<Point<dim>, n>& corners) {
    double jacobian = 0;
    if constexpr (n == dim)
      jacobian = area_vector<dim>(corners).norm() * (dim - 1);
    else
      jacobian = std::abs(signed_volume<dim>(corners)) * (dim == 2 ? 2 : 6);
    const auto& rule = unit_rule<n - 1>(degree_);
    for (unsigned int q = 0; q < rule.size() && jacobian > 0; ++q) {
      points_.push_back(map_.to_unit(point_at(corners, barycentric(rule.point(q)))));
      weights_.push_back(rule.weight(q) * jacobian / map_.determinant);
    }
  }

  void add_halved(const FacetCorners<dim>& corners, int halvings) {
    if (halvings == 0) {
      add(corners);
      return;
    }
    FacetCorners<dim> middle;
    for (int i = 0; i < dim; ++i) {
      FacetCorners<dim> part;
      for (int j = 0; j < dim; ++j)
        part[j] = 0.5 * (corners[i] + corners[j]);
      middle[i] = part[(i + 1) % dim];
      add_halved(part, halvings - 1);
    }
    if (dim == 3)
      add_halved(middle, halvings - 1);
  }

  const CellMap<dim>& map() const { return map_; }
  std::size_t size() const { return points_.size(); }
  dealii::Quadrature<dim> rule() const { return {points_, weights_}; }

 private:
  CellMap<dim> map_;
  int degree_;
  std::vector<Point<dim>> points_;
  std::vector<double> weights_;
};

}  // namespace

template <int dim>
CutCells<dim>::CutCells(double cell_size) : cell_size_(cell_size) {}

template <int dim>
CutCells<dim>::CutCells(CutCells&&) noexcept = default;

template <int dim>
CutCells<dim>& CutCells<dim>::operator=(CutCells&&) noexcept = default;

template <int dim>
CutCells<dim>::~CutCells() = default;

template <int dim>
const Mesh<dim>& CutCells<dim>::mesh() const {
  if (!nodes_)
    throw InputError("there is no mesh before the first update");
  return nodes_->mesh();
}

// A copy of the triangulation serves as well as itself.
template <int dim>
Index CutCells<dim>::checked(const CellNumber& cell) const {
  if (!cell.is_of_triangulation)
    throw InputError(message("there is no cell ", cell.value, " among ", mesh().n_cells()));
  if (cell.value < triangulated_.size()) {
    const Index number = triangulated_[cell.value];
    if (cell.triangulation == own_triangulation_)
      return number;
    const Corners<dim> corners = mesh().corners(number);
    Point<dim> mark;
    for (int k = 0; k <= dim; ++k)
      mark += (k + 1) * corners[k];
    for (int d = 0; d < dim; ++d)
      mark[d] -= cell.mark[d];
    if (mark.norm() < 1e-3 * CellMap<dim>(mesh(), number).lowest_altitude())
      return number;
  }
  throw InputError(
      "the cell is not one of the bridge's triangulation; for your own, see LevelSetSolver");
}

template <int dim>
void CutCells<dim>::keep_sizes(NodalField<dim> sizes) {
  if (sizes.n_components() != 1)
    throw InputError("cell sizes must have one component");
  sizes_ = std::move(sizes);
  has_new_sizes_ = cell_size_ > 0;
}

template <int dim>
bool CutCells<dim>::update(const Mesh<dim>& front_mesh, std::span<const double> phi,
                           const Front<dim>& front) {
  check_front_fits(front_mesh, phi, front);
  const bool is_stale =
      std::exchange(has_new_sizes_, false) || !fine_ || front_mesh.identity() != fine_->identity();
  const bool has_changed = is_stale && take_mesh(front_mesh);
  fine_->take(front_mesh, phi, front);
  front_ = front;
  classify();
  return has_changed;
}

template <int dim>
bool CutCells<dim>::take_mesh(const Mesh<dim>& front_mesh) {
  fine_.reset();
  bool has_changed = true;
  if (cell_size_ > 0) {
    std::vector<double> longest = sizes_.empty() ? std::vector(front_mesh.n_vertices(), cell_size_)
                                                 : sizes_.at_vertices(front_mesh);
    for (double& size : longest)
      size = longest_over_median * std::min(size, cell_size_);
    Mesh<dim> coarse = coarsened(front_mesh, longest);
    // In a team, the owners may have changed too.
    has_changed = !nodes_ || coarse.is_distributed() || coarse.points() != mesh().points() ||
                  coarse.cells() != mesh().cells();
    if (has_changed)
      nodes_ = std::make_shared<const detail::NodeMesh<dim>>(std::move(coarse));
  } else {
    nodes_ = std::make_shared<const detail::NodeMesh<dim>>(front_mesh);
  }
  fine_ = std::make_unique<detail::FineLevel<dim>>(front_mesh, nodes_->locator());
  return has_changed;
}

template <int dim>
void CutCells<dim>::classify() {
  sides_.resize(mesh().n_cells());
  parallel_for(sides_.size(), [&](Index cell) {
    bool has_inside = false;
    bool has_outside = false;
    for (const Index fine : fine_->cells_in(cell))
      for (const Index vertex : fine_->mesh().cell(fine))
        (fine_->phi()[vertex] < 0 ? has_inside : has_outside) = true;
    sides_[cell] =
        has_inside && fine_->knows(cell) ? (has_outside ? Side::cut : Side::inside) : Side::outside;
  });
}

template <int dim>
double CutCells<dim>::volume_fraction(CellNumber cell) const {
  const dealii::Quadrature<dim> rule = quadrature(cell, Side::inside, 0);
  return std::min(1.0, (dim == 2 ? 2 : 6) * std::accumulate(rule.get_weights().begin(),
                                                            rule.get_weights().end(), 0.0));
}

template <int dim>
dealii::Quadrature<dim> CutCells<dim>::quadrature(CellNumber cell, Side part, int degree) const {
  if (part == side(cell) || part == Side::both)
    return unit_rule<dim>(degree);
  if (side(cell) != Side::cut)
    return dealii::Quadrature<dim>();
  RuleBuilder<dim> builder(mesh(), number_of(cell), degree);
  for (const Index fine : fine_->cells_in(number_of(cell))) {
    Cell<dim> vertices = fine_->mesh().cell(fine);
    Corners<dim> whole = fine_->mesh().corners(fine);
    if constexpr (dim == 3)
      order_for_shorter_diagonal(fine_->phi(), *fine_, vertices, whole);
    split_simplex(fine_->phi(), *fine_, vertices, whole,
                  [&](const Corners<dim>& corners, bool is_inside) {
                    if (is_inside == (part == Side::inside))
                      builder.add(corners);
                  });
  }
  return builder.rule();
}

template <int dim>
FrontQuadrature<dim> CutCells<dim>::front_quadrature(CellNumber cell, int degree) const {
  RuleBuilder<dim> builder(mesh(), number_of(cell), degree);
  std::vector<Tensor<1, dim>> normals;
  std::vector<Index> facets;
  for (const Index facet : fine_->facets_in(number_of(cell))) {
    builder.add(front_.corners(facet));
    normals.resize(builder.size(), unit(area_vector<dim>(front_.corners(facet))));
    facets.resize(builder.size(), facet);
  }
  return {builder.rule(), std::move(normals), std::move(facets)};
}

template <int dim>
dealii::Quadrature<dim> CutCells<dim>::face_quadrature(CellNumber cell, int k, Side part,
                                                       int degree, int halvings) const {
  constexpr int most_halvings = 10;
  if (k < 0 || k > dim || halvings < 0 || halvings > most_halvings)
    throw InputError(
        message("a face has a number from 0 to ", dim, ", and 0 to ", most_halvings, " halvings"));
  RuleBuilder<dim> builder(mesh(), number_of(cell), degree);
  if (part == Side::both || part == side(cell))
    builder.add_halved(face_of(builder.map().corners, k), halvings);
  if (part == Side::both || side(cell) != Side::cut)
    return builder.rule();

  const auto is_on_face = [&](const Point<dim>& point) {
    return barycentric(builder.map().to_unit(point))[k] < 1e-7;
  };
  for (const Index fine : fine_->cells_in(number_of(cell)))
    for (int j = 0; j <= dim; ++j)
      if (const FacetCorners<dim> face = face_of(fine_->mesh().corners(fine), j);
          std::ranges::all_of(face, is_on_face))
        split_simplex(fine_->phi(), *fine_, face_of(fine_->mesh().cell(fine), j), face,
                      [&](const FacetCorners<dim>& corners, bool is_inside) {
                        if (is_inside == (part == Side::inside))
                          builder.add_halved(corners, halvings);
                      });
  return builder.rule();
}

template class CutCells<2>;
template class CutCells<3>;

}  // namespace isofront
