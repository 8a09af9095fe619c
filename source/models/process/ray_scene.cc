#include "models/process/ray_scene.h"

#include <isofront/base/errors.h>

#include "base/parallel.h"
#include "mesh/simplex.h"

#if ISOFRONT_EMBREE_VERSION < 4
#include <embree3/rtcore.h>
#else
#include <embree4/rtcore.h>
#endif

#include <numeric>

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

}  // namespace

// Embree works in single precision and in space. So it gets coordinates from 0 to 1, and each
// segment of a curve as a strip across the plane.
template <int dim>
RayScene<dim>::RayScene(const Front<dim>& front, const std::array<Point<dim>, 2>& box)
    : box_(box),
      periodicity_(front.periodicity),
      scene_(rtcNewScene(ray_device()), rtcReleaseScene) {
  for (const int end : {0, 1})
    box_[end][dim - 1] = bounds_of(front.points)[end][dim - 1];
  size_ = box_[0].distance(box_[1]);
  box_[0][dim - 1] -= clearance() / 2;
  box_[1][dim - 1] += clearance() / 2;

  constexpr std::size_t n_corners = dim == 2 ? 4 : 3;
  const std::size_t n_facets = front.facets.size();
  const std::unique_ptr<RTCGeometryTy, void (*)(RTCGeometry)> geometry(
      rtcNewGeometry(ray_device(), dim == 2 ? RTC_GEOMETRY_TYPE_QUAD : RTC_GEOMETRY_TYPE_TRIANGLE),
      rtcReleaseGeometry);
  auto* const corners = static_cast<std::array<float, 3>*>(
      rtcSetNewGeometryBuffer(geometry.get(), RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3,
                              3 * sizeof(float), n_corners * n_facets));
  auto* const numbers = static_cast<unsigned int*>(rtcSetNewGeometryBuffer(
      geometry.get(), RTC_BUFFER_TYPE_INDEX, 0, dim == 2 ? RTC_FORMAT_UINT4 : RTC_FORMAT_UINT3,
      n_corners * sizeof(unsigned int), n_facets));
  if (corners == nullptr || numbers == nullptr)
    throw std::bad_alloc();
  std::iota(numbers, numbers + n_corners * n_facets, 0);
  for (Index f = 0; f < n_facets; ++f)
    for (std::size_t k = 0; k < n_corners; ++k) {
      const Tensor<1, dim> offset = front.corners(f)[dim == 2 ? k / 2 : k] - box_[0];
      std::array<float, 3>& corner = corners[n_corners * f + k];
      corner[2] = k % 3 == 0 ? -1e-3F : 2e-3F;
      for (int d = 0; d < dim; ++d)
        corner[d] = static_cast<float>(offset[d] / size_);
    }
  rtcCommitGeometry(geometry.get());
  rtcAttachGeometry(scene_.get(), geometry.get());
  rtcSetSceneFlags(scene_.get(), RTC_SCENE_FLAG_ROBUST);
  on_one_thread([&] { rtcCommitScene(scene_.get()); });
  if (rtcGetDeviceError(ray_device()) != RTC_ERROR_NONE)
    throw RunError("the ray tracer Embree could not take the front");
}

template <int dim>
Index RayScene<dim>::first_hit(const Point<dim>& origin, const Tensor<1, dim>& direction,
                               double length) const {
  std::array<float, 3> from{};
  std::array<float, 3> way{};
  for (int d = 0; d < dim; ++d) {
    from[d] = static_cast<float>((origin[d] - box_[0][d]) / size_);
    way[d] = static_cast<float>(direction[d]);
  }
  RTCRayHit ray{{from[0], from[1], from[2], 0, way[0], way[1], way[2], 0,
                 static_cast<float>(length / size_ + 1e-6), ~0U, 0, 0},
                {}};
  ray.hit.geomID = RTC_INVALID_GEOMETRY_ID;
#if ISOFRONT_EMBREE_VERSION < 4
  RTCIntersectContext context;
  rtcInitIntersectContext(&context);
  rtcIntersect1(scene_.get(), &context, &ray);
#else
  rtcIntersect1(scene_.get(), &ray);
#endif
  return ray.hit.geomID == RTC_INVALID_GEOMETRY_ID ? nothing : ray.hit.primID;
}

template <int dim>
Index RayScene<dim>::trace(Point<dim> origin, Tensor<1, dim> direction) const {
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
    if (const Index facet = length > 0 ? first_hit(origin, direction, length) : nothing;
        facet != nothing)
      return facet;
    if (axis == dim - 1)
      break;
    origin += length * direction;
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
