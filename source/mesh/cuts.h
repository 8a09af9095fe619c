#pragma once

#include <isofront/base/team.h>

#include "mesh/box.h"

#include <memory>

struct Zoltan_Struct;

namespace isofront {

/// Space, cut into a box for each member of a team by Zoltan's recursive coordinate bisection.
/// So each member can tell the owner of any vertex, even of one that is yet to be made.
template <int dim>
class Cuts {
 public:
  struct Load {
    Point<dim> point;
    float weight;
  };

  /// All space goes to the leader.
  Cuts() = default;

  /// Evens out the loads, of which each member brings some.
  Cuts(const Team& team, std::vector<Load> loads);

  int owner(const Point<dim>& point) const;

  /// What a member owns of the space between two corners.
  Box<dim> box(int member, const std::array<Point<dim>, 2>& bounds) const;

  /// A few loads that stand for this member's. From those of all, a team of any size can make cuts.
  const std::vector<Load>& sample() const { return sample_; }

 private:
  std::vector<Load> sample_;
  std::shared_ptr<Zoltan_Struct> zoltan_;
};

}  // namespace isofront
