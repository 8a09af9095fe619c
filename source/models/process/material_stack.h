#pragma once

#include <isofront/geometry/fitted_mesh.h>

#include "geometry/front/front_snapshot.h"

namespace isofront {

/// Which material the solid has at a place. That is the one of the last deposition which found the
/// place in the gas; else that of the first region which holds it; else the substrate, number 0.
template <int dim>
class MaterialStack {
 public:
  /// Region k is negative in material k + 1.
  explicit MaterialStack(std::vector<ScalarFunction<dim>> regions) : regions_(std::move(regions)) {}

  /// All that grows beyond `front` from now on is `material`.
  void start_layer(const Front<dim>& front, Index material);

  /// It may be called from several threads at once.
  std::vector<Index> at(std::span<const Point<dim>> points) const;

  /// The layers from the last one down, the regions, and the substrate. They refer to this object.
  MeshParts<dim> parts(const std::vector<std::string>& materials) const;

  void archive(const Archive& archive);

 private:
  struct Layer {
    Index material = 0;
    std::unique_ptr<FrontSnapshot<dim>> floor;

    bool holds(const Point<dim>& point) const;
  };

  std::vector<ScalarFunction<dim>> regions_;
  std::vector<Layer> layers_;
};

}  // namespace isofront
