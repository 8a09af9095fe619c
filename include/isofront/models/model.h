#pragma once

#include <isofront/evolution/motion.h>
#include <isofront/models/physics.h>

namespace isofront {

/// A source of motion, chosen by the parameter Motion/Model.
template <int dim>
class Model {
 public:
  /// Whether the boundary is a mirror unless the user says otherwise. A model may hide this.
  static constexpr bool has_walls = false;

  /// Whether it solves an equation away from the front, so that a study must refine the root mesh
  /// too. A model may hide this.
  static constexpr bool solves_in_bulk = false;

  /// Whether it is right on an axisymmetric mesh. A model may hide this.
  static constexpr bool revolves = false;

  virtual ~Model() = default;

  /// It may refer to the model, which outlives the simulation.
  virtual Motion<dim> motion() const = 0;

  /// For a case without Time/End.
  virtual double default_end() const { return 1; }
};

/// A model whose motion depends on the present front.
template <int dim>
class CoupledModel : public Model<dim>, public CoupledPhysics<dim> {
 public:
  static constexpr bool solves_in_bulk = true;
};

/// Declares the formulas under Motion, for a model that lets the user write its law.
void declare_motion_formulas(Parameters& parameters);

/// The motion that they give. They may also use the model's own `fields`. Throws InputError.
template <int dim>
Motion<dim> motion_of(const Parameters& parameters, const Fields& fields = {});

namespace detail {

struct ModelKind {
  void (*declare)(Parameters&);
  PartFactory<Model> make;
  bool has_walls = false;
  bool solves_in_bulk = false;
  bool revolves = false;
  Held must_hold = Held::root_mesh_and_front;
};

/// All models, by name.
std::map<std::string, ModelKind>& model_kinds();

}  // namespace detail

/// Call this once, before run_program(). The model needs a static `declare(Parameters&)`, and a
/// constructor from Parameters and the root mesh, which must read each parameter that it heeds.
/// With a static `Held must_hold`, the program gives each process no more than that of the mesh and
/// the front. It replaces a model of that name, also a built-in one, and returns whether the name
/// was new.
template <template <int> typename Kind>
bool register_model(const char* name) noexcept {
  const detail::ModelKind kind{&Kind<2>::declare,  detail::PartFactory<Model>::of<Kind>(),
                               Kind<2>::has_walls, Kind<2>::solves_in_bulk,
                               Kind<2>::revolves,  detail::must_hold<Kind<2>>()};
  return detail::model_kinds().insert_or_assign(name, kind).second;
}

}  // namespace isofront
