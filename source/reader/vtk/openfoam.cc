#include "io/text.h"
#include "reader/allowance.h"
#include "reader/vtk/formats.h"
#include "reader/vtk/vtk_errors.h"
#include "reader/vtk/vtk_grid.h"

#include <vtkDataSet.h>
#include <vtkInformation.h>
#include <vtkMultiBlockDataSet.h>
#include <vtkOpenFOAMReader.h>
#include <vtkSmartPointer.h>
#include <vtkStreamingDemandDrivenPipeline.h>

namespace isofront::reader {
namespace {

/// Among the folders that are named after their times.
double latest_time_in(const std::filesystem::path& folder) {
  double latest = -1;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder, ignored))
    latest = std::max(latest, to_number(entry.path().filename().string()).value_or(-1));
  return latest;
}

/// The reader stays, so that the mesh is read once for all times.
vtkOpenFOAMReader& openfoam_case(const std::filesystem::path& given) {
  static std::filesystem::path open_folder;
  static vtkSmartPointer<vtkOpenFOAMReader> reader;
  const std::filesystem::path folder =
      std::filesystem::is_directory(given) ? given : std::filesystem::absolute(given).parent_path();
  watch_vtk_errors();
  if (folder == open_folder)
    return *reader;
  allow_for(folder);
  if (latest_time_in(folder / "processor0") > latest_time_in(folder))
    throw InputError("its last times are decomposed; run reconstructPar on it");
  open_folder = folder;
  reader = vtkSmartPointer<vtkOpenFOAMReader>::New();
  reader->SetFileName((folder / "case.foam").c_str());
  reader->SetSkipZeroTime(false);
  reader->DecomposePolyhedraOff();
  reader->UpdateInformation();
  check_vtk_errors();
  reader->EnableAllCellArrays();
  return *reader;
}

}  // namespace

std::vector<double> openfoam_times(const std::filesystem::path& file) {
  vtkInformation& found = *openfoam_case(file).GetOutputInformation(0);
  auto* const key = vtkStreamingDemandDrivenPipeline::TIME_STEPS();
  if (found.Length(key) == 0)
    throw InputError("it has no folders of times");
  return {found.Get(key), found.Get(key) + found.Length(key)};
}

// VTK brings the values of the cells and of the boundary to the points, as ParaView shows them.
FileGrid read_openfoam(const ReadRequest& request) {
  vtkOpenFOAMReader& reader = openfoam_case(request.state.files[0]);
  reader.UpdateTimeStep(request.state.time.value_or(0));
  check_vtk_errors();
  vtkMultiBlockDataSet& parts = *reader.GetOutput();
  auto* const cells =
      parts.GetNumberOfBlocks() == 0 ? nullptr : vtkDataSet::SafeDownCast(parts.GetBlock(0));
  if (cells == nullptr)
    throw InputError("it has no mesh in constant/polyMesh, or has several regions");
  VtkGrid whole(request.wanted);
  whole.add(*cells);
  return std::move(whole.grid);
}

}  // namespace isofront::reader
