#pragma once

#include <isofront/base/archive.h>
#include <isofront/geometry/front.h>

#include <memory>

namespace isofront {

namespace detail {
template <int dim>
class NodeMesh;
}

/// A continuous function that is linear or quadratic in each cell, with any number of components.
///
/// It keeps its mesh, and can be read anywhere. So it survives adaptation: on a finer mesh it is
/// exact, and on a coarser one it is interpolated. Points outside the mesh are projected onto it.
/// On a distributed mesh, at(), gradients_at() and the functions read what this member has, which
/// is right in its own cells and those around them. The other calls ask the team, and are right
/// anywhere.
template <int dim>
class NodalField {
 public:
  /// An empty field, which may only be assigned or archived.
  NodalField() = default;

  /// A linear field from its values at the vertices, such as phi. Throws InputError.
  NodalField(const Mesh<dim>& mesh, std::vector<double> values);

  /// Interpolates a function for each component. Throws InputError unless `degree` is 1 or 2.
  NodalField(const Mesh<dim>& mesh, int degree, const std::vector<ScalarFunction<dim>>& components,
             double time = 0);

  /// For the library's own use.
  NodalField(std::shared_ptr<const detail::NodeMesh<dim>> nodes, int degree, int n_components,
             std::vector<double> values);

  bool empty() const { return !nodes_; }
  const Mesh<dim>& mesh() const;
  int degree() const { return degree_; }
  int n_components() const { return n_components_; }

  /// Node after node, with all components of each. The vertices are the first nodes.
  const std::vector<double>& values() const {
    if (empty())
      throw InputError("a field is read before it has values");
    return *values_;
  }

  /// All components at each point, from what this member has. It does not ask the team.
  std::vector<double> at(std::span<const Point<dim>> points) const;

  /// The same, but right anywhere on a distributed mesh. All members must call it.
  std::vector<double> fetch(std::span<const Point<dim>> points) const;

  /// All components at each point of a front. All members must call it.
  std::vector<double> on(const Front<dim>& front) const;

  /// All components at each vertex of any mesh. All members must call it.
  std::vector<double> at_vertices(const Mesh<dim>& other) const;

  /// The gradients of all components at each point.
  std::vector<Tensor<1, dim>> gradients_at(std::span<const Point<dim>> points) const;

  /// One component as a function, which shares the values and ignores the time.
  ScalarFunction<dim> function(int component = 0) const;

  /// The first `dim` components. Throws InputError if there are fewer.
  VectorFunction<dim> vector_function() const;

  /// The same field, interpolated on another mesh.
  NodalField transferred(const Mesh<dim>& other) const;

  /// The same with the integral of each component kept. What interpolation loses in a cell that was
  /// coarsened goes to its corners.
  NodalField transferred_conservatively(const Mesh<dim>& other) const;

  /// Each field needs a part() of the archive to itself. A distributed field needs an archive of
  /// its team.
  void archive(const Archive& given);

 private:
  template <typename Value>
  std::vector<Value> evaluate(std::span<const Point<dim>> points) const;

  std::shared_ptr<const detail::NodeMesh<dim>> nodes_;
  int degree_ = 1;
  int n_components_ = 1;
  std::shared_ptr<const std::vector<double>> values_;
};

}  // namespace isofront
