#pragma once

#include <isofront/base/types.h>

// deal.II and Python both come with many macros.
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

// Arrays are always copied, so none refers to a state that a later step frees.
namespace isofront::python {

namespace py = pybind11;

using Doubles = py::array_t<double, py::array::c_style | py::array::forcecast>;
using Integers = py::array_t<std::int64_t, py::array::c_style | py::array::forcecast>;

inline std::vector<double> values_of(const Doubles& array) {
  return {array.data(), array.data() + array.size()};
}

/// One column has the shape (n,), and more have (n, width).
inline Doubles array_of(std::span<const double> values, std::size_t width = 1) {
  const Doubles array(std::ssize(values), values.data());
  return width == 1 ? array : Doubles({values.size() / width, width}, values.data());
}

/// Of points, vectors or cells.
template <typename Array, std::size_t width, typename Item>
Array rows_of(std::span<const Item> items) {
  Array array({items.size(), width});
  auto* next = array.mutable_data();
  for (const Item& item : items)
    for (unsigned int k = 0; k < width; ++k)
      *next++ = item[k];
  return array;
}

template <int dim>
Doubles array_of(const std::vector<Point<dim>>& points) {
  return rows_of<Doubles, dim, Point<dim>>(points);
}

template <std::size_t n>
Integers array_of(const std::vector<std::array<Index, n>>& cells) {
  return rows_of<Integers, n, std::array<Index, n>>(cells);
}

/// `array` must have the shape (n, dim).
template <int dim>
std::vector<Point<dim>> points_of(const Doubles& array) {
  std::vector<Point<dim>> points(array.size() / dim);
  for (std::size_t i = 0; i < points.size(); ++i)
    for (int d = 0; d < dim; ++d)
      points[i][d] = array.data()[i * dim + d];
  return points;
}

/// Names from files need not be valid UTF-8.
inline py::str text_of(const std::string& text) {
  return py::bytes(text).attr("decode")("utf-8", "replace");
}

inline py::list texts_of(const std::vector<std::string>& texts) {
  py::list list;
  for (const std::string& text : texts)
    list.append(text_of(text));
  return list;
}

}  // namespace isofront::python
