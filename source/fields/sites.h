#pragma once

#include <isofront/fem/bridge.h>

#include "evolution/front_origin.h"
#include "fields/plan.h"
#include "fields/sparse_rows.h"
#include "surface/front_passage.h"

namespace isofront {

/// What the fields are shown of a simulation, at the start or at the end of a step.
template <int dim>
struct FieldScene {
  FieldView<dim> field;
  std::shared_ptr<const Front<dim>> front;
  const Motion<dim>& motion;
  double time;
  TakenStep taken;  ///< Its length is 0 at the start.
  bool is_fixed;    ///< Whether the step was given, whatever its error.
  double volume;

  /// At the points of the front: 0 where it rests on a mask, and else 1. Empty without a mask.
  std::vector<double> freedom;

  /// The present speeds along the normal, at the points.
  std::function<std::vector<double>()> normal_speeds;

  /// Those of the own points. Empty unless the maps of a flow have drawn the front.
  std::function<std::vector<FrontOrigin<dim>>()> origins{};

  /// The end of the step, but before any jump in a law there.
  double time_for_laws() const {
    return taken.length > 0 ? time_within(time - taken.length, time, 1) : time;
  }
};

/// The points at which a member of the team reads laws, with their quadrature.
template <int dim>
struct Site {
  Place<dim> place;
  std::vector<FrontState<dim>> states{};
  std::vector<double> weights{};  ///< The member's own part.
  SparseRows vertices{};          ///< From those of the mesh.
  std::vector<Index> origins{};   ///< The point of the front, the vertex, or the cell.
  std::vector<bool> is_beyond{};  ///< Whether a point lies on the other side of the front.

  // On the front.
  SparseRows traces{};           ///< From the unknowns of the TraceSpace.
  SparseRows mass{};             ///< The mass matrix.
  SparseRows selection{};        ///< From all points of the front.
  std::vector<Index> numbers{};  ///< The inverse of `origins`.

  std::size_t size() const { return states.size(); }
  bool is_front() const { return place.kind == Place<dim>::Kind::front; }

  /// What a density amounts to at each point.
  std::vector<double> amounts(std::span<const double> densities) const;
};

/// The sites of one scene, and all else that the fields share in it. Each is made when it is first
/// asked for, which all members must do at once.
template <int dim>
class Sites {
 public:
  /// All must outlive this object. The `cells` must be those of the scene if the plan needs them.
  Sites(const FieldPlan<dim>& plan, const FieldScene<dim>& its_scene, const Bridge<dim>& its_cells,
        std::shared_ptr<const Front<dim>> old_front)
      : scene(its_scene),
        cells(its_cells),
        uses_curvature_(plan.uses_curvature),
        old_front_(std::move(old_front)) {}

  const FieldScene<dim>& scene;
  const Bridge<dim>& cells;

  const Mesh<dim>& mesh() const { return scene.field.mesh; }
  const Front<dim>& front() const { return *scene.front; }
  const Team& team() const { return mesh().team(); }

  const Site<dim>& at(const Place<dim>& place);
  const Site<dim>& on_front() { return at({Place<dim>::Kind::front}); }

  bool has_passage() const { return old_front_ && !old_front_->empty() && !front().empty(); }
  bool has_moved() const { return old_front_ != scene.front; }
  const FrontPassage<dim>& passage();
  const TraceSpace<dim>& space();
  const std::vector<FrontOrigin<dim>>& origins();

  /// At all points of the front.
  const Curvatures& bends();

  /// Values at the site on the front, at all points of the front.
  std::vector<double> joined(std::span<const double> values);

  bool is_on(Side side, Index vertex) const {
    return (scene.field.values[vertex] < 0) == (side == Side::inside);
  }

  /// For each vertex, whether one of its cells reaches a side.
  const std::vector<char>& reach(Side side);

 private:
  void fill_front(Site<dim>& site);
  void fill_vertices(Site<dim>& site);
  void fill_cells(Site<dim>& site) const;
  void fill_faces(Site<dim>& site) const;

  bool uses_curvature_;
  std::shared_ptr<const Front<dim>> old_front_;
  std::map<std::tuple<typename Place<dim>::Kind, Side, int, const FieldBoundary<dim>*>, Site<dim>>
      sites_;
  std::optional<FrontPassage<dim>> passage_;
  std::optional<TraceSpace<dim>> space_;
  std::optional<std::vector<FrontOrigin<dim>>> origins_;
  std::optional<Curvatures> bends_;
  std::map<Side, std::vector<char>> reaches_;
};

}  // namespace isofront
