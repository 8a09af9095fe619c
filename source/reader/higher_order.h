#pragma once

#include "io/reading/file_grid.h"

#include <functional>
#include <set>

namespace isofront::reader {

/// Samples cells of higher order between their corners, by their own shape functions. So neither
/// the order of their nodes nor the kind of their polynomials matters beyond this.
class InnerNodes {
 public:
  /// A place in a kind of cell, and the weight there of each of the cell's nodes.
  struct Sample {
    std::array<int, 3> corners;  ///< On an edge or a diagonal, the last is -1.
    std::array<double, 3> shares;
    std::vector<double> weights;
  };

  /// The values of all shape functions at a place in the reference cell.
  using ShapeFunctions = std::function<std::vector<double>(const FileGrid::Place&)>;

  /// The places that divide the way between any two corners into equal `parts`, and those of the
  /// same lattice between three. `reference` has three coordinates for each corner.
  static std::vector<Sample> samples(CellShape shape, std::span<const double> reference, int parts,
                                     const ShapeFunctions& functions);

  explicit InnerNodes(FileGrid& grid) : grid_(grid) {}

  /// Adds those that no neighbour has given. The nodes must have been checked.
  void add(const std::vector<Sample>& samples, std::span<const FileGrid::Node> nodes);

 private:
  FileGrid& grid_;
  std::set<std::array<FileGrid::Node, 3>> done_;
};

}  // namespace isofront::reader
