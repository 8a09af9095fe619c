#pragma once

#include <isofront/base/archive.h>
#include <isofront/mesh/distribute.h>

namespace isofront {

/// Saves a mesh without gathering it, to an archive of its team. One that is whole is saved whole.
template <int dim>
void save_in_pieces(const Mesh<dim>& mesh, const Archive& archive);

/// Shares out what that saved among the archive's team. Meshes that had the same boxes get the same
/// again. The root mesh is held as it was, or as `wanted`. Throws InputError.
template <int dim>
Adaptation<dim> load_from_pieces(const Archive& archive, int rings = 3,
                                 std::optional<Held> wanted = std::nullopt);

/// Saves `width` values for each vertex of such a mesh, or none at all.
template <int dim>
void save_at_vertices(const Mesh<dim>& mesh, const Archive& archive, const std::string& name,
                      std::span<const double> values, std::size_t width = 1);

/// Those values on the mesh that was `loaded`. Throws InputError.
template <int dim>
std::vector<double> load_at_vertices(const Adaptation<dim>& loaded, const Archive& archive,
                                     const std::string& name, std::size_t width = 1);

}  // namespace isofront
