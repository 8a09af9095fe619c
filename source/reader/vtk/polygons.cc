#include "reader/vtk/polygons.h"

#include <isofront/base/errors.h>

#include "base/message.h"

#include <vtkIdList.h>
#include <vtkNew.h>
#include <vtkPoints.h>
#include <vtkPolygon.h>

#include <algorithm>

namespace isofront::reader {

void add_polygon(FileGrid& grid, std::vector<FileGrid::Node> corners, int entity,
                 std::size_t number) {
  grid.check_nodes(corners, number);
  const auto place = [&](FileGrid::Node node) { return grid.points[node]; };
  if (corners.size() > 4) {
    corners.erase(std::unique(corners.begin(), corners.end(),
                              [&](auto a, auto b) { return place(a) == place(b); }),
                  corners.end());
    if (place(corners.front()) == place(corners.back()))
      corners.pop_back();
  }
  if (corners.size() < 3)
    return;
  if (corners.size() <= 4)
    return grid.add(corners.size() == 3 ? CellShape::triangle : CellShape::quadrilateral, corners,
                    entity, number);

  std::rotate(corners.begin(), std::ranges::min_element(corners, {}, place), corners.end());
  const bool is_reversed = place(corners.back()) < place(corners[1]);
  if (is_reversed)
    std::reverse(corners.begin() + 1, corners.end());
  const vtkNew<vtkPolygon> polygon;
  const FileGrid::Place origin = place(corners[0]);
  polygon->GetPoints()->SetDataTypeToDouble();
  for (const FileGrid::Node corner : corners) {
    const auto [x, y, z] = place(corner);
    polygon->GetPointIds()->InsertNextId(
        polygon->GetPoints()->InsertNextPoint(x - origin[0], y - origin[1], z - origin[2]));
  }
  const vtkNew<vtkIdList> slots;
  if (polygon->Triangulate(slots) == 0)
    throw InputError(message("element ", number, " is a polygon that is flat or crosses itself"));
  for (vtkIdType k = 0; k + 2 < slots->GetNumberOfIds(); k += 3) {
    std::array triangle = {corners[slots->GetId(k)], corners[slots->GetId(k + 1)],
                           corners[slots->GetId(k + 2)]};
    if (is_reversed)
      std::swap(triangle[1], triangle[2]);
    grid.add(CellShape::triangle, triangle, entity, number);
  }
}

}  // namespace isofront::reader
