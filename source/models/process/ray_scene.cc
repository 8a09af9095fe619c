#include "models/process/ray_scene.h"

#include <isofront/base/errors.h>

#include "base/parallel.h"
#include "mesh/simplex.h"

#if ISOFRONT_EMBREE_VERSION < 4
#include <embree3/rtcore.h>
#else
#include <embree4/rtcore.h>
#endif

namespace isofront {
namespace {

/// With one thread it builds the same tree each time, and so settles ties alike. Its own option for
/// that would limit the whole process.
RTCDevice ray_device() {
  static const std::unique_ptr<RTCDeviceTy, void (*)(RTCDevice)> device(
      [] {
        RTCDevice made = nullptr;
        on_one_thread([&] { made = rtcNewDevice(nullptr); });
        return made;
      }(),
      rtcReleaseDevice);
  if (!device)
    throw RunError("the ray tracer Embree does not run on this machine");
  return device.get();
}

#if ISOFRONT_EMBREE_VERSION < 4
using RayContext = RTCIntersectContext;
#else
using RayContext = RTCRayQueryContext;
#endif

template <int dim>
using ScaledFacet = std::array<Tensor<1, dim>, dim>;

/// More than the rounding of single precision.
constexpr double box_margin = 1e-6;

/// A ray in double precision, with its nearest hit so far.
template <int dim>
struct RayQuery {
  RayContext context;
  Tensor<1, dim> origin;
  Tensor<1, dim> direction;
  double length;
  Index facet = RayScene<dim>::nothing;
};

template <int dim>
void bound_facet(const RTCBoundsFunctionArguments* arguments) {
  const auto& corners =
      static_cast<const ScaledFacet<dim>*>(arguments->geometryUserPtr)[arguments->primID];
  const auto end = [&](int d, double side) {
    double farthest = d < dim ? -HUGE_VAL : 1e-3;
    for (int k = 0; k < dim && d < dim; ++k)
      farthest = std::max(farthest, side * corners[k][d]);
    return static_cast<float>(side * (farthest + box_margin));
  };
  *arguments->bounds_o = {end(0, -1), end(1, -1), end(2, -1), 0,
                          end(0, 1),  end(1, 1),  end(2, 1),  0};
}

/// Facets count as a little larger than they are, so that no ray slips between two.
template <int dim>
void meet_facet(const RTCIntersectFunctionNArguments* arguments) {
  auto& ray = *reinterpret_cast<RayQuery<dim>*>(arguments->context);
  ScaledFacet<dim> corners =
      static_cast<const ScaledFacet<dim>*>(arguments->geometryUserPtr)[arguments->primID];
  for (Tensor<1, dim>& corner : corners)
    corner -= ray.origin;
  std::array<double, dim> weights{};
  for (int k = 0; k < dim; ++k)
    if constexpr (dim == 2)
      weights[k] = (k == 0 ? 1 : -1) * (dealii::cross_product_2d(ray.direction) * corners[1 - k]);
    else
      weights[k] =
          ray.direction * dealii::cross_product_3d(corners[(k + 1) % 3],
                                                   corners[(k + 2) % 3] - corners[(k + 1) % 3]);
  const auto [least, most] = std::ranges::minmax(weights);
  if (least < -1e-9 * most && most > -1e-9 * least)
    return;
  double length = 0;
  double total = 0;
  for (int k = 0; k < dim; ++k) {
    length += weights[k] * (corners[k] * ray.direction);
    total += weights[k];
  }
  length /= total;
  if (length > 0 && length < ray.length) {
    ray.length = length;
    ray.facet = arguments->primID;
    reinterpret_cast<RTCRayHit*>(arguments->rayhit)->ray.tfar =
        static_cast<float>(length + box_margin);
  }
}

}  // namespace

// Embree works in single precision, which would lose a small trench in a wide box. So it only finds
// the boxes that a ray meets, and the facets in them are tested here.
template <int dim>
RayScene<dim>::RayScene(const Front<dim>& front, const std::array<Point<dim>, 2>& box)
    : box_(box),
      periodicity_(front.periodicity),
      scene_(rtcNewScene(ray_device()), rtcReleaseScene) {
  for (const int end : {0, 1})
    box_[end][dim - 1] = bounds_of(front.points)[end][dim - 1];
  size_ = box_[0].distance(box_[1]);
  box_[0][dim - 1] -= box_margin * size_;
  box_[1][dim - 1] += box_margin * size_;

  facets_.resize(front.facets.size());
  for (Index f = 0; f < facets_.size(); ++f)
    std::ranges::transform(front.corners(f), facets_[f].begin(),
                           [&](const Point<dim>& corner) { return (corner - box_[0]) / size_; });
  const std::unique_ptr<RTCGeometryTy, void (*)(RTCGeometry)> geometry(
      rtcNewGeometry(ray_device(), RTC_GEOMETRY_TYPE_USER), rtcReleaseGeometry);
  if (!geometry)
    throw std::bad_alloc();
  rtcSetGeometryUserPrimitiveCount(geometry.get(), facets_.size());
  rtcSetGeometryUserData(geometry.get(), facets_.data());
  rtcSetGeometryBoundsFunction(geometry.get(), bound_facet<dim>, nullptr);
  rtcSetGeometryIntersectFunction(geometry.get(), meet_facet<dim>);
  rtcCommitGeometry(geometry.get());
  rtcAttachGeometry(scene_.get(), geometry.get());
  on_one_thread([&] { rtcCommitScene(scene_.get()); });
  if (rtcGetDeviceError(ray_device()) != RTC_ERROR_NONE)
    throw RunError("the ray tracer Embree could not take the front");
}

template <int dim>
Index RayScene<dim>::first_hit(const Point<dim>& origin, const Tensor<1, dim>& direction,
                               double& length) const {
  RayQuery<dim> query{{}, (origin - box_[0]) / size_, direction, length / size_ + 1e-12};
  std::array<float, 3> from{};
  std::array<float, 3> way{};
  for (int d = 0; d < dim; ++d) {
    from[d] = static_cast<float>(query.origin[d]);
    way[d] = static_cast<float>(direction[d]);
  }
  RTCRayHit ray{{from[0], from[1], from[2], 0, way[0], way[1], way[2], 0,
                 static_cast<float>(query.length + box_margin), ~0U, 0, 0},
                {}};
  ray.hit.geomID = RTC_INVALID_GEOMETRY_ID;
#if ISOFRONT_EMBREE_VERSION < 4
  rtcInitIntersectContext(&query.context);
  rtcIntersect1(scene_.get(), &query.context, &ray);
#else
  rtcInitRayQueryContext(&query.context);
  RTCIntersectArguments arguments;
  rtcInitIntersectArguments(&arguments);
  arguments.context = &query.context;
  rtcIntersect1(scene_.get(), &ray, &arguments);
#endif
  if (query.facet != nothing)
    length = query.length * size_;
  return query.facet;
}

template <int dim>
Index RayScene<dim>::follow(Point<dim>& origin, Tensor<1, dim>& direction) const {
  // A ray that has crossed the box this often without a hit runs along a free lane.
  constexpr int most_crossings = 200;
  for (int crossing = 0; crossing < most_crossings; ++crossing) {
    double length = std::numeric_limits<double>::infinity();
    int axis = 0;
    for (int d = 0; d < dim; ++d)
      if (direction[d] != 0)
        if (const double own = (box_[direction[d] > 0 ? 1 : 0][d] - origin[d]) / direction[d];
            own < length) {
          length = own;
          axis = d;
        }
    const Index facet = length > 0 ? first_hit(origin, direction, length) : nothing;
    origin += length * direction;
    if (facet != nothing)
      return facet;
    if (axis == dim - 1)
      break;
    if (periodicity_.period(axis) > 0)
      origin[axis] = box_[direction[axis] > 0 ? 0 : 1][axis];
    else
      direction[axis] = -direction[axis];
  }
  return direction[dim - 1] > 0 ? sky : nothing;
}

template class RayScene<2>;
template class RayScene<3>;

}  // namespace isofront
