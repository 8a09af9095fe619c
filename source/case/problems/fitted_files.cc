#include "case/problems/fitted_files.h"

#include <isofront/io/vtu.h>
#include <isofront/io/write_mesh.h>

#include "base/describe.h"
#include "geometry/cutting/cell_quality.h"
#include "mesh/smallest_groups.h"

#include <iomanip>

namespace isofront {
namespace {

template <int dim>
std::vector<std::string> poor_cells_of(const Mesh<dim>& mesh) {
  std::array cosines = {-1.0, 1.0};
  std::size_t count = 0;
  for (Index c = 0; c < mesh.n_cells(); ++c) {
    const auto [smallest, largest] = extreme_cosines<dim>(mesh.corners(c));
    cosines = {std::max(cosines[0], smallest), std::min(cosines[1], largest)};
    count += quality_of<dim>(mesh.corners(c)) < 1 ? 1 : 0;
  }
  if (count == 0)
    return {};
  const auto degrees = [](double cosine) {
    return std::acos(std::clamp(cosine, -1.0, 1.0)) * 180 / std::numbers::pi;
  };
  return {message("Output/Fitted mesh: ", count, " of ", mesh.n_cells(),
                  " cells have angles outside ", fair_angles[0], " to ", fair_angles[1],
                  " degrees, from ", std::fixed, std::setprecision(1), degrees(cosines[0]), " to ",
                  degrees(cosines[1]),
                  "; the mesh has thin layers, or surfaces that meet at such angles")};
}

}  // namespace

template <int dim>
std::vector<std::string> write_fitted_files(const std::filesystem::path& directory,
                                            const Mesh<dim>& fitted) {
  write_msh(directory / "fitted.msh", fitted);
  // The array "region" is to hold the same one tag as the .msh file.
  MeshDescription<dim> description = fitted.description();
  description.groups.clear();
  for (const auto& [entity, group] : smallest_groups(fitted.groups(), dim))
    description.groups.push_back({dim, group->number, {}, {entity}});
  write_vtu(directory / "fitted.vtu", Mesh<dim>(std::move(description)), {});
  return poor_cells_of(fitted);
}

template std::vector<std::string> write_fitted_files(const std::filesystem::path&, const Mesh<2>&);
template std::vector<std::string> write_fitted_files(const std::filesystem::path&, const Mesh<3>&);

}  // namespace isofront
