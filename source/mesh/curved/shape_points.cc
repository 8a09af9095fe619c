#include "mesh/curved/shape_points.h"

#include "mesh/curved/smooth_fit.h"
#include "mesh/point_location.h"
#include "mesh/simplex.h"

namespace isofront {
namespace {

/// Those of the boundary, those between entities, and those with an entity of their own. The
/// vertices of each are in ascending order.
template <int dim>
std::vector<std::array<Index, dim>> border_faces(const Mesh<dim>& mesh) {
  std::vector<std::array<Index, dim>> faces;
  for (Index c = 0; c < mesh.n_cells(); ++c)
    for (int k = 0; k <= dim; ++k)
      if (const Index other = cell_across(mesh, c, k);
          other > c &&
          (other == no_index || mesh.entity(other) != mesh.entity(c) || mesh.entity({c, k}) != 0))
        std::ranges::sort(faces.emplace_back(face_of(mesh.cell(c), k)));
  return faces;
}

template <int dim>
class Curver {
 public:
  Curver(const Mesh<dim>& mesh, const std::vector<ShapePoint<dim>>& known)
      : mesh_(mesh), faces_(border_faces(mesh)), fit_(mesh.points(), faces_) {
    for (const ShapePoint<dim>& point : known)
      take(point);
  }

  typename MeshDescription<dim>::Curving curving() && {
    for (Index f = 0; f < faces_.size(); ++f)
      if (const Index patch = add_face(f); patch != no_index)
        result_.faces.push_back({faces_[f], patch});
    for (const auto& [edge, patch] : edges_)
      if (dim == 3 && patch != no_index)
        result_.edges.push_back({edge, patch});
    if (!result_.faces.empty())
      result_.patches = std::make_shared<const detail::Patches<dim>>(std::move(patches_));
    return std::move(result_);
  }

 private:
  using Offsets = typename detail::SmoothFit<dim>::Offsets;

  void take(const ShapePoint<dim>& point) {
    std::array<std::pair<Index, double>, 3> shares;
    for (int k = 0; k < 3; ++k) {
      shares[k] = {point.weights[k] == 0 ? no_index
                                         : vertex_at(mesh_, within_bounds(mesh_, point.corners[k])),
                   point.weights[k]};
      if (shares[k].first != no_index && mesh_.point(shares[k].first) != point.corners[k])
        return;
    }
    std::ranges::sort(shares);
    const std::array weights = {shares[0].second, shares[1].second, shares[2].second};
    Offsets& offsets = known_[{shares[0].first, shares[1].first, shares[2].first}];
    if (std::ranges::count(offsets, weights, &Offsets::value_type::weights) == 0)
      offsets.push_back({weights, point.place - point_at(point.corners, point.weights)});
  }

  Index add_edge(Index a, Index b) {
    const auto [entry, is_new] = edges_.try_emplace({a, b});
    if (is_new) {
      const auto given = known_.find({a, b, no_index});
      entry->second =
          patches_.add_edge({mesh_.point(a), mesh_.point(b)},
                            given == known_.end() ? fit_.offsets_on({a, b}) : given->second);
    }
    return entry->second;
  }

  Index add_face(Index f) {
    if constexpr (dim == 2) {
      return add_edge(faces_[f][0], faces_[f][1]);
    } else {
      const auto [a, b, c] = faces_[f];
      const FacetCorners<3> corners = {mesh_.point(a), mesh_.point(b), mesh_.point(c)};
      const std::array edges = {add_edge(b, c), add_edge(a, c), add_edge(a, b)};
      if (known_.contains({a, b, no_index}))
        return patches_.add_face(corners, edges, known_[{a, b, c}]);
      const std::array middle = {1.0 / 3, 1.0 / 3, 1.0 / 3};
      const Tensor<1, 3> offset = patches_.blended(corners, edges, middle);
      return patches_.add_face(
          corners, edges, {{middle, offset + fit_.to_surface(f, centre_of(corners) + offset)}});
    }
  }

  const Mesh<dim>& mesh_;
  std::vector<std::array<Index, dim>> faces_;
  detail::SmoothFit<dim> fit_;
  std::map<std::array<Index, 3>, Offsets> known_;
  std::map<std::array<Index, 2>, Index> edges_;
  detail::Patches<dim> patches_;
  typename MeshDescription<dim>::Curving result_;
};

}  // namespace

template <int dim>
Mesh<dim> with_curved_boundary(const Mesh<dim>& mesh, const std::vector<ShapePoint<dim>>& known) {
  if (mesh.is_distributed())
    throw InputError("curve the boundary before the mesh is distributed");
  MeshDescription<dim> description = mesh.description();
  const std::array<bool, dim> periodic = std::exchange(description.periodic, {});
  description.curving = {};
  const Mesh<dim> apart(std::move(description));
  description = apart.description();
  description.periodic = periodic;
  description.curving = Curver<dim>(apart, known).curving();
  return Mesh<dim>(std::move(description));
}

template <int dim>
Mesh<dim> with_curved_boundary(const Mesh<dim>& mesh) {
  return with_curved_boundary(mesh, {});
}

#define ISOFRONT_INSTANTIATE(dim)                            \
  template Mesh<dim> with_curved_boundary(const Mesh<dim>&); \
  template Mesh<dim> with_curved_boundary(const Mesh<dim>&, const std::vector<ShapePoint<(dim)>>&);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
