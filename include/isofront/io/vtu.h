#pragma once

#include <isofront/geometry/front.h>
#include <isofront/mesh/surface_mesh.h>

#include <filesystem>

namespace isofront {

/// A named value at each point.
struct PointData {
  std::string name;
  std::span<const double> values;
  int n_components = 1;  ///< Point after point. Two are written as a vector in space.
};

/// Writes a mesh for ParaView, in 64 bits. The cell data "region" is the number of each cell's
/// first physical group, or 0. The file appears whole or not at all. Throws RunError.
///
/// A distributed mesh goes to NAME.pvtu and a piece NAME.0.vtu, ... for each member.
template <int dim>
void write_vtu(const std::filesystem::path& file, const Mesh<dim>& mesh,
               const std::vector<PointData>& fields);

/// The same for a front, with the point data "normal" and "component". Only one in parts goes
/// to pieces.
template <int dim>
void write_vtu(const std::filesystem::path& file, const Front<dim>& front,
               const std::vector<PointData>& fields);

void write_vtu(const std::filesystem::path& file, const SurfaceMesh& surface,
               const std::vector<PointData>& fields);

/// Writes polylines as segments, with their numbers as the point data "line".
template <int dim>
void write_vtu(const std::filesystem::path& file,
               const std::vector<std::vector<Point<dim>>>& lines);

}  // namespace isofront
