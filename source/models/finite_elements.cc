#include "models/finite_elements.h"

namespace isofront {

void declare_cell_size(Parameters& parameters) {
  parameters.declare({"Finite elements/Cell size", "0",
                      "If positive, the equation is solved on a coarser level than the front's, "
                      "with cells up to this size."});
}

void declare_tolerance(Parameters& parameters) {
  parameters.declare({"Finite elements/Tolerance", "0",
                      "If positive, the mesh is refined until Kelly's estimate of the relative "
                      "error of the gradient is about this, down to the `Finest cell size`."});
}

void declare_solver(Parameters& parameters) {
  parameters.declare({"Finite elements/Solver",
                      "automatic",
                      "For flows and solidification. The first is direct up to 500,000 unknowns in "
                      "2D, and in 3D up to 20,000 for flows and 100,000 for solidification.",
                      {"automatic", "direct", "iterative"}});
}

}  // namespace isofront
