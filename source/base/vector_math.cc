#include "base/vector_math.h"

#include <cmath>
#include <limits>

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "base/vector_math.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
#include <hwy/contrib/math/math-inl.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace isofront::vector_math::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Doubles = hn::CappedTag<double, lanes>;

void combine_all(Arithmetic operation, std::span<const double> a, std::span<const double> b,
                 std::span<double> result) {
  const Doubles d;
  const auto apply = [&](const auto& function) {
    for (std::size_t i = 0; i < result.size(); i += hn::Lanes(d))
      hn::StoreU(function(hn::LoadU(d, &a[i]), hn::LoadU(d, &b[i])), d, &result[i]);
  };
  using Vector = hn::Vec<Doubles>;
  switch (operation) {
    case Arithmetic::add:
      return apply([](Vector x, Vector y) { return hn::Add(x, y); });
    case Arithmetic::subtract:
      return apply([](Vector x, Vector y) { return hn::Sub(x, y); });
    case Arithmetic::multiply:
      return apply([](Vector x, Vector y) { return hn::Mul(x, y); });
    case Arithmetic::divide:
      return apply([](Vector x, Vector y) { return hn::Div(x, y); });
  }
}

bool are_in_range(std::span<const double> x, double lowest) {
  const Doubles d;
  const auto highest = hn::Set(d, std::numeric_limits<double>::max());
  auto are_valid = hn::Eq(highest, highest);
  for (std::size_t i = 0; i < x.size(); i += hn::Lanes(d)) {
    const auto value = hn::LoadU(d, &x[i]);
    are_valid =
        hn::And(are_valid, hn::And(hn::Ge(value, hn::Set(d, lowest)), hn::Le(value, highest)));
  }
  return hn::AllTrue(d, are_valid);
}

void square_roots(std::span<const double> x, std::span<double> result) {
  const Doubles d;
  for (std::size_t i = 0; i < x.size(); i += hn::Lanes(d))
    hn::StoreU(hn::Sqrt(hn::LoadU(d, &x[i])), d, &result[i]);
}

void sines_or_cosines(bool sines, std::span<const double> x, std::span<double> result) {
  constexpr double valid_range = 39000;  // As documented for Highway's Sin and Cos.
  const Doubles d;
  for (std::size_t i = 0; i < x.size(); i += hn::Lanes(d)) {
    const auto angle = hn::LoadU(d, &x[i]);
    hn::StoreU(sines ? hn::Sin(d, angle) : hn::Cos(d, angle), d, &result[i]);
    if (hn::AllTrue(d, hn::Lt(hn::Abs(angle), hn::Set(d, valid_range))))
      continue;
    for (std::size_t k = i; k < i + hn::Lanes(d); ++k)
      if (!(std::abs(x[k]) < valid_range))
        result[k] = sines ? std::sin(x[k]) : std::cos(x[k]);
  }
}

void arc_cosines(std::span<const double> x, std::span<double> result) {
  const Doubles d;
  for (std::size_t i = 0; i < x.size(); i += hn::Lanes(d)) {
    const auto cosine = hn::Max(hn::Min(hn::LoadU(d, &x[i]), hn::Set(d, 1)), hn::Set(d, -1));
    hn::StoreU(hn::Acos(d, cosine), d, &result[i]);
  }
}

const char* target_name() {
  return hwy::TargetName(HWY_TARGET);
}

}  // namespace isofront::vector_math::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace isofront::vector_math {

HWY_EXPORT(combine_all);
HWY_EXPORT(are_in_range);
HWY_EXPORT(square_roots);
HWY_EXPORT(sines_or_cosines);
HWY_EXPORT(arc_cosines);
HWY_EXPORT(target_name);

void combine(Arithmetic operation, std::span<const double> a, std::span<const double> b,
             std::span<double> result) {
  HWY_DYNAMIC_DISPATCH(combine_all)(operation, a, b, result);
}

bool all_at_least(std::span<const double> x, double lowest) {
  return HWY_DYNAMIC_DISPATCH(are_in_range)(x, lowest);
}

void square_root(std::span<const double> x, std::span<double> result) {
  HWY_DYNAMIC_DISPATCH(square_roots)(x, result);
}

void sine(std::span<const double> x, std::span<double> result) {
  HWY_DYNAMIC_DISPATCH(sines_or_cosines)(true, x, result);
}

void cosine(std::span<const double> x, std::span<double> result) {
  HWY_DYNAMIC_DISPATCH(sines_or_cosines)(false, x, result);
}

void arc_cosine(std::span<const double> x, std::span<double> result) {
  HWY_DYNAMIC_DISPATCH(arc_cosines)(x, result);
}

void use_vector_instructions(bool enabled) {
  hwy::SetSupportedTargetsForTest(enabled ? 0 : HWY_SCALAR | HWY_EMU128);
}

const char* instruction_set() {
  return HWY_DYNAMIC_DISPATCH(target_name)();
}

}  // namespace isofront::vector_math
#endif
