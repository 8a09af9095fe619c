#include "io/data/data_series.h"

#include <isofront/base/errors.h>

#include "base/describe.h"
#include "base/formula_program.h"
#include "geometry/fits/reconstruction.h"
#include "geometry/search/mesh_locator.h"
#include "geometry/search/surface_locator.h"
#include "io/data/nearby_data.h"
#include "io/text.h"
#include "mesh/described_points.h"
#include "mesh/simplex.h"

namespace isofront {
namespace {

/// The name of an array as formulas write it.
std::string field_name(const std::string& text) {
  const std::string name = as_identifier(text);
  const bool is_taken =
      std::ranges::count(FormulaProgram::variable_names, name) > 0 || name == "region";
  return is_taken || name.empty() || std::isdigit(name[0]) != 0 ? "data_" + name : name;
}

Field field_on_triangles(const VertexData& data, const VertexData::Array& array,
                         std::size_t component, bool is_on_cells) {
  std::vector<double> values;
  for (std::size_t i = component; i < array.values.size(); i += array.n_components)
    values.push_back(array.values[i]);
  for (Index t = 0; t < data.triangles.size(); ++t)
    for (const Index point : data.triangles[t])
      if (!std::isfinite(values[is_on_cells ? t : point]))
        throw InputError(in_quotes(array.name) + " has no finite value at " +
                         describe(data.points[point]));
  const auto locator = std::make_shared<const SurfaceLocator>(data.points, data.triangles);
  return {.function = pointwise([=](const Point<3>& point, double) {
            return is_on_cells ? values[locator->locate(point).facet]
                               : locator->value(values, point);
          }),
          .has_jumps = is_on_cells};
}

}  // namespace

template <int dim>
struct DataSeries<dim>::Grid {
  static MeshDescription<dim> description_of(const VertexData& data) {
    return {in_dimension<dim>(data.points), cells_of<dim>(data)};
  }

  Grid(const VertexData& data, const MeshDescription<dim>& description)
      : file_points(data.points),
        file_cells(description.cells),
        locator(Mesh<dim>(description)),
        band(locator.mesh(), {}, Band::unbounded),
        stencils(derivative_stencils(locator.mesh(), band)),
        sources(described_points(locator.mesh(), description)) {}

  std::vector<Point<3>> file_points;
  std::vector<Cell<dim>> file_cells;
  MeshLocator<dim> locator;
  Band band;
  StencilTable stencils;
  std::vector<Index> sources;  // For each vertex, a point of the file.
};

template <int dim>
struct DataSeries<dim>::Snapshot {
  // sum_k l_k (f_k + g_k . (x - x_k) / 2)  is continuous, and exact for quadratics.
  void add_to(std::span<const Location<dim>> locations, double weight,
              std::span<double> results) const {
    const Mesh<dim>& mesh = grid->locator.mesh();
    for (std::size_t i = 0; i < locations.size(); ++i) {
      if (is_on_cells) {
        results[i] += weight * values[mesh.root_cell(locations[i].cell)];
        continue;
      }
      double linear = 0;
      double correction = 0;
      double kink = 0;
      for (int k = 0; k <= dim; ++k) {
        const Index vertex = mesh.cell(locations[i].cell)[k];
        linear += locations[i].weights[k] * values[vertex];
        correction += locations[i].weights[k] * gradients[vertex] *
                      mesh.offset(vertex, locations[i].point) / 2;
        kink += locations[i].weights[k] * kinks[vertex];
      }
      results[i] += weight * (linear + (1 - kink) * correction);
    }
  }

  void fit() {
    compute_gradients(grid->band, grid->stencils, values, gradients);
    const FieldView<dim> view{grid->locator.mesh(), grid->band, values, gradients};
    kinks.resize(values.size());
    parallel_for(values.size(), [&](Index vertex) {
      kinks[vertex] = static_cast<float>(view.kink_weight_at(vertex));
    });
  }

  std::shared_ptr<const Grid> grid;
  bool is_on_cells = false;
  std::vector<double> values;
  std::vector<Tensor<1, dim>> gradients;
  std::vector<float> kinks;
};

template <int dim>
void DataSeries<dim>::take_mesh(const VertexData& data, const std::array<Point<dim>, 2>& bounds) {
  if (cells_of<dim>(data).empty() || (dim == 2 && !data.tetrahedra.empty()))
    throw InputError(message("its cells are not those of a mesh in ", dim, "D"));
  if (grid_ && grid_->file_points == data.points && grid_->file_cells == cells_of<dim>(data))
    return;
  grid_ = std::make_shared<const Grid>(data, Grid::description_of(data));
  cover_.check(grid_->locator, bounds);
}

template <int dim>
void DataSeries<dim>::add(const VertexData& data) {
  if (dim == 2 && !data.tetrahedra.empty())
    if (const std::optional<VertexData> plane = floor_of_layer(data))
      return add(*plane);
  const auto bounds = bounds_of(in_dimension<dim>(data.points));
  if (boxes_.empty() || boxes_[0].contains(Box<dim>(bounds)) ||
      (dim == 2 && !data.tetrahedra.empty()))
    add_held(data, bounds);
  else
    add_held(data_within(data, boxes_), bounds);
}

template <int dim>
void DataSeries<dim>::add_held(const VertexData& data, const std::array<Point<dim>, 2>& bounds) {
  if (!is_for_surface_ || !data.tetrahedra.empty() || data.triangles.empty())
    take_mesh(data, bounds);
  else if constexpr (dim == 3)
    cover_.check(data.points, data.triangles);
  for (const VertexData::Array& array : data.arrays)
    add_array(data, array, false);
  for (const VertexData::Array& array : data.labels)
    add_array(data, array, true);
}

template <int dim>
void DataSeries<dim>::add_array(const VertexData& data, const VertexData::Array& array,
                                bool is_on_cells) {
  const std::string name = field_name(array.name);
  const bool is_vector = array.n_components >= dim && array.n_components <= 3;
  for (std::size_t c = 0; c < array.n_components; ++c) {
    const std::string full_name =
        array.n_components == 1
            ? name
            : (is_vector ? message(name, '_', "xyz"[c]) : message(name, '_', c));
    snapshots_.try_emplace(full_name);
    const bool is_across_plane = is_vector && c >= dim;
    if (is_across_plane)
      across_plane_.insert(full_name);
    if (!wanted_(is_across_plane ? full_name : name))
      continue;
    if (!is_for_surface_ || !data.tetrahedra.empty())
      add_component(full_name, array, c, is_on_cells);
    else if (!on_triangles_.emplace(full_name, field_on_triangles(data, array, c, is_on_cells))
                  .second)
      throw InputError(full_name + " is given twice");
  }
}

template <int dim>
void DataSeries<dim>::add_component(const std::string& name, const VertexData::Array& array,
                                    std::size_t component, bool is_on_cells) {
  const Mesh<dim>& mesh = grid_->locator.mesh();
  const double time = array.time.value_or(0);
  if (!std::isfinite(time))
    throw InputError("its time is not finite");
  auto snapshot = std::make_shared<Snapshot>();
  snapshot->grid = grid_;
  snapshot->is_on_cells = is_on_cells;
  snapshot->values.resize(is_on_cells ? mesh.n_cells() : mesh.n_vertices());
  for (Index k = 0; k < snapshot->values.size(); ++k) {
    const Index source = is_on_cells ? mesh.root_cell(k) : grid_->sources[k];
    const double value = array.values[source * array.n_components + component];
    if (!std::isfinite(value))
      throw InputError(name + " has no finite value at " +
                       describe(is_on_cells ? centre_of(mesh.corners(k)) : mesh.point(k)));
    snapshot->values[is_on_cells ? source : k] = value;
  }
  if (!is_on_cells)
    snapshot->fit();
  if (!snapshots_[name].emplace(time, std::move(snapshot)).second)
    throw InputError(message(name, " is given twice for t = ", time,
                             "; Data/Times can give each file its own time"));
}

template <int dim>
Fields DataSeries<dim>::fields() const {
  Fields result = on_triangles_;
  for (const auto& [name, series] : snapshots_) {
    const auto function = [series = series](std::span<const Point<3>> points, double time,
                                            std::span<double> values) {
      const auto next = series.upper_bound(time);
      const auto& [start, before] = *(next == series.begin() ? next : std::prev(next));
      const double share = next == series.begin() || next == series.end()
                               ? 0
                               : (time - start) / (next->first - start);
      const std::vector<Location<dim>> locations = before->grid->locator.locate_all(points);
      std::ranges::fill(values, 0);
      before->add_to(locations, 1 - share, values);
      if (share > 0) {
        const Snapshot& after = *next->second;
        after.add_to(
            after.grid == before->grid ? locations : after.grid->locator.locate_all(points), share,
            values);
      }
    };
    result.emplace(name, Field{.function = function,
                               .depends_on_time = series.size() > 1,
                               .has_jumps = !series.empty() && series.begin()->second->is_on_cells,
                               .is_across_plane = across_plane_.contains(name)});
  }
  return result;
}

template <int dim>
std::vector<DataSpan> DataSeries<dim>::spans() const {
  std::vector<DataSpan> result;
  for (const auto& [name, series] : snapshots_)
    if (series.size() > 1)
      result.push_back({name, series.begin()->first, series.rbegin()->first});
  return result;
}

void check_spans(const std::vector<DataSpan>& spans, double end) {
  for (const auto& [name, first, last] : spans)
    if (first > 1e-6 * end || last < (1 - 1e-6) * end)
      throw InputError(message(name, " is given from t = ", first, " to ", last,
                               ", but the run goes from 0 to ", end));
}

template class DataSeries<2>;
template class DataSeries<3>;

}  // namespace isofront
