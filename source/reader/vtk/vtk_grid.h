#pragma once

#include "io/reading/requests.h"
#include "reader/higher_order.h"

#include <map>

class vtkDataSet;
class vtkDataSetAttributes;

namespace isofront::reader {

/// Joins data sets of VTK into one grid, without their ghost cells. All errors are InputErrors.
class VtkGrid {
 public:
  explicit VtkGrid(ReadRequest::Wanted wanted) : wanted_(wanted) {}

  void add(vtkDataSet& part) { add_cells(part, add_points(part), {}); }

  /// Returns their nodes.
  std::vector<FileGrid::Node> add_points(vtkDataSet& part);

  /// They get the `entity`, or else their labels.
  void add_cells(vtkDataSet& part, const std::vector<FileGrid::Node>& of_points,
                 std::optional<int> entity);

  FileGrid grid;

 private:
  using Node = FileGrid::Node;

  void add_cell(vtkDataSet& part, std::int64_t cell, const std::vector<Node>& nodes, int entity);
  void add_polyhedron(vtkDataSet& part, std::int64_t cell, const std::vector<Node>& of_points,
                      int entity);
  Node centre_of(const std::vector<Node>& corners);

  /// Appends the values at `sources` to the arrays, which have `n_before` items.
  void append_arrays(vtkDataSetAttributes& from, const std::vector<std::int64_t>& sources,
                     std::size_t n_before, std::vector<FileGrid::Array>& arrays) const;

  ReadRequest::Wanted wanted_;
  std::optional<double> time_;
  InnerNodes inner_{grid};
  std::map<std::pair<int, std::size_t>, std::vector<InnerNodes::Sample>> samples_;
  std::map<std::vector<Node>, Node> centres_;
};

}  // namespace isofront::reader
