#pragma once

#include <isofront/fem/cut_cells.h>
#include <isofront/fields/options.h>
#include <isofront/surface/options.h>

#include <map>

namespace isofront {

/// What a name in a law stands for.
struct FieldVariable {
  enum class Kind {
    field,
    flux,
    own_flux,     ///< In the field's own front value, which must be solved for it.
    lagged_flux,  ///< Extrapolated, where it is needed before it can be known.
    uniform,      ///< The volume, the area, the free area, and then the measures.
    sweep         ///< The speed at which the front passes through the fluid.
  };
  static constexpr std::size_t first_measure = 3;

  Kind kind;
  std::size_t number;  ///< Of the field, or among the uniform ones.

  bool is_implicit() const { return kind <= Kind::own_flux; }
};

/// A law whose names have been looked up.
template <int dim>
struct Law : FieldLaw<dim> {
  std::vector<FieldVariable> variables{};
};

/// Where a law is read.
template <int dim>
struct Place {
  enum class Kind { nowhere, front, vertices, cells, faces };

  Kind kind = Kind::nowhere;
  Side side = Side::both;
  int degree = 1;  ///< Of the quadrature in cells; for faces, 0 gives their corners.
  const FieldBoundary<dim>* boundary = nullptr;  ///< For faces.
};

/// A part of the equations that may depend on the unknowns in any way.
template <int dim>
struct Term {
  enum class Role {
    rate,
    sweep,       ///< What the front pushes ahead of itself, which changes no total.
    front_value  ///< A Dirichlet condition, for the one field of its effects.
  };

  Law<dim> law;
  Place<dim> place;
  std::vector<std::pair<std::size_t, double>> effects;  ///< Fields, with their coefficients.
  Role role = Role::rate;

  double coefficient(std::size_t field) const {
    return std::ranges::find(effects, field, &std::pair<std::size_t, double>::first)->second;
  }
};

template <int dim>
struct PlannedField {
  FieldOptions<dim> options;
  Law<dim> initial_value{};
  std::array<Law<dim>, 2> diffusivities{};  ///< By Side; on the front, the first.

  /// On the front: the source and the diffusivity that depend only on the place and the time.
  SurfaceQuantityOptions<dim> quantity{};

  std::vector<Side> sides{};  ///< In the bulk.
  std::vector<std::size_t> terms{};
  std::optional<std::size_t> front_value{};  ///< Its term.

  bool is(FieldDomain domain) const { return options.domain == domain; }
  bool lives_on(Side side) const { return std::ranges::count(sides, side) > 0; }

  /// Whether a term there acts on it for each unit of its own domain.
  bool is_at_home(const Place<dim>& place) const {
    using Kind = typename Place<dim>::Kind;
    return sides.empty() ? place.kind == (is(FieldDomain::front) ? Kind::front : Kind::nowhere)
                         : place.kind == Kind::vertices || place.kind == Kind::cells;
  }

  /// That of the front's normal, seen from the domain.
  double outward() const { return is(FieldDomain::outside) ? -1 : 1; }
};

template <int dim>
struct PlannedMeasure {
  MeasureOptions<dim> options;
  Law<dim> law{};
  std::vector<Side> sides{};
  FieldBoundary<dim> boundary{};
  bool is_initial = false;  ///< Whether an initial value needs it.
};

/// The equations of a set of fields, checked and taken apart into terms.
template <int dim>
class FieldPlan {
 public:
  /// The surface quantity becomes the first field. Throws InputError.
  FieldPlan(const FieldSetOptions<dim>& options,
            const std::optional<SurfaceQuantityOptions<dim>>& quantity, const Motion<dim>& motion);
  FieldPlan(const FieldPlan&) = delete;
  FieldPlan& operator=(const FieldPlan&) = delete;

  std::vector<PlannedField<dim>> fields;
  std::vector<Term<dim>> terms;
  std::vector<PlannedMeasure<dim>> measures;
  std::map<std::string, FieldVariable> variables;

  std::vector<std::size_t> initial_order;  ///< Of the fields, which the measures follow in number.
  std::vector<std::size_t> measure_order;

  /// The fields that are solved together. Those without terms come first, each alone.
  std::vector<std::vector<std::size_t>> groups;

  /// Whether all fields live on the front, and nothing acts on them but their own plain laws.
  bool is_plain() const { return terms.empty() && !has_bulk; }

  /// Whether some field needs to know the paths of the front.
  bool is_carried() const {
    return has_sweep || std::ranges::any_of(fields, [](const PlannedField<dim>& field) {
             return field.is(FieldDomain::front);
           });
  }

  bool has_quantity;
  bool has_bulk = false;
  bool has_cells = false;  ///< Whether fields or measures need the cut cells.
  bool has_sweep = false;
  bool uses_curvature = false;

 private:
  void name_variables();
  Law<dim> resolved(const FieldLaw<dim>& law);
  Law<dim> law_in(const FieldLaw<dim>& law, FieldDomain domain);
  void add_term(Term<dim> term);
  void add_rate(const FieldLaw<dim>& rate, FieldDomain domain,
                const std::vector<std::pair<std::size_t, double>>& effects);
  void plan_field(std::size_t number, const Motion<dim>& motion);
  void plan_conditions(std::size_t number, const Motion<dim>& motion);
  void plan_reaction(const ReactionOptions<dim>& reaction);
  void plan_measure(PlannedMeasure<dim>& measure);
  void break_circles_of_fluxes();
  void find_orders();
  void find_groups();
};

}  // namespace isofront
