#pragma once

#include "evolution/curvature/anisotropy.h"
#include "evolution/curvature/band_edge_rates.h"
#include "evolution/curvature/layer_curvature.h"
#include "evolution/curvature/pins.h"
#include "evolution/stencils/band_motion.h"

namespace isofront {

/// The part of phi_t that curvature causes,  -(F(kappa, gauss) - F(0, 0)) |grad phi|,  by central
/// differences. All fields are given by row.
///
/// This part brings information in across any boundary, so there phi continues as its mirror image,
/// unless the wall has a contact angle.
template <int dim>
class CurvatureRate {
 public:
  /// How fast things change, for the choice of a step.
  struct Scales {
    double spectral_radius = 0;
    double cells_per_time = 0;  ///< The front's greatest speed.
    Point<dim> stiffest{};      ///< Where each of the two is reached.
    Point<dim> fastest{};
  };

  /// `motion` must outlive this object.
  explicit CurvatureRate(const BandMotion<dim>& motion)
      : motion_(motion), law_(*motion.motion().speed_law) {}

  /// To be called whenever the motion's band has changed.
  void take_band();

  /// To be called before each step.
  void take_front(const Front<dim>& front, std::span<const double> phi);

  /// To be called before rates(). Throws RunError if the law is a backward heat equation, or is not
  /// finite at the front.
  Scales analyse(std::span<const double> phi, double time);

  void rates(std::span<const double> phi, double time, std::vector<double>& result) const;

  /// The root mean square over the front of the difference between two rates, as a speed in units
  /// of h^2 / R, where R is the radius of the front.
  double difference(std::span<const double> a, std::span<const double> b) const;

  /// The change of phi that moves a level set by a cell, on average over the front.
  double cell_of_phi() const;

  const Band& band() const { return motion_.operators().band; }
  const Pins<dim>& pins() const { return pins_; }
  std::size_t bytes() const;

 private:
  struct Row {
    double size = 0;
    double slope = 0;  // |grad phi| at the last analysis.
    float share = 1;   // Of the rate. Below 1 where the law is much stiffer than at the front.
    Index on_boundary = no_index;  // Its row in reflected_.
    Index in_layers = no_index;    // Its entry in layers_.
    bool is_watched = false;
    bool is_wetted = false;
  };

  struct Shapes;
  struct Diffusion;

  void find_gradients(std::span<const double> phi) const;
  Tensor<1, dim> mean_gradient(Index row, const Tensor<2, dim>& hessian) const;
  bool needs_rounding(double time) const;
  StencilTable::Row stencil(Index row) const;
  void weigh_walls();
  double bend_to_walls(Index row, double phi, const Tensor<1, dim>& normal) const;
  Shapes shapes(std::span<const double> phi, double time, std::size_t begin, std::size_t end) const;
  std::vector<double> curved_speeds(std::vector<FrontState<dim>> states, std::size_t begin,
                                    double time) const;
  void analyse_block(std::span<const double> phi, double time, std::size_t begin,
                     std::span<Diffusion> result);

  const BandMotion<dim>& motion_;
  const SpeedLaw<dim>& law_;
  std::vector<Row> rows_;
  std::vector<Rounding> roundings_;  // By row; empty unless the law uses the normal.
  std::vector<Index> watched_;       // The own rows at the front; all of them if there is none.
  bool has_front_ = false;
  double radius_ = 0;
  double front_cell_ = 0;
  mutable std::vector<Tensor<1, dim>> gradients_;  // Scratch space, if the law uses the normal.

  StencilTable reflected_;            // The derivatives at the rows on the boundary.
  std::vector<double> wall_weights_;  // For each wall of the wetted rows.
  std::vector<double> wall_values_;   // Its phi at the start of the step.
  std::vector<LayerCurvature<dim>> layers_;
  BandEdgeRates<dim> edge_;
  Pins<dim> pins_;
};

}  // namespace isofront
