#pragma once

#include "case/setup/field_setup.h"
#include "case/setup/image_setup.h"
#include "case/setup/initial_front.h"
#include "io/meshes/mesh_file.h"

namespace isofront {

/// The parameters outside any section.
void declare_general(Parameters& parameters);

/// The parameters of a case, and all that it reads from files.
struct CaseInputs {
  /// Reads the files, whose fields the formulas can then use. Throws InputError.
  CaseInputs(Parameters given, const Team& its_team, Held wanted = Held::root_mesh_and_front);
  CaseInputs(const CaseInputs&) = delete;
  CaseInputs& operator=(const CaseInputs&) = delete;

  bool is(const char* problem) const { return parameters.text("Problem") == problem; }

  Parameters parameters;
  Team team;
  Held held;  ///< What is wanted, or as much more as the parts of the case must hold.
  Remarks remarks;
  std::vector<PlacedImage> images;

  // Denoising has none of these. The other problems take the mesh.
  MeshOrSurface mesh = SurfaceMesh();
  std::vector<DataSpan> data_spans;
  std::optional<InitialFront> front;
};

}  // namespace isofront
