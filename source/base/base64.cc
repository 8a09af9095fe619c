#include "base/base64.h"

#include <array>
#include <cstdint>

namespace isofront {
namespace {

constexpr std::string_view base64_digits =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

constexpr std::uint8_t no_digit = 64;

constexpr std::array<std::uint8_t, 256> digit_values = [] {
  std::array<std::uint8_t, 256> values{};
  values.fill(no_digit);
  for (std::uint8_t value = 0; value < no_digit; ++value)
    values[static_cast<unsigned char>(base64_digits[value])] = value;
  return values;
}();

}  // namespace

std::string to_base64(std::span<const unsigned char> bytes) {
  std::string text((bytes.size() + 2) / 3 * 4, '=');
  char* next = text.data();
  const auto write = [&](std::span<const unsigned char> group) {
    std::uint32_t bits = 0;
    for (std::size_t k = 0; k < group.size(); ++k)
      bits |= std::uint32_t{group[k]} << (16 - 8 * k);
    for (std::size_t k = 0; k <= group.size(); ++k)
      *next++ = base64_digits[bits >> (18 - 6 * k) & 63];
  };
  for (; bytes.size() >= 3; bytes = bytes.subspan(3))
    write(bytes.first(3));
  if (!bytes.empty())
    write(bytes);
  return text;
}

std::string from_base64(std::string_view text) {
  std::string bytes(text.size() / 4 * 3 + 2, '\0');
  char* next = bytes.data();
  std::uint32_t bits = 0;
  int n_bits = 0;
  for (const char c : text) {
    if (const std::uint8_t value = digit_values[static_cast<unsigned char>(c)]; value != no_digit) {
      bits = bits << 6 | value;
      n_bits += 6;
    } else if (c == '=') {
      n_bits = 0;
    }
    if (n_bits >= 8)
      *next++ = static_cast<char>(bits >> (n_bits -= 8));
  }
  bytes.resize(next - bytes.data());
  return bytes;
}

}  // namespace isofront
