#include "geometry/cutting/improve_cells.h"

#include "geometry/cutting/cell_quality.h"
#include "geometry/search/facet_tree.h"
#include "mesh/closest_on_facet.h"

#include <random>

namespace isofront {
namespace {

constexpr double good_quality = 1.5;  // Cells below this are worked on.
constexpr double fair_quality = 1.1;  // For those below this, the mesh may grow finer or coarser.

template <int dim>
class Improver {
 public:
  Improver(EditableMesh<dim>& mesh, const std::vector<bool>& in_layers)
      : mesh_(mesh), in_layers_(in_layers) {
    std::vector<FacetCorners<dim>> facets;
    for (const auto& [face, border] : mesh.borders)
      if (!border.is_rigid)
        facets.push_back(mesh.corners(face));
    if (!facets.empty())
      interfaces_.emplace(std::move(facets));
  }

  /// Returns whether it has changed anything.
  bool sweep(double wanted) {
    std::vector<std::pair<double, Index>> poor;
    for (Index c = 0; c < mesh_.cells.size(); ++c)
      if (is_poor(c, wanted))
        poor.emplace_back(quality(c), c);
    std::ranges::sort(poor);
    bool has_changed = false;
    for (const auto& [unused, c] : poor)
      if (is_poor(c, wanted))
        has_changed |= reconnect(c) || smooth_corners(c) || (quality(c) < fair_quality && split(c));
    return has_changed;
  }

 private:
  using Change = typename EditableMesh<dim>::Change;
  using Face = typename EditableMesh<dim>::Face;

  double quality(Index c) const { return quality_of<dim>(mesh_.corners(mesh_.cells[c].vertices)); }

  /// It stops early at one that is no better than `floor`.
  double worst_of(std::span<const Index> cells, double floor = 0) const {
    double worst = HUGE_VAL;
    for (std::size_t k = 0; k < cells.size() && worst > floor; ++k)
      worst = std::min(worst, quality(cells[k]));
    return worst;
  }

  bool is_poor(Index c, double wanted) const {
    const Cell<dim>& cell = mesh_.cells[c].vertices;
    return cell[0] != no_index && quality(c) < wanted && std::ranges::none_of(cell, [&](Index v) {
             return v < in_layers_.size() && in_layers_[v];
           });
  }

  template <std::size_t n>
  static double longest_side(const std::array<Point<dim>, n>& corners) {
    double square = 0;
    for (std::size_t a = 0; a < n; ++a)
      for (std::size_t b = 0; b < a; ++b)
        square = std::max(square, corners[a].distance_square(corners[b]));
    return std::sqrt(square);
  }

  /// The way to the interfaces as they were cut; zero if they are out of `reach`.
  Tensor<1, dim> to_interfaces(const Point<dim>& x, double reach) const {
    const Index facet = interfaces_->nearest(x, reach);
    if (facet == no_index)
      return {};
    const FacetCorners<dim>& corners = interfaces_->facets()[facet];
    return point_at(corners, closest_weights(corners, x)) - x;
  }

  /// Whether new faces lie close to the interfaces, and to a point that was on them.
  bool follow_interfaces(const std::vector<Face>& faces, const Point<dim>& left) const {
    constexpr double tolerance = 0.05;  // Of the longest side.
    double size = 0;
    double gap = HUGE_VAL;
    for (const Face& face : faces) {
      const FacetCorners<dim> corners = mesh_.corners(face);
      const Point<dim> image = mesh_.periodicity.image_near(left, corners[0]);
      if (interfaces_->nearest(centre_of(corners), tolerance * longest_side(corners)) == no_index)
        return false;
      size = std::max(size, longest_side(corners));
      gap = std::min(gap, point_at(corners, closest_weights(corners, image)).distance(image));
    }
    return gap <= 2 * tolerance * size;
  }

  bool keeps_borders(const Change& change) const {
    const std::vector<Face> faces = mesh_.borders_around(change.centre);
    if (faces.empty())
      return true;
    const Index first = change.centre[0];
    if (change.centre.size() == 1
            ? std::ranges::count(mesh_.ways_along(first, faces), change.apex) == 0
            : faces.size() != 2 || mesh_.borders.at(faces[0]) != mesh_.borders.at(faces[1]) ||
                  !(contains(faces[0], change.apex) || contains(faces[1], change.apex)))
      return false;
    const Tensor<1, dim> way = mesh_.offset(first, change.apex);
    if (change.centre.size() == 1 ? !mesh_.keeps_planes(first, faces, way)
                                  : !mesh_.stays_in_planes(faces, way))
      return false;
    std::vector<Face> curved;
    bool is_new = true;
    for (const Face& face : faces)
      mesh_.for_heirs(change, face, [&](const Face& heir) {
        is_new &= !mesh_.borders.contains(mesh_.sorted(heir));
        if (!mesh_.borders.at(face).is_rigid)
          curved.push_back(heir);
      });
    const bool has_curved = std::ranges::any_of(
        faces, [&](const Face& face) { return !mesh_.borders.at(face).is_rigid; });
    return is_new && (!has_curved || follow_interfaces(curved, mesh_.points[first]));
  }

  /// The quality of the worst new cell, if that is above `floor`; else 0.
  double outcome(const Change& change, const std::vector<Index>& cells, double floor) const {
    constexpr double most_growth = 1.4;  // Of the longest edge.
    double worst = HUGE_VAL;
    std::array<double, 2> longest{};
    for (const Index c : cells) {
      longest[0] = std::max(longest[0], longest_side(mesh_.corners(mesh_.cells[c].vertices)));
      mesh_.for_heirs(change, mesh_.cells[c].vertices, [&](const Cell<dim>& heir) {
        worst = std::min(worst, quality_of<dim>(mesh_.corners(heir)));
        longest[1] = std::max(longest[1], longest_side(mesh_.corners(heir)));
      });
      if (worst <= floor)
        return 0;
    }
    return std::isfinite(worst) && longest[1] < most_growth * longest[0] && keeps_borders(change)
               ? worst
               : 0;
  }

  /// Makes the best of the swaps of the cell's edges and faces, and of the collapses of its
  /// corners.
  bool reconnect(Index c) {
    constexpr double least_gain = 1.02;
    const Cell<dim> cell = mesh_.cells[c].vertices;
    const bool is_unfair = quality(c) < fair_quality;
    Change best{};
    double record = 0;
    for (unsigned int subset = 1; subset + 1 < 2U << dim; ++subset) {
      Change change{};
      for (int k = 0; k <= dim; ++k)
        if ((subset >> k & 1U) != 0)
          change.centre.push_back(cell[k]);
      const bool is_collapse = change.centre.size() == 1;
      if (is_collapse && !is_unfair)
        continue;
      const std::vector<Index> cells = mesh_.cells_around(change.centre);
      const double floor = least_gain * worst_of(cells);
      std::vector<Index> tried = change.centre;
      for (const Index other : cells)
        for (const Index apex : mesh_.cells[other].vertices)
          if (std::ranges::count(tried, apex) == 0) {
            tried.push_back(change.apex = apex);
            if (const double worst = outcome(change, cells, std::max(floor, record)); worst > 0) {
              record = worst;
              best = change;
            }
          }
    }
    if (record > 0)
      mesh_.apply(best);
    return record > 0;
  }

  bool smooth_corners(Index c) {
    bool has_moved = false;
    for (const Index vertex : Cell<dim>(mesh_.cells[c].vertices))
      has_moved |= quality(c) < good_quality && smooth(vertex);
    return has_moved;
  }

  /// A random search, since the worst quality has kinks at which a gradient would stall.
  bool smooth(Index vertex) {
    constexpr int trials = 60;
    const std::vector<Face> faces = mesh_.borders_around({&vertex, 1});
    std::vector<Index> ways = mesh_.ways_along(vertex, faces);
    std::erase_if(ways, [&](Index to) {
      return !mesh_.keeps_planes(vertex, faces, mesh_.offset(vertex, to));
    });
    for (const Index c : mesh_.cells_at(vertex))
      if (faces.empty())
        std::ranges::copy(others_of(mesh_.cells[c].vertices, vertex), std::back_inserter(ways));
    if (ways.empty())
      return false;
    std::vector<Face> curved = faces;
    std::erase_if(curved, [&](const Face& face) { return mesh_.borders.at(face).is_rigid; });

    Point<dim>& point = mesh_.points[vertex];
    const Point<dim> start = point;
    const double before = worst_of(mesh_.cells_at(vertex));
    double record = before;
    double step = 0.3;
    for (int trial = 0; trial < trials && record < 2 * good_quality; ++trial) {
      Tensor<1, dim> way;
      for (int k = 0; k < 2; ++k)
        way += step * static_cast<double>(random_() % 1000) / 1000 *
               mesh_.offset(vertex, ways[random_() % ways.size()]);
      const Point<dim> last = point;
      point = mesh_.periodicity.wrap(last + way);
      if (!curved.empty() && curved.size() == faces.size())
        point = mesh_.periodicity.wrap(point + to_interfaces(point, way.norm()));
      const double worst = worst_of(mesh_.cells_at(vertex), record);
      const bool is_better = worst > record && (curved.empty() || follow_interfaces(curved, start));
      record = is_better ? worst : record;
      point = is_better ? point : last;
      step = std::min(0.4, step * (is_better ? 1.3 : 0.93));
    }
    return record > 1.02 * before;
  }

  /// Halves an edge, and smooths the new vertex. If that does not help, it is collapsed again.
  bool split(Index c) {
    const Cell<dim> cell = mesh_.cells[c].vertices;
    for (int a = 0; a <= dim; ++a)
      for (int b = 0; b < a; ++b) {
        const std::vector<Index> edge = {cell[a], cell[b]};
        const double before = worst_of(mesh_.cells_around(edge));
        const Index middle =
            mesh_.add_point(mesh_.points[cell[a]] + mesh_.offset(cell[a], cell[b]) / 2);
        mesh_.apply({edge, middle});
        smooth(middle);
        if (worst_of(mesh_.cells_at(middle)) > 1.05 * before)
          return true;
        mesh_.apply({{middle}, cell[a]});
      }
    return false;
  }

  EditableMesh<dim>& mesh_;
  const std::vector<bool>& in_layers_;
  std::optional<FacetTree<dim>> interfaces_;
  std::minstd_rand random_;
};

}  // namespace

template <int dim>
std::vector<bool> vertices_in_layers(const Mesh<dim>& mesh) {
  std::vector<bool> is_poor;
  for (Index c = 0; c < mesh.n_cells(); ++c)
    is_poor.push_back(quality_of<dim>(mesh.corners(c)) < fair_quality);
  std::vector<bool> in_layers;
  for (Index vertex = 0; vertex < mesh.n_vertices(); ++vertex)
    in_layers.push_back(
        3 * std::ranges::count_if(mesh.cells_at(vertex), [&](Index c) { return is_poor[c]; }) >
        2 * std::ssize(mesh.cells_at(vertex)));
  return in_layers;
}

template <int dim>
void improve_cells(EditableMesh<dim>& mesh, const std::vector<bool>& in_layers) {
  constexpr int broad_sweeps = 3;
  constexpr int most_sweeps = 30;
  Improver<dim> improver(mesh, in_layers);
  for (int sweep = 0; sweep < most_sweeps; ++sweep)
    if (!improver.sweep(sweep < broad_sweeps ? good_quality : fair_quality) &&
        sweep >= broad_sweeps)
      break;
}

template void improve_cells(EditableMesh<2>&, const std::vector<bool>&);
template void improve_cells(EditableMesh<3>&, const std::vector<bool>&);
template std::vector<bool> vertices_in_layers(const Mesh<2>&);
template std::vector<bool> vertices_in_layers(const Mesh<3>&);

}  // namespace isofront
