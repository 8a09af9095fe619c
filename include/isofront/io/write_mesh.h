#pragma once

#include <isofront/geometry/front.h>
#include <isofront/mesh/mesh.h>

#include <filesystem>

namespace isofront {

// Each file appears whole or not at all. Both throw RunError.

/// In Gmsh's text format 4.1, with the physical groups. deal.II's GridIn and meshio see the cells
/// and the named faces of the boundary, each in the smallest group that holds it.
template <int dim>
void write_msh(const std::filesystem::path& file, const Mesh<dim>& mesh);

/// As text. A curve becomes a ribbon from z = 0 up to a tenth of its equivalent radius.
template <int dim>
void write_stl(const std::filesystem::path& file, const Front<dim>& front);

}  // namespace isofront
