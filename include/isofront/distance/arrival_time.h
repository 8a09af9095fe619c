#pragma once

#include <isofront/base/errors.h>
#include <isofront/geometry/front.h>
#include <isofront/mesh/surface_mesh.h>

namespace isofront {

/// The norm in  speed |grad T| = 1.
enum class Norm {
  euclidean,
  max,  ///< max(|T_x|, |T_y|, |T_z|). Isochrones around a point are diamonds.
  sum   ///< |T_x| + |T_y| + |T_z|. They are squares.
};

/// A point anywhere in the mesh, from which a front starts at `time`.
template <int dim>
struct PointSource {
  Point<dim> point;
  double time = 0;
};

/// When a front that only advances reaches each place. Its functions are read at time 0. For a
/// surface in space, `dim` is 3.
template <int dim>
struct ArrivalProblem {
  /// Not negative; zero is a wall. An empty function counts as 1.
  ScalarFunction<dim> speed{};

  /// Set this to look for jumps of the speed that its values at the vertices do not show.
  bool speed_has_jumps = false;

  /// A positive definite M, with which the way v takes the time  sqrt(v . M v) / speed.
  std::function<void(std::span<const Point<dim>>, double, std::span<Tensor<2, dim>>)> metric{};
  Norm norm = Norm::euclidean;  ///< The others take no metric, and are of first order.

  // The sources, of which there must be at least one.
  std::vector<PointSource<dim>> source_points{};
  std::vector<int> source_entities{};  ///< Of faces.
  ScalarFunction<dim> source_front{};  ///< Its zero set spreads to both sides.

  int order = 2;  ///< Or 1.

  /// The march stops at this time, and later places count as not reached.
  double end = std::numeric_limits<double>::infinity();

  /// The places from which shortest paths are traced back.
  std::vector<Point<dim>> path_ends{};

  /// A velocity w that carries the front, such as a wind:  speed |grad T| + w . grad T = 1.  It
  /// must be slower than the speed in its direction, except in walls, and lie along a surface.
  VectorFunction<dim> drift{};
};

template <int dim>
struct ArrivalTimes {
  /// At the vertices. Where `reached` is false, it is the latest time that is reached anywhere.
  std::vector<double> times;
  std::vector<bool> reached;

  /// Like `times`, but also just beyond the end, and infinite where nothing is known.
  std::vector<double> estimates;

  /// The gradient of the time, as the rays carry it; zero where it is not known.
  std::vector<Tensor<1, dim>> gradients;

  /// From each path end to its source; empty for one that is not reached. On a periodic mesh, a
  /// path runs on beyond the sides.
  std::vector<std::vector<Point<dim>>> paths;

  bool is_capped = false;  ///< Whether the most vertices have cut an adaptation short.
};

/// By fast marching, within the mesh. Throws InputError.
template <int dim>
ArrivalTimes<dim> arrival_times(const Mesh<dim>& mesh, const ArrivalProblem<dim>& problem);

/// The same along a surface.
ArrivalTimes<3> arrival_times(const SurfaceMesh& surface, const ArrivalProblem<3>& problem);

template <int dim>
struct ArrivalSizes {
  /// Down to which the estimated error may refine; 0 for not at all.
  double finest_cell_size = 0;

  ScalarFunction<dim> cell_size{};  ///< Cells are at most this large, wherever it is positive.
  std::size_t most_vertices = 0;    ///< If positive, the last mesh that keeps this is used.
};

/// Solves, refines `mesh` where the estimated error is large, and repeats that until the mesh stays
/// as it is. Throws InputError.
template <int dim>
ArrivalTimes<dim> adaptive_arrival_times(Mesh<dim>& mesh, const ArrivalProblem<dim>& problem,
                                         const ArrivalSizes<dim>& sizes);

/// The same on a surface, which keeps its shape.
ArrivalTimes<3> adaptive_arrival_times(SurfaceMesh& surface, const ArrivalProblem<3>& problem,
                                       const ArrivalSizes<3>& sizes);

/// The outline of what is reached by `time`. It also runs along walls.
template <int dim>
Front<dim> isochrone(const Mesh<dim>& mesh, const ArrivalTimes<dim>& arrival, double time);

/// The same on a surface, as segments.
std::vector<std::array<Point<3>, 2>> isochrone(const SurfaceMesh& surface,
                                               const ArrivalTimes<3>& arrival, double time);

}  // namespace isofront
