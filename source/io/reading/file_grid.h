#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

// The reading program shares this header, so it does not use deal.II's points.
namespace isofront {

enum class CellShape { line, triangle, quadrilateral, tetrahedron, pyramid, prism, hexahedron };

struct ShapeFacts {
  int dimension;
  int n_corners;
  const char* plural;
  std::vector<std::vector<int>> faces{};  ///< Of the solids that are no simplices.
};

const ShapeFacts& facts_of(CellShape shape);

/// A mesh with its data, as a file of any format has it.
struct FileGrid {
  using Node = std::uint32_t;
  using Place = std::array<double, 3>;
  static constexpr Node no_node = -1;

  struct Element {
    CellShape shape;
    std::array<Node, 8> nodes;  ///< In the order that Gmsh, VTK and Medit share.
    int entity;
    std::size_t number;  ///< By which the file knows it.

    int dimension() const { return facts_of(shape).dimension; }
    std::span<Node> corners() { return std::span(nodes).first(facts_of(shape).n_corners); }
    std::span<const Node> corners() const {
      return std::span(nodes).first(facts_of(shape).n_corners);
    }
  };

  struct Group {
    int dimension = 0;
    int number = 0;
    std::string name;
    std::vector<int> entities;
  };

  /// It stands for the boundary faces between its points.
  struct PointGroup {
    int number = 0;
    std::string name;
    std::vector<Node> points;
  };

  /// A point of a cell of higher order, by its barycentric coordinates between two or three
  /// corners.
  struct InnerNode {
    std::array<Node, 3> corners;  ///< On an edge, the last is no_node.
    std::array<double, 3> weights;
    Node point;
  };

  struct Array {
    std::string name;
    std::size_t n_components = 1;
    std::vector<double> values;  ///< Item after item; NaN where the file has none.
    std::optional<double> time{};
    bool holds_labels = false;  ///< Whether it is of an integer type.
  };

  /// Throws InputError, which names the element, unless these are finite points.
  void check_nodes(std::span<const Node> nodes, std::size_t element) const;

  /// Checks the nodes, and takes the corners from their start.
  void add(CellShape shape, std::span<const Node> nodes, int entity, std::size_t number);

  /// A new point, and its values, as a weighted sum of others.
  Node blend(std::span<const Node> nodes, std::span<const double> weights);

  /// Makes a group of each entity but 0, for the formats that have only one of the two.
  void group_by_entity();

  /// The highest of its elements; 0 without any.
  int dimension() const;

  std::vector<Place> points;
  std::vector<Element> elements;
  std::vector<Group> groups;
  std::vector<PointGroup> point_groups;
  std::vector<InnerNode> inner_nodes;
  std::vector<Array> point_arrays;
  std::vector<Array> element_arrays;
  bool has_higher_order = false;
  bool is_in_pieces = false;  ///< Which repeat the points that they share.
};

/// A label from a file; 0 if it is no usable one.
inline int as_entity(double label) {
  return label > -1e9 && label < 1e9 ? static_cast<int>(label) : 0;
}

}  // namespace isofront
