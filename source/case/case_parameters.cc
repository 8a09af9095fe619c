#include <isofront/case/measure.h>

#include "case/boundary_condition.h"
#include "case/computation.h"
#include "case/setup/arrival_setup.h"
#include "case/setup/boundary_setup.h"
#include "case/setup/field_set_setup.h"
#include "case/setup/mesh_setup.h"
#include "case/setup/output_setup.h"
#include "case/setup/phase_setup.h"
#include "case/setup/problem_setup.h"
#include "case/setup/size_setup.h"
#include "io/parameters/parameter_file.h"

namespace isofront {
namespace {

Parameters changed(Parameters parameters, const CaseSettings& changes) {
  for (const auto& [path, value] : changes)
    parameters.set(path, value, {"the settings", {}});
  return parameters;
}

}  // namespace

// In the order of the reference.
Parameters declared_parameters() {
  Parameters parameters;
  for (const auto declare : {declare_general, declare_mesh, declare_adaptivity, declare_boundary,
                             declare_data, declare_images, declare_initial_front, declare_level_set,
                             declare_motion, declare_surface_quantity, declare_field_set,
                             declare_arrival_time, declare_phases, declare_denoising})
    declare(parameters);
  for (const auto& [name, kind] : detail::measure_kinds())
    kind.declare(parameters);
  declare_time(parameters);
  declare_output(parameters);
  for (const auto& [name, kind] : detail::model_kinds())
    parameters.declare_watched(kind.declare);
  for (const auto& [name, kind] : detail::physics_kinds())
    parameters.declare_watched(kind.declare);
  for (const auto& [name, kind] : boundary_kinds())
    parameters.declare_watched(kind.declare);
  return parameters;
}

Parameters parameters_from_file(const std::filesystem::path& file, const CaseSettings& changes) {
  Parameters parameters = declared_parameters();
  read_parameter_file(file, parameters);
  return changed(std::move(parameters), changes);
}

Parameters parameters_from_text(const std::string& text, const CaseSettings& changes) {
  if (text.size() > 1'000'000)
    throw InputError("the text of a case may have at most 1 MB");
  Parameters parameters = declared_parameters();
  read_parameter_text(text, "the text", parameters);
  return changed(std::move(parameters), changes);
}

Parameters parameters_from_settings(const CaseSettings& settings) {
  Parameters parameters = declared_parameters();
  parameters.set_file_name("the settings");
  return changed(std::move(parameters), settings);
}

}  // namespace isofront
