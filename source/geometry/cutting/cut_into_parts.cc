#include "geometry/cutting/cut_into_parts.h"

#include "base/parallel.h"

namespace isofront {
namespace {

template <int dim>
class PartCutter {
 public:
  PartCutter(EditableMesh<dim>& mesh, const PartRule<dim>& rule)
      : mesh_(mesh), rule_(rule), parts_(mesh.points.size()), members_(rule.n_parts) {
    parallel_for(parts_.size(), [&](Index v) {
      parts_[v] = !rule.first_holds ? rule.part_at(mesh.points[v], 0)
                                    : (rule.first_holds(v) ? 0 : rule.part_at(mesh.points[v], 1));
    });
    for (Index v = 0; v < parts_.size(); ++v)
      members_[parts_[v]].push_back(v);
  }

  void take_turn(Index part) {
    std::vector<Crossing> crossings = crossings_of(part);
    std::vector<Index> rim = snap(crossings);
    for (const Crossing& crossing : crossings)
      if (is_cut(crossing)) {
        rim.push_back(mesh_.add_point(point_on(crossing, crossing.share)));
        parts_.push_back(on_rim);
        mesh_.apply({{crossing.held, crossing.other}, rim.back()});
      }
    claim_cells(part, rim);
    parallel_for(rim.size(), [&](std::size_t i) {
      parts_[rim[i]] = rule_.part_at(mesh_.points[rim[i]], part + 1);
    });
    for (const Index vertex : rim)
      members_[parts_[vertex]].push_back(vertex);
  }

 private:
  static constexpr Index on_rim = no_index;

  /// An edge from a vertex of the part whose turn it is to one of a later part.
  struct Crossing {
    Index held;
    Index other;
    double share = 0;

    double gap() const { return std::min(share, 1 - share); }
    bool operator==(const Crossing&) const = default;
    bool operator<(const Crossing& right) const {
      return std::tie(held, other) < std::tie(right.held, right.other);
    }
  };

  bool is_cut(const Crossing& crossing) const {
    return parts_[crossing.held] != on_rim && parts_[crossing.other] != on_rim;
  }

  Point<dim> point_on(const Crossing& edge, double share) const {
    return mesh_.periodicity.wrap(mesh_.points[edge.held] +
                                  share * mesh_.offset(edge.held, edge.other));
  }

  std::vector<Crossing> crossings_of(Index part) {
    std::erase_if(members_[part], [&](Index vertex) { return parts_[vertex] != part; });
    std::vector<Crossing> crossings;
    for (const Index vertex : members_[part])
      for (const Index c : mesh_.cells_at(vertex))
        for (const Index other : mesh_.cells[c].vertices)
          if (mesh_.cells[c].part == no_index && parts_[other] != part)
            crossings.push_back({vertex, other});
    std::sort(crossings.begin(), crossings.end());
    crossings.erase(std::unique(crossings.begin(), crossings.end()), crossings.end());
    parallel_for(crossings.size(), [&](std::size_t i) {
      Crossing& own = crossings[i];
      if (part == 0 && rule_.first_reach) {
        own.share = rule_.first_reach(own.held, own.other);
        return;
      }
      constexpr int halvings = 30;
      own.share = 0.5;
      for (int k = 2; k <= halvings; ++k)
        own.share += std::ldexp(rule_.part_at(point_on(own, own.share), part) == part ? 1 : -1, -k);
    });
    return crossings;
  }

  bool try_move(Index vertex, Index towards, double share) {
    constexpr double least_volume = 0.35;  // Of that before any move.
    const Tensor<1, dim> way = share * mesh_.offset(vertex, towards);
    if (const auto faces = mesh_.borders_around({&vertex, 1});
        !faces.empty() && (std::ranges::count(mesh_.ways_along(vertex, faces), towards) == 0 ||
                           !mesh_.keeps_planes(vertex, faces, way)))
      return false;
    for (const Index c : mesh_.cells_at(vertex))
      volumes_.try_emplace(c, volume_of(c));
    const Point<dim> before = mesh_.points[vertex];
    mesh_.points[vertex] = mesh_.periodicity.wrap(before + way);
    if (std::ranges::all_of(mesh_.cells_at(vertex),
                            [&](Index c) { return volume_of(c) > least_volume * volumes_[c]; }))
      return true;
    mesh_.points[vertex] = before;
    return false;
  }

  double volume_of(Index c) const {
    return signed_volume<dim>(mesh_.corners(mesh_.cells[c].vertices));
  }

  /// Returns the vertices that now count as lying on the interface.
  std::vector<Index> snap(std::vector<Crossing> crossings) {
    constexpr double furthest_move = 0.3;  // As shares of an edge.
    constexpr double furthest_snap = 0.1;
    constexpr double too_close_to_move = 0.01;
    std::ranges::stable_sort(crossings, {}, &Crossing::gap);
    std::vector<Index> rim;
    volumes_.clear();
    for (const bool moving : {true, false})
      for (const Crossing& crossing : crossings) {
        const auto [near, far] = crossing.share < 0.5 ? std::pair(crossing.held, crossing.other)
                                                      : std::pair(crossing.other, crossing.held);
        if (is_cut(crossing) && crossing.gap() <= (moving ? furthest_move : furthest_snap) &&
            (!moving || crossing.gap() < too_close_to_move || try_move(near, far, crossing.gap())))
          parts_[rim.emplace_back(near)] = on_rim;
      }
    return rim;
  }

  void claim_cells(Index part, const std::vector<Index>& rim) {
    for (const Index vertex : members_[part])
      for (const Index c : mesh_.cells_at(vertex))
        if (parts_[vertex] == part && mesh_.cells[c].part == no_index)
          mesh_.cells[c].part = part;
    const auto lies_on_rim = [&](const auto& vertices) {
      return std::ranges::all_of(vertices, [&](Index v) { return parts_[v] == on_rim; });
    };
    for (const Index vertex : rim)
      for (const Index c : mesh_.cells_at(vertex))
        if (auto& cell = mesh_.cells[c];
            cell.part == no_index && lies_on_rim(cell.vertices) &&
            rule_.part_at(centre_of(mesh_.corners(cell.vertices)), part) == part)
          cell.part = part;
    for (const Index vertex : rim)
      for (const Index c : mesh_.cells_at(vertex))
        for (int k = 0; k <= dim && mesh_.cells[c].part == part; ++k)
          if (const auto face = mesh_.sorted(face_of(mesh_.cells[c].vertices, k));
              face[0] == vertex && lies_on_rim(face))
            if (const Index other = mesh_.cell_across(c, k);
                other != no_index && mesh_.cells[other].part == no_index)
              mesh_.borders.try_emplace(face, typename EditableMesh<dim>::Border{{}, false});
  }

  EditableMesh<dim>& mesh_;
  const PartRule<dim>& rule_;
  std::vector<Index> parts_;                 // Of the vertices, among those whose turn is to come.
  std::vector<std::vector<Index>> members_;  // The vertices of each part.
  std::map<Index, double> volumes_;
};

}  // namespace

template <int dim>
void cut_into_parts(EditableMesh<dim>& mesh, const PartRule<dim>& rule) {
  PartCutter<dim> cutter(mesh, rule);
  for (Index part = 0; part + 1 < rule.n_parts; ++part)
    cutter.take_turn(part);
  for (auto& cell : mesh.cells)
    cell.part = std::min(cell.part, rule.n_parts - 1);
}

template void cut_into_parts(EditableMesh<2>&, const PartRule<2>&);
template void cut_into_parts(EditableMesh<3>&, const PartRule<3>&);

}  // namespace isofront
