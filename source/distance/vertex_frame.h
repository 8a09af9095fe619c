#pragma once

#include "distance/local_update.h"

namespace isofront {

/// Shows the neighbours of a vertex among smooth cells as they would be at unit speed, without a
/// metric, a drift or a source's cone. That holds to second order, and serves to choose a face.
template <int dim, int spacedim>
class VertexFrame {
 public:
  using Vector = Tensor<1, spacedim>;

  /// `source` is that of the cone, or null. The arguments must outlive this object.
  VertexFrame(const MarchingMesh<dim, spacedim>& domain, const Medium<dim, spacedim>& medium,
              Index vertex, const Point<spacedim>* source)
      : domain_(domain), medium_(medium), vertex_(vertex), slowness_(medium.slowness_of(vertex)) {
    if (medium.has_metric())
      factorize(medium.metric(vertex));
    if (source != nullptr) {
      from_source_ = mapped(domain.periodicity.offset(*source, domain.points[vertex]));
      cone_ = from_source_.norm();
    }
  }

  Vector place(Index other) const { return mapped(domain_.offset(vertex_, other)); }

  /// What is to be added to the time of a neighbour, which lies at `place`.
  double delay(Index other, const Vector& place) const {
    const Vector way = domain_.offset(vertex_, other);
    double result =
        medium_.has_metric()
            ? (medium_.slowness_of(other) * medium_.length(other, way) - place.norm()) / 2
            : (medium_.slowness_of(other) - slowness_) * way.norm() / 2;
    if (medium_.has_drift())
      result -= (medium_.tilt(vertex_) + medium_.tilt(other)) * way / 2;
    if (cone_ > 0)
      result += cone_ + from_source_ * place / cone_ - (from_source_ + place).norm();
    return result;
  }

  /// Whether the cone is too sharp for all this, as seen from a neighbour at `place`.
  bool is_beside_tip(const Vector& place) const { return 9 * place.norm_square() > cone_ * cone_; }

 private:
  Vector mapped(const Vector& way) const {
    return slowness_ * (medium_.has_metric() ? root_ * way : way);
  }

  /// Cholesky's.
  void factorize(const Tensor<2, spacedim>& metric) {
    for (int i = 0; i < spacedim; ++i)
      for (int j = i; j < spacedim; ++j) {
        double rest = metric[i][j];
        for (int k = 0; k < i; ++k)
          rest -= root_[k][i] * root_[k][j];
        root_[i][j] = i == j ? std::sqrt(rest) : rest / root_[i][i];
      }
  }

  const MarchingMesh<dim, spacedim>& domain_;
  const Medium<dim, spacedim>& medium_;
  Index vertex_;
  double slowness_;
  Tensor<2, spacedim> root_;
  Vector from_source_;
  double cone_ = 0;
};

}  // namespace isofront
