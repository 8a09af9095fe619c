#pragma once

#include <isofront/io/parameters.h>

namespace isofront {

/// The parameters under "Finite elements" that several models share.
void declare_cell_size(Parameters& parameters);
void declare_tolerance(Parameters& parameters);
void declare_solver(Parameters& parameters);

}  // namespace isofront
