#pragma once

#include "support.h"

#include <isofront/case/case.h>

#include "base/describe.h"

namespace isofront::testing {

/// A case in the box from -1 to 1, with the `lines` of a parameter file. They may use r, the
/// distance from the origin, and F and M for "Fields/Field" and "Measures/Measure".
template <int dim>
Parameters case_in_box(double cell_size, std::string lines, const CaseSettings& changes = {}) {
  for (const auto& [word, section] : {std::pair("set F ", "set Fields/Field "),
                                      {"set M ", "set Measures/Measure "},
                                      {"set R ", "set Fields/Reaction "}})
    for (std::size_t at = 0; (at = lines.find(word, at)) != std::string::npos;)
      lines.replace(at, 6, section);
  return parameters_from_text(
      message("set Mesh/Box = ", dim == 2 ? "-1, -1 : 1, 1" : "-1, -1, -1 : 1, 1, 1",
              "\nset Mesh/Cell size = ", cell_size,
              "\nset Definitions = r = sqrt(x^2 + y^2 + z^2), d = ", dim, '\n', lines),
      changes);
}

inline Case finished(const Parameters& parameters, const Team& team = {}) {
  Case run(parameters, team);
  run.advance_to(run.end());
  return run;
}

/// That of a figure, between a cell size and its half.
template <int dim>
double order_in_box(double cell_size, const std::string& lines, const std::string& figure) {
  return std::log2(finished(case_in_box<dim>(cell_size, lines)).figure(figure).value() /
                   finished(case_in_box<dim>(cell_size / 2, lines)).figure(figure).value());
}

/// Fields of all kinds, on a front that they move through an adaptive mesh.
inline const std::string fields_of_all_kinds = R"(
  set Adaptivity/Finest cell size = 0.08
  set Level set/Initial function = r - 0.4
  set Motion/Velocity = -y; x
  set Motion/Normal speed = 0.2 * s + 0.1 * T_flux + 0.1 * probe
  set F c/Domain = inside
  set F c/Initial value = 1 + x
  set F c/Diffusivity = 1 + c
  set F s/Domain = front
  set F s/Diffusivity = 0.1
  set F pool/Domain = global
  set F T/Domain = both
  set F T/Initial value = x * (r - 0.4)
  set F T/Diffusivity = 100
  set F T/Front value = 0
  set R binding/Equation = c -> s
  set R binding/Rate = 5 * c * (1 - s)
  set R loss/Equation = 2 s -> pool
  set R loss/Rate = s^2
  set M probe/Formula = c
  set M probe/Over = point
  set M probe/Point = 0.1, 0.05
  set Time/End = 0.06
  set Output/Interval = 0.03)";

}  // namespace isofront::testing
