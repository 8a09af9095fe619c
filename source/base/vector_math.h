#pragma once

#include <span>

/// Functions of whole arrays, with the best instructions of this processor.
/// The length of each array must be a multiple of `lanes`.
namespace isofront::vector_math {

inline constexpr std::size_t lanes = 8;

enum class Arithmetic { add, subtract, multiply, divide };

void combine(Arithmetic operation, std::span<const double> a, std::span<const double> b,
             std::span<double> result);

/// Whether all are finite, and none is below `lowest`.
bool all_at_least(std::span<const double> x, double lowest);

void square_root(std::span<const double> x, std::span<double> result);
void sine(std::span<const double> x, std::span<double> result);
void cosine(std::span<const double> x, std::span<double> result);

/// The angles in [0, pi] whose cosines are x.
void arc_cosine(std::span<const double> x, std::span<double> result);

/// Switches all Highway kernels between vector and scalar instructions, to compare the two.
void use_vector_instructions(bool enabled);

/// The name of the instruction set in use, such as "AVX2".
const char* instruction_set();

}  // namespace isofront::vector_math
