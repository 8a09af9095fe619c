#include "case/setup/case_inputs.h"

#include <isofront/case/measure.h>
#include <isofront/models/model.h>

#include "case/setup/mesh_setup.h"
#include "mesh/simplex.h"

namespace isofront {
namespace {

template <int dim>
void complete_on(const Mesh<dim>& mesh, Parameters& parameters) {
  Point<3> place;
  for (int d = 0; d < dim; ++d)
    place[d] = centre_of(mesh.corners(0))[d];
  parameters.complete(dim, place);
}

void complete_on(const SurfaceMesh& surface, Parameters& parameters) {
  parameters.complete(3, surface.points[0]);
}

// Whether a physics is wanted cannot be asked before there is a mesh.
Held held_in(const Parameters& parameters, Held held) {
  if (parameters.text("Problem") == "moving front")
    held = std::min(held, detail::model_kinds().at(parameters.text("Motion/Model")).must_hold);
  for (const auto& [name, kind] : detail::physics_kinds())
    held = std::min(held, kind.must_hold);
  for (const auto& [name, kind] : detail::measure_kinds())
    held = std::min(held, kind.must_hold);
  return held;
}

}  // namespace

void declare_general(Parameters& parameters) {
  parameters.declare({"Dimension", "", "Taken from the mesh when absent.", {"2", "3"}});
  parameters.declare({"Problem",
                      "moving front",
                      "What to compute.",
                      {"moving front", "arrival time", "many phases", "denoising"}});
  parameters.declare({"Constants", "",
                      "Names for use in every formula and number, such as `r = 0.15, T = 8`. Each "
                      "may use the earlier ones; `pi` is built in."});
  parameters.declare({"Definitions", "",
                      "Named formulas, such as `a = 1 + 0.25*sin(t), r = hypot(x, y)`. Each may "
                      "use the others, and all that its place of use may."});
}

CaseInputs::CaseInputs(Parameters given, const Team& its_team, Held wanted)
    : parameters(std::move(given)),
      team(its_team),
      held(held_in(parameters, wanted)),
      images(read_images(parameters)) {
  if (!is("many phases"))
    parameters.refuse_changes("Phases/", "this needs 'Problem = many phases'");
  if (!is("moving front"))
    for (const char* const path :
         {"Output/PNG", "Adaptivity/Growth", "Fields/", "Measures/", "Boundary/Wall "})
      parameters.refuse_changes(path, "this is for a moving front");
  if (!is("moving front") && !is("arrival time"))
    parameters.refuse_changes("Mesh/Axisymmetric", "this is for a moving front, or arrival times");
  if (is("arrival time"))
    parameters.refuse_changes("Time/Stop when",
                              "arrival times take no steps; marching stops at Time/End");
  parameters.definitions();  // A circle is refused even if nothing uses it.
  if (is("denoising"))
    return;
  parameters.refuse_changes("Denoising/", "this needs 'Problem = denoising'");
  if (!images.empty())
    let_mesh_default_to(images[0], parameters);
  mesh = make_mesh(parameters, remarks, held == Held::root_mesh_and_front ? Team() : team);
  CaseFields fields = make_fields(parameters, mesh, remarks);
  parameters.add_fields(fields.fields);
  data_spans = std::move(fields.data_spans);
  for (const PlacedImage& placed : images) {
    const std::string path = "Images/Image " + placed.name + "/Files";
    parameters.check_field_name(path, placed.name);
    if (mesh.index() == 0 && placed.image.channels[0].dimension() == 3)
      throw parameters.error(path, "a stack of slices needs a 3D mesh");
  }
  parameters.add_fields(image_fields(parameters, images));
  std::visit([&](const auto& typed) { complete_on(typed, parameters); }, mesh);
  front.emplace(parameters, mesh);
}

}  // namespace isofront
