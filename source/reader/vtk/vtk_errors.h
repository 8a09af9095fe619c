#pragma once

namespace isofront::reader {

/// From now on, what VTK would print as an error is kept for check_vtk_errors().
void watch_vtk_errors();

/// VTK goes on after most errors, with a partial result. This throws the first as an InputError.
void check_vtk_errors();

}  // namespace isofront::reader
