#pragma once

#include <isofront/base/share.h>

#include <deal.II/lac/vector.h>

namespace isofront {

/// A vector that is zero at the ghosts, with the sums that deal.II's solver takes over the team.
struct TeamVector : dealii::Vector<double> {
  using Base = dealii::Vector<double>;
  using Base::operator=;

  TeamVector() = default;
  TeamVector(std::span<const double> entries, const Share& share)
      : Base(entries.begin(), entries.end()), team(share.team()) {
    for (const Index ghost : share.ghosts())
      (*this)[ghost] = 0;
  }

  using Base::reinit;
  void reinit(const TeamVector& other, bool omit_zeroing = false) {
    Base::reinit(other.size(), omit_zeroing);
    team = other.team;
  }

  // A process may have no rows, and deal.II's debug library refuses to work on an empty vector.
  void equ(double factor, const TeamVector& other) {
    if (!empty())
      Base::equ(factor, other);
  }
  void add(double factor, const TeamVector& added) {
    if (!empty())
      Base::add(factor, added);
  }
  void add(double factor, const TeamVector& added, double next_factor, const TeamVector& next) {
    if (!empty())
      Base::add(factor, added, next_factor, next);
  }
  void sadd(double own_factor, double factor, const TeamVector& added) {
    if (!empty())
      Base::sadd(own_factor, factor, added);
  }
  double operator*(const TeamVector& other) const {
    return team.sum(empty() ? 0 : Base::operator*(other));
  }
  double add_and_dot(double factor, const TeamVector& added, const TeamVector& other) {
    return team.sum(empty() ? 0 : Base::add_and_dot(factor, added, other));
  }
  double l2_norm() const { return std::sqrt(*this * *this); }
  bool all_zero() const { return !team.any(!empty() && !Base::all_zero()); }
  bool empty() const { return size() == 0; }

  Team team;
};

}  // namespace isofront
