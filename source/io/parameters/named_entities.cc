#include <isofront/io/parameters.h>

#include "base/describe.h"
#include "io/text.h"

namespace isofront {
namespace {

/// Without letter case, and without the blanks around commas.
std::string group_key(const std::string& name) {
  std::string key;
  for (const std::string& part : split(lower_case(name), ','))
    key += part + ',';
  return key;
}

}  // namespace

std::vector<int> named_entities(const Parameters& parameters, const std::string& path,
                                const std::vector<PhysicalGroup>& groups, int dimension,
                                const std::string& noun, const std::string& fallback) {
  std::multimap<std::string, const PhysicalGroup*> by_key;
  std::string known;
  for (const PhysicalGroup& group : groups)
    if (group.dimension == dimension) {
      const std::string number = std::to_string(group.number);
      by_key.emplace(group_key(number), &group);
      if (!group.name.empty() && group.name != number)
        by_key.emplace(group_key(group.name), &group);
      if (known.size() < 200)
        known += ' ' + in_quotes(group.name.empty() ? number : group.name);
    }

  // A name may hold commas, so the longest run of parts that is a name is taken.
  const std::vector<std::string> parts =
      split(parameters.has(path) ? parameters.text(path) : fallback, ',');
  std::vector<int> entities;
  for (std::size_t next = 0; next < parts.size();) {
    constexpr std::size_t longest_key = 1000;
    const std::size_t first = next++;
    std::string run;
    std::string found;
    for (std::size_t last = first; last < parts.size() && run.size() < longest_key; ++last)
      if (by_key.contains(run += group_key(parts[last]))) {
        found = run;
        next = last + 1;
      }
    if (found.empty() && !parts[first].empty())
      throw parameters.error(
          path, message("there is no ", noun, ' ', in_quotes(parts[first]), "; the mesh has",
                        known.empty() ? " no such physical groups" : known));
    for (auto [entry, end] = by_key.equal_range(found); entry != end; ++entry)
      std::ranges::copy(entry->second->entities, std::back_inserter(entities));
  }
  return entities;
}

}  // namespace isofront
