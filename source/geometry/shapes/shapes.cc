#include <isofront/base/errors.h>
#include <isofront/geometry/shapes.h>

#include "base/describe.h"
#include "base/disjoint_sets.h"
#include "geometry/search/facet_tree.h"
#include "geometry/search/region_locator.h"
#include "geometry/shapes/outer_facets.h"
#include "geometry/shapes/outline_repair.h"

#include <map>

namespace isofront {
namespace {

/// A connected part of an outline.
template <int dim>
struct Body {
  std::vector<FacetCorners<dim>> facets;
  double volume = 0;         ///< As the file had it: negative if it was inside out.
  bool is_two_sided = true;  ///< It then had no such sign.

  void turn() {
    for (FacetCorners<dim>& facet : facets)
      std::swap(facet[0], facet[1]);
  }

  /// The least winding number just outside some of its facets.
  double least_winding(const FacetTree<dim>& tree) const {
    constexpr std::size_t n_samples = 500;
    std::vector<double> found;
    for (std::size_t f = 0; f < facets.size(); f += facets.size() / n_samples + 1) {
      const Point<dim> centre = centre_of(facets[f]);
      if (const Tensor<1, dim> area = area_vector<dim>(facets[f]);
          area.norm() > 1e-5 * std::pow(centre.distance(facets[f][0]), dim - 1))
        found.push_back(
            tree.winding_number(centre + 1e-5 * centre.distance(facets[f][0]) * unit(area)));
    }
    return found.empty() ? 0 : std::ranges::min(found);
  }
};

/// Each faces outward.
template <int dim>
std::vector<Body<dim>> bodies_of(const Outline<dim>& outline,
                                 const std::vector<bool>& is_two_sided) {
  DisjointSets sets(outline.points.size());
  for (const auto& facet : outline.facets)
    for (const Index corner : facet)
      sets.join(facet[0], corner);
  std::map<Index, Body<dim>> by_root;
  for (const auto& facet : outline.facets)
    std::ranges::transform(facet, by_root[sets.find(facet[0])].facets.emplace_back().begin(),
                           [&](Index corner) { return outline.points[corner]; });
  for (Index point = 0; point < outline.points.size(); ++point)
    by_root[sets.find(point)].is_two_sided &= is_two_sided[point];

  std::vector<Body<dim>> bodies;
  for (auto& [root, body] : by_root) {
    Point<dim> apex;
    for (const FacetCorners<dim>& facet : body.facets)
      apex += facet[0] / static_cast<double>(body.facets.size());
    for (const FacetCorners<dim>& facet : body.facets)
      body.volume += area_vector<dim>(facet) * (facet[0] - apex) / dim;
    if (body.volume < 0)
      body.turn();
    bodies.push_back(std::move(body));
  }
  return bodies;
}

template <int dim>
std::shared_ptr<const FacetTree<dim>> tree_of(const std::vector<Body<dim>>& bodies,
                                              bool is_closed) {
  std::vector<FacetCorners<dim>> facets;
  for (const Body<dim>& body : bodies)
    facets.insert(facets.end(), body.facets.begin(), body.facets.end());
  return std::make_shared<const FacetTree<dim>>(std::move(facets), is_closed);
}

/// Whether each side of a facet is matched by one that runs the other way.
template <int dim>
bool leaves_no_hole(const Outline<dim>& outline) {
  std::vector<std::array<Index, 2>> forward;
  std::vector<std::array<Index, 2>> backward;
  for (const auto& facet : outline.facets)
    for (int k = 0; k < (dim == 2 ? 1 : 3); ++k) {
      const Index next = facet[(k + 1) % dim];
      forward.push_back({facet[k], dim == 2 ? 0 : next});
      backward.push_back({next, dim == 2 ? 0 : facet[k]});
    }
  std::ranges::sort(forward);
  std::ranges::sort(backward);
  return forward == backward;
}

/// Turns the cavities inward, and returns how many other bodies were inside out.
template <int dim>
int find_cavities(std::vector<Body<dim>>& bodies, bool is_closed) {
  const Body<dim>& largest = *std::ranges::max_element(
      bodies, {}, [](const Body<dim>& body) { return std::abs(body.volume); });
  const double outer = largest.is_two_sided ? 1 : largest.volume;
  const auto tree = bodies.size() > 1 ? tree_of(bodies, is_closed) : nullptr;
  int inside_out = 0;
  for (Body<dim>& body : bodies) {
    if (body.is_two_sided)
      continue;
    const long depth = tree ? std::lround(body.least_winding(*tree)) : 0;
    if (dim == 2 ? depth % 2 == 1 : depth > 0 && body.volume * outer < 0)
      body.turn();
    else
      inside_out += body.volume < 0 ? 1 : 0;
  }
  return inside_out;
}

}  // namespace

template <int dim>
Shape<dim> shape_of(Outline<dim> outline) {
  Shape<dim> shape;
  const std::vector<bool> is_two_sided = weld(outline);
  orient_alike(outline, is_two_sided, shape.defects);
  std::vector<Body<dim>> bodies = bodies_of(outline, is_two_sided);
  const bool is_closed = leaves_no_hole(outline);
  // A polygon may run either way.
  if (const int inside_out = find_cavities(bodies, is_closed); inside_out > 0 && dim == 3)
    shape.defects.push_back(
        message(inside_out, " of ", bodies.size(), " bodies were inside out, and were turned"));

  const auto tree = tree_of(bodies, is_closed);
  std::vector<Index> owners;
  for (Index b = 0; b < bodies.size(); ++b)
    owners.insert(owners.end(), bodies[b].facets.size(), b);
  auto [outer, has_hidden_parts] = outer_facets(*tree, owners, rounding_of(outline.points));
  if (outer.empty())
    throw InputError("it has no facets that enclose anything");
  if (has_hidden_parts)
    shape.defects.emplace_back("its parts overlap or touch; the shape is their union");
  const auto rim =
      has_hidden_parts ? std::make_shared<const FacetTree<dim>>(std::move(outer)) : tree;
  shape.function = [tree, rim, is_closed](std::span<const Point<dim>> points, double,
                                          std::span<double> values) {
    Index facet = 0;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const double distance = rim->distance(points[i], facet);
      // If the empty balls around two points overlap, these lie on the same side.
      if (is_closed && i > 0 &&
          points[i].distance(points[i - 1]) < 0.999 * (distance + std::abs(values[i - 1])) &&
          std::abs(values[i - 1]) > 0.01 * distance) {
        values[i] = std::copysign(distance, values[i - 1]);
        continue;
      }
      values[i] = std::abs(tree->winding_number(points[i])) > 0.5 ? -distance : distance;
    }
  };
  return shape;
}

template <int dim>
Shape<dim> shape_of(const Mesh<dim>& mesh, const std::vector<int>& entities) {
  const auto is_inside = [entities](int entity) {
    return std::ranges::count(entities, entity) > 0;
  };
  std::vector<FacetCorners<dim>> facets;
  for (Index c = 0; c < mesh.n_cells(); ++c)
    for (int k = 0; k <= dim && is_inside(mesh.entity(c)); ++k)
      if (const Index other = cell_across(mesh, c, k);
          other != no_index && !is_inside(mesh.entity(other)))
        std::ranges::copy(pieces_of_face(mesh, {c, k}), std::back_inserter(facets));
  if (facets.empty())
    throw InputError("the region borders on no other");

  const auto tree = std::make_shared<const FacetTree<dim>>(std::move(facets));
  const auto locator = std::make_shared<const RegionLocator<dim>>(mesh);
  return {[=](std::span<const Point<dim>> points, double, std::span<double> values) {
    const std::vector<int> found = locator->entities_at(points);
    for (std::size_t i = 0; i < points.size(); ++i)
      values[i] = (is_inside(found[i]) ? -1 : 1) * tree->distance(points[i]);
  }};
}

template Shape<2> shape_of(Outline<2>);
template Shape<3> shape_of(Outline<3>);
template Shape<2> shape_of(const Mesh<2>&, const std::vector<int>&);
template Shape<3> shape_of(const Mesh<3>&, const std::vector<int>&);

}  // namespace isofront
