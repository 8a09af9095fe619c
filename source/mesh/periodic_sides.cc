#include "mesh/periodic_sides.h"

#include <isofront/base/errors.h>

#include "base/describe.h"
#include "base/disjoint_sets.h"
#include "mesh/description_vertices.h"
#include "mesh/simplex.h"

#include <map>
#include <set>

namespace isofront {
namespace {

template <int dim>
class SidePair {
 public:
  SidePair(MeshDescription<dim>& mesh, const std::array<Point<dim>, 2>& bounds, int direction)
      : mesh_(mesh), direction_(direction), levels_{bounds[0][direction], bounds[1][direction]} {
    double shortest = std::numeric_limits<double>::infinity();
    for (const Cell<dim>& cell : mesh.cells)
      for (int i = 0; i < dim; ++i)
        for (int j = i + 1; j <= dim; ++j) {
          const Tensor<1, dim> edge = mesh.points[cell[i]] - mesh.points[cell[j]];
          shortest = std::min(shortest, edge.norm());
          if (std::abs(edge[direction]) > 0.499 * (levels_[1] - levels_[0]))
            throw InputError(message("the cell at ", describe(mesh.points[cell[i]]),
                                     " spans half the period in ", axis(),
                                     "; a periodic direction needs three cells or more"));
        }
    tolerance_ = 0.01 * shortest;
  }

  void join(DisjointSets& partners) {
    std::array<std::set<std::array<Index, dim>>, 2> faces = {faces_on(0), faces_on(1)};
    if (faces[0].empty() || faces[1].empty())
      throw InputError(message("the mesh has no flat sides at both ends of ", axis()));

    // The search is along a skew line, on which the points of a regular side do not coincide.
    std::multimap<double, Index> lower;
    for (const auto& face : faces[0])
      for (const Index vertex : face)
        lower.emplace(along_skew_line(vertex), vertex);
    for (std::array<Index, dim> face : faces[1]) {
      const Point<dim> place = mesh_.points[face[0]];
      for (Index& vertex : face) {
        const Index partner = partner_of(vertex, lower);
        partners.join(std::exchange(vertex, partner), partner);
      }
      std::ranges::sort(face);
      if (faces[0].erase(face) == 0)
        throw mismatch(place);
    }
    if (!faces[0].empty())
      throw mismatch(mesh_.points[faces[0].begin()->front()]);
  }

  /// Puts the vertices of both sides exactly on the lower one.
  void fold() {
    for (Index vertex = 0; vertex < mesh_.points.size(); ++vertex)
      if (is_on(0, vertex) || is_on(1, vertex))
        mesh_.points[vertex][direction_] = levels_[0];
  }

 private:
  char axis() const { return "xyz"[direction_]; }

  bool is_on(int side, Index vertex) const {
    return std::abs(mesh_.points[vertex][direction_] - levels_[side]) <= tolerance_;
  }

  std::set<std::array<Index, dim>> faces_on(int side) const {
    std::set<std::array<Index, dim>> faces;
    for (const Cell<dim>& cell : mesh_.cells)
      for (int k = 0; k <= dim; ++k) {
        std::array<Index, dim> face = face_of(cell, k);
        if (std::ranges::all_of(face, [&](Index vertex) { return is_on(side, vertex); })) {
          std::ranges::sort(face);
          faces.insert(face);
        }
      }
    return faces;
  }

  Point<dim> across(Index vertex) const {
    Point<dim> point = mesh_.points[vertex];
    point[direction_] = 0;
    return point;
  }

  double along_skew_line(Index vertex) const {
    const Point<dim> point = across(vertex);
    return 0.7548 * point[0] + 0.5698 * point[1] + (dim == 3 ? 0.3247 * point[dim - 1] : 0);
  }

  Index partner_of(Index vertex, const std::multimap<double, Index>& lower) const {
    const double key = along_skew_line(vertex);
    for (auto entry = lower.lower_bound(key - tolerance_);
         entry != lower.end() && entry->first <= key + tolerance_; ++entry)
      if (across(entry->second).distance(across(vertex)) <= tolerance_)
        return entry->second;
    throw mismatch(mesh_.points[vertex]);
  }

  InputError mismatch(const Point<dim>& place) const {
    return InputError{message("the two sides in ", axis(), " do not match at ", describe(place),
                              "; in Gmsh, declare them with Periodic ",
                              dim == 2 ? "Curve" : "Surface")};
  }

  MeshDescription<dim>& mesh_;
  int direction_;
  std::array<double, 2> levels_;
  double tolerance_ = 0;
};

}  // namespace

template <int dim>
Periodicity<dim> join_periodic_sides(MeshDescription<dim>& mesh,
                                     const std::array<Point<dim>, 2>& bounds) {
  Tensor<1, dim> periods;
  std::vector<SidePair<dim>> pairs;
  for (int d = 0; d < dim; ++d)
    if (mesh.periodic[d]) {
      periods[d] = bounds[1][d] - bounds[0][d];
      pairs.emplace_back(mesh, bounds, d);
    }
  if (pairs.empty())
    return {};

  DisjointSets partners(mesh.points.size());
  for (SidePair<dim>& pair : pairs)
    pair.join(partners);
  for (SidePair<dim>& pair : pairs)
    pair.fold();
  for_used_vertices(mesh, [&](Index& vertex) { vertex = partners.find(vertex); });
  return {bounds[0], periods};
}

template Periodicity<2> join_periodic_sides(MeshDescription<2>&, const std::array<Point<2>, 2>&);
template Periodicity<3> join_periodic_sides(MeshDescription<3>&, const std::array<Point<3>, 2>&);

}  // namespace isofront
