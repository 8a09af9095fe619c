#pragma once

#include "io/reading/file_grid.h"

// What isofront and its reading program say to each other.
namespace isofront {

/// One state in a series: the files of its pieces, or a file that holds all states.
struct FileState {
  std::vector<std::string> files;
  std::optional<double> time;
};

struct ReadRequest {
  enum class Wanted {
    mesh,
    curved_mesh,  ///< With the inner nodes that give the shape of its faces.
    data,         ///< With the arrays, and a node between each two corners of a curved cell.
    states        ///< The list of a series.
  };

  Wanted wanted = Wanted::mesh;
  FileState state;

  /// The mesh for Gmsh data that has none.
  std::string mesh_file{};

  // For a script. The limits are those for two and three dimensions.
  double cell_size = 0;
  int refinements = 0;
  std::array<double, 2> vertex_limits{};
};

struct ReadAnswer {
  std::string error{};
  FileGrid grid{};
  std::vector<FileState> states{};
};

inline constexpr std::uintmax_t most_mesh_megabytes = 4000;

/// The reading program has a socket to isofront under this number.
inline constexpr int reader_channel = 3;

}  // namespace isofront
