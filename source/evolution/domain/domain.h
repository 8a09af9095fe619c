#pragma once

#include <isofront/evolution/boundary_rule.h>

#include "evolution/domain/mesh_sizing.h"

namespace isofront {

/// How a Domain has changed its mesh; null if it has not.
template <int dim>
using MeshChange = std::shared_ptr<const Adaptation<dim>>;

/// The mesh of a simulation, with the sizes that it follows, its balance among the members of a
/// team, and the conditions on its boundary. Whatever lives on it must follow each MeshChange, and
/// can keep the old mesh meanwhile through shared_mesh().
template <int dim>
class Domain {
 public:
  Domain(Mesh<dim> mesh, MeshSizing<dim> sizing, std::vector<BoundaryRule<dim>> rules = {})
      : mesh_(std::make_shared<const Mesh<dim>>(std::move(mesh))),
        sizing_(std::move(sizing)),
        rules_(std::move(rules)) {}

  const Mesh<dim>& mesh() const { return *mesh_; }
  const std::shared_ptr<const Mesh<dim>>& shared_mesh() const { return mesh_; }
  MeshSizing<dim>& sizing() { return sizing_; }
  bool has_rules() const { return !rules_.empty(); }

  /// Adapts to a front that crosses these edges, with a size for each of them or none. Throws
  /// RunError.
  MeshChange<dim> adapt_to(const std::vector<CutEdge>& edges, std::span<const double> sizes,
                           double time);

  /// The same for a front that will pass through these places, anywhere in the mesh. Each
  /// member brings some.
  MeshChange<dim> adapt_to(const std::vector<Marker<dim>>& markers, double time);

  /// Evens out the work among the members of a team, given that on a vertex outside the `band` as a
  /// share of that on one in it.
  MeshChange<dim> balance(const Band& band, double outside_weight);

  /// Undoes the changes since this was its mesh.
  void go_back_to(std::shared_ptr<const Mesh<dim>> earlier) { mesh_ = std::move(earlier); }

  /// Lets the boundary's rules change `phi`, which is given by vertex, within its band.
  void impose_rules(const Band& band, double time, std::span<double> phi) const;

 private:
  MeshChange<dim> take(std::optional<Adaptation<dim>> adaptation);

  std::shared_ptr<const Mesh<dim>> mesh_;
  MeshSizing<dim> sizing_;
  std::vector<BoundaryRule<dim>> rules_;
};

}  // namespace isofront
