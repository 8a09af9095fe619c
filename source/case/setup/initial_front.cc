#include "case/setup/initial_front.h"

#include <isofront/io/read_outline.h>

#include "base/describe.h"
#include "io/reading/file_format.h"
#include "io/text.h"
#include "mesh/root_parts.h"

namespace isofront {
namespace {

constexpr const char* function_path = "Level set/Initial function";
constexpr const char* surface_path = "Level set/Initial surface";
constexpr const char* region_path = "Level set/Initial region";

/// It has no ends along z.
Shape<3> prism_over(Shape<2> base) {
  Shape<3> prism;
  prism.defects = std::move(base.defects);
  prism.function = [function = std::move(base.function)](std::span<const Point<3>> points,
                                                         double time, std::span<double> values) {
    std::vector<Point<2>> below(points.size());
    std::ranges::transform(points, below.begin(),
                           [](const Point<3>& x) { return Point<2>(x[0], x[1]); });
    function(below, time, values);
  };
  return prism;
}

template <int dim>
Shape<dim> shape_in_file(const Parameters& parameters, const std::string& file) {
  try {
    if constexpr (dim == 3)
      if (const FileFormat format = format_of(file);
          !is_surface_format(format) && !is_mesh_format(format))
        return prism_over(naming_errors(
            file, [&, polygons = read_outline<2>(file)] { return shape_of(polygons); }));
    Outline<dim> outline = read_outline<dim>(file);
    return naming_errors(file, [&] { return shape_of(std::move(outline)); });
  } catch (const InputError& error) {
    throw parameters.error(surface_path, error.what());
  }
}

template <int dim>
Shape<dim> shape_of_region(const Parameters& parameters, const Mesh<dim>* mesh) {
  if (mesh == nullptr)
    throw parameters.error(region_path, "this is not available on a surface");
  const std::vector<int> entities =
      named_entities(parameters, region_path, mesh->groups(), dim, "region");
  try {
    return shape_of(whole_root(*mesh), entities);
  } catch (const InputError& error) {
    throw parameters.error(region_path, error.what());
  }
}

}  // namespace

void declare_initial_front(Parameters& parameters) {
  parameters.declare({"Level set/Initial function", "",
                      "A formula in `x, y, z` that is negative inside the front. It need not be a "
                      "distance."});
  parameters.declare({.path = "Level set/Initial surface",
                      .default_value = "",
                      .description =
                          "Files that hold the front, separated by `;`: STL, OBJ or PLY in 3D, "
                          "polygons as text or CSV, which in 3D are extruded along z, or Gmsh "
                          "meshes. Formulas know their signed "
                          "distances as `surface1, surface2, ...`, and their union as `surface`.",
                      .is_path = true,
                      .is_list = true});
  parameters.declare(
      {"Level set/Initial region", "",
       "Names or numbers of physical groups of the mesh, which count as one more surface."});
  parameters.declare({"Level set/Surface scale", "1", "Scales the surfaces about the origin."});
  parameters.declare({"Level set/Surface shift", "", "Then moves them, as in `0.5; 0.5; 0`."});
}

InitialFront::InitialFront(Parameters& parameters, const MeshOrSurface& mesh)
    : parameters_(parameters) {
  if (!parameters.has(surface_path) && !parameters.has(region_path)) {
    parameters.refuse_changes("Level set/Surface ", "there is no Initial surface");
    return;
  }
  if (parameters.has(function_path) &&
      parameters.text(function_path).find("surface") == std::string::npos)
    throw parameters.error(function_path,
                           "this would replace the Initial surface; leave it out, or combine the "
                           "two, as in 'union(surface, x - 0.5)'");
  parameters.add_fields(mesh.index() == 0 ? read_shapes(std::get_if<0>(&mesh))
                                          : read_shapes(std::get_if<1>(&mesh)));
}

template <int dim>
Fields InitialFront::read_shapes(const Mesh<dim>* mesh) {
  std::vector<Shape<dim>> shapes;
  for (const std::string file : paths_in(parameters_.text(surface_path)))
    for (const std::string& defect :
         shapes.emplace_back(shape_in_file<dim>(parameters_, file)).defects)
      warnings_.push_back(message(file, ": ", defect));
  if (parameters_.has(region_path))
    shapes.push_back(shape_of_region(parameters_, mesh));
  is_distance_ = shapes.size() == 1 && shapes[0].is_distance &&
                 (mesh == nullptr || !mesh->periodicity().repeats());

  const double scale = parameters_.number("Level set/Surface scale", Parameters::Range::positive);
  const Tensor<1, dim> shift = parameters_.vector_of<dim>("Level set/Surface shift");
  Fields fields;
  ScalarFunction<dim> all;
  for (const Shape<dim>& shape : shapes) {
    const ScalarFunction<dim> function = placed<dim>(shape.function, scale, shift);
    fields.emplace(message("surface", fields.size() + 1), field_of<dim>(function));
    all = all ? union_of<dim>(all, function) : function;
  }
  fields.emplace("surface", field_of<dim>(all));
  return fields;
}

std::string InitialFront::parameter() const {
  for (const char* const path : {function_path, surface_path, region_path})
    if (parameters_.has(path))
      return path;
  return function_path;
}

Formula InitialFront::formula() const {
  if (!is_given())
    throw parameters_.error(
        function_path,
        "not given; set a formula that is negative inside the front, or an Initial surface");
  return parameters_.formula_in(
      parameter(), parameters_.has(function_path) ? parameters_.text(function_path) : "surface");
}

}  // namespace isofront
