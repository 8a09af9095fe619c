#pragma once

#include <string>
#include <vector>

namespace isofront {

struct Dependent {
  std::string name;
  std::vector<std::string> needs;  ///< Names that no item has are ignored.
};

/// The numbers of the items, each after those that it needs. Throws InputError, which shows a
/// circle among these `things`.
std::vector<std::size_t> dependency_order(const std::vector<Dependent>& items,
                                          const std::string& things);

}  // namespace isofront
