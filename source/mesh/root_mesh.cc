// Checks a mesh description and turns it into a root mesh.
#include <isofront/base/errors.h>
#include <isofront/mesh/mesh.h>

#include "base/describe.h"
#include "base/parallel.h"
#include "mesh/cell_error.h"
#include "mesh/curved/new_vertices.h"
#include "mesh/curved/patches.h"
#include "mesh/description_vertices.h"
#include "mesh/periodic_sides.h"
#include "mesh/revolution.h"
#include "mesh/simplex.h"
#include "mesh/space_filling_curve.h"

namespace isofront {
namespace {

template <int dim>
void check_consistency(const MeshDescription<dim>& mesh) {
  if (mesh.cells.empty())
    throw InputError("the mesh has no cells");
  if (!mesh.cell_entities.empty() && mesh.cell_entities.size() != mesh.cells.size())
    throw InputError("the mesh needs one entity for each cell, or none at all");
  const auto check_vertex = [&](Index vertex) {
    if (vertex >= mesh.points.size())
      throw InputError(message("the mesh uses vertex ", vertex, ", which does not exist"));
    if (!std::isfinite(mesh.points[vertex].norm_square()))
      throw InputError(message("vertex ", vertex, " has a coordinate that is not finite"));
  };
  for_used_vertices(mesh, check_vertex);
}

template <int dim>
void orient_cells(MeshDescription<dim>& mesh) {
  constexpr double flatness = 1e-11;
  parallel_for(mesh.cells.size(), [&](std::size_t c) {
    Corners<dim> corners;
    double size = 0;
    for (int k = 0; k <= dim; ++k) {
      corners[k] = mesh.points[mesh.cells[c][k]];
      size = std::max(size, corners[k].distance(corners[0]));
    }
    const double volume = signed_volume<dim>(corners);
    if (std::abs(volume) <= flatness * size * size * (dim == 3 ? size : 1))
      throw CellError(c, message(" at ", describe(corners[0]),
                                 " is flat; remove it or mesh the geometry again"));
    if (volume < 0)
      std::swap(mesh.cells[c][0], mesh.cells[c][1]);
  });
}

template <int dim>
std::array<Point<dim>, 2> bounding_box(const MeshDescription<dim>& mesh) {
  std::array<Point<dim>, 2> bounds;
  bounds.fill(mesh.points[mesh.cells[0][0]]);
  for (const auto& cell : mesh.cells)
    for (const Index vertex : cell)
      for (int d = 0; d < dim; ++d) {
        bounds[0][d] = std::min(bounds[0][d], mesh.points[vertex][d]);
        bounds[1][d] = std::max(bounds[1][d], mesh.points[vertex][d]);
      }
  return bounds;
}

/// Drops the faces that use a point of no cell. The centres of the others tell periodic sides
/// apart, once those are joined.
template <int dim>
std::vector<Point<dim>> centres_of_used_faces(MeshDescription<dim>& mesh) {
  std::vector<bool> is_used(mesh.points.size());
  for (const auto& cell : mesh.cells)
    for (const Index vertex : cell)
      is_used[vertex] = true;
  std::erase_if(mesh.faces, [&](const auto& face) {
    return !std::ranges::all_of(face.vertices, [&](Index vertex) { return is_used[vertex]; });
  });
  std::vector<Point<dim>> centres(mesh.faces.size());
  for (std::size_t f = 0; f < centres.size(); ++f)
    for (const Index vertex : mesh.faces[f].vertices)
      centres[f] += mesh.points[vertex] / dim;
  return centres;
}

/// Drops the unused vertices, and sorts the others along the curve.
template <int dim>
void renumber_vertices(MeshDescription<dim>& mesh, const SpaceFillingCurve<dim>& curve) {
  std::vector<Index> number(mesh.points.size(), no_index);
  std::vector<std::pair<std::uint64_t, Index>> order;
  for (const auto& cell : mesh.cells)
    for (const Index vertex : cell)
      if (std::exchange(number[vertex], 0) == no_index)
        order.emplace_back(curve.key(mesh.points[vertex]), vertex);
  std::ranges::sort(order);
  std::vector<Point<dim>> points(order.size());
  for (Index i = 0; i < order.size(); ++i) {
    number[order[i].second] = i;
    points[i] = mesh.points[order[i].second];
  }
  mesh.points = std::move(points);
  for_used_vertices(mesh, [&](Index& vertex) { vertex = number[vertex]; });
  const auto is_unused = [](const auto& curved) { return contains(curved.first, no_index); };
  std::erase_if(mesh.curving.faces, is_unused);
  std::erase_if(mesh.curving.edges, is_unused);
}

/// Calls `visit(cell, k)` for each cell whose face k has these vertices.
template <int dim, typename Visit>
void for_cells_with_face(const Mesh<dim>& mesh, const std::array<Index, dim>& face, Visit visit) {
  for (const Index c : mesh.cells_at(face[0])) {
    const Cell<dim>& cell = mesh.cell(c);
    if (contains(cell, face[1]) && contains(cell, face[dim - 1]))
      for (int k = 0; k <= dim; ++k)
        if (!contains(face, cell[k]))
          visit(c, k);
  }
}

struct KeyedFace {
  std::uint64_t key;
  CellFace face;
};

/// The faces whose lowest vertex this is, sorted so that equal ones follow each other.
template <int dim>
void list_faces_from(const Mesh<dim>& mesh, Index vertex, std::vector<KeyedFace>& faces) {
  faces.clear();
  for (const Index c : mesh.cells_at(vertex))
    for (int k = 0; k <= dim; ++k)
      if (const auto face = face_of(mesh.cell(c), k); std::ranges::min(face) == vertex)
        faces.push_back({std::uint64_t{std::ranges::max(face)} << 32 |
                             std::accumulate(face.begin(), face.end(), Index{0}, std::bit_xor<>()),
                         {c, k}});
  std::ranges::sort(faces, {}, [](const KeyedFace& f) { return std::pair(f.key, f.face.cell); });
}

/// Of two positive cells with a common face: on its two sides, they run through it both ways.
template <int dim>
bool are_on_one_side(Cell<dim> cell, int k, const Cell<dim>& other, int other_k) {
  cell[k] = other[other_k];
  int inversions = 0;
  for (int i = 0; i <= dim; ++i)
    for (int j = 0; j < i; ++j)
      inversions += slot_of(other, cell[j]) > slot_of(other, cell[i]) ? 1 : 0;
  return inversions % 2 == 0;
}

template <int dim>
void check_half_plane(const MeshDescription<dim>& mesh, const std::array<Point<dim>, 2>& bounds) {
  if (dim != 2)
    throw InputError("only a mesh in 2D can be axisymmetric");
  if (mesh.periodic[0])
    throw InputError("x is the radius of an axisymmetric mesh, and cannot be periodic");
  if (bounds[0][0] < -axis_tolerance * bounds[1][0])
    throw InputError(message("x is the radius of an axisymmetric mesh, but this one reaches x = ",
                             bounds[0][0]));
}

}  // namespace

template <int dim>
Mesh<dim>::Mesh(MeshDescription<dim> description) {
  check_consistency(description);
  orient_cells(description);
  auto root = std::make_shared<Root>();
  root->groups = std::move(description.groups);
  root->mirrors = description.mirrors;
  root->bounds = bounding_box(description);
  root->is_axisymmetric = description.is_axisymmetric;
  if (description.is_axisymmetric)
    check_half_plane(description, root->bounds);
  const std::vector<Point<dim>> face_centres = centres_of_used_faces(description);
  periodicity_ = join_periodic_sides(description, root->bounds);
  if (description.curving.patches)
    description.curving.patches->enclose(root->bounds, periodicity_);
  renumber_vertices(description, SpaceFillingCurve<dim>(root->bounds));
  points_ = std::move(description.points);
  take_root_cells(description.cells);
  find_root_faces(*root, description, face_centres);
  if (description.curving.patches)
    find_patches(*root, description.curving);
  boundary_gap_ = description.curving.gap;
  root_ = std::move(root);
  find_neighbours();
  find_boundary();
}

template <int dim>
void Mesh<dim>::find_root_faces(Root& root, const MeshDescription<dim>& description,
                                const std::vector<Point<dim>>& face_centres) const {
  root.cells.resize(cells_.size());
  for (Index c = 0; c < description.cell_entities.size(); ++c)
    root.cells[c].entity = description.cell_entities[c];
  const auto unmatched =
      parallel_collect<std::pair<CellFace, bool>>(n_vertices(), [&](Index vertex, auto& found) {
        thread_local std::vector<KeyedFace> faces;
        list_faces_from(*this, vertex, faces);
        for (std::size_t first = 0, end = 0; first < faces.size(); first = end) {
          while (end < faces.size() && faces[end].key == faces[first].key)
            ++end;
          const auto [c, k] = faces[first].face;
          const auto [other, other_k] = faces[end - 1].face;
          if (end - first > 2)
            throw CellError(origins_[c].root,
                            message(" at ", describe(points_[vertex]), " is not manifold: ",
                                    end - first, " cells share a face of it, but at most two may"));
          if (end - first == 1 || are_on_one_side<dim>(cells_[c], k, cells_[other], other_k))
            found.push_back({{c, k}, end - first > 1});
        }
      });
  for (const auto& [face, is_folded] : unmatched) {
    if (is_folded)
      throw CellError(origins_[face.cell].root,
                      message(" at ", describe(points_[face_of(cells_[face.cell], face.face)[0]]),
                              " overlaps its neighbour: one of them is inverted"));
    root.cells[origins_[face.cell].root].boundary_faces |= 1U << face.face;
  }
  const auto is_at = [&](Index c, int k, const Point<dim>& centre) {
    const Tensor<1, dim> way = centre_of(face_of(corners(c), k)) - centre;
    return way == periodicity_.offset({}, Point<dim>(way));
  };
  for (std::size_t f = 0; f < description.faces.size(); ++f)
    for_cells_with_face<dim>(*this, description.faces[f].vertices, [&](Index c, int k) {
      if (is_at(c, k, face_centres[f]))
        root.cells[origins_[c].root].face_entities[k] = description.faces[f].entity;
    });
}

template <int dim>
void Mesh<dim>::find_patches(Root& root,
                             const typename MeshDescription<dim>::Curving& curving) const {
  root.patches = curving.patches;
  root.curved_cells.resize(cells_.size());
  for (auto& patches : root.curved_cells)
    patches.fill(no_index);
  for (const auto& face : curving.faces)
    for_cells_with_face<dim>(*this, face.first, [&](Index c, int k) {
      root.curved_cells[origins_[c].root][detail::patch_slot(k, k)] = face.second;
    });
  for (const auto& [ends, patch] : curving.edges)
    for (const Index c : cells_at(ends[0]))
      for (int k = 0; k <= dim && contains(cells_[c], ends[1]); ++k)
        for (int j = 0; j < k; ++j)
          if (!contains(ends, cells_[c][j]) && !contains(ends, cells_[c][k]))
            root.curved_cells[origins_[c].root][detail::patch_slot(j, k)] = patch;
}

template Mesh<2>::Mesh(MeshDescription<2>);
template Mesh<3>::Mesh(MeshDescription<3>);

}  // namespace isofront
