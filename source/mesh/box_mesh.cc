#include <isofront/base/errors.h>

#include "base/describe.h"
#include "mesh/box_lattice.h"
#include "mesh/mesh_loops.h"
#include "mesh/root_parts.h"
#include "mesh/simplex.h"

namespace isofront {

template <int dim>
BoxLattice<dim>::BoxLattice(const Point<dim>& lower, const Point<dim>& upper, double cell_size,
                            int halvings, const Team& team)
    : lower_(lower), upper_(upper) {
  if (!(cell_size > 0))
    throw InputError("the cell size must be positive");
  std::array<double, dim> blocks{};
  double vertices = 1;
  for (int d = 0; d < dim; ++d) {
    if (!(upper[d] > lower[d]))
      throw InputError("each upper coordinate of the box must exceed the lower one");
    blocks[d] = std::ldexp(std::max(1.0, std::ceil((upper[d] - lower[d]) / cell_size * (1 - 1e-6))),
                           halvings);
    vertices *= blocks[d] + 1;
  }
  if (const std::size_t limit = root_vertex_limit<dim>(team); vertices > static_cast<double>(limit))
    throw InputError(message("the box would have ", vertices, " vertices, but only ", limit,
                             " fit in memory; choose larger cells"));
  std::ranges::transform(blocks, blocks_.begin(), [](double n) { return static_cast<Index>(n); });
}

template <int dim>
BoxLattice<dim> BoxLattice<dim>::coarse() const {
  BoxLattice result = *this;
  for (Index& count : result.blocks_)
    count = std::min<Index>(count, 3);
  return result;
}

template <int dim>
Point<dim> BoxLattice<dim>::point(Index vertex) const {
  Point<dim> result;
  for (int d = 0; d < dim; ++d)
    result[d] =
        std::lerp(lower_[d], upper_[d], static_cast<double>(position(vertex, d)) / blocks_[d]);
  return result;
}

template <int dim>
Index BoxLattice<dim>::n_blocks() const {
  return std::accumulate(blocks_.begin(), blocks_.end(), Index{1}, std::multiplies<>());
}

// Kuhn's triangulation: a cell for each order in which the axes lead across the block.
template <int dim>
template <typename Visit>
void BoxLattice<dim>::for_cells_of(Index block, const Visit& visit) const {
  Index corner = 0;
  for (int d = 0; d < dim; block /= blocks_[d++])
    corner += block % blocks_[d] * stride(d);
  std::array<int, dim> axes{};
  std::iota(axes.begin(), axes.end(), 0);
  do {
    Cell<dim> cell{corner};
    for (int k = 0; k < dim; ++k)
      cell[k + 1] = cell[k] + stride(axes[k]);
    std::array<int, dim + 1> sides{};
    sides[dim] = position(corner, axes.back()) == 0 ? 2 * axes.back() + 1 : 0;
    sides[0] = position(corner, axes[0]) + 1 == blocks_[axes[0]] ? 2 * axes[0] + 2 : 0;
    visit(cell, sides);
  } while (std::next_permutation(axes.begin(), axes.end()));
}

template <int dim>
Mesh<dim> BoxLattice<dim>::mesh() const {
  MeshDescription<dim> description;
  for (Index vertex = 0; vertex < stride(dim); ++vertex)
    description.points.push_back(point(vertex));
  for (Index block = 0; block < n_blocks(); ++block)
    for_cells_of(block, [&](const Cell<dim>& cell, const std::array<int, dim + 1>& sides) {
      description.cells.push_back(cell);
      for (const int k : {dim, 0})
        if (sides[k] != 0)
          description.faces.push_back({face_of(cell, k), sides[k]});
    });
  const std::array names = {"left", "right", "bottom", "top", "back", "front"};
  for (int side = 1; side <= 2 * dim; ++side)
    description.groups.push_back({dim - 1, side, names[side - 1], {side}});
  return Mesh<dim>(std::move(description));
}

template <int dim>
Mesh<dim> BoxLattice<dim>::mesh_in_parts(const Mesh<dim>& model, const Team& team) const {
  constexpr Index cells_in_block = dim == 2 ? 2 : 6;
  const auto first_of = [&](int member) {
    return static_cast<Index>(std::size_t{n_blocks()} * member / team.size());
  };
  const auto repeats = [&](int d) { return model.periodicity().period(d) > 0; };
  detail::RootCells<dim> own(model);
  own.cells.reserve(std::size_t{cells_in_block} *
                    (first_of(team.member() + 1) - first_of(team.member())));
  Index number = cells_in_block * first_of(team.member());
  Index lowest = no_index;
  std::vector<Point<dim>> points;  // From the lowest vertex on.
  for (Index block = first_of(team.member()); block < first_of(team.member() + 1); ++block)
    for_cells_of(block, [&](Cell<dim> cell, std::array<int, dim + 1> sides) {
      lowest = std::min(lowest, cell[0]);
      while (lowest + points.size() <= cell[dim])
        points.push_back(point(lowest + points.size()));
      Corners<dim> corners;
      for (int k = 0; k <= dim; ++k)
        corners[k] = points[cell[k] -= lowest];
      if (signed_volume<dim>(corners) < 0) {
        std::swap(cell[0], cell[1]);
        std::swap(sides[0], sides[1]);
      }
      typename detail::RootCells<dim>::Facts facts{0, sides};
      for (int k = 0; k <= dim; ++k)
        facts.boundary_faces |= sides[k] != 0 && !repeats((sides[k] - 1) / 2) ? 1U << k : 0;
      own.cells.push_back({number++, cell, facts});
    });
  for (Index i = 0; i < points.size(); ++i) {
    Index vertex = lowest + i;
    for (int d = 0; d < dim; ++d)
      vertex -= repeats(d) && position(vertex, d) == blocks_[d] ? blocks_[d] * stride(d) : 0;
    own.vertices.push_back({vertex, point(vertex)});
  }
  return isofront::mesh_in_parts(std::move(own), team);
}

template <int dim>
Mesh<dim> box_mesh(const Point<dim>& lower, const Point<dim>& upper, double cell_size) {
  return BoxLattice<dim>(lower, upper, cell_size).mesh();
}

template class BoxLattice<2>;
template class BoxLattice<3>;
template Mesh<2> box_mesh(const Point<2>&, const Point<2>&, double);
template Mesh<3> box_mesh(const Point<3>&, const Point<3>&, double);

}  // namespace isofront
