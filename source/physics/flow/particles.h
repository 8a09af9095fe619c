#pragma once

#include "fem/numbering.h"
#include "fem/time_levels.h"
#include "fem/two_sides.h"

namespace isofront {

/// The velocities and accelerations of the particles at some places.
template <int dim>
struct Particles {
  using Vectors = std::vector<Tensor<1, dim>>;

  explicit Particles(std::size_t count = 0) : velocities(count), accelerations(count) {}

  /// From and to both vectors of one place after the other.
  explicit Particles(const std::vector<double>& values);
  std::vector<double> values() const;

  /// Where the particles were that reach `ends` after some time, if they were like these.
  std::vector<Point<dim>> origins(std::span<const Point<dim>> ends, double span) const;

  Vectors velocities_after(double span) const;

  Vectors velocities;
  Vectors accelerations;
};

/// Where the inertia of a step is taken: at the nodes of whole cells, and at the quadrature points
/// of each side's part of the own cut cells. So it never needs a velocity from beyond the front.
template <int dim>
struct InertiaSites {
  static constexpr int degree = 4;

  InertiaSites(const Bridge<dim>& bridge, const NodePlaces<dim>& places);

  struct CutPart {
    dealii::Quadrature<dim> rule;
    Index first;  ///< The site of its first point.
  };

  const CutPart& part(Index cut_cell, Side side) const {
    return parts[std::ranges::lower_bound(cut_cells, cut_cell) - cut_cells.begin()]
                [number_of(side)];
  }

  std::vector<Point<dim>> points;         ///< The nodes come first.
  std::vector<double> sizes;              ///< Of the cells there.
  std::array<std::vector<Index>, 2> own;  ///< This member's sites on each side.
  std::vector<Index> cut_cells;
  std::vector<std::array<CutPart, 2>> parts;
};

/// The velocities of both fluids after the last two steps.
template <int dim>
class VelocityHistory {
 public:
  struct Traced {
    Particles<dim> particles;
    double rough_share = 0;  ///< Of the paths, which bend too much for the second order.
  };

  /// The particles that reach the sites, as they were a `span` before, with their mean
  /// accelerations over the step before that. Collective.
  Traced traced_back(const Bridge<dim>& bridge, const InertiaSites<dim>& sites, double span) const;

  /// Takes each side's velocities, a `span` after the last ones; a span of 0 starts afresh. The
  /// `jumps`, inner less outer, are by node or empty.
  void take(const Bridge<dim>& bridge, const NodePlaces<dim>& places,
            const std::array<NodalField<dim>, 2>& velocities, double span,
            const typename Particles<dim>::Vectors& jumps);

  /// The last of one side, continued beyond the front. It is in the first components.
  const NodalField<dim>& of(Side side) const { return now_.of(side); }

  /// Each node has that of its own side.
  const NodalField<dim>& merged() const { return now_.merged; }

  /// Those at some points, extrapolated by a `span`; zero before the start.
  void predict(std::span<const Point<dim>> points, double span,
               std::span<Tensor<1, dim>> velocities) const;

  void archive(const Archive& archive);

 private:
  /// A checkpoint of format 1 has one level, with the accelerations as further components, and may
  /// have only the outer side's.
  struct Level {
    const NodalField<dim>& of(Side side) const {
      return sides[sides[0].empty() ? 1 : number_of(side)];
    }
    void archive(const Archive& archive);

    std::array<NodalField<dim>, 2> sides;
    NodalField<dim> merged;
  };

  Particles<dim> particles_at(Side side, const std::vector<Point<dim>>& points,
                              const Particles<dim>& guesses) const;

  Level now_;
  Level before_;
  double span_ = 0;  // Between them; 0 if there is only one.
};

}  // namespace isofront
