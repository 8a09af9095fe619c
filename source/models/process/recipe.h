#pragma once

#include <isofront/evolution/motion.h>
#include <isofront/io/parameters.h>

#include "models/process/species.h"

namespace isofront {

/// Speeds of a flat, open surface that faces the beam, by their causes.
struct ProcessRates {
  double isotropic = 0;
  double beam = 0;
  double source = 0;

  bool operator==(const ProcessRates&) const = default;
};

template <int dim>
struct ProcessStep {
  std::string name{};
  double end = std::numeric_limits<double>::infinity();

  std::vector<ProcessRates> etching{};  ///< By material.
  ProcessRates deposition{};
  Index deposit = no_index;  ///< The material.

  Tensor<1, dim> towards_beam{};  ///< Of length 1.
  AngleTable yield{};             ///< Of etching, by the angle between that and the normal.
  ParticleSource source{};
  FrontFunction<dim> etching_factor{};  ///< Empty for 1.
  FrontFunction<dim> deposition_factor{};
  bool factors_use_normal = false;
  std::vector<bool> supplies{};  ///< By species.

  bool has_factor() const { return etching_factor || deposition_factor; }

  /// The normal speed on a material, if the step is isotropic.
  double isotropic_speed(Index material) const {
    return deposition.isotropic - etching[material].isotropic;
  }

  bool etches() const { return std::ranges::count(etching, ProcessRates()) < std::ssize(etching); }
  bool etches_all_alike() const {
    return std::ranges::count(etching, etching[0]) == std::ssize(etching);
  }

  bool uses(double ProcessRates::*cause) const {
    return deposition.*cause > 0 || std::ranges::any_of(etching, [&](const ProcessRates& rates) {
             return rates.*cause > 0;
           });
  }
};

template <int dim>
struct Recipe {
  std::vector<std::string> materials;
  std::vector<ScalarFunction<dim>> regions;  ///< See MaterialStack.
  std::vector<ProcessStep<dim>> steps;       ///< The last one does nothing, and has no end.
  double residence_time = 0;
};

void declare_recipe(Parameters& parameters);

/// Throws InputError.
template <int dim>
Recipe<dim> read_recipe(const Parameters& parameters, const SpeciesSet<dim>& species);

}  // namespace isofront
