#include "io/reading/file_format.h"

#include "io/text.h"

#include <map>

namespace isofront {

FileFormat format_of(const std::filesystem::path& file) {
  using enum FileFormat;
  static const std::map<std::string, FileFormat> formats = {
      {".geo", script},    {".unv", ideas},
      {".bdf", nastran},   {".nas", nastran},
      {".mesh", medit},    {".sol", medit_solution},
      {".vtk", vtk},       {".vtu", vtk},
      {".pvtu", vtk},      {".vtp", vtk},
      {".vti", vtk},       {".vtr", vtk},
      {".vts", vtk},       {".pvd", collection},
      {".e", exodus},      {".exo", exodus},
      {".ex2", exodus},    {".exii", exodus},
      {".g", exodus},      {".gen", exodus},
      {".foam", openfoam}, {".openfoam", openfoam},
      {".stl", stl},       {".obj", obj},
      {".ply", ply}};
  if (std::error_code ignored; std::filesystem::is_directory(file / "constant", ignored))
    return openfoam;
  const std::string extension = lower_case(file.extension().string());
  if (extension.starts_with(".msh"))
    return gmsh;
  return formats.contains(extension) ? formats.at(extension) : unknown;
}

}  // namespace isofront
