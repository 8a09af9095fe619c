// The transfers of a CellwiseField, and that of a NodalField which keeps its integral.
#include <isofront/fem/cellwise_field.h>
#include <isofront/fem/nodal_field.h>

#include "fem/node_mesh.h"
#include "fem/transfer/cell_polynomial.h"
#include "fem/transfer/cell_slots.h"
#include "fem/transfer/overlaps.h"
#include "fem/unit_rule.h"
#include "mesh/same_cells.h"

namespace isofront {
namespace {

/// The values of a field in some old cells, from the members that know them.
template <int dim>
class HeldValues {
 public:
  /// `field` must outlive this object.
  HeldValues(const CellwiseField<dim>& field, const std::vector<Holder<dim>>& holders)
      : field_(field), width_(std::size_t{field.places().size()} * field.n_components()) {
    const Mesh<dim>& mesh = field.mesh();
    if (!mesh.is_distributed())
      return;
    const CellSlots<dim> slots(mesh, width_);
    std::vector<double> table = slots.at_vertices(field.values());
    mesh.share().update_ghosts(table, slots.width());
    const std::vector<double> known = slots.in_cells(table);

    asked_.resize(mesh.team().size());
    for (const Holder<dim>& holder : holders)
      asked_[holder.member].push_back(holder.cell);
    for (std::vector<Index>& cells : asked_) {
      std::ranges::sort(cells);
      cells.erase(std::unique(cells.begin(), cells.end()), cells.end());
    }
    for (const std::vector<Index>& cells : mesh.team().exchange(asked_)) {
      std::vector<double>& answer = answers_.emplace_back();
      for (const Index cell : cells)
        std::copy_n(&known[cell * width_], width_, std::back_inserter(answer));
    }
    answers_ = mesh.team().exchange(answers_);
  }

  std::span<const double> in(const Holder<dim>& holder) const {
    if (asked_.empty())
      return std::span(field_.values()).subspan(holder.cell * width_, width_);
    const std::vector<Index>& cells = asked_[holder.member];
    const std::size_t number = std::ranges::lower_bound(cells, holder.cell) - cells.begin();
    return std::span(answers_[holder.member]).subspan(number * width_, width_);
  }

  std::span<const double> at(const Holder<dim>& holder, std::size_t point) const {
    return in(holder).subspan(point * field_.n_components(), field_.n_components());
  }

 private:
  const CellwiseField<dim>& field_;
  std::size_t width_;
  std::vector<std::vector<Index>> asked_;
  std::vector<std::vector<double>> answers_;
};

template <int dim>
void copy_nearest(const MeshLocator<dim>& old, const CellwiseField<dim>& from,
                  CellwiseField<dim>& to) {
  // A point on a face then finds its own side. Symmetric points often lie on an old face, or
  // between two old points, so they move towards a place that has no symmetry.
  constexpr double inset = 1e-6;
  const Barycentric<dim> skewed = barycentric(in_dimension<dim>({{0.171, 0.237, 0.313}})[0]);
  const std::size_t n_places = to.places().size();
  std::vector<Index> cells;
  std::vector<Point<dim>> points;
  for (Index cell = 0; cell < to.mesh().n_cells(); ++cell)
    if (to.mesh().owns_cell(cell)) {
      cells.push_back(cell);
      const Corners<dim> corners = to.mesh().corners(cell);
      for (const Point<dim>& place : to.places().get_points()) {
        const Point<dim> point = point_at(corners, barycentric(place));
        points.push_back(point + inset * (point_at(corners, skewed) - point));
      }
    }
  const std::vector<Holder<dim>> holders = holders_at<dim>(old, points);
  const HeldValues<dim> held(from, holders);
  parallel_for(points.size(), [&](std::size_t i) {
    const std::vector<Point<dim>>& places = from.places().get_points();
    const auto nearest = std::ranges::min_element(places, {}, [&](const Point<dim>& place) {
      return points[i].distance_square(point_at(holders[i].corners, barycentric(place)));
    });
    std::ranges::copy(held.at(holders[i], nearest - places.begin()),
                      to(cells[i / n_places], i % n_places).begin());
  });
}

/// The L2 projection of a field on the cells of another.
template <int dim>
class Projection {
 public:
  /// Both must outlive this object.
  Projection(const CellwiseField<dim>& from, const HeldValues<dim>& held,
             const CellwiseField<dim>& to)
      : from_(from),
        held_(held),
        old_degree_(CellPolynomial<dim>::degree_for(from.places().get_points())),
        degree_(CellPolynomial<dim>::degree_for(to.places().get_points())),
        has_same_places_(from.places().get_points() == to.places().get_points()) {}

  /// `pieces` are those of one cell.
  void project(std::span<const Overlap<dim>> pieces, CellwiseField<dim>& to) const {
    const Index cell = pieces[0].cell;
    const Corners<dim> corners = to.mesh().corners(cell);
    if (has_same_places_ && pieces[0].holder.corners == corners) {
      std::ranges::copy(held_.in(pieces[0].holder), to(cell).data());
      return;
    }
    CellPolynomial<dim> projection(degree_, to.n_components());
    std::map<std::pair<int, Index>, CellPolynomial<dim>> olds;
    for (const Overlap<dim>& overlap : pieces) {
      const std::pair key(overlap.holder.member, overlap.holder.cell);
      if (!olds.contains(key))
        olds.emplace(key, polynomial_in(overlap.holder));
      add(overlap, olds.at(key), corners, projection);
    }
    projection.solve();
    for (unsigned int q = 0; q < to.places().size(); ++q)
      projection.evaluate(barycentric(to.places().point(q)), to(cell, q));
  }

 private:
  /// The support points of an element come without weights, and are interpolated.
  CellPolynomial<dim> polynomial_in(const Holder<dim>& holder) const {
    CellPolynomial<dim> polynomial(old_degree_, from_.n_components());
    for (unsigned int q = 0; q < from_.places().size(); ++q) {
      const Barycentric<dim> place = barycentric(from_.places().point(q));
      const double weight = from_.places().weight(q) *
                            girth(from_.mesh().is_axisymmetric(), point_at(holder.corners, place));
      polynomial.add(place, std::isnormal(weight) ? weight : 1, held_.at(holder, q));
    }
    polynomial.solve();
    return polynomial;
  }

  void add(const Overlap<dim>& overlap, const CellPolynomial<dim>& old, const Corners<dim>& cell,
           CellPolynomial<dim>& projection) const {
    const CellCoordinates<dim> in_holder(overlap.holder.corners);
    const CellCoordinates<dim> in_cell(cell);
    const bool is_axisymmetric = from_.mesh().is_axisymmetric();
    const dealii::Quadrature<dim>& rule =
        unit_rule<dim>(degree_ + std::max(degree_, old_degree_) + (is_axisymmetric ? 1 : 0));
    const double share = std::abs(signed_volume<dim>(overlap.piece) / signed_volume<dim>(cell));
    std::vector<double> values(from_.n_components());
    for (unsigned int q = 0; q < rule.size(); ++q) {
      const Point<dim> point = point_at(overlap.piece, barycentric(rule.point(q)));
      old.evaluate(clamped(in_holder(point)), values);
      projection.add(in_cell(point), share * rule.weight(q) * girth(is_axisymmetric, point),
                     values);
    }
  }

  /// Beyond the old mesh, a polynomial is not extrapolated.
  static Barycentric<dim> clamped(Barycentric<dim> weights) {
    double sum = 0;
    for (double& weight : weights)
      sum += weight = std::max(weight, 0.0);
    for (double& weight : weights)
      weight /= sum;
    return weights;
  }

  const CellwiseField<dim>& from_;
  const HeldValues<dim>& held_;
  int old_degree_;
  int degree_;
  bool has_same_places_;
};

template <int dim>
void project_cells(const MeshLocator<dim>& old, const CellwiseField<dim>& from,
                   CellwiseField<dim>& to) {
  const std::vector<Overlap<dim>> pieces = overlaps(old, to.mesh());
  std::vector<Holder<dim>> holders;
  std::vector<std::size_t> firsts;
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    holders.push_back(pieces[i].holder);
    if (i == 0 || pieces[i].cell != pieces[i - 1].cell)
      firsts.push_back(i);
  }
  firsts.push_back(pieces.size());
  const HeldValues<dim> held(from, holders);
  const Projection<dim> projection(from, held, to);
  parallel_for(firsts.size() - 1, [&](std::size_t i) {
    projection.project(std::span(pieces).subspan(firsts[i], firsts[i + 1] - firsts[i]), to);
  });
}

/// A continuous field as a discontinuous one.
template <int dim>
CellwiseField<dim> cell_by_cell(const NodalField<dim>& field, const detail::NodeMesh<dim>& nodes) {
  std::vector<Point<dim>> places(n_cell_nodes<dim>(field.degree()));
  for (std::size_t n = 0; n < places.size(); ++n)
    for (const int corner : node_corners<dim>[n])
      if (corner > 0)
        places[n][corner - 1] += 0.5;
  const std::size_t width = field.n_components();
  CellwiseField<dim> result(field.mesh(), dealii::Quadrature<dim>(places), field.n_components());
  parallel_for(field.mesh().n_cells(), [&](Index cell) {
    const auto numbers = nodes.nodes(cell, field.degree());
    for (unsigned int n = 0; n < places.size(); ++n)
      std::copy_n(&field.values()[numbers[n] * width], width, result(cell, n).begin());
  });
  return result;
}

/// The lumped L2 projection on linear elements of how much `field` lacks of `wanted`.
template <int dim>
std::vector<double> lumped_defect(const CellwiseField<dim>& wanted, const NodalField<dim>& field,
                                  const detail::NodeMesh<dim>& nodes) {
  const Mesh<dim>& mesh = field.mesh();
  const std::size_t width = field.n_components();
  std::vector<double> defects(mesh.n_vertices() * width);
  std::vector<double> masses(mesh.n_vertices());
  for (Index cell = 0; cell < mesh.n_cells(); ++cell) {
    if (!mesh.owns_cell(cell))
      continue;
    const CellValues<dim> values({mesh, cell}, field.degree(), unit_rule<dim>(field.degree() + 2));
    const auto numbers = nodes.nodes(cell, field.degree());
    for (std::size_t q = 0; q < values.size(); ++q)
      for (int k = 0; k <= dim; ++k) {
        const double weight = values.weights[q] * values.hats[q][k];
        masses[numbers[k]] += weight;
        for (int n = 0; n < values.shapes[q].count; ++n)
          for (std::size_t c = 0; c < width; ++c)
            defects[numbers[k] * width + c] +=
                weight * values.shapes[q].values[n] *
                (wanted(cell, n)[c] - field.values()[numbers[n] * width + c]);
      }
  }
  mesh.share().sum_copies(masses);
  mesh.share().sum_copies(defects, width);
  for (std::size_t i = 0; i < defects.size(); ++i)
    defects[i] /= masses[i / width] > 0 ? masses[i / width] : 1;
  return defects;
}

}  // namespace

template <int dim>
CellwiseField<dim> CellwiseField<dim>::transferred(
    const Mesh<dim>& other, CellTransfer how, const dealii::Quadrature<dim>& other_places) const {
  if (have_same_cells(mesh(), other) && other_places.get_points() == places_.get_points())
    return *this;
  CellwiseField result(other, other_places, n_components_);
  (how == CellTransfer::nearest ? copy_nearest<dim> : project_cells<dim>)(nodes_->locator(), *this,
                                                                          result);
  return result;
}

template <int dim>
NodalField<dim> NodalField<dim>::transferred_conservatively(const Mesh<dim>& other) const {
  NodalField interpolated = transferred(other);
  if (have_same_cells(mesh(), other))
    return interpolated;
  const detail::NodeMesh<dim>& nodes = *interpolated.nodes_;
  const std::vector<double> defects =
      lumped_defect(cell_by_cell(*this, *nodes_).transferred(other, CellTransfer::conservative),
                    interpolated, nodes);
  std::vector<double> sums = interpolated.values();
  const std::size_t width = n_components_;
  parallel_for(other.n_vertices(), [&](Index vertex) {
    // The nodes of a vertex are its own, and those towards its later neighbours.
    const std::span<const Index> neighbours = other.neighbours(vertex);
    auto later = std::ranges::upper_bound(neighbours, vertex);
    nodes.for_nodes_of(vertex, degree_, [&](Index node) {
      const Index end = node == vertex ? vertex : *later++;
      for (std::size_t c = 0; c < width; ++c)
        sums[node * width + c] += (defects[vertex * width + c] + defects[end * width + c]) / 2;
    });
  });
  return {interpolated.nodes_, degree_, n_components_, std::move(sums)};
}

#define ISOFRONT_INSTANTIATE(dim)                                            \
  template CellwiseField<dim> CellwiseField<dim>::transferred(               \
      const Mesh<dim>&, CellTransfer, const dealii::Quadrature<dim>&) const; \
  template NodalField<dim> NodalField<dim>::transferred_conservatively(const Mesh<dim>&) const;
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
