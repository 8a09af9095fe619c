#pragma once

#include "fields/sites.h"

namespace isofront {

/// The fields in the bulk between steps. They are held as one quadratic field that goes on beyond
/// their domains. So one interpolation of third order follows the flow, the front, the adaptation
/// and the partition of the mesh.
template <int dim>
class BulkStore {
 public:
  /// The first column is phi. Then each side of each field has its values, and their last change.
  explicit BulkStore(const FieldPlan<dim>& plan);

  std::size_t column(std::size_t field, std::size_t block) const {
    return firsts_[field] + 2 * block;
  }
  const NodalField<dim>& stored() const { return stored_; }

  /// Brings all columns to the vertices of a new scene.
  void carry(Sites<dim>& sites);
  std::vector<double> carried(std::size_t column) const;

  /// Of the flow in the last carry().
  double largest_speed() const { return largest_speed_; }

  /// Takes the two columns of a side, which are given at the vertices that are `known`, and fills
  /// in the others.
  void take(Sites<dim>& sites, std::size_t column, std::vector<char> known,
            std::span<double> values, std::vector<double> changes);

  /// Stores what has been taken.
  void close(Sites<dim>& sites);

  void archive(const Archive& archive);

 private:
  std::vector<std::size_t> firsts_;  // Of each field, and the width.
  std::vector<Side> sides_;          // On which any field lives.
  bool is_transient_ = false;
  double largest_speed_ = 0;
  NodalField<dim> stored_;
  std::vector<double> carried_;  // By vertex.
  std::vector<double> taken_;    // By node.
};

}  // namespace isofront
