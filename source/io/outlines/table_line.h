#pragma once

#include <string>
#include <vector>

namespace isofront {

/// The words and numbers of a line up to its comment, whatever separates them. A line with
/// semicolons or tabs, or with spaces between numbers, may have decimal commas.
std::vector<std::string> words_of_line(std::string line);

/// The cells between one kind of separator. They may be empty, or in quotes.
std::vector<std::string> cells_of_line(const std::string& line, char separator);

}  // namespace isofront
