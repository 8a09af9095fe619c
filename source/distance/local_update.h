#pragma once

#include "distance/medium.h"
#include "distance/two_passes.h"

namespace isofront {

/// What marching knows of a vertex.
template <int spacedim>
struct Signal {
  double time = std::numeric_limits<double>::infinity();
  Tensor<1, spacedim>
      gradient{};             ///< Of the time, less the Medium's tilt; zero if it is not known.
  Tensor<1, spacedim> way{};  ///< The last straight piece of its ray.

  /// The point source from which it comes through smooth cells only, if any.
  Index origin = no_index;

  /// The share of its rays that have met no jump of the speed. The others stay of first order:
  /// their gradients are too rough, and would make times too early.
  float trust = 1;

  bool is_beside_front = false;  ///< Then `way` starts on the front that is the source.
  bool is_past_crease = false;   ///< Whether a ray to it has met a crease of a surface.
  std::uint8_t ring = 0;         ///< Beyond the stop: the number of steps since it passed that.
};

/// Finds the earliest signal that reaches one corner of a cell from some of the others.
///
/// The foot y of the ray comes from the linear solution. In revised(), the time there is
/// sum l_k (T_k + g_k . (y - y_k) / 2),  and the gradients g are carried along the rays. The cone
/// of a point source is taken out before each interpolation, and put back after.
template <int dim, int spacedim>
class LocalUpdate {
 public:
  using Vector = Tensor<1, spacedim>;

  /// The arguments must outlive this object.
  LocalUpdate(const MarchingMesh<dim, spacedim>& domain, const Medium<dim, spacedim>& medium,
              const ArrivalProblem<spacedim>& problem, const std::vector<Signal<spacedim>>& signals)
      : domain_(domain), medium_(medium), problem_(problem), signals_(signals) {}

  /// Through the faces among the corners `sources` that contain the first of them. The time is
  /// infinite unless it is earlier than `to_beat`.
  Signal<spacedim> operator()(Index cell, int target, std::span<const int> sources, double to_beat);

  /// Through a given place on the face of a smooth cell.
  Signal<spacedim> through(Index cell, Index target, const Upstream<dim>& face);

  /// The face of the last signal that was found.
  Upstream<dim> upstream() const;

  /// The signal of second order through the face of a smooth cell.
  Signal<spacedim> revised(Index cell, Index target, const Upstream<dim>& face);

 private:
  using Weights = std::array<double, dim>;
  using Kind = typename Medium<dim, spacedim>::Kind;

  struct Corner {
    Index vertex = 0;
    int slot = 0;
    Vector offset;  // From the target.
    double slowness = 0;
    const Signal<spacedim>* signal = nullptr;
  };

  void prepare(Index cell, int target, std::span<const int> sources);
  void prepare(Index cell, Index target, const Upstream<dim>& face);
  Signal<spacedim> best_signal() const;
  double product(const Vector& a, const Vector& b) const;
  double cost(const Corner& corner, const Vector& way) const {
    return corner.slowness * medium_.length(corner.vertex, way);
  }
  Vector tilt(const Corner& corner) const { return corner.slowness * medium_.lean(corner.vertex); }
  Vector mean_tilt(const Weights& weights) const;
  double cone(const Vector& offset) const;
  Vector cone_gradient(const Vector& offset) const;
  Vector foot_of(const Weights& weights) const;

  template <int n>
  bool try_face(const std::array<int, n>& face);
  void try_faces();
  void try_kinks_of_norm();
  void try_foot(const Weights& weights);
  double linear_time(const Weights& weights, const Vector& foot) const;
  double travel_time(const Weights& weights, const Vector& foot) const;
  Vector way_from_source(const Corner& corner) const;
  void sharpen_shock(Signal<spacedim>& signal) const;
  bool has_met_crease() const;
  double bend(const Vector& foot) const;
  Vector own_gradient(const Vector& foot) const;
  Vector carried_gradient(const Vector& foot, double share) const;
  Vector heading(const Vector& gradient) const;

  const MarchingMesh<dim, spacedim>& domain_;
  const Medium<dim, spacedim>& medium_;
  const ArrivalProblem<spacedim>& problem_;
  const std::vector<Signal<spacedim>>& signals_;

  // The update in progress.
  Index cell_ = 0;
  Kind kind_ = Kind::smooth;
  Corner target_;
  std::array<Corner, dim> corners_;
  int count_ = 0;
  double slowness_ = 0;  // Taken for the whole cell, in the search for a foot.
  Index origin_ = no_index;
  Vector from_origin_;  // To the target.
  double best_time_ = 0;
  Weights best_weights_{};
};

}  // namespace isofront
