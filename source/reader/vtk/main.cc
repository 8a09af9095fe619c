// The program isofront-vtk-reader, for all formats that are not Gmsh's.

#include "io/reading/file_format.h"
#include "reader/serving.h"
#include "reader/vtk/formats.h"

namespace isofront::reader {
namespace {

std::vector<FileState> states_of(const std::string& file, FileFormat format) {
  if (format == FileFormat::collection)
    return read_collection(file);
  std::vector<FileState> states;
  for (const double time : openfoam_times(file))
    states.push_back({{file}, time});
  return states;
}

FileGrid grid_of(const ReadRequest& request, FileFormat format) {
  const std::string& file = request.state.files[0];
  switch (format) {
    case FileFormat::exodus:
      return read_exodus(request);
    case FileFormat::openfoam:
      return read_openfoam(request);
    case FileFormat::stl:
      return read_stl(file);
    case FileFormat::obj:
      return read_obj(file);
    case FileFormat::ply:
      return read_ply(file);
    default:
      return read_vtk_files(request);
  }
}

void answer_by_vtk(const ReadRequest& request, const std::filesystem::path& /*scratch*/) {
  const FileFormat format = format_of(request.state.files.at(0));
  respond_quietly([&] {
    return request.wanted == ReadRequest::Wanted::states
               ? ReadAnswer{.states = states_of(request.state.files[0], format)}
               : ReadAnswer{.grid = grid_of(request, format)};
  });
}

}  // namespace
}  // namespace isofront::reader

int main(int argc, char** argv) {
  isofront::reader::serve(argc, argv, isofront::reader::answer_by_vtk);
}
