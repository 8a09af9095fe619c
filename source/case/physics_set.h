#pragma once

#include <isofront/models/physics.h>
#include <isofront/simulation/simulation.h>

namespace isofront {

/// All physics of a moving front, as one: the model's, and then the registered ones by name.
template <int dim>
class PhysicsSet {
 public:
  /// Makes those that are wanted, and lets the formulas use their fields. Throws InputError.
  PhysicsSet(Parameters& parameters, const Mesh<dim>& mesh);
  PhysicsSet(const PhysicsSet&) = delete;
  PhysicsSet& operator=(const PhysicsSet&) = delete;

  /// It must outlive this object. Later formulas may use its fields.
  void add_model(CoupledPhysics<dim>& model, Parameters& parameters);

  /// Lets a problem, which must not outlive this object, call them all.
  void couple(const Parameters& parameters, Problem<dim>& problem) const;

  /// Appends what `list_of` gives for each.
  template <typename List, typename Function>
  List gathered(List all, const Function& list_of) const {
    for (const auto& [name, part] : parts_)
      std::ranges::move(list_of(*part), std::back_inserter(all));
    return all;
  }

  /// Those of the first that has any.
  MeshParts<dim> parts_of_inside() const {
    for (const auto& [name, part] : parts_)
      if (MeshParts<dim> own = part->parts_of_inside(); !own.names.empty())
        return own;
    return {};
  }

  void gather_results() const {
    for (const auto& [name, part] : parts_)
      part->gather_results();
  }

  void write_results(const std::filesystem::path& directory) const {
    for (const auto& [name, part] : parts_)
      part->write_results(directory);
  }

  void archive(const Archive& archive) const {
    for (const auto& [name, part] : parts_)
      part->archive(archive.part(name));
  }

 private:
  Advice<dim> advice() const;

  std::vector<std::unique_ptr<CoupledPhysics<dim>>> owned_;
  std::vector<std::pair<std::string, CoupledPhysics<dim>*>> parts_;  // With their records' names.
};

}  // namespace isofront
