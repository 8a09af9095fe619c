#include "case/setup/field_setup.h"

#include "base/describe.h"
#include "geometry/search/region_locator.h"
#include "geometry/search/surface_locator.h"
#include "io/text.h"
#include "mesh/root_parts.h"
#include "mesh/simplex.h"

namespace isofront {
namespace {

/// Gives the geometric entity of the cell at each point.
using EntityFinder = std::function<std::vector<int>(std::span<const Point<3>>)>;

template <int dim>
EntityFinder entity_finder(const Mesh<dim>& mesh) {
  return [locator = std::make_shared<const RegionLocator<dim>>(whole_root(mesh))](
             std::span<const Point<3>> points) { return locator->entities_at(points); };
}

EntityFinder entity_finder(const SurfaceMesh& surface) {
  return [locator = std::make_shared<const SurfaceLocator>(surface.points, surface.cells),
          of_cells = surface.cell_entities](std::span<const Point<3>> points) {
    std::vector<int> entities(points.size());
    std::ranges::transform(points, entities.begin(), [&](const Point<3>& point) {
      return of_cells[locator->locate(point).facet];
    });
    return entities;
  };
}

Field field_from(EntityFinder find, std::map<int, double> values) {
  return {.function =
              [find = std::move(find), values = std::move(values)](
                  std::span<const Point<3>> points, double, std::span<double> results) {
                std::ranges::transform(find(points), results.begin(), [&](int entity) {
                  return values.contains(entity) ? values.at(entity) : 0;
                });
              },
          .has_jumps = true};
}

template <typename AnyKind>
Fields region_fields(const Parameters& parameters, const AnyKind& mesh,
                     const std::vector<PhysicalGroup>& groups, int dim) {
  std::map<std::string, std::map<int, double>> tables;
  for (const PhysicalGroup& group : groups)
    if (group.dimension == dim)
      for (const int entity : group.entities) {
        tables["region"].emplace(entity, group.number);
        tables["in_" + (group.name.empty() ? std::to_string(group.number)
                                           : as_identifier(group.name))][entity] = 1;
      }

  Fields fields;
  EntityFinder finder;  // It holds a copy of the mesh, so it is made only if needed.
  for (auto& [name, table] : tables) {
    if (!finder && parameters.mentions(name))
      finder = entity_finder(mesh);
    fields[name] = field_from(finder, std::move(table));
  }
  return fields;
}

std::vector<DataFile> data_files(const Parameters& parameters) {
  std::vector<DataFile> files;
  for (const std::filesystem::path& path : paths_in(parameters.text("Data/Files")))
    files.push_back({path, std::nullopt});
  if (parameters.has("Data/Times")) {
    const std::vector<double> times = parameters.numbers("Data/Times");
    if (times.size() != files.size())
      throw parameters.error(
          "Data/Times", message("there are ", times.size(), " times for ", files.size(), " files"));
    for (std::size_t i = 0; i < times.size(); ++i)
      files[i].time = times[i];
  }
  return files;
}

template <typename AnyKind>
CaseFields data_fields(const Parameters& parameters, const AnyKind& mesh) {
  if (!parameters.has("Data/Files")) {
    if (parameters.has("Data/Times"))
      throw parameters.error("Data/Times", "there are no Data/Files");
    return {};
  }
  const std::vector<DataFile> files = data_files(parameters);
  try {
    DataSeries series(mesh, [&](const std::string& name) { return parameters.mentions(name); });
    const ReadingProgram reader;
    for (const DataFile& file : files)
      read_vertex_data(
          file, parameters.text("Mesh/File"), [&](const VertexData& data) { series.add(data); },
          reader);
    return {series.fields(), series.spans()};
  } catch (const InputError& error) {
    throw parameters.error("Data/Files", error.what());
  }
}

template <int dim>
Fields region_fields(const Parameters& parameters, const Mesh<dim>& mesh) {
  return region_fields(parameters, mesh, mesh.groups(), dim);
}

Fields region_fields(const Parameters& parameters, const SurfaceMesh& surface) {
  return region_fields(parameters, surface, surface.groups, 2);
}

}  // namespace

void declare_data(Parameters& parameters) {
  parameters.declare(
      {.path = "Data/Files",
       .default_value = "",
       .description =
           "[Files with values](files.md#data) at vertices or in cells, or an OpenFOAM case, "
           "separated by `;`. Every formula can use their arrays by name.",
       .is_path = true,
       .is_list = true});
  parameters.declare(
      {"Data/Times", "",
       "A time for each file, separated by `;`. By default they are those in the files."});
}

template <typename AnyKind>
Field field_by_entity(const AnyKind& mesh, std::map<int, double> values) {
  return field_from(entity_finder(mesh), std::move(values));
}

template Field field_by_entity(const Mesh<2>&, std::map<int, double>);
template Field field_by_entity(const Mesh<3>&, std::map<int, double>);
template Field field_by_entity(const SurfaceMesh&, std::map<int, double>);

CaseFields make_fields(const Parameters& parameters, const MeshOrSurface& mesh, Remarks& remarks) {
  CaseFields all =
      std::visit([&](const auto& typed) { return data_fields(parameters, typed); }, mesh);
  for (const auto& constant : parameters.constants())
    if (all.fields.contains(constant.first))
      remarks.warnings.push_back(
          message(parameters.name_of("Constants"), ": ", in_quotes(constant.first),
                  " is both a constant and an array of Data/Files; formulas get the constant"));
  Fields fields =
      std::visit([&](const auto& typed) { return region_fields(parameters, typed); }, mesh);
  fields.merge(all.fields);
  return {std::move(fields), std::move(all.data_spans)};
}

void check_data_spans(const Parameters& parameters, const std::vector<DataSpan>& spans,
                      double end) {
  try {
    check_spans(spans, end);
  } catch (const InputError& error) {
    throw parameters.error("Data/Files", error.what());
  }
}

}  // namespace isofront
