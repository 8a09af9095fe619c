#include "distance/earliest_face.h"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "distance/earliest_face.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace isofront::face_kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Doubles = hn::CappedTag<double, 8>;
using Number = hn::Vec<Doubles>;

template <int spacedim>
using Place = std::array<Number, spacedim>;

template <std::size_t n>
HWY_INLINE Number dot(const std::array<Number, n>& a, const std::array<Number, n>& b) {
  Number sum = hn::Mul(a[0], b[0]);
  for (std::size_t d = 1; d < n; ++d)
    sum = hn::MulAdd(a[d], b[d], sum);
  return sum;
}

template <std::size_t n>
HWY_INLINE std::array<Number, n> from_to(const std::array<Number, n>& a, std::array<Number, n> b) {
  for (std::size_t d = 0; d < n; ++d)
    b[d] = hn::Sub(b[d], a[d]);
  return b;
}

/// a b - c d
HWY_INLINE Number cross(Number a, Number b, Number c, Number d) {
  return hn::NegMulAdd(c, d, hn::Mul(a, b));
}

/// One face in each lane. An unknown corner makes NaN of the weights, which then fail all tests.
template <int dim, int spacedim>
class Faces {
 public:
  HWY_INLINE Faces(const FaceLanes& lanes, std::size_t first) {
    for (int k = 0; k < dim; ++k) {
      for (int d = 0; d < spacedim; ++d)
        places_[k][d] = hn::LoadU(Doubles(), &lanes.places[k][d][first]);
      times_[k] = hn::LoadU(Doubles(), &lanes.times[k][first]);
      squares_[k] = dot(places_[k], places_[k]);
    }
  }

  HWY_INLINE void solve(FaceLanes& lanes, std::size_t first) {
    const Doubles d;
    earliest_ = hn::Add(times_[0], hn::Sqrt(squares_[0]));
    weights_ = {hn::Zero(d), hn::Zero(d)};
    for (int k = 1; k < dim; ++k)
      offer(hn::Add(times_[k], hn::Sqrt(squares_[k])), hn::Set(d, k == 1 ? 1 : 0),
            hn::Set(d, k == 2 ? 1 : 0));
    if constexpr (dim == 3) {
      try_edge<0, 1>();
      try_edge<0, 2>();
      try_edge<1, 2>();
    }
    hn::StoreU(earliest_, d, &lanes.earliest_on_rim[first]);
    if constexpr (dim == 3)
      try_triangle();
    else
      try_edge<0, 1>();
    hn::StoreU(earliest_, d, &lanes.earliest[first]);
    for (int k = 0; k + 1 < dim; ++k)
      hn::StoreU(weights_[k], d, &lanes.weights[k][first]);
  }

 private:
  HWY_INLINE void offer(Number time, Number second, Number third) {
    const Doubles d;
    const auto is_better =
        hn::And(hn::And(hn::Lt(time, earliest_), hn::Le(hn::Add(second, third), hn::Set(d, 1))),
                hn::And(hn::Ge(second, hn::Zero(d)), hn::Ge(third, hn::Zero(d))));
    earliest_ = hn::IfThenElse(is_better, time, earliest_);
    weights_ = {hn::IfThenElse(is_better, second, weights_[0]),
                hn::IfThenElse(is_better, third, weights_[1])};
  }

  template <int a, int b>
  HWY_INLINE void try_edge() {
    const Doubles d;
    const Place<spacedim> edge = from_to(places_[a], places_[b]);
    const Number square = dot(edge, edge);
    const Number along = dot(edge, places_[a]);
    const Number lead = hn::Sub(times_[b], times_[a]);
    const Number length = hn::Sqrt(
        hn::Div(cross(squares_[a], square, along, along), hn::NegMulAdd(lead, lead, square)));
    const Number weight = hn::Div(hn::Neg(hn::MulAdd(length, lead, along)), square);
    const Number time = hn::MulAdd(weight, lead, hn::Add(times_[a], length));
    if constexpr (a == 1)
      offer(time, hn::Sub(hn::Set(d, 1), weight), weight);
    else
      offer(time, b == 1 ? weight : hn::Zero(d), b == 2 ? weight : hn::Zero(d));
  }

  HWY_INLINE void try_triangle() {
    using Pair = std::array<Number, 2>;
    const Doubles d;
    const Place<spacedim> u = from_to(places_[0], places_[1]);
    const Place<spacedim> v = from_to(places_[0], places_[2]);
    const Number uu = dot(u, u);
    const Number uv = dot(u, v);
    const Number vv = dot(v, v);
    const Number scale = hn::Div(hn::Set(d, 1), cross(uu, vv, uv, uv));
    const auto solved = [&](const Pair& right) HWY_ATTR {
      return Pair{hn::Mul(scale, cross(vv, right[0], uv, right[1])),
                  hn::Mul(scale, cross(uu, right[1], uv, right[0]))};
    };
    const Pair along = {dot(u, places_[0]), dot(v, places_[0])};
    const Pair lead = {hn::Sub(times_[1], times_[0]), hn::Sub(times_[2], times_[0])};
    const Pair below = solved(along);
    const Pair slope = solved(lead);
    const Number length = hn::Sqrt(
        hn::Div(hn::Sub(squares_[0], dot(below, along)), hn::Sub(hn::Set(d, 1), dot(slope, lead))));
    const Pair weights = {hn::Neg(hn::MulAdd(length, slope[0], below[0])),
                          hn::Neg(hn::MulAdd(length, slope[1], below[1]))};
    offer(hn::Add(hn::Add(times_[0], length), dot(weights, lead)), weights[0], weights[1]);
  }

  std::array<Place<spacedim>, dim> places_;
  std::array<Number, dim> times_;
  std::array<Number, dim> squares_;
  Number earliest_;
  std::array<Number, 2> weights_;
};

template <int dim, int spacedim>
void solve_in(FaceLanes& lanes, std::size_t count) {
  for (std::size_t first = 0; first < count; first += hn::Lanes(Doubles()))
    Faces<dim, spacedim>(lanes, first).solve(lanes, first);
}

void solve_faces(int dim, int spacedim, FaceLanes& lanes, std::size_t count) {
  (dim == 3 ? solve_in<3, 3> : spacedim == 3 ? solve_in<2, 3> : solve_in<2, 2>)(lanes, count);
}

}  // namespace isofront::face_kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace isofront::face_kernels {

HWY_EXPORT(solve_faces);

void dispatch(int dim, int spacedim, FaceLanes& lanes, std::size_t count) {
  HWY_DYNAMIC_DISPATCH(solve_faces)(dim, spacedim, lanes, count);
}

}  // namespace isofront::face_kernels

void isofront::FaceLanes::solve(int dim, int spacedim, std::size_t count) {
  face_kernels::dispatch(dim, spacedim, *this, count);
}
#endif
