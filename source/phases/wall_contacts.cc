#include "phases/wall_contacts.h"

#include "base/parallel.h"
#include "geometry/search/point_tree.h"
#include "mesh/closest_on_facet.h"
#include "mesh/convexity.h"
#include "mesh/nearby.h"

namespace isofront {
namespace {

/// Whether a point lies within the mesh, and farther than `depth` from its boundary. It must be
/// near enough to that for one of the nearest faces to tell.
template <int dim>
bool lies_deep(const FacetTree<dim>& boundary, const Point<dim>& x, double depth) {
  const double gap = boundary.distance(x);
  return gap > depth && std::ranges::any_of(boundary.near_point(x, gap * (1 + 1e-6)), [&](Index f) {
           const FacetCorners<dim>& face = boundary.facets()[f];
           return (face[0] - x) * unit(area_vector<dim>(face)) > gap / 2;
         });
}

}  // namespace

template <int dim>
void hold_on_boundary(const Mesh<dim>& mesh, const std::vector<Index>& labels, const Box<dim>& box,
                      const std::vector<Point<dim>>& corners, const std::vector<Index>& nodes,
                      TenseMesh<dim>& walls) {
  const auto is_mixed = [&](Index cell) {
    const Cell<dim>& own = mesh.cell(cell);
    return std::ranges::any_of(own, [&](Index v) { return labels[v] != labels[own[0]]; });
  };
  const PointTree<dim> tree(corners, mesh.periodicity());
  for (const FacetCorners<dim>& face : boundary_faces_within<dim>(mesh, box, is_mixed)) {
    const double reach = face[0].distance(face[1]) + face[0].distance(face[dim - 1]);
    tree.for_points_near(mesh.periodicity().wrap(face[0]), reach, [&](Index c, double) {
      const Point<dim> x = mesh.periodicity().image_near(corners[c], face[0]);
      if (point_at(face, closest_weights(face, x)).distance(x) < 1e-6 * reach)
        walls.hold(nodes[c], unit(area_vector<dim>(face)));
    });
  }
}

// The depth is more than welding moves a node, and brings a wall onto the next face if it is pulled
// on.
template <int dim>
DentStop<dim>::DentStop(const Mesh<dim>& mesh, const Box<dim>& box, double cell)
    : mesh_(mesh), has_dents_(!is_convex(mesh)), depth_(1.5 * TenseMesh<dim>::weld_reach * cell) {
  if (!has_dents_)
    return;
  if (auto faces = boundary_faces_within<dim>(mesh, box, [](Index) { return true; });
      !faces.empty())
    boundary_.emplace(std::move(faces));
}

template <int dim>
bool DentStop<dim>::stop(const std::vector<Tensor<1, dim>>& ways, TenseMesh<dim>& walls) const {
  if (!has_dents_)
    return false;
  std::vector<double> shares(ways.size(), 1);
  if (boundary_) {
    const FacetTree<dim>& boundary = *boundary_;
    parallel_for(ways.size(), [&](Index node) {
      const long holds = std::lround(dealii::trace(walls.across[node]));
      if (holds == 0 || holds == dim)
        return;
      const auto n_probes = static_cast<int>(std::min(4 * ways[node].norm() / depth_, 1e4));
      for (int probe = 1; probe < n_probes && shares[node] == 1; ++probe)
        if (const double share = static_cast<double>(probe) / n_probes; lies_deep(
                boundary, mesh_.periodicity().wrap(walls.nodes[node] + share * ways[node]), depth_))
          shares[node] = share;
    });
  }
  walls.share.update_ghosts(shares);
  const std::size_t n_before = walls.led_ways.size();
  for (Index node = 0; node < ways.size(); ++node)
    if (shares[node] < 1)
      walls.lead(node, shares[node] * ways[node]);
  return mesh_.team().any(walls.led_ways.size() > n_before);
}

#define ISOFRONT_INSTANTIATE(dim)                                                              \
  template void hold_on_boundary(const Mesh<dim>&, const std::vector<Index>&, const Box<dim>&, \
                                 const std::vector<Point<(dim)>>&, const std::vector<Index>&,  \
                                 TenseMesh<dim>&);                                             \
  template class DentStop<dim>;
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
