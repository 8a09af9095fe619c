#include "base/message.h"
#include "fem/imported/import.h"
#include "fem/imported/straight_cell.h"
#include "fem/unit_rule.h"

namespace isofront {
namespace {

/// Joins rules on the simplices of a cell into one on its own reference cell, with the same points
/// and weights in space.
template <int dim>
class JoinedRule {
 public:
  JoinedRule(const detail::Import<dim>& import, const CellNumber& cell)
      : mesh_(import.mesh()), map_(import.iterator(cell), mesh_.periodicity()) {}

  void add(Index simplex, const dealii::Quadrature<dim>& part) {
    const CellMap<dim> of_simplex(mesh_, simplex);
    for (unsigned int q = 0; q < part.size(); ++q) {
      points_.push_back(map_.to_unit(point_at(of_simplex.corners, barycentric(part.point(q)))));
      weights_.push_back(part.weight(q) * of_simplex.determinant /
                         std::abs(dealii::determinant(map_.jacobian(points_.back()))));
    }
  }

  dealii::Quadrature<dim> rule() const { return {points_, weights_}; }

 private:
  const Mesh<dim>& mesh_;
  StraightCell<dim> map_;
  std::vector<Point<dim>> points_;
  std::vector<double> weights_;
};

}  // namespace

template <int dim>
void ImportedCutCells<dim>::update(std::span<const double> phi) {
  const Mesh<dim>& mesh = mesh_.import().mesh();
  simplices_.update(mesh, phi, extract_front(mesh, phi));
}

template <int dim>
Side ImportedCutCells<dim>::side(CellNumber cell) const {
  const std::span<const Index> parts = mesh_.cells(cell);
  const Side first = simplices_.side(parts[0]);
  return std::ranges::all_of(parts, [&](Index part) { return simplices_.side(part) == first; })
             ? first
             : Side::cut;
}

template <int dim>
double ImportedCutCells<dim>::volume_fraction(CellNumber cell) const {
  double inside = 0;
  double whole = 0;
  for (const Index part : mesh_.cells(cell)) {
    const double size = signed_volume<dim>(mesh_.mesh().corners(part));
    inside += size * simplices_.volume_fraction(part);
    whole += size;
  }
  return inside / whole;
}

template <int dim>
dealii::Quadrature<dim> ImportedCutCells<dim>::quadrature(CellNumber cell, Side part,
                                                          int degree) const {
  const dealii::Quadrature<dim>& on_simplex = unit_rule<dim>(degree);
  if (part == side(cell) || part == Side::both)  // The determinant adds dim - 1 to the degree.
    return mesh_.cells(cell).size() == 1 ? on_simplex : dealii::QGauss<dim>((degree + dim + 1) / 2);
  JoinedRule<dim> joined(mesh_.import(), cell);
  for (const Index simplex : mesh_.cells(cell))
    joined.add(simplex, simplices_.quadrature(simplex, part, degree));
  return joined.rule();
}

template <int dim>
FrontQuadrature<dim> ImportedCutCells<dim>::front_quadrature(CellNumber cell, int degree) const {
  JoinedRule<dim> joined(mesh_.import(), cell);
  std::vector<Tensor<1, dim>> normals;
  std::vector<Index> facets;
  for (const Index simplex : mesh_.cells(cell)) {
    const FrontQuadrature<dim> part = simplices_.front_quadrature(simplex, degree);
    joined.add(simplex, part.quadrature);
    std::ranges::copy(part.normals, std::back_inserter(normals));
    std::ranges::copy(part.facets, std::back_inserter(facets));
  }
  return {joined.rule(), std::move(normals), std::move(facets)};
}

template <int dim>
dealii::Quadrature<dim> ImportedCutCells<dim>::face_quadrature(CellNumber cell, unsigned int face,
                                                               Side part, int degree) const {
  const auto& own = mesh_.import().iterator(cell);
  if (face >= own->n_faces())
    throw InputError(message("the cell has no face ", face));
  std::vector<Index> corners;
  for (const unsigned int k : own->face(face)->vertex_indices())
    corners.push_back(mesh_.vertex(own->face(face)->vertex_index(k)));
  JoinedRule<dim> joined(mesh_.import(), cell);
  for (const Index simplex : mesh_.cells(cell))
    for (int k = 0; k <= dim; ++k)
      if (std::ranges::all_of(face_of(mesh_.mesh().cell(simplex), k), [&](Index vertex) {
            return std::ranges::count(corners, vertex) > 0;
          }))
        joined.add(simplex, simplices_.face_quadrature(simplex, k, part, degree));
  return joined.rule();
}

template class ImportedCutCells<2>;
template class ImportedCutCells<3>;

}  // namespace isofront
