#pragma once

#include "python/arrays.h"

// The parts of the module isofront._core, whose types are in python/isofront/_core.pyi.
namespace isofront::python {

void bind_operations(py::module_& module);
void bind_cases(py::module_& module);

}  // namespace isofront::python
