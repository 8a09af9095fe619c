#pragma once

#include <isofront/base/formula.h>

#include "io/data/cover.h"
#include "io/data/vertex_data.h"
#include "mesh/box.h"

#include <set>

namespace isofront {

/// The first and the last time of an array that has several.
struct DataSpan {
  std::string name;
  double first = 0;
  double last = 0;
};

/// Throws InputError unless each of them covers the times from 0 to `end`.
void check_spans(const std::vector<DataSpan>& spans, double end);

/// Turns vertex data into fields for formulas. They are exact for quadratics in space, and linear
/// between their times, each of which may have a mesh of its own. All errors are InputErrors.
template <int dim>
class DataSeries {
 public:
  using Filter = std::function<bool(const std::string&)>;

  /// The data must cover the mesh. Arrays whose names are not `wanted` are not kept; their fields
  /// have only a name. With some `boxes`, the fields are right only within those.
  DataSeries(const Mesh<dim>& mesh, Filter wanted, std::vector<Box<dim>> boxes = {})
      : cover_(mesh), wanted_(std::move(wanted)), boxes_(std::move(boxes)) {}

  /// For data that are known to cover the mesh.
  DataSeries(Filter wanted, std::vector<Box<dim>> boxes)
      : wanted_(std::move(wanted)), boxes_(std::move(boxes)) {}

  /// For a surface, the data may also lie on triangles, and are then linear.
  DataSeries(const SurfaceMesh& surface, Filter wanted)
      : cover_(surface), wanted_(std::move(wanted)), is_for_surface_(true) {}

  void add(const VertexData& data);

  /// Outside its span, a field keeps its first or its last values.
  Fields fields() const;
  std::vector<DataSpan> spans() const;

 private:
  struct Grid;
  struct Snapshot;

  // The `bounds` are those of all the data.
  void add_held(const VertexData& data, const std::array<Point<dim>, 2>& bounds);
  void take_mesh(const VertexData& data, const std::array<Point<dim>, 2>& bounds);
  void add_array(const VertexData& data, const VertexData::Array& array, bool is_on_cells);
  void add_component(const std::string& name, const VertexData::Array& array, std::size_t component,
                     bool is_on_cells);

  Cover<dim> cover_;
  Filter wanted_;
  std::vector<Box<dim>> boxes_;
  bool is_for_surface_ = false;
  std::set<std::string> across_plane_;
  Fields on_triangles_;
  std::shared_ptr<const Grid> grid_;  // That of the last data.
  std::map<std::string, std::map<double, std::shared_ptr<const Snapshot>>> snapshots_;
};

DataSeries(const SurfaceMesh&, std::function<bool(const std::string&)>)->DataSeries<3>;

}  // namespace isofront
