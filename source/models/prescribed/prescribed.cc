#include <isofront/models/model.h>

namespace isofront {
namespace {

/// A motion that is given as formulas.
template <int dim>
class Prescribed : public Model<dim> {
 public:
  static constexpr bool revolves = true;
  static constexpr Held must_hold = Held::halo;

  static void declare(Parameters& parameters) { declare_motion_formulas(parameters); }

  Prescribed(const Parameters& parameters, const Mesh<dim>& /*mesh*/)
      : motion_(motion_of<dim>(parameters)) {}

  Motion<dim> motion() const override { return motion_; }

 private:
  Motion<dim> motion_;
};

[[maybe_unused]] const bool has_prescribed = register_model<Prescribed>("prescribed");

}  // namespace

}  // namespace isofront
