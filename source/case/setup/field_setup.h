#pragma once

#include <isofront/io/parameters.h>
#include <isofront/io/read_mesh.h>

#include "io/data/data_series.h"
#include "io/meshes/mesh_file.h"

namespace isofront {

void declare_data(Parameters& parameters);

/// What formulas may use besides their variables: the regions of the mesh, and the arrays of the
/// data files.
struct CaseFields {
  Fields fields{};
  std::vector<DataSpan> data_spans{};
};

/// Every InputError names a parameter.
CaseFields make_fields(const Parameters& parameters, const MeshOrSurface& mesh, Remarks& remarks);

/// Throws InputError unless the data cover a run from 0 to `end`.
void check_data_spans(const Parameters& parameters, const std::vector<DataSpan>& spans, double end);

/// A field with a value for each geometric entity of a Mesh or a SurfaceMesh, and 0 in the others.
template <typename AnyKind>
Field field_by_entity(const AnyKind& mesh, std::map<int, double> values);

}  // namespace isofront
