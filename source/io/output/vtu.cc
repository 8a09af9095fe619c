#include <isofront/base/errors.h>
#include <isofront/io/vtu.h>

#include "base/base64.h"
#include "geometry/front/front_halo.h"
#include "io/atomic_file.h"
#include "mesh/unfold.h"

#include <bit>
#include <map>

namespace isofront {
namespace {

static_assert(std::endian::native == std::endian::little);

std::string xml_escaped(const std::string& text) {
  const std::map<char, std::string> entities = {
      {'&', "&amp;"}, {'<', "&lt;"}, {'>', "&gt;"}, {'"', "&quot;"}};
  std::string result;
  for (const char c : text)
    result += entities.contains(c) ? entities.at(c) : std::string(1, c);
  return result;
}

/// The number of the bytes, and then these, as one text. It is made in parts of whole triples, so
/// that a large array is not copied.
void write_sized_base64(std::ostream& out, std::span<const unsigned char> bytes) {
  constexpr std::size_t part_size = 3 << 14;
  const auto size = std::bit_cast<std::array<unsigned char, 8>>(std::uint64_t{bytes.size()});
  std::vector part(size.begin(), size.end());
  do {
    const auto more = bytes.first(std::min(bytes.size(), part_size - part.size()));
    part.insert(part.end(), more.begin(), more.end());
    out << to_base64(part);
    part.clear();
    bytes = bytes.subspan(more.size());
  } while (!bytes.empty());
}

template <typename T>
void write_array(std::ostream& out, const std::string& name, std::span<const T> values,
                 int n_components = 1) {
  out << "<DataArray type=\""
      << (std::is_floating_point_v<T> ? "Float" : (std::is_signed_v<T> ? "Int" : "UInt"))
      << 8 * sizeof(T) << "\" Name=\"" << xml_escaped(name) << '"';
  if (n_components > 1)
    out << " NumberOfComponents=\"" << n_components << '"';
  out << " format=\"binary\">";
  write_sized_base64(out,
                     {reinterpret_cast<const unsigned char*>(values.data()), values.size_bytes()});
  out << "</DataArray>\n";
}

template <typename Vector>
void write_vectors(std::ostream& out, const std::string& name, const std::vector<Vector>& vectors) {
  std::vector<double> components(3 * vectors.size());
  for (std::size_t i = 0; i < vectors.size(); ++i)
    for (unsigned int d = 0; d < Vector::dimension; ++d)
      components[3 * i + d] = vectors[i][d];
  write_array<double>(out, name, components, 3);
}

template <std::size_t n>
void write_cells(std::ostream& out, const std::vector<std::array<Index, n>>& cells) {
  constexpr std::array<std::uint8_t, 3> line_triangle_tetrahedron = {3, 5, 10};
  std::vector<std::int32_t> connectivity;
  std::vector<std::int64_t> offsets;
  connectivity.reserve(n * cells.size());
  offsets.reserve(cells.size());
  for (const auto& cell : cells) {
    connectivity.insert(connectivity.end(), cell.begin(), cell.end());
    offsets.push_back(std::ssize(connectivity));
  }
  out << "<Cells>\n";
  write_array<std::int32_t>(out, "connectivity", connectivity);
  write_array<std::int64_t>(out, "offsets", offsets);
  write_array<std::uint8_t>(out, "types",
                            std::vector(cells.size(), line_triangle_tetrahedron[n - 2]));
  out << "</Cells>\n";
}

using Writer = std::function<void(std::ostream&)>;

/// Values at the points, repeated at their periodic images.
template <typename Values>
auto at_images(const Values& values, const std::vector<Index>& originals) {
  std::vector<typename Values::value_type> result(originals.size());
  std::ranges::transform(originals, result.begin(), [&](Index point) { return values[point]; });
  return result;
}

void write_field(std::ostream& out, const PointData& field, const std::vector<Index>& originals) {
  const std::size_t given = field.n_components;
  const std::size_t written = given == 2 ? 3 : given;
  std::vector<double> values(written * originals.size());
  for (std::size_t i = 0; i < originals.size(); ++i)
    std::copy_n(&field.values[given * originals[i]], given, &values[written * i]);
  write_array<double>(out, field.name, values, static_cast<int>(written));
}

void check_sizes(const std::vector<PointData>& fields, std::size_t n_points) {
  for (const PointData& field : fields)
    if (field.n_components < 1 || field.values.size() != n_points * field.n_components)
      throw InputError("the field '" + field.name + "' does not have one value for each point");
}

template <int dim, std::size_t n>
void write_grid(const std::filesystem::path& file, const Unfolded<dim, n>& grid,
                const std::vector<PointData>& fields, const Writer& more_point_data,
                const Writer& cell_data) {
  write_atomically(file, [&](std::ostream& out) {
    out << "<?xml version=\"1.0\"?>\n"
           "<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"LittleEndian\" "
           "header_type=\"UInt64\">\n<UnstructuredGrid>\n<Piece NumberOfPoints=\""
        << grid.points.size() << "\" NumberOfCells=\"" << grid.cells.size() << "\">\n<Points>\n";
    write_vectors(out, "points", grid.points);
    out << "</Points>\n";
    write_cells(out, grid.cells);
    out << "<PointData>\n";
    for (const PointData& field : fields)
      write_field(out, field, grid.originals);
    if (more_point_data)
      more_point_data(out);
    out << "</PointData>\n<CellData>\n";
    if (cell_data)
      cell_data(out);
    out << "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
  });
}

template <int dim>
std::vector<std::int32_t> regions(const Mesh<dim>& mesh, const std::vector<Index>& cells) {
  std::map<int, int> group_of_entity = group_numbers(mesh.groups(), dim);
  std::vector<std::int32_t> result(cells.size());
  for (std::size_t i = 0; i < cells.size(); ++i)
    result[i] = group_of_entity[mesh.entity(cells[i])];
  return result;
}

std::filesystem::path piece_of(std::filesystem::path file, int member) {
  return file.replace_extension(std::to_string(member) + ".vtu");
}

/// Each member that `has_cells` writes its piece, and the leader a list of them. Not all readers
/// take an empty piece. Beside the `fields`, the pieces have the arrays that the last two declare.
void write_pieces(std::filesystem::path file, const Team& team, bool has_cells,
                  const std::function<void(const std::filesystem::path&)>& write_piece,
                  const std::vector<PointData>& fields, const char* point_arrays,
                  const char* cell_arrays) {
  team.together([&] {
    if (has_cells)
      write_piece(piece_of(file, team.member()));
    const auto members = team.joined(std::vector<int>(has_cells ? 1 : 0, team.member()));
    if (!team.is_leader())
      return;
    write_atomically(file.replace_extension("pvtu"), [&](std::ostream& out) {
      out << "<?xml version=\"1.0\"?>\n"
             "<VTKFile type=\"PUnstructuredGrid\" version=\"1.0\" byte_order=\"LittleEndian\" "
             "header_type=\"UInt64\">\n<PUnstructuredGrid GhostLevel=\"0\">\n<PPoints>\n"
             "<PDataArray type=\"Float64\" NumberOfComponents=\"3\"/>\n</PPoints>\n<PPointData>\n";
      for (const PointData& field : fields)
        out << R"(<PDataArray type="Float64" Name=")" << xml_escaped(field.name)
            << "\" NumberOfComponents=\"" << (field.n_components == 2 ? 3 : field.n_components)
            << "\"/>\n";
      out << point_arrays << "</PPointData>\n<PCellData>\n" << cell_arrays << "</PCellData>\n";
      for (const int member : members)
        out << "<Piece Source=\"" << xml_escaped(piece_of(file, member).filename().string())
            << "\"/>\n";
      out << "</PUnstructuredGrid>\n</VTKFile>\n";
    });
  });
}

}  // namespace

template <int dim>
void write_vtu(const std::filesystem::path& file, const Mesh<dim>& mesh,
               const std::vector<PointData>& fields) {
  check_sizes(fields, mesh.n_vertices());
  std::vector<Index> cells;
  for (Index cell = 0; cell < mesh.n_cells(); ++cell)
    if (mesh.owns_cell(cell))
      cells.push_back(cell);
  const auto write = [&](const std::filesystem::path& path) {
    write_grid(path, unfold_part(mesh, cells), fields, {}, [&](std::ostream& out) {
      write_array<std::int32_t>(out, "region", regions(mesh, cells));
    });
  };
  if (mesh.team().is_alone())
    return write(file);
  write_pieces(file, mesh.team(), !cells.empty(), write, fields, "",
               "<PDataArray type=\"Int32\" Name=\"region\"/>\n");
}

template <int dim>
void write_vtu(const std::filesystem::path& file, const Front<dim>& front,
               const std::vector<PointData>& fields) {
  check_sizes(fields, front.points.size());
  const auto write = [&](const std::filesystem::path& path, const Unfolded<dim, dim>& grid) {
    const auto own_data = [&](std::ostream& out) {
      write_vectors(out, "normal", at_images(front.normals, grid.originals));
      write_array<Index>(out, "component", at_images(front.components, grid.originals));
    };
    write_grid(path, grid, fields, own_data, {});
  };
  if (!is_in_parts(front) || (front.empty() && front.team.is_leader()))
    return write(file, unfold(front.periodicity, front.points, front.facets));
  if (front.empty())
    return;
  const auto first = front.facets.begin() + front.own_facets.first;
  write_pieces(
      file, front.team, front.own_facets.size > 0,
      [&](const std::filesystem::path& path) {
        write(path, unfold_used(front.periodicity, front.points,
                                std::vector(first, first + front.own_facets.size)));
      },
      fields,
      "<PDataArray type=\"Float64\" Name=\"normal\" NumberOfComponents=\"3\"/>\n"
      "<PDataArray type=\"UInt32\" Name=\"component\"/>\n",
      "");
}

void write_vtu(const std::filesystem::path& file, const SurfaceMesh& surface,
               const std::vector<PointData>& fields) {
  check_sizes(fields, surface.points.size());
  write_grid(file, unfold({}, surface.points, surface.cells), fields, {}, {});
}

template <int dim>
void write_vtu(const std::filesystem::path& file,
               const std::vector<std::vector<Point<dim>>>& lines) {
  std::vector<Point<dim>> points;
  std::vector<std::array<Index, 2>> segments;
  std::vector<double> numbers;
  for (std::size_t line = 0; line < lines.size(); ++line) {
    for (auto p = static_cast<Index>(points.size() + 1); p < points.size() + lines[line].size();
         ++p)
      segments.push_back({p - 1, p});
    points.insert(points.end(), lines[line].begin(), lines[line].end());
    numbers.resize(points.size(), static_cast<double>(line));
  }
  write_grid(file, unfold({}, points, segments), {{"line", numbers}}, {}, {});
}

template void write_vtu(const std::filesystem::path&, const std::vector<std::vector<Point<2>>>&);
template void write_vtu(const std::filesystem::path&, const std::vector<std::vector<Point<3>>>&);
template void write_vtu(const std::filesystem::path&, const Mesh<2>&,
                        const std::vector<PointData>&);
template void write_vtu(const std::filesystem::path&, const Mesh<3>&,
                        const std::vector<PointData>&);
template void write_vtu(const std::filesystem::path&, const Front<2>&,
                        const std::vector<PointData>&);
template void write_vtu(const std::filesystem::path&, const Front<3>&,
                        const std::vector<PointData>&);

}  // namespace isofront
