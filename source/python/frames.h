#pragma once

#include <isofront/case/case.h>

#include "python/arrays.h"

// Meshes and fronts as dictionaries of arrays, cut open along periodic sides.
namespace isofront::python {

py::dict arrays_of(const MeshFrame& frame);
py::dict arrays_of(const FrontFrame& frame);

}  // namespace isofront::python
