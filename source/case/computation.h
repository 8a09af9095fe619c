#pragma once

#include <isofront/case/case.h>

#include "case/setup/case_inputs.h"

namespace isofront {

/// One value of the parameter Problem, as a Case sees it. It is either started or restored.
class Computation {
 public:
  virtual ~Computation() = default;

  virtual int dimension() const = 0;
  virtual double end() const = 0;

  virtual void start() = 0;
  virtual void restore(const Archive& saved) = 0;
  virtual void save(const Archive& archive) const = 0;

  virtual void step(double until) = 0;
  virtual bool is_finished() const = 0;

  virtual Statistics statistics() const = 0;
  virtual std::vector<std::string> warnings() const = 0;

  /// Its own columns of statistics.csv.
  virtual Figures figures() const = 0;
  virtual double cell_size() const = 0;

  /// See Mesh::boundary_gap().
  virtual double boundary_gap() const { return 0; }
  virtual StageSeconds seconds() const = 0;

  virtual MeshFrame solution() const = 0;
  virtual FrontFrame front() const = 0;

  /// Returns warnings.
  virtual std::vector<std::string> write_results(const std::filesystem::path& /*directory*/) const {
    return {};
  }

  virtual std::tuple<const Simulation<2>*, const Simulation<3>*> simulations() const { return {}; }
  virtual std::vector<std::string> phase_names() const { return {}; }
};

// The inputs must outlive these. All throw InputError.
std::unique_ptr<Computation> moving_front(CaseInputs& inputs);
std::unique_ptr<Computation> many_phases(CaseInputs& inputs);
std::unique_ptr<Computation> arrival_time(CaseInputs& inputs);
std::unique_ptr<Computation> denoising(CaseInputs& inputs);

void declare_denoising(Parameters& parameters);

/// A Kind<2> or a Kind<3> that takes the mesh, which must not be a surface.
template <template <int> typename Kind>
std::unique_ptr<Computation> on_mesh_of(CaseInputs& inputs) {
  if (inputs.mesh.index() == 0)
    return std::make_unique<Kind<2>>(inputs, std::get<0>(std::move(inputs.mesh)));
  return std::make_unique<Kind<3>>(inputs, std::get<1>(std::move(inputs.mesh)));
}

}  // namespace isofront
