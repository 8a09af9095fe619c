#pragma once

#include <isofront/base/team.h>
#include <isofront/base/types.h>

namespace isofront {

/// Sends each member the `values` at its list of `places`, and returns what all members sent, one
/// after the other. Collective.
template <typename T>
std::vector<T> deliver(const Team& team, const std::vector<std::vector<Index>>& places,
                       const std::vector<T>& values) {
  std::vector<std::vector<T>> lists(places.size());
  for (std::size_t m = 0; m < lists.size(); ++m)
    for (const Index place : places[m])
      lists[m].push_back(values.at(place));
  std::vector<T> all;
  for (const std::vector<T>& list : team.exchange(std::move(lists)))
    all.insert(all.end(), list.begin(), list.end());
  return all;
}

}  // namespace isofront
