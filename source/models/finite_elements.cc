#include "models/finite_elements.h"

namespace isofront {

void declare_cell_size(Parameters& parameters) {
  parameters.declare({"Finite elements/Cell size", "0",
                      "If positive, the equation is solved on a coarser level than the front's, "
                      "with cells up to this size."});
}

void declare_solver(Parameters& parameters) {
  parameters.declare({"Finite elements/Solver",
                      "automatic",
                      "For flows and solidification. The first is direct up to 500,000 unknowns in "
                      "2D, and 100,000 in 3D.",
                      {"automatic", "direct", "iterative"}});
}

}  // namespace isofront
