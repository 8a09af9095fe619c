#pragma once

#include <string>
#include <vector>

// How the paths that users write are matched with the declared ones.
namespace isofront {

/// What remains of a name without letter case, spaces, hyphens and underscores.
std::string essence(const std::string& name);

/// The same for a path, but a name that formulas use keeps its letters.
std::string essence_of_path(const std::string& path);

/// All before the last '/'.
std::string section_of(const std::string& path);

/// What `section` has in place of the last '*' of "Section/Word *"; empty if it does not match.
std::string name_in(const std::string& section, const std::string& pattern);

/// Whether `path` lies in `section`, with any names in place of its '*'.
bool may_lie_in(const std::string& path, const std::string& section);

/// The end of an error, with the name that comes closest to `wrong`, in full or by its last part.
std::string suggestion(const std::string& wrong, const std::vector<std::string>& names);

}  // namespace isofront
