#pragma once

namespace isofront::reader {

/// Starts Gmsh, or empties its model.
void start_gmsh();

/// Gmsh goes on after many errors, with a partial model. This throws the first as an InputError.
void check_gmsh_log();

double gmsh_option(const char* name);

}  // namespace isofront::reader
