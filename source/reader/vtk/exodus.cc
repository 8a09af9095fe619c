#include "io/text.h"
#include "reader/allowance.h"
#include "reader/vtk/formats.h"
#include "reader/vtk/vtk_errors.h"
#include "reader/vtk/vtk_grid.h"

#include <vtkDataSet.h>
#include <vtkExodusIIReader.h>
#include <vtkIdList.h>
#include <vtkMultiBlockDataSet.h>
#include <vtkNew.h>

namespace isofront::reader {
namespace {

using Exodus = vtkExodusIIReader;

/// The kinds of object that are read, with their places in the output. Element blocks come first.
constexpr std::array<std::pair<int, unsigned int>, 3> exodus_objects = {
    {{Exodus::ELEM_BLOCK, 0}, {Exodus::SIDE_SET, 4}, {Exodus::NODE_SET, 7}}};

/// A node set has a cell for each of its points.
std::vector<FileGrid::Node> points_of(vtkDataSet& set, std::size_t n_points) {
  std::vector<FileGrid::Node> points;
  const vtkNew<vtkIdList> own;
  for (vtkIdType cell = 0; cell < set.GetNumberOfCells(); ++cell) {
    set.GetCellPoints(cell, own);
    for (const std::size_t point : *own)
      if (points.emplace_back(point) >= n_points)
        throw InputError("a node set has a node that does not exist");
  }
  return points;
}

}  // namespace

FileGrid read_exodus(const ReadRequest& request) {
  const std::string& file = request.state.files[0];
  watch_vtk_errors();
  allow_for(file);
  const vtkNew<Exodus> reader;
  if (reader->CanReadFile(file.c_str()) == 0)
    throw InputError("it is damaged, or is no Exodus file");
  reader->SetFileName(file.c_str());
  reader->UpdateInformation();
  check_vtk_errors();
  reader->SetApplyDisplacements(0);
  reader->SetGenerateObjectIdCellArray(0);
  reader->SetSqueezePoints(false);  // Each part then has all points, and in double precision.
  for (const auto& [kind, place] : exodus_objects)
    for (int k = 0; k < reader->GetNumberOfObjects(kind); ++k)
      reader->SetObjectStatus(kind, k, 1);
  reader->Update();
  check_vtk_errors();

  VtkGrid whole(request.wanted);
  FileGrid& grid = whole.grid;
  std::vector<FileGrid::Node> nodes;
  int entity = 0;
  for (const auto& [kind, place] : exodus_objects) {
    auto* const parts = vtkMultiBlockDataSet::SafeDownCast(reader->GetOutput()->GetBlock(place));
    for (int k = 0; parts != nullptr && k < reader->GetNumberOfObjects(kind); ++k) {
      auto* const part = vtkDataSet::SafeDownCast(parts->GetBlock(k));
      if (part == nullptr)
        continue;
      const std::size_t n_before = grid.elements.size();
      if (grid.points.empty())
        nodes = whole.add_points(*part);
      whole.add_cells(*part, nodes, ++entity);
      std::string name = trimmed(reader->GetObjectName(kind, k));
      if (name.starts_with("Unnamed "))
        name.clear();
      const int number = reader->GetObjectId(kind, k);
      if (kind == Exodus::NODE_SET)
        grid.point_groups.push_back({number, name, points_of(*part, nodes.size())});
      else if (grid.elements.size() > n_before)
        grid.groups.push_back({grid.elements.back().dimension(), number, name, {entity}});
    }
  }
  return std::move(grid);
}

}  // namespace isofront::reader
