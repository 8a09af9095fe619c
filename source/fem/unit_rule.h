#pragma once

#include <isofront/base/errors.h>

#include "base/message.h"

#include <deal.II/base/quadrature_lib.h>

namespace isofront {

/// A rule on the unit simplex, with positive weights. Throws InputError.
template <int dim>
const dealii::Quadrature<dim>& unit_rule(int degree) {
  constexpr int highest = 8;
  static const auto rules = [] {
    std::vector<dealii::Quadrature<dim>> result;
    for (int n = 0; n <= highest; ++n)
      if constexpr (dim == 1)
        result.push_back(dealii::QGauss<1>(n / 2 + 1));
      else
        result.push_back(
            dealii::QWitherdenVincentSimplex<dim>(std::max(1, (n + 1) / 2), n == 0 || n % 2 == 1));
    return result;
  }();
  if (degree < 0 || degree > highest)
    throw InputError(message("a quadrature may have a degree from 0 to ", highest));
  return rules[degree];
}

}  // namespace isofront
