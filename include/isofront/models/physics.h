#pragma once

#include <isofront/base/figures.h>
#include <isofront/fields/options.h>
#include <isofront/geometry/fitted_mesh.h>
#include <isofront/io/parameters.h>
#include <isofront/simulation/coupling.h>

#include <map>
#include <memory>
#include <tuple>

namespace isofront {

/// Values for the output, point after point.
struct OutputField {
  std::string name;
  std::vector<double> values;
  int n_components = 1;

  /// For one on the mesh. The report then shows it only on the `inside` or the `outside`, or on
  /// `both`, and in 3D on a slice.
  std::optional<FieldDomain> domain{};
};

/// An equation that is solved beside the front. Several may run in one case.
template <int dim>
class CoupledPhysics {
 public:
  virtual ~CoupledPhysics() = default;

  /// Is shown the initial state, maybe on several meshes, and that after each step. All that
  /// follows is about the last of these. Throws InputError or RunError.
  virtual void update(const Scene<dim>& scene) = 0;

  virtual Advice<dim> advice() const { return {}; }

  /// Whether the motion reads nothing that update() finds. See Problem::physics_only_watches.
  virtual bool only_watches() const { return false; }

  /// What the formulas of the case may use by name, such as those under Motion. This is asked once,
  /// before the first update. A model must offer them to its own formulas itself.
  virtual Fields formula_fields() const { return {}; }

  /// Adds to the source of the surface quantity, if there is one. The advice must resolve it in
  /// time: see SurfaceQuantityOptions::is_in_balance.
  virtual ScalarFunction<dim> surface_source() const { return {}; }

  /// Its columns of statistics.csv, which must always be the same.
  virtual Figures figures() const { return {}; }

  /// At the vertices of the scene's mesh, and at the points of its front.
  virtual std::vector<OutputField> mesh_fields(const Mesh<dim>& /*mesh*/) const { return {}; }
  virtual std::vector<OutputField> front_fields() const { return {}; }

  /// What the inside is made of, for the regions of the fitted mesh.
  virtual MeshParts<dim> parts_of_inside() const { return {}; }

  /// Is called on one process at the end of a run, for files of its own. Throws RunError.
  virtual void write_results(const std::filesystem::path& /*directory*/) const {}

  /// Is called on all processes just before that, to send the first what it will need.
  virtual void gather_results() {}

  /// Saves or loads all that the motion, advice() and later updates depend on.
  virtual void archive(const Archive& archive) = 0;
};

namespace detail {

/// Makes a part of a case in 2D and in 3D, from the parameters and the root mesh.
template <template <int> typename Part>
class PartFactory {
 public:
  template <template <int> typename Kind>
  static PartFactory of() {
    return PartFactory({&make_as<Kind, 2>, &make_as<Kind, 3>});
  }

  template <int dim>
  std::unique_ptr<Part<dim>> operator()(const Parameters& parameters, const Mesh<dim>& mesh) const {
    return std::get<dim - 2>(functions_)(parameters, mesh);
  }

 private:
  template <int dim>
  using Function = std::unique_ptr<Part<dim>> (*)(const Parameters&, const Mesh<dim>&);

  explicit PartFactory(std::tuple<Function<2>, Function<3>> functions)
      : functions_(std::move(functions)) {}

  template <template <int> typename Kind, int dim>
  static std::unique_ptr<Part<dim>> make_as(const Parameters& parameters, const Mesh<dim>& mesh) {
    return std::make_unique<Kind<dim>>(parameters, mesh);
  }

  std::tuple<Function<2>, Function<3>> functions_;
};

struct PhysicsKind {
  void (*declare)(Parameters&);
  bool (*is_wanted)(const Parameters&);
  PartFactory<CoupledPhysics> make;
  bool solves_in_bulk = true;
  Held must_hold = Held::root_mesh_and_front;
};

/// All that are not models, by name.
std::map<std::string, PhysicsKind>& physics_kinds();

}  // namespace detail

/// Call this once, before any parameters are read. The physics then runs beside the model of each
/// moving front for which its static `is_wanted(const Parameters&)` is true. It also needs a static
/// `declare(Parameters&)`, and a constructor from Parameters and the root mesh. It replaces one of
/// that name, and returns whether the name was new. A study refines the root mesh for it, unless it
/// has a static `solves_in_bulk` that is false. For `must_hold`, see register_model().
template <template <int> typename Kind>
bool register_physics(const char* name) noexcept {
  detail::PhysicsKind kind{&Kind<2>::declare, &Kind<2>::is_wanted,
                           detail::PartFactory<CoupledPhysics>::of<Kind>()};
  if constexpr (requires { Kind<2>::solves_in_bulk; })
    kind.solves_in_bulk = Kind<2>::solves_in_bulk;
  kind.must_hold = detail::must_hold<Kind<2>>();
  return detail::physics_kinds().insert_or_assign(name, kind).second;
}

}  // namespace isofront
