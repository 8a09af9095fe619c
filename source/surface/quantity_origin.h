#pragma once

#include "evolution/front_origin.h"
#include "geometry/front/front_snapshot.h"

namespace isofront {

/// A quantity on the front as it was when the maps of a flow started. If no rates act on it, all
/// its later values follow from these by one interpolation, so nothing smears, and what the mesh
/// has been too coarse for comes back.
template <int dim>
class QuantityOrigin {
 public:
  /// The quantity on a later front.
  struct Drawn {
    std::vector<double> values;
    std::vector<Index> families;  ///< Of the components, as MassLedger labels them.
    double lost = 0;              ///< Since the last draw(); negative if it has come back.

    /// Each draw() corrects anew, and so this is by how much its correction exceeds all earlier
    /// ones.
    double correction = 0;
  };

  /// The front must not be empty. There is a label in `families` for each of its components.
  QuantityOrigin(std::shared_ptr<const Front<dim>> front, std::span<const double> values,
                 std::span<const Index> families);

  /// What archive() has saved. Throws InputError.
  explicit QuantityOrigin(const Archive& saved);
  void archive(const Archive& archive);

  /// `origins` are those of the own points. Collective.
  Drawn draw(const Front<dim>& front, const std::vector<FrontOrigin<dim>>& origins,
             bool restores_totals);

 private:
  std::unique_ptr<FrontSnapshot<dim>> snapshot_;  // With the value and the family at each point.
  std::vector<double> totals_;                    // Of the families.
  double cell_ = 0;                               // About the longest side of a facet.
  double lost_ = 0;
  double largest_correction_ = 0;
};

}  // namespace isofront
