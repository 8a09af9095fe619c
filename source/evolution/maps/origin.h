#pragma once

#include "evolution/band_fit.h"
#include "geometry/search/point_tree.h"
#include "mesh/point_location.h"

namespace isofront {

/// A level set function at a point. Its gradient is zero where no more than its sign is known.
template <int dim>
struct PhiReading {
  double value = 0;
  Tensor<1, dim> gradient{};
};

/// The level set at the time to which the maps of a flow lead back, on the mesh that it had then.
template <int dim>
class Origin {
 public:
  /// `phi` is by vertex.
  Origin(std::shared_ptr<const Mesh<dim>> mesh, Band band, std::vector<double> phi,
         const TransportNeeds<dim>& needs);

  /// What save() has saved. Throws InputError.
  static std::unique_ptr<Origin> load(const Archive& archive, const TransportNeeds<dim>& needs);
  void save(const Archive& archive) const;

  /// The points may lie outside the mesh, where no front comes from. Collective.
  std::vector<PhiReading<dim>> at(const std::vector<Point<dim>>& points) const;

 private:
  Location<dim> location_of(const Point<dim>& x) const;
  PhiReading<dim> reading_at(const Location<dim>& place) const;

  std::vector<double> phi_;
  BandFit<dim> fit_;
  PointTree<dim> vertices_;
  double far_ = 0;  // The largest |phi| in the band.
};

}  // namespace isofront
