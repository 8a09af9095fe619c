#pragma once

#include <isofront/base/formula.h>

#include "io/data/vertex_data.h"
#include "mesh/box.h"

// A member of a team holds vertex data only where it has been asked for it.
namespace isofront {

/// These boxes; or one for all space if they fill half of the `bounds`, since reading again would
/// then cost more than it saves.
template <int dim>
std::vector<Box<dim>> worth_holding(std::vector<Box<dim>> boxes,
                                    const std::array<Point<dim>, 2>& bounds);

/// The cells that touch some of the `boxes`, with enough layers around them that fields have the
/// same values there as from all cells. It is all of the data if none does.
template <int dim>
VertexData data_within(const VertexData& data, const std::vector<Box<dim>>& boxes);

/// Reads fields that are right within some boxes.
template <int dim>
using FieldReader = std::function<Fields(const std::vector<Box<dim>>&)>;

/// Takes `fields` that are right within a `box` of the mesh, and gives some that are right
/// anywhere. Once they are asked for a place beyond it, they `read` again, with a box around that
/// place too.
template <int dim>
Fields read_on_demand(Fields fields, const Box<dim>& box, const std::array<Point<dim>, 2>& bounds,
                      FieldReader<dim> read);

}  // namespace isofront
