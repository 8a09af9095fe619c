#include "io/words.h"

#include "base/message.h"
#include "io/text.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace isofront {

std::string_view Words::word() {
  constexpr std::string_view blanks = " \t\r\n";
  while (true) {
    const std::size_t start = std::min(text_.find_first_not_of(blanks, position_), text_.size());
    position_ = std::min(text_.find_first_of(blanks, start), text_.size());
    if (text_[start] != '#')
      return std::string_view(text_).substr(start, position_ - start);
    line();
  }
}

std::string_view Words::peek() {
  const std::size_t start = position_;
  const std::string_view next = word();
  position_ = start;
  return next;
}

std::string_view Words::line() {
  const std::size_t end = std::min(text_.find('\n', position_), text_.size());
  const std::size_t start = std::exchange(position_, end);
  return std::string_view(text_).substr(start, end - start);
}

double Words::number() {
  const std::string_view text = word();
  if (const std::optional<double> value = to_number(text))
    return *value;
  throw InputError(text.empty() ? "the file is cut off"
                                : place() + "expected a number, but found " + in_quotes(text));
}

std::uint32_t Words::integer(std::uint32_t lowest, std::uint32_t highest) {
  const double value = number();
  if (!(value >= lowest && value <= highest && value == std::trunc(value)))
    throw InputError(message(place(), "the number ", value, " is out of range"));
  return static_cast<std::uint32_t>(value);
}

std::uint32_t Words::count() {
  const std::uint32_t items = integer(0);
  if (items > text_.size() - position_)
    throw InputError(message(place(), "the file is cut off, or too short for ", items, " items"));
  return items;
}

std::string Words::place() const {
  return message("line ",
                 1 + std::ranges::count(std::string_view(text_).substr(0, position_), '\n'), ": ");
}

}  // namespace isofront
