#include "io/text.h"
#include "reader/allowance.h"
#include "reader/vtk/formats.h"
#include "reader/vtk/vtk_errors.h"
#include "reader/vtk/vtk_grid.h"

#include <vtkDataSet.h>
#include <vtkDataSetReader.h>
#include <vtkNew.h>
#include <vtkSmartPointer.h>
#include <vtkUnstructuredGrid.h>
#include <vtkXMLDataElement.h>
#include <vtkXMLImageDataReader.h>
#include <vtkXMLPolyDataReader.h>
#include <vtkXMLRectilinearGridReader.h>
#include <vtkXMLStructuredGridReader.h>
#include <vtkXMLUnstructuredGridReader.h>
#include <vtkXMLUtilities.h>

namespace isofront::reader {
namespace {

using DataSet = vtkSmartPointer<vtkDataSet>;

/// XML that starts as VTK writes it needs no decoding, which matters for the frames of a run.
std::string xml_of(const std::filesystem::path& file) {
  std::string bytes = read_bytes(file);
  if (!bytes.starts_with("<?") && !bytes.starts_with("<V")) {
    bytes = read_text_or_bytes(file);
    if (const std::size_t start = bytes.find("<VTKFile"); start != std::string::npos)
      bytes.erase(0, start);
  }
  return bytes;
}

DataSet read_legacy(std::string bytes) {
  // meshio writes names of types that this VTK does not know.
  for (const auto& [theirs, ours] : {std::pair("vtktypeint8", "signed_char"),
                                     {"vtktypeuint8", "unsigned_char"},
                                     {"vtktypeint16", "short"},
                                     {"vtktypeuint16", "unsigned_short"},
                                     {"vtktypeint32", "int"},
                                     {"vtktypeuint32", "unsigned_int"}})
    replace_all(bytes, theirs, ours);
  // Text keeps all its digits, whatever type it names.
  if (bytes.find('\0') == std::string::npos)
    replace_all(bytes, " float", " double");
  if (bytes.size() > std::numeric_limits<int>::max())
    throw InputError("a legacy VTK file may have at most 2 GB; save it as .vtu");
  const vtkNew<vtkDataSetReader> reader;
  reader->ReadFromInputStringOn();
  reader->SetBinaryInputString(bytes.data(), static_cast<int>(bytes.size()));
  reader->ReadAllScalarsOn();
  reader->ReadAllVectorsOn();
  reader->ReadAllTensorsOn();
  reader->ReadAllNormalsOn();
  reader->ReadAllFieldsOn();
  reader->Update();
  if (auto* const grid = reader->GetUnstructuredGridOutput();
      grid != nullptr && grid->GetCells() == nullptr) {
    check_vtk_errors();
    throw InputError("the file is cut off, or has no cells");
  }
  return reader->GetOutput();
}

template <typename Reader>
DataSet read_xml(std::string bytes) {
  if (bytes.find("binary") == std::string::npos && bytes.find("appended") == std::string::npos)
    replace_all(bytes, "Float32", "Float64");
  const vtkNew<Reader> reader;
  reader->ReadFromInputStringOn();
  reader->SetInputString(bytes);
  reader->Update();
  return reader->GetOutputAsDataSet();
}

/// The elements with this name in the content of an XML file that lists others.
std::vector<vtkSmartPointer<vtkXMLDataElement>> entries_of(const std::filesystem::path& file,
                                                           std::string_view name) {
  watch_vtk_errors();
  allow_for(file);
  const auto root = vtk::TakeSmartPointer(
      vtkXMLUtilities::ReadElementFromString(xml_of(file).c_str(), VTK_ENCODING_UTF_8));
  check_vtk_errors();
  std::vector<vtkSmartPointer<vtkXMLDataElement>> entries;
  for (int part = 0; root != nullptr && part < root->GetNumberOfNestedElements(); ++part)
    for (int k = 0; k < root->GetNestedElement(part)->GetNumberOfNestedElements(); ++k)
      if (vtkXMLDataElement* const entry = root->GetNestedElement(part)->GetNestedElement(k);
          entry->GetName() == name)
        entries.emplace_back(entry);
  if (entries.empty())
    throw InputError("it lists no files");
  return entries;
}

std::string attribute(vtkXMLDataElement& element, const char* name) {
  const char* const value = element.GetAttribute(name);
  return value == nullptr ? "" : value;
}

void add_piece(const std::filesystem::path& file, VtkGrid& whole) {
  static const std::map<std::string, DataSet (*)(std::string)> readers = {
      {".vtk", read_legacy},
      {".vtu", read_xml<vtkXMLUnstructuredGridReader>},
      {".vtp", read_xml<vtkXMLPolyDataReader>},
      {".vti", read_xml<vtkXMLImageDataReader>},
      {".vtr", read_xml<vtkXMLRectilinearGridReader>},
      {".vts", read_xml<vtkXMLStructuredGridReader>}};
  const auto reader = readers.find(lower_case(file.extension().string()));
  if (reader == readers.end())
    throw InputError("expected one of VTK's files with a single data set");
  allow_for(file);
  std::string bytes = reader->first == ".vtk" ? read_text_or_bytes(file) : xml_of(file);
  whole.grid.is_in_pieces |= bytes.find("<Piece ") != bytes.rfind("<Piece ");
  const DataSet part = reader->second(std::move(bytes));
  check_vtk_errors();
  if (part == nullptr)
    throw InputError("it holds no data set");
  whole.add(*part);
}

}  // namespace

// VTK's reader of .pvtu files would drop the arrays that these do not announce.
FileGrid read_vtk_files(const ReadRequest& request) {
  watch_vtk_errors();
  std::vector<std::filesystem::path> pieces;
  for (const std::filesystem::path file : request.state.files)
    if (lower_case(file.extension().string()) == ".pvtu")
      for (const auto& entry : entries_of(file, "Piece"))
        pieces.push_back(path_from(file.parent_path(), attribute(*entry, "Source")));
    else
      pieces.push_back(file);

  VtkGrid whole(request.wanted);
  whole.grid.is_in_pieces = pieces.size() > 1;
  for (const std::filesystem::path& piece : pieces)
    if (piece == request.state.files[0])
      add_piece(piece, whole);
    else
      naming_errors(piece, [&] { add_piece(piece, whole); });
  whole.grid.group_by_entity();
  return std::move(whole.grid);
}

// Parts of one time are pieces of one state, unless they name different blocks.
std::vector<FileState> read_collection(const std::filesystem::path& file) {
  std::vector<FileState> states;
  std::map<std::pair<std::string, std::optional<double>>, std::size_t> numbers;
  for (const auto& entry : entries_of(file, "DataSet")) {
    const std::optional<double> time = to_number(trimmed(attribute(*entry, "timestep")));
    const auto [number, is_new] =
        numbers.try_emplace({attribute(*entry, "name"), time}, states.size());
    if (is_new)
      states.push_back({{}, time});
    states[number->second].files.push_back(
        path_from(file.parent_path(), attribute(*entry, "file")));
  }
  return states;
}

}  // namespace isofront::reader
