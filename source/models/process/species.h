#pragma once

#include <isofront/evolution/motion.h>
#include <isofront/geometry/scene.h>
#include <isofront/io/parameters.h>

#include "geometry/front/front_snapshot.h"
#include "models/process/source_flux.h"

namespace isofront {

/// The kinds of particles that the user has named. Formulas on the front know their fluxes.
template <int dim>
class SpeciesSet {
 public:
  /// Reads only their names. Throws InputError.
  explicit SpeciesSet(const Parameters& parameters);

  /// Reads the rest. Throws InputError.
  void complete(const Parameters& parameters, const std::vector<std::string>& materials);

  const std::vector<std::string>& names() const { return names_; }

  /// They see all later updates.
  Fields fields() const;

  /// Finds the fluxes one after the other, on the front with its `sharp` rims. `open` and
  /// `materials` are given at the points of the front. Throws RunError.
  void update(const Scene<dim>& scene, const Front<dim>& sharp, const std::vector<double>& open,
              const std::vector<Index>& materials, const std::vector<bool>& is_supplied);

  /// At the points of the last front.
  std::vector<double> flux(std::size_t number) const;

  void archive(const Archive& archive);

 private:
  struct Kind {
    ParticleSource source;
    std::vector<FrontFunction<dim>> sticking;  // By material.
    FrontFunction<dim> emission;
  };
  using Fluxes = std::vector<std::unique_ptr<FrontSnapshot<dim>>>;

  std::vector<std::string> names_;
  std::vector<Kind> kinds_;
  std::shared_ptr<Fluxes> fluxes_;
};

void declare_species(Parameters& parameters);

}  // namespace isofront
