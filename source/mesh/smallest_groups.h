#pragma once

#include <isofront/mesh/mesh.h>

namespace isofront {

/// For each entity of a dimension, the group with the fewest entities that holds it; among equal
/// ones the last. That is its one tag for the programs that take no more.
inline std::map<int, const PhysicalGroup*> smallest_groups(const std::vector<PhysicalGroup>& groups,
                                                           int dimension) {
  std::map<int, const PhysicalGroup*> smallest;
  for (const PhysicalGroup& group : groups)
    if (group.dimension == dimension)
      for (const int entity : group.entities)
        if (const PhysicalGroup*& own = smallest[entity];
            own == nullptr || group.entities.size() <= own->entities.size())
          own = &group;
  return smallest;
}

}  // namespace isofront
