#include "io/reading/channel.h"

#include <cereal/archives/binary.hpp>
#include <cereal/types/array.hpp>
#include <cereal/types/optional.hpp>
#include <cereal/types/string.hpp>
#include <cereal/types/vector.hpp>
#include <ext/stdio_filebuf.h>
#include <sys/socket.h>
#include <unistd.h>

#include <sstream>

namespace isofront {

template <typename Stream>
void serialize(Stream& stream, FileGrid::Element& element) {
  stream(element.shape, element.nodes, element.entity, element.number);
}

template <typename Stream>
void serialize(Stream& stream, FileGrid::Group& group) {
  stream(group.dimension, group.number, group.name, group.entities);
}

template <typename Stream>
void serialize(Stream& stream, FileGrid::PointGroup& group) {
  stream(group.number, group.name, group.points);
}

template <typename Stream>
void serialize(Stream& stream, FileGrid::InnerNode& node) {
  stream(node.corners, node.weights, node.point);
}

template <typename Stream>
void serialize(Stream& stream, FileGrid::Array& array) {
  stream(array.name, array.n_components, array.values, array.time, array.holds_labels);
}

template <typename Stream>
void serialize(Stream& stream, FileGrid& grid) {
  stream(grid.points, grid.elements, grid.groups, grid.point_groups, grid.inner_nodes,
         grid.point_arrays, grid.element_arrays, grid.has_higher_order, grid.is_in_pieces);
}

template <typename Stream>
void serialize(Stream& stream, FileState& state) {
  stream(state.files, state.time);
}

template <typename Stream>
void serialize(Stream& stream, ReadRequest& request) {
  stream(request.wanted, request.state, request.mesh_file, request.cell_size, request.refinements,
         request.vertex_limits);
}

template <typename Stream>
void serialize(Stream& stream, ReadAnswer& answer) {
  stream(answer.error, answer.grid, answer.states);
}

namespace {

using SocketBuffer = __gnu_cxx::stdio_filebuf<char>;
constexpr std::size_t buffer_size = 1 << 16;

template <typename Message>
bool receive_from(std::streambuf& buffer, Message& received) {
  std::istream stream(&buffer);
  try {
    cereal::BinaryInputArchive{stream}(received);
    return true;
  } catch (const std::runtime_error&) {
    return false;
  }
}

}  // namespace

Channel::Channel(int socket)
    : buffer_(std::make_unique<SocketBuffer>(socket, std::ios::in, buffer_size)) {}

Channel::~Channel() = default;

// A plain write would raise SIGPIPE in isofront if the reading program has failed to start.
bool Channel::send(const ReadRequest& request) {
  std::ostringstream stream;
  cereal::BinaryOutputArchive{stream}(request);
  const std::string bytes = stream.str();
  return ::send(static_cast<SocketBuffer&>(*buffer_).fd(), bytes.data(), bytes.size(),
                MSG_NOSIGNAL) == std::ssize(bytes);
}

bool Channel::send(const ReadAnswer& answer) {
  SocketBuffer out(dup(static_cast<SocketBuffer&>(*buffer_).fd()), std::ios::out, buffer_size);
  std::ostream stream(&out);
  cereal::BinaryOutputArchive{stream}(answer);
  return stream.flush().good();
}

bool Channel::receive(ReadRequest& request) {
  return receive_from(*buffer_, request);
}

bool Channel::receive(ReadAnswer& answer) {
  return receive_from(*buffer_, answer);
}

}  // namespace isofront
