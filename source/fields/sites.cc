#include "fields/sites.h"

#include "fem/boundary_conditions.h"
#include "geometry/front/contact_lines.h"
#include "geometry/front/front_patches.h"
#include "geometry/front/front_share.h"

namespace isofront {
namespace {

template <int dim>
struct CellPoint {
  Index cell;
  Barycentric<dim> hats;
  double weight;
};

template <int dim>
void add_rule(const Mesh<dim>& mesh, Index cell, const dealii::Quadrature<dim>& rule,
              std::vector<CellPoint<dim>>& points) {
  const Corners<dim> corners = mesh.corners(cell);
  const double determinant = signed_volume<dim>(corners) * (dim == 2 ? 2 : 6);
  for (unsigned int q = 0; q < rule.size(); ++q) {
    CellPoint<dim>& point = points.emplace_back(
        CellPoint<dim>{cell, barycentric(rule.point(q)), rule.weight(q) * determinant});
    if (mesh.is_axisymmetric())
      point.weight *= girth(true, point_at(corners, point.hats));
  }
}

template <int dim>
Point<dim> place_of(const Mesh<dim>& mesh, const CellPoint<dim>& point) {
  return mesh.periodicity().wrap(point_at(mesh.corners(point.cell), point.hats));
}

template <int dim>
void take_points(const Mesh<dim>& mesh, const std::vector<CellPoint<dim>>& points,
                 Site<dim>& site) {
  site.states.resize(points.size());
  parallel_for(points.size(),
               [&](std::size_t i) { site.states[i].point = place_of(mesh, points[i]); });
  for (const auto& [cell, hats, weight] : points) {
    site.weights.push_back(weight);
    site.origins.push_back(cell);
    site.is_beyond.push_back(weight == 0);
    for (int k = 0; k <= dim; ++k)
      site.vertices.add(mesh.cell(cell)[k], hats[k]);
    site.vertices.close_row();
  }
}

}  // namespace

template <int dim>
std::vector<double> Site<dim>::amounts(std::span<const double> densities) const {
  std::vector<double> result(size());
  if (is_front())
    mass.add_times(1, densities, result);
  else
    std::ranges::transform(weights, densities, result.begin(), std::multiplies<>());
  return result;
}

template <int dim>
const Site<dim>& Sites<dim>::at(const Place<dim>& place) {
  using Kind = typename Place<dim>::Kind;
  const auto [entry, is_new] =
      sites_.try_emplace({place.kind, place.side, place.degree, place.boundary}, Site<dim>{place});
  Site<dim>& site = entry->second;
  if (!is_new)
    return site;
  if (place.kind == Kind::front)
    fill_front(site);
  else if (place.kind == Kind::vertices)
    fill_vertices(site);
  else if (place.kind == Kind::cells)
    fill_cells(site);
  else if (place.kind == Kind::faces)
    fill_faces(site);
  else
    site = {place, {{}}, {team().is_leader() ? 1.0 : 0.0}};
  site.is_beyond.resize(site.size());
  return site;
}

template <int dim>
const FrontPassage<dim>& Sites<dim>::passage() {
  if (!passage_)
    passage_.emplace(scene.field, front(), old_front_, scene.motion, scene.time, scene.taken);
  return *passage_;
}

template <int dim>
const std::vector<FrontOrigin<dim>>& Sites<dim>::origins() {
  if (!origins_)
    origins_ = scene.origins();
  return *origins_;
}

// Both spaces have the same unknowns.
template <int dim>
const TraceSpace<dim>& Sites<dim>::space() {
  if (passage_)
    return *passage_->space;
  if (!space_)
    space_.emplace(mesh(), front());
  return *space_;
}

template <int dim>
const Curvatures& Sites<dim>::bends() {
  if (!bends_) {
    bends_.emplace();
    const Scene<dim> shown{
        .mesh = mesh(),
        .phi = scene.field.values,
        .front = front(),
        .quantity = {},
        .time = scene.time,
        .shape_operators = [&] { return rounded_shape_operators(scene.field, front()); },
        .contact_angles = scene.motion.contact_angles};
    for (const Tensor<2, dim>& shape : shape_operators_of(shown)) {
      const double kappa = bends_->kappa.emplace_back(dealii::trace(shape));
      bends_->gauss.push_back(
          dim == 2 && !mesh().is_axisymmetric() ? 0 : (kappa * kappa - shape.norm_square()) / 2);
    }
  }
  return *bends_;
}

template <int dim>
std::vector<double> Sites<dim>::joined(std::span<const double> values) {
  const Site<dim>& site = on_front();
  return at_points(front(), [&](Index p) { return values[site.numbers[p]]; });
}

template <int dim>
const std::vector<char>& Sites<dim>::reach(Side side) {
  const auto [entry, is_new] = reaches_.try_emplace(side, mesh().n_vertices());
  std::vector<char>& flags = entry->second;
  if (is_new) {
    const auto is_in = [&](Index vertex) { return is_on(side, vertex); };
    parallel_for(flags.size(), [&](Index v) {
      flags[v] = mesh().owns(v) && (is_in(v) || std::ranges::any_of(mesh().neighbours(v), is_in));
    });
    mesh().share().update_ghosts(flags);
  }
  return flags;
}

template <int dim>
void Sites<dim>::fill_front(Site<dim>& site) {
  const Front<dim>& whole = front();
  const Curvatures* const curvatures = uses_curvature_ ? &bends() : nullptr;
  site.origins = space().points();
  site.numbers.assign(whole.points.size(), no_index);
  for (const Index p : site.origins) {
    site.numbers[p] = static_cast<Index>(site.size());
    site.states.push_back({whole.points[p], whole.normals[p], curvatures ? curvatures->kappa[p] : 0,
                           curvatures ? curvatures->gauss[p] : 0});
    const CutEdge& edge = whole.edge_of(p);
    const std::array ends = {edge.inside, edge.outside};
    for (const int end : {0, 1})
      if (const double weight = end == 0 ? 1 - edge.fraction : edge.fraction; weight > 0) {
        site.vertices.add(ends[end], weight);
        site.traces.add(space().unknowns_at(p)[end], weight);
      }
    site.selection.add(p, 1);
    for (SparseRows* const rows : {&site.vertices, &site.traces, &site.selection})
      rows->close_row();
  }

  const std::vector<typename Front<dim>::Facet> own(
      whole.facets.begin() + whole.own_facets.first,
      whole.facets.begin() + whole.own_facets.first + whole.own_facets.size);
  const Adjacency facets_at = Adjacency::elements_at_vertices(own, whole.points.size());
  for (const Index p : site.origins) {
    double& weight = site.weights.emplace_back();
    for (const Index f : facets_at[p]) {
      const double measure = whole.measure(whole.own_facets[f]);
      weight += measure / dim;
      for (const Index other : own[f])
        site.mass.merge(site.numbers[other], (other == p ? 2 : 1) * measure / (dim * (dim + 1)));
    }
    site.mass.close_row();
  }
}

template <int dim>
void Sites<dim>::fill_vertices(Site<dim>& site) {
  const Side side = site.place.side;
  const Site<dim>& of_cells = at({Place<dim>::Kind::cells, side});
  std::vector<double> weights(mesh().n_vertices());
  of_cells.vertices.add_transposed(1, of_cells.weights, weights);
  const std::vector<char>& is_reached = reach(side);
  for (Index v = 0; v < weights.size(); ++v)
    if (weights[v] > 0 || (is_reached[v] != 0 && mesh().owns(v))) {
      site.states.push_back({mesh().point(v)});
      site.weights.push_back(weights[v]);
      site.origins.push_back(v);
      site.is_beyond.push_back(!is_on(side, v));
      site.vertices.add(v, 1);
      site.vertices.close_row();
    }
}

// Each cell that the side reaches has a point, if only one without weight.
template <int dim>
void Sites<dim>::fill_cells(Site<dim>& site) const {
  const auto& [kind, side, degree, boundary] = site.place;
  const dealii::Quadrature<dim> whole = cells.quadrature(Index{0}, Side::both, degree);
  const auto points_in = [&, part = side, order = degree](Index cell,
                                                          std::vector<CellPoint<dim>>& points) {
    if (!mesh().owns_cell(cell))
      return;
    if (cells.side(cell) == part)
      add_rule(mesh(), cell, whole, points);
    if (cells.side(cell) != Side::cut)
      return;
    const dealii::Quadrature<dim> rule = cells.quadrature(cell, part, order);
    add_rule(mesh(), cell, rule, points);
    if (rule.size() == 0)
      points.push_back({cell, barycentric(whole.point(0)), 0});
  };
  take_points(mesh(), parallel_collect<CellPoint<dim>>(mesh().n_cells(), points_in), site);
}

// Faces are split where a condition may end within one.
template <int dim>
void Sites<dim>::fill_faces(Site<dim>& site) const {
  const FieldBoundary<dim>& boundary = *site.place.boundary;
  const int halvings = !boundary.where ? 0 : (dim == 2 ? 5 : 2);
  std::vector<CellPoint<dim>> points;
  for (const auto& [cell, face] : faces_of(mesh(), boundary.entities))
    if (mesh().owns_cell(cell) && site.place.degree > 0)
      add_rule(mesh(), cell, cells.face_quadrature(cell, face, site.place.side, 2, halvings),
               points);
    else
      for (int k = 0; k <= dim && mesh().owns_cell(cell); ++k)
        if (k != face && is_on(site.place.side, mesh().cell(cell)[k]))
          points.emplace_back(CellPoint<dim>{cell, {}, 1}).hats[k] = 1;
  if (boundary.where) {
    std::vector<Point<dim>> places;
    places.reserve(points.size());
    for (const CellPoint<dim>& point : points)
      places.push_back(place_of(mesh(), point));
    const std::vector<double> holds = sample<dim>(boundary.where, places, scene.time);
    for (std::size_t i = 0; i < points.size(); ++i)
      points[i].weight = holds[i] != 0 ? points[i].weight : 0;
    std::erase_if(points, [](const CellPoint<dim>& point) { return point.weight == 0; });
  }
  take_points(mesh(), points, site);
}

template struct Site<2>;
template struct Site<3>;
template class Sites<2>;
template class Sites<3>;

}  // namespace isofront
