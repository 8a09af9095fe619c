#pragma once

#include <isofront/mesh/mesh.h>

#include <filesystem>

namespace isofront {

/// Writes fitted.msh and fitted.vtu. Returns a warning if the cells are poor. Throws RunError.
template <int dim>
std::vector<std::string> write_fitted_files(const std::filesystem::path& directory,
                                            const Mesh<dim>& fitted);

}  // namespace isofront
