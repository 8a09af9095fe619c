#pragma once

#include <isofront/base/archive.h>

#include "geometry/front/front_halo.h"

// A front in parts is saved in pieces, and a whole one among the common records.
namespace isofront {

/// Saves `width` values for each point of a front, or none at all.
template <int dim, typename T>
void save_at_points(const Front<dim>& front, const Archive& archive, const std::string& name,
                    std::vector<T> values, std::size_t width = 1) {
  if (is_in_parts(front) && !values.empty())
    values = own_part(front, values, width);
  (is_in_parts(front) ? archive.pieces()[0] : archive)(name, values);
}

/// All of such a record if it is a common one, and else what this member's pieces have. Throws
/// InputError.
template <typename T>
std::vector<T> saved_at_points(const Archive& archive, const std::string& name) {
  std::vector<T> all;
  for (const Archive& piece : archive.has(name) ? std::vector{archive} : archive.pieces()) {
    std::vector<T> values;
    piece(name, values);
    all.insert(all.end(), values.begin(), values.end());
  }
  return all;
}

}  // namespace isofront
