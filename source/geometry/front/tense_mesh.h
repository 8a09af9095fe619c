#pragma once

#include <isofront/base/share.h>
#include <isofront/mesh/periodicity.h>

#include <map>
#include <vector>

namespace isofront {

/// Facets under tension, which may meet in junctions. They follow the gradient flow of the sum of
/// tension times area, in linear elements on the facets themselves. Young's angles at junctions,
/// and right ones where nodes slide, are its natural conditions.
template <int dim>
struct TenseMesh {
  struct Facet {
    std::array<Index, dim> nodes{};  ///< It counts for nothing if two are the same.
    double tension = 1;
    double mobility = 1;
    std::array<Index, 2> sides = {no_index, no_index};  ///< The bodies behind it and in front.
  };

  /// In cells. Closer points become one, since their tiny facets would only stiffen the system. No
  /// regular mesh has points this far apart.
  static constexpr double weld_reach = 0.0713;

  /// Makes the nodes, and returns that of each point.
  std::vector<Index> weld(const std::vector<Point<dim>>& points, double cell);

  /// Keeps a node from moving along a unit normal. Those of one curved side count once.
  void hold(Index node, const Tensor<1, dim>& normal);

  /// Makes a node go this way from its place, whatever the forces are.
  void lead(Index node, const Tensor<1, dim>& way);

  /// The displacements d in  (M / duration + K) d = -K x,  with the stiffness K of the tension and
  /// the lumped drag M along the normals, both at x, the nodes plus their `shifts` (after Dziuk
  /// 1991, and Barrett, Garcke and Nürnberg 2010). Any duration is stable. A penalty stands for the
  /// pressure in each body that keeps its volume, but for its entry of `gains`.
  std::vector<Tensor<1, dim>> step(const std::vector<Tensor<1, dim>>& shifts, double duration,
                                   const std::vector<double>& gains = {}) const;

  Periodicity<dim> periodicity{};
  std::vector<bool> keeps_volume{};  ///< By body.
  std::vector<Point<dim>> nodes{};
  std::vector<Tensor<2, dim>> across{};  ///< Projects on the directions in which a node is held.
  std::map<Index, Tensor<1, dim>> led_ways{};
  std::vector<Facet> facets{};

  /// That along the facets, over that across them. Without any, the system would be singular. On a
  /// curve, sliding only evens out the nodes. On a surface, they would run many cells towards a
  /// conformal mesh, and wrinkle it on their way. A spring cannot take its place: its way would not
  /// shrink with the duration, so an extrapolation in that would magnify it.
  double sliding_drag = dim == 2 ? 1e-5 : 1e-2;

  /// Of the nodes, if each member has the facets within a few cells of its own. step() is then
  /// collective.
  Share share{};
};

}  // namespace isofront
