#pragma once

#include <isofront/evolution/motion.h>
#include <isofront/mesh/adapt.h>

#include "evolution/domain/nearby_front.h"
#include "evolution/domain/size_estimate.h"

namespace isofront {

/// Decides how fine the mesh is, at the front and elsewhere.
template <int dim>
class MeshSizing {
 public:
  static constexpr double usual_growth = 0.5;

  /// See Problem.
  struct Options {
    double finest = 0;
    double tolerance = 0;
    ScalarFunction<dim> cell_size{};
    std::size_t most_vertices = 0;
    bool cell_size_depends_on_time = true;
    double growth = usual_growth;
  };

  /// In cells on each side. Stencils move the front about three before the mesh adapts again.
  static constexpr double wide_zone = 4.5;

  explicit MeshSizing(Options options = {});

  double finest() const { return options_.finest; }
  double tolerance() const { return options_.tolerance; }
  bool has_cap() const { return options_.most_vertices > 0; }
  bool estimates_errors() const { return options_.tolerance > 0; }
  bool has_request() const { return static_cast<bool>(requested_); }
  bool has_limits() const { return options_.cell_size || requested_; }
  bool is_adaptive() const { return finest() > 0 || has_limits(); }

  /// The factor by which all sizes were raised to stay within the most vertices.
  double relaxation() const { return relaxation_; }

  /// The rings of vertices around the front beyond which it has no say in the sizes.
  Band::Layer reach() const {
    return static_cast<Band::Layer>(std::min(9 * usual_growth / options_.growth, 250.0));
  }

  /// How many cells on each side of the front have its size, at the usual growth.
  void set_fine_zone(double cells) { fine_zone_ = cells; }

  /// Whether the `cell_size` on a mesh differs between two times.
  bool has_changed(const Mesh<dim>& mesh, double before, double now) const;

  /// The sizes that the physics asks for, which replace its earlier ones.
  void request(ScalarFunction<dim> sizes) { requested_ = std::move(sizes); }

  /// The size for each cut edge of the front of `field`, given G at its points; empty without a
  /// tolerance. See estimate_sizes() for the `thin_rule`.
  std::vector<double> front_sizes(const FieldView<dim>& field, const Front<dim>& front,
                                  std::span<const double> quantity,
                                  const ThinPartRule& thin_rule = {}) const;

  /// Lowers those sizes to what resolves the bends that a motion makes between two times.
  /// Returns markers for the parts whose facets are too coarse to show where they go.
  std::vector<Marker<dim>> anticipate(const Mesh<dim>& mesh, const Front<dim>& front,
                                      const Motion<dim>& motion, double from, double to,
                                      int substeps, std::vector<double>& sizes) const;

  /// The longest edge wanted at some gap from a front, whose size counts as at least `least`.
  double size_near_front(const FrontGap& gap, double least = 0) const;

  /// Adapts to `near_front`, which uses size_near_front() with `least`, and to the limits. Throws
  /// RunError.
  std::optional<Adaptation<dim>> adapt(const Mesh<dim>& mesh, double time,
                                       const SizeFunction<dim>& near_front, double least = 0);

  void archive(const Archive& archive) { archive("relaxation", relaxation_); }

 private:
  std::vector<double> limits_at(std::span<const Point<dim>> points, double time) const;
  std::vector<double> vertex_limits(const Mesh<dim>& mesh, double time);

  Options options_;
  ScalarFunction<dim> requested_;
  double relaxation_ = 1;
  double fine_zone_ = wide_zone;
};

}  // namespace isofront
