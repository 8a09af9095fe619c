#pragma once

#include <isofront/base/adjacency.h>
#include <isofront/base/archive.h>
#include <isofront/base/share.h>
#include <isofront/mesh/periodicity.h>

#include <algorithm>
#include <array>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace isofront {

/// The vertices of a triangle or a tetrahedron. Face k lies opposite vertex k.
template <int dim>
using Cell = std::array<Index, dim + 1>;

/// Face `face` of cell `cell`.
struct CellFace {
  Index cell;
  int face;
};

/// A Gmsh physical group: a numbered and possibly named set of geometric entities.
struct PhysicalGroup {
  int dimension = 0;
  int number = 0;
  std::string name;
  std::vector<int> entities;
};

/// For each entity of some dimension, the number of the first group that holds it.
inline std::map<int, int> group_numbers(const std::vector<PhysicalGroup>& groups, int dimension) {
  std::map<int, int> numbers;
  for (const PhysicalGroup& group : groups)
    if (group.dimension == dimension)
      for (const int entity : group.entities)
        numbers.emplace(entity, group.number);
  return numbers;
}

namespace detail {
template <int dim>
class MeshEditor;
template <int dim>
class TeamEditor;
template <int dim>
struct Partition;
template <int dim>
struct RootPart;
template <int dim>
class RootCells;
template <int dim>
class Patches;
}  // namespace detail

/// What a Mesh is made from. Cells may have either orientation, and points may be unused.
template <int dim>
struct MeshDescription {
  /// A face on the boundary or inside, with its geometric entity.
  struct TaggedFace {
    std::array<Index, dim> vertices;
    int entity;
  };

  std::vector<Point<dim>> points;
  std::vector<Cell<dim>> cells;
  std::vector<int> cell_entities{};  ///< The geometric entity of each cell; may be left empty.
  std::vector<TaggedFace> faces{};
  std::vector<PhysicalGroup> groups{};

  /// Along the axes that are true here, the two sides of the bounding box are one. Their vertices
  /// and faces must match, and there must be at least three cells between them.
  std::array<bool, dim> periodic{};

  /// The entities of the boundary faces beyond which phi continues as its mirror image, with 0 for
  /// faces that have none. All other faces let a front flow out.
  std::vector<int> mirrors{};

  /// For the library's own use: what with_curved_boundary() has found. Empty it if you move points.
  struct Curving {
    std::shared_ptr<const detail::Patches<dim>> patches;
    std::vector<std::pair<std::array<Index, dim>, Index>> faces;
    std::vector<std::pair<std::array<Index, 2>, Index>> edges;
    double gap = 0;
  } curving{};

  /// In 2D: whether this is the half plane x >= 0 of a body of revolution around the y axis, which
  /// is a mirror. Measures, integrals and curvatures are then those of the body.
  bool is_axisymmetric = false;
};

/// A conforming mesh of triangles or tetrahedra, which remembers how it was bisected from its root.
///
/// Cells are positively oriented. Vertices are numbered along a space-filling curve, and not as in
/// the description. A mesh never changes: adapt() makes a new one.
template <int dim>
class Mesh {
 public:
  /// Throws InputError for an empty mesh, a flat cell, a face with more than two cells, or periodic
  /// sides that do not match.
  explicit Mesh(MeshDescription<dim> description);

  /// The present cells as a description, from which a mesh with other boundaries can be made.
  /// Periodic sides are apart in it.
  MeshDescription<dim> description() const;

  /// With all that it remembers. Throws InputError, also for a distributed mesh.
  void save(const Archive& archive) const;
  static Mesh load(const Archive& archive);

  /// Copies of a mesh share this number, and no other mesh has it.
  std::uint64_t identity() const { return identity_; }

  Index n_vertices() const { return static_cast<Index>(points_.size()); }
  Index n_cells() const { return static_cast<Index>(cells_.size()); }
  const std::vector<Point<dim>>& points() const { return points_; }
  const std::vector<Cell<dim>>& cells() const { return cells_; }
  const Point<dim>& point(Index vertex) const { return points_[vertex]; }
  const Cell<dim>& cell(Index cell) const { return cells_[cell]; }

  /// On a periodic mesh, some of these may be images of the cell's vertices.
  std::array<Point<dim>, dim + 1> corners(Index cell) const {
    std::array<Point<dim>, dim + 1> result;
    for (int k = 0; k <= dim; ++k)
      result[k] = points_[cells_[cell][k]];
    return periodicity_.joined(result);
  }

  const Periodicity<dim>& periodicity() const { return periodicity_; }

  /// The shortest vector from a vertex to a point or another vertex, also across periodic sides.
  Tensor<1, dim> offset(Index from, const Point<dim>& to) const {
    return periodicity_.offset(points_[from], to);
  }
  Tensor<1, dim> offset(Index from, Index to) const { return offset(from, points_[to]); }

  /// The vertices that share an edge with `vertex`, in ascending order.
  std::span<const Index> neighbours(Index vertex) const { return neighbours_[vertex]; }

  /// The cells that contain `vertex`, in ascending order.
  std::span<const Index> cells_at(Index vertex) const { return cells_at_[vertex]; }

  /// The mean length of the edges at `vertex`.
  double size_at(Index vertex) const;

  /// The lowest and the highest corner of the bounding box.
  const std::array<Point<dim>, 2>& bounds() const { return root_->bounds; }

  const std::vector<CellFace>& boundary_faces() const { return boundary_faces_; }
  bool is_on_boundary(Index vertex) const { return on_boundary_[vertex]; }

  bool is_axisymmetric() const { return root_->is_axisymmetric; }
  bool is_on_axis(CellFace face) const;  ///< Never, unless it is axisymmetric.

  /// The mean outward unit normal of the boundary faces at `vertex`; zero in the interior.
  Tensor<1, dim> boundary_normal(Index vertex) const;

  /// An outward unit normal for each side of the boundary that meets at `vertex`. Faces that differ
  /// by less than 30 degrees count as one side.
  std::vector<Tensor<1, dim>> side_normals(Index vertex, bool only_mirrors = false) const;

  const std::vector<PhysicalGroup>& groups() const { return root_->groups; }

  /// The entities of the group of cells, or of faces, with this name. Throws InputError if there is
  /// none.
  std::vector<int> entities(const std::string& group) const;

  /// How far a new vertex has had to stay from a curved boundary at most, lest a cell invert.
  double boundary_gap() const { return boundary_gap_; }

  /// The cell of the root mesh from which `cell` stems, numbered as in the description.
  Index root_cell(Index cell) const;

  /// The geometric entity of a cell, as listed in the groups; 0 if it has none.
  int entity(Index cell) const { return root_->cells[origins_[cell].root].entity; }

  /// The geometric entity of a face; 0 if it has none. Each periodic side keeps its own.
  int entity(CellFace face) const;

  /// 0 for a vertex of the root mesh; else higher than that of all around it when it was made.
  Index generation(Index vertex) const { return vertex_origins_[vertex].generation; }

  // See distribute.h. A mesh that is not distributed has a team of one, which owns all.

  bool is_distributed() const { return partition_ != nullptr; }
  const Share& share() const { return share_; }
  const Team& team() const { return share_.team(); }
  bool owns(Index vertex) const { return ring(vertex) == 0; }

  /// A cell goes with its lowest vertex.
  bool owns_cell(Index cell) const {
    return rings_.empty() || owns(std::ranges::min(cells_[cell]));
  }

  /// The ring of a vertex that is neither owned nor a ghost.
  static constexpr std::uint8_t distant = 255;

  /// The number of edges from a vertex to the nearest owned one.
  int ring(Index vertex) const { return rings_.empty() ? 0 : rings_[vertex]; }
  int n_rings() const { return n_rings_; }

  /// Whether the cells around a vertex are those of the true mesh.
  bool has_true_star(Index vertex) const { return ring(vertex) < n_rings_; }

  /// Of the true mesh.
  std::size_t total_vertices() const { return is_distributed() ? total_vertices_ : n_vertices(); }
  std::size_t total_cells() const { return is_distributed() ? total_cells_ : n_cells(); }

  /// For the library's own use.
  const detail::Partition<dim>& partition() const { return *partition_; }
  const detail::RootPart<dim>* root_part() const { return root_->part.get(); }
  const std::array<Index, 2>& parents(Index vertex) const {
    return vertex_origins_[vertex].parents;
  }
  bool is_at_rim(Index cell) const;  ///< Whether cells beside it may be missing from that part.
  bool rounds_ties() const { return root_->rounds_ties; }
  const detail::Patches<dim>* patches() const { return root_->patches.get(); }

  /// That of face k of a cell, for j = k, or of the edge between its faces j and k, if both lie in
  /// faces of the root mesh. It is no_index where the mesh is straight.
  Index patch(Index cell, int j, int k) const;

 private:
  friend class detail::MeshEditor<dim>;
  friend class detail::TeamEditor<dim>;
  friend class detail::RootCells<dim>;

  struct RootCell {
    int entity = 0;
    std::array<int, dim + 1> face_entities{};
    std::uint8_t boundary_faces = 0;  // A bit for each face.
  };
  struct Root {
    std::vector<RootCell> cells;
    std::vector<PhysicalGroup> groups;
    std::vector<int> mirrors;
    std::array<Point<dim>, 2> bounds;
    std::shared_ptr<const detail::Patches<dim>> patches;
    std::vector<std::array<Index, (dim + 1) * (dim + 2) / 2>> curved_cells;  // See patch_slot().

    // Whether edges that differ only by rounding count as equally long. Meshes that were saved
    // without this keep the exact comparison, by which their bisections are retraced.
    bool rounds_ties = true;
    bool is_axisymmetric = false;
    std::shared_ptr<const detail::RootPart<dim>> part{};  // Null if it is whole.

    void archive_common(const Archive& archive, double& boundary_gap);
    bool has_patches(const std::array<Index, (dim + 1) * (dim + 2) / 2>& of_cell) const;
  };
  struct CellOrigin {
    Index root;
    std::uint8_t root_faces;  // Bit k: face k is part of face k of the root cell.
  };
  struct VertexOrigin {
    std::array<Index, 2> parents{no_index, no_index};  // The edge that this vertex bisected.
    Index generation = 0;
  };

  Mesh() = default;
  static std::uint64_t new_identity();
  void archive(const Archive& archive, Root& root);
  void take_root_cells(const std::vector<Cell<dim>>& cells);
  unsigned int boundary_face_bits(Index cell) const;
  void find_root_faces(Root& root, const MeshDescription<dim>& description,
                       const std::vector<Point<dim>>& face_centres) const;
  void find_patches(Root& root, const typename MeshDescription<dim>::Curving& curving) const;
  typename MeshDescription<dim>::Curving curving_of(const std::vector<Cell<dim>>& cells) const;
  void find_neighbours(const std::function<bool(Index, std::vector<Index>&)>& append_known = {});
  void find_boundary();

  std::uint64_t identity_ = new_identity();
  std::shared_ptr<const Root> root_;
  Periodicity<dim> periodicity_;
  std::vector<Point<dim>> points_;
  std::vector<VertexOrigin> vertex_origins_;
  std::vector<Cell<dim>> cells_;
  std::vector<CellOrigin> origins_;
  Adjacency cells_at_;
  Adjacency neighbours_;
  std::vector<CellFace> boundary_faces_;
  std::vector<bool> on_boundary_;
  double boundary_gap_ = 0;

  std::shared_ptr<const detail::Partition<dim>> partition_;
  Share share_;
  std::vector<std::uint8_t> rings_;
  int n_rings_ = 1;
  std::size_t total_vertices_ = 0;
  std::size_t total_cells_ = 0;
};

/// A box of about cubic blocks with edges of at most `cell_size`, each cut into 2 triangles or 6
/// tetrahedra. Its sides are the groups "left", "right", "bottom", "top", "back" and "front",
/// numbered from 1. Throws InputError.
template <int dim>
Mesh<dim> box_mesh(const Point<dim>& lower, const Point<dim>& upper, double cell_size);

/// The same cells as a root mesh whose boundary, and whose borders between entities, are curved:
/// adapt() then puts new vertices on a smooth fit. Turns of 30 degrees or more stay corners.
/// Throws InputError for a distributed mesh.
template <int dim>
Mesh<dim> with_curved_boundary(const Mesh<dim>& mesh);

/// The most vertices that a mesh may have, judging by this machine's memory and the limits of the
/// process.
template <int dim>
std::size_t vertex_limit();

}  // namespace isofront
