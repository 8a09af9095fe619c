#include <isofront/io/vtu.h>
#include <isofront/models/model.h>

#include "base/describe.h"
#include "io/parameters/named_sections.h"
#include "mesh/point_location.h"
#include "mesh/simplex.h"
#include "models/front_cell_size.h"
#include "models/geometry/wire_film.h"
#include "models/steadiness.h"

namespace isofront {
namespace {

/// A soap film on wire frames (Sethian 1995, 21.1).
template <int dim>
class MinimalSurface : public CoupledModel<dim> {
 public:
  static constexpr bool solves_in_bulk = false;
  static constexpr Held must_hold = Held::halo;

  static void declare(Parameters& parameters) {
    parameters.declare({"Minimal surface/Wire */Polygon", "",
                        "The corners of a closed wire, as in `0, 0, 0; 1, 0, 0; 0, 1, 1`. In 2D, "
                        "single points that hold the curve."});
    parameters.declare({"Minimal surface/Wire */Curve", "",
                        "Or a closed curve in 3D, as a vector formula in `t` from 0 to 1."});
  }

  MinimalSurface(const Parameters& parameters, const Mesh<dim>& mesh)
      : spacing_(front_cell_size(parameters, mesh)) {
    const NamedSections wires(parameters, "Minimal surface/Wire *", "Polygon");
    if (wires.size() == 0)
      throw parameters.error("Motion/Model",
                             "there is no wire; add a subsection 'Wire NAME' to Minimal surface");
    for (std::size_t k = 0; k < wires.size(); ++k) {
      const std::string polygon = wires.path(k, "Polygon");
      const std::string curve = wires.path(k, "Curve");
      if (parameters.has(polygon) == parameters.has(curve) || (dim == 2 && parameters.has(curve)))
        throw parameters.error(
            polygon, dim == 2 ? "in 2D, give this and no Curve" : "give either this or Curve");
      const std::string& path = parameters.has(curve) ? curve : polygon;
      const std::vector<Point<dim>> corners =
          parameters.has(curve) ? trace_curve(parameters, curve) : parameters.points<dim>(polygon);
      add_pins(corners);
      wires_.push_back(corners);
      // A part of a wire may lie beyond a mirror.
      std::erase_if(pins_, [&](const Point<dim>& pin) {
        return mesh.periodicity().offset(within_bounds(mesh, pin), pin).norm() > spacing_ / 100;
      });
      if (pins_.size() == names_.size())
        throw parameters.error(path, "the wire has no length within the mesh");
      names_.resize(pins_.size(), parameters.name_of(path));
    }
    const std::array<Point<dim>, 2> box = bounds_of(pins_);
    time_scale_ = std::pow(std::max(box[0].distance(box[1]), 10 * spacing_), 2);
  }

  double default_end() const override { return 10 * time_scale_; }

  Motion<dim> motion() const override {
    Motion<dim> result = motion_of<dim>(MotionFormulas{.normal_speed = Formula("-kappa")});
    result.pins = pins_;
    return result;
  }

  Advice<dim> advice() const override {
    return {.largest_step = std::min(time_scale_ / 100, 4 * spacing_ * spacing_),
            .is_finished = steadiness_.is_steady()};
  }
  Figures figures() const override {
    return {{"wire_gap", gap_}, {"steady", steadiness_.is_steady() ? 1 : 0}};
  }
  void archive(const Archive& archive) override { steadiness_.archive(archive); }

  void update(const Scene<dim>& scene) override {
    if (scene.front.empty())
      throw RunError("the film has vanished. Start from a body that goes on beyond the wires");
    const FrontLocator<dim> locator(scene.front);
    std::vector<double> squares(pins_.size());
    std::ranges::transform(pins_, squares.begin(), [&](const Point<dim>& pin) {
      return locator.locate(scene.front.periodicity.wrap(pin)).distance_square;
    });
    sharers_of(scene.front).min_each(squares);
    gap_ = 0;
    for (std::size_t k = 0; k < pins_.size(); ++k) {
      gap_ = std::max(gap_, std::sqrt(squares[k]));
      if (gap_ > 1.5 * spacing_)
        throw RunError(message(names_[k],
                               scene.time == 0 ? ": the initial front misses the wire at "
                                               : ": the film has left the wire at ",
                               describe(pins_[k])));
    }
    steadiness_.watch(scene, time_scale_ / 25, 0.02);
    front_ = scene.front;
    rims_ = rims_of(scene.mesh, scene.front);
  }

  void gather_results() override {
    const WiderFront<dim> whole = whole_on_leader(front_);
    const std::vector<FilmRim<dim>> rims = whole.carried(rims_);
    if (!front_.empty() && front_.team.is_leader())
      film_ = film_on_wires(*whole, rims, wires_, spacing_);
  }

  void write_results(const std::filesystem::path& directory) const override {
    if (film_)
      write_vtu(directory / "film.vtu", *film_, {});
  }

 private:
  static std::vector<Point<dim>> trace_curve(const Parameters& parameters,
                                             const std::string& path) {
    constexpr int n_pieces = 4000;
    const Formula formula = parameters.formula(path);
    using enum Formula::Variable;
    if (formula.uses(x) || formula.uses(y) || formula.uses(z))
      throw parameters.error(path, "this formula may use only t");
    const VectorFunction<dim> function = formula.vector_function<dim>();
    std::vector<Point<dim>> corners;
    try {
      for (int k = 0; k < n_pieces; ++k)
        corners.emplace_back(
            sample<dim>(function, std::array{Point<dim>()}, static_cast<double>(k) / n_pieces)[0]);
    } catch (const RunError& error) {
      throw InputError(error.what());
    }
    return corners;
  }

  void add_pins(const std::vector<Point<dim>>& corners) {
    if (dim == 2) {
      pins_.insert(pins_.end(), corners.begin(), corners.end());
      return;
    }
    double ahead = 0;  // To the next pin.
    for (std::size_t k = 0; k < corners.size(); ++k) {
      const Tensor<1, dim> side = corners[(k + 1) % corners.size()] - corners[k];
      if (side.norm() > 1e6 * spacing_)
        throw InputError("a wire may be at most a million cells long");
      for (; ahead < side.norm(); ahead += spacing_)
        pins_.push_back(corners[k] + ahead * unit(side));
      ahead -= side.norm();
    }
  }

  double spacing_;
  double time_scale_ = 0;
  std::vector<Wire<dim>> wires_;
  Front<dim> front_;
  std::vector<FilmRim<dim>> rims_;
  std::optional<Front<dim>> film_;
  std::vector<Point<dim>> pins_;
  std::vector<std::string> names_;  // Of the parameter behind each pin.
  double gap_ = 0;
  Steadiness<dim> steadiness_;
};

[[maybe_unused]] const bool is_film_registered = register_model<MinimalSurface>("minimal surface");

}  // namespace
}  // namespace isofront
