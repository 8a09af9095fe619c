#pragma once

#include <isofront/evolution/motion.h>
#include <isofront/geometry/scene.h>

#include "models/process/films.h"
#include "models/process/material_stack.h"
#include "models/process/recipe.h"
#include "models/process/straight_reach.h"

namespace isofront {

/// What reaches a place on the front.
struct Exposure {
  static constexpr std::size_t width = 5;

  double open = 0;  ///< 0 in a void, and else 1.
  double lit = 0;   ///< 1 if nothing stands in the way of the beam.
  double flux = 0;  ///< From the source.
  double adsorbed = 0;
  double cell_size = 0;
};

/// The speed law of a recipe, for the exposure that was last found.
template <int dim>
class SurfaceSpeed {
 public:
  /// Both must outlive this object.
  SurfaceSpeed(const Recipe<dim>& recipe, const MaterialStack<dim>& materials)
      : recipe_(recipe), materials_(materials) {}

  /// Lets the films follow what the last exposure has done until `scene`. To precede expose().
  void change_films(const Scene<dim>& scene, const std::vector<double>& sizes, bool step_starts);

  /// The step in which no film is worn through too late. To follow expose().
  double step_for_films(double time);

  /// Whether the deposit grows into a place that this step has etched free. To follow expose().
  bool refills(double time) const;

  void expose(const Front<dim>& front, std::size_t step, const std::vector<Exposure>& at_points);

  /// To follow expose() at the start of each step of the recipe.
  void start_step(const Scene<dim>& scene);

  /// See SpeedLaw.
  void prepare(std::span<SpeedSite<dim>> sites, double time);
  void speeds(std::span<const FrontState<dim>> states, double time, std::span<double> values) const;

  /// The source of G: what is deposited, less what joins the solid.
  double adsorption(const Point<dim>& point) const;

  /// Those just under the points of the front that was exposed.
  std::vector<Index> surface_materials() const;

  void archive(const Archive& archive);

 private:
  struct Site {
    Exposure exposure{};
    Tensor<1, dim> normal{};
    Index facet = no_index;
    Index material = no_index;  // Of a film, or if all that a step can reach is etched alike.
  };

  const ProcessStep<dim>& step() const { return recipe_.steps[step_]; }
  std::vector<double> speeds_on_films(double time) const;
  Site site_at(const Point<dim>& point) const;
  std::vector<Index> materials_under(std::vector<Point<dim>> points) const;
  void bound_distances(std::span<SpeedSite<dim>> sites, double time) const;
  double deposition(const Exposure& exposure, const Tensor<1, dim>& normal) const;
  double etching(Index material, const Exposure& exposure, const Tensor<1, dim>& normal) const;

  const Recipe<dim>& recipe_;
  const MaterialStack<dim>& materials_;
  std::size_t step_ = 0;
  std::unique_ptr<FrontSnapshot<dim>> exposed_;
  std::vector<Site> sites_;
  StraightReach<dim> reach_;
  Films<dim> films_;
  double films_time_ = 0;
};

}  // namespace isofront
