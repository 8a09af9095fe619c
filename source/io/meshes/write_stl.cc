#include <isofront/geometry/integrals.h>
#include <isofront/io/write_mesh.h>

#include "io/atomic_file.h"
#include "io/text.h"
#include "mesh/simplex.h"

namespace isofront {
namespace {

void write_facet(std::ostream& out, const FacetCorners<3>& corners) {
  const auto write = [&](const char* keyword, const Tensor<1, 3>& vector) {
    out << keyword << to_text(vector[0]) << ' ' << to_text(vector[1]) << ' ' << to_text(vector[2])
        << '\n';
  };
  write("facet normal ", unit(area_vector<3>(corners)));
  out << "outer loop\n";
  for (const Point<3>& corner : corners)
    write("vertex ", corner);
  out << "endloop\nendfacet\n";
}

}  // namespace

template <int dim>
void write_stl(const std::filesystem::path& file, const Front<dim>& front) {
  const double height = equivalent_radius(front) / 10;
  write_atomically(file, [&](std::ostream& out) {
    out << "solid front\n";
    for (Index f = 0; f < front.facets.size(); ++f)
      if constexpr (dim == 3) {
        write_facet(out, front.corners(f));
      } else {
        const auto at = [&](int k, double z) {
          return Point<3>(front.corners(f)[k][0], front.corners(f)[k][1], z);
        };
        write_facet(out, {at(0, 0), at(1, 0), at(1, height)});
        write_facet(out, {at(0, 0), at(1, height), at(0, height)});
      }
    out << "endsolid front\n";
  });
}

template void write_stl(const std::filesystem::path&, const Front<2>&);
template void write_stl(const std::filesystem::path&, const Front<3>&);

}  // namespace isofront
