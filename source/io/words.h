#pragma once

#include <cstdint>
#include <string>

namespace isofront {

/// Reads the words and numbers of a mesh file. Comments start with '#'. All errors are InputErrors.
class Words {
 public:
  explicit Words(std::string text) : text_(std::move(text)) {}

  /// Empty at the end.
  std::string_view word();
  std::string_view peek();

  /// What is left of the present line.
  std::string_view line();

  double number();
  std::uint32_t integer(std::uint32_t lowest, std::uint32_t highest = UINT32_MAX);

  /// A number of items, for which the rest of the text must have room.
  std::uint32_t count();

  /// "line 7: ", for a message.
  std::string place() const;

 private:
  std::string text_;
  std::size_t position_ = 0;
};

}  // namespace isofront
