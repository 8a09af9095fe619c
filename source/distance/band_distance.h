#pragma once

#include "distance/closest_point.h"
#include "distance/fast_marching.h"

namespace isofront {

/// `magnitude` with the sign of `phi`. A negative value never becomes zero, which counts as
/// outside.
inline double with_sign_of(double phi, double magnitude) {
  return phi < 0 ? -std::max(magnitude, std::numeric_limits<double>::min()) : magnitude;
}

/// The front's position depends most on the layers up to this one.
inline constexpr Band::Layer last_projected_layer = 2;

/// What becomes of a value that is already the distance, as far as the cubics can tell. If it is
/// kept, a front at rest does not wear, however often it is redistanced. But values that drift
/// while their front stands still then snap back in turns, and shake it.
enum class CloseValues : std::uint8_t { kept, replaced };

/// Completes the distances of a band, of which those near the front are known.
template <int dim>
using Completion = std::function<void(std::vector<Arrival<dim>>& arrivals)>;

/// Makes `phi` the signed distance on a band whose layer 0 is the vertices at its front: by closest
/// points up to the layer `last_projected`, and beyond by marching, unless there is another way to
/// `complete` it. See LevelSet::redistance() for the `function`.
template <int dim>
void redistance(const Mesh<dim>& mesh, const Band& band, const ClosestPoint<dim>& closest_point,
                Band::Layer last_projected, std::span<double> phi,
                const ScalarFunction<dim>& function = {}, const Completion<dim>& complete = {},
                CloseValues close_values = CloseValues::kept);

/// Calls `work(band, closest_point, values)` on a copy of `phi` and the whole mesh, if there is a
/// front.
template <int dim>
std::vector<double> redistanced(
    const Mesh<dim>& mesh, std::span<const double> phi,
    const std::function<void(const Band&, const ClosestPoint<dim>&, std::span<double>)>& work,
    Held held = Held::front);

/// redistance(mesh, phi), which with `Held::halo` does not gather the front. The distances may then
/// be too large in a part of the mesh that has no front.
template <int dim>
std::vector<double> redistance(const Mesh<dim>& mesh, std::span<const double> phi, Held held);

/// Gives new values to the rows of a band that are not `kept`: the distance of their `points` from
/// the front, times a ratio that is extrapolated from the layers before. So phi is continued
/// smoothly, and need not be a distance itself. Signs do not change.
template <int dim>
void continue_outward(const Mesh<dim>& mesh, const Band& band, const std::vector<bool>& kept,
                      const ClosestPoint<dim>& closest_point, const std::vector<Point<dim>>& points,
                      std::span<double> phi);

}  // namespace isofront
