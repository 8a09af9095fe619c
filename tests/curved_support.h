#pragma once

#include "support.h"

#include "io/meshes/mesh_file.h"
#include "mesh/simplex.h"

namespace isofront::testing {

/// The unit disc or ball, with its boundary as the group "wall".
template <int dim>
std::string ball_script() {
  return dim == 2 ? R"(SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 1}; Mesh.MeshSizeMax = 0.4;
                       Physical Curve("wall") = {1}; Physical Surface("body") = {1};)"
                  : R"(SetFactory("OpenCASCADE"); Sphere(1) = {0, 0, 0, 1}; Mesh.MeshSizeMax = 0.33;
                       Physical Surface("wall") = {1}; Physical Volume("body") = {1};)";
}

template <int dim>
Mesh<dim> mesh_of_script(const std::string& script, const MeshFileOptions& options = {}) {
  const TemporaryFolder folder;
  Remarks remarks;
  return std::get<Mesh<dim>>(
      read_mesh_file(write_file(folder.path() / "shape.geo", script + '\n'), options, remarks));
}

/// The largest magnitude of a formula at the vertices of the boundary.
template <int dim>
double largest_on_boundary(const Mesh<dim>& mesh, const std::string& text) {
  const std::vector<double> values = values_at(mesh.points(), text);
  double largest = 0;
  for (Index vertex = 0; vertex < mesh.n_vertices(); ++vertex)
    largest = std::max(largest, mesh.is_on_boundary(vertex) ? std::abs(values[vertex]) : 0);
  return largest;
}

}  // namespace isofront::testing
