#include "base/base64.h"

#include <cstdint>

namespace isofront {
namespace {

constexpr std::string_view base64_digits =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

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

}  // namespace isofront
