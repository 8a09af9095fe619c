#include "mesh/convexity.h"

#include "base/parallel.h"
#include "mesh/simplex.h"

namespace isofront {
namespace {

/// The bound passes coordinates that were saved in single precision.
template <int dim>
bool leads_out(const Mesh<dim>& mesh, const CellFace& at, const Tensor<1, dim>& way) {
  constexpr double tolerated_bend = 1e-3;
  const Tensor<1, dim> outward = area_vector<dim>(face_of(mesh.corners(at.cell), at.face));
  return way * outward > tolerated_bend * way.norm() * outward.norm();
}

}  // namespace

template <int dim>
std::vector<Point<dim>> dents_of(const Mesh<dim>& mesh) {
  std::vector<Index> dents =
      parallel_collect<Index>(mesh.boundary_faces().size(), [&](std::size_t f, auto& found) {
        const CellFace& at = mesh.boundary_faces()[f];
        for (const Index vertex : face_of(mesh.cell(at.cell), at.face))
          if (mesh.owns(vertex) && std::ranges::any_of(mesh.neighbours(vertex), [&](Index other) {
                return leads_out(mesh, at, mesh.offset(vertex, other));
              }))
            found.push_back(vertex);
      });
  std::ranges::sort(dents);
  dents.erase(std::unique(dents.begin(), dents.end()), dents.end());
  std::vector<Point<dim>> points(dents.size());
  std::ranges::transform(dents, points.begin(), [&](Index vertex) { return mesh.point(vertex); });
  return mesh.team().joined(std::move(points));
}

// It is if it has no dent, and one point lies behind all faces, which rules out separate parts.
template <int dim>
bool is_convex(const Mesh<dim>& mesh) {
  const Point<dim> within =
      mesh.team().joined(std::vector{centre_of(mesh.corners(mesh.n_cells() / 2))})[0];
  const auto hides = [&](const CellFace& at) {
    return leads_out(mesh, at, within - face_of(mesh.corners(at.cell), at.face)[0]);
  };
  return !mesh.team().any(std::ranges::any_of(mesh.boundary_faces(), hides)) &&
         dents_of(mesh).empty();
}

template std::vector<Point<2>> dents_of(const Mesh<2>&);
template std::vector<Point<3>> dents_of(const Mesh<3>&);
template bool is_convex(const Mesh<2>&);
template bool is_convex(const Mesh<3>&);

}  // namespace isofront
