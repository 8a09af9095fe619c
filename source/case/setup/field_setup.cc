#include "case/setup/field_setup.h"

#include "base/describe.h"
#include "geometry/search/region_locator.h"
#include "geometry/search/surface_locator.h"
#include "io/data/nearby_data.h"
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

/// Gives the states in the `Data/Files` to a series. It outlives the parameters.
class DataReader {
 public:
  explicit DataReader(const Parameters& parameters)
      : files_(data_files(parameters)), mesh_file_(parameters.text("Mesh/File")) {}

  template <int dim>
  CaseFields operator()(DataSeries<dim> series) const {
    const ReadingProgram reader;
    for (const DataFile& file : files_)
      read_vertex_data(
          file, mesh_file_, [&](const VertexData& data) { series.add(data); }, reader);
    return {series.fields(), series.spans()};
  }

 private:
  std::vector<DataFile> files_;
  std::filesystem::path mesh_file_;
};

CaseFields read_fields(const DataReader& read, const SurfaceMesh& surface,
                       const DataSeries<3>::Filter& wanted) {
  return read(DataSeries(surface, wanted));
}

template <int dim>
CaseFields read_fields(const DataReader& read, const Mesh<dim>& mesh,
                       const typename DataSeries<dim>::Filter& wanted) {
  Box<dim> box;
  for (Index cell = 0; cell < mesh.n_cells() && detail::has_rim(mesh); ++cell)
    box.include(mesh.corners(cell));
  if (box.empty() || worth_holding<dim>({box}, mesh.bounds())[0].contains(Box<dim>::everything()))
    return read(DataSeries<dim>(mesh, wanted));
  const auto names = std::make_shared<std::set<std::string>>();
  const auto noting = [&](const std::string& name) {
    if (wanted(name))
      names->insert(name);
    return names->contains(name);
  };
  CaseFields all = read(DataSeries<dim>(mesh, noting, {box}));
  all.fields =
      read_on_demand<dim>(std::move(all.fields), box, mesh.bounds(), [=](const auto& boxes) {
        try {
          return read(DataSeries<dim>(
                          [&](const std::string& name) { return names->contains(name); }, boxes))
              .fields;
        } catch (const InputError& error) {
          throw RunError(message("Data/Files could not be read again: ", error.what()));
        }
      });
  return all;
}

template <typename AnyKind>
CaseFields data_fields(const Parameters& parameters, const AnyKind& mesh) {
  if (!parameters.has("Data/Files")) {
    if (parameters.has("Data/Times"))
      throw parameters.error("Data/Times", "there are no Data/Files");
    return {};
  }
  const DataReader read(parameters);
  try {
    return read_fields(read, mesh,
                       [&](const std::string& name) { return parameters.mentions(name); });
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
