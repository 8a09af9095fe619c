#pragma once

#include "evolution/front_origin.h"
#include "evolution/maps/map_fitting.h"
#include "evolution/maps/origin.h"

namespace isofront {

/// The present phi as  phi_0(X_1(X_2(... X_n(x)))),  with the backward maps X_k of spans of time
/// (Mercier, Yin and Nave). Those stay smooth however thin the shapes grow that they carry.
template <int dim>
class FlowHistory {
 public:
  explicit FlowHistory(std::unique_ptr<Origin<dim>> origin) : origin_(std::move(origin)) {}

  /// What save() has saved. Throws InputError.
  FlowHistory(const Archive& archive, const TransportNeeds<dim>& needs);
  void save(const Archive& archive);

  /// Goes on by a step, whose `backward` map is known to hold at the `probes`. The last map takes
  /// it in if it can. Returns false if not even a map of its own resolves it. Collective.
  bool extend(const Mesh<dim>& mesh, const PointMap<dim>& backward,
              const std::vector<MapProbe<dim>>& probes);

  /// The share of its bounds on maps and memory that it has used.
  double fullness() const;

  /// Values are not finite where a map is not known. Collective.
  std::vector<PhiReading<dim>> at(std::vector<Point<dim>> points) const;
  std::vector<double> values_at(std::vector<Point<dim>> points) const;

  /// Those of the own points of the present front. Collective.
  std::vector<FrontOrigin<dim>> origins_of(const Mesh<dim>& mesh, const Front<dim>& front) const;

 private:
  /// Takes the `points` through all maps, and returns the Jacobians.
  std::vector<Tensor<2, dim>> lead_back(std::vector<Point<dim>>& points) const;
  std::vector<PhiReading<dim>> at_origin(std::vector<Point<dim>> points) const;

  std::unique_ptr<Origin<dim>> origin_;
  std::vector<FlowMap<dim>> maps_;
  int steps_in_last_ = 0;
};

}  // namespace isofront
