#include "mesh/cuts.h"

#include <isofront/base/errors.h>

#include "base/communicator.h"

#include <zoltan.h>

namespace isofront {
namespace {

/// Zoltan's questions about the loads.
template <int dim>
struct Answers {
  static int count(void* data, int* error) {
    *error = ZOLTAN_OK;
    return static_cast<int>(static_cast<Answers*>(data)->loads.size());
  }

  static int dimension(void* /*data*/, int* error) {
    *error = ZOLTAN_OK;
    return dim;
  }

  static void list(void* data, int /*global_size*/, int /*local_size*/, ZOLTAN_ID_PTR global_ids,
                   ZOLTAN_ID_PTR local_ids, int /*weight_size*/, float* weights, int* error) {
    const auto& self = *static_cast<Answers*>(data);
    for (std::size_t i = 0; i < self.loads.size(); ++i) {
      global_ids[2 * i] = self.member;
      global_ids[2 * i + 1] = local_ids[i] = static_cast<ZOLTAN_ID_TYPE>(i);
      weights[i] = self.loads[i].weight;
    }
    *error = ZOLTAN_OK;
  }

  // NOLINTNEXTLINE(readability-non-const-parameter): Zoltan fixes the signature.
  static void places(void* data, int, int, int count, ZOLTAN_ID_PTR, ZOLTAN_ID_PTR local_ids, int,
                     double* coordinates, int* error) {
    for (int i = 0; i < count; ++i)
      for (int d = 0; d < dim; ++d)
        *coordinates++ = static_cast<Answers*>(data)->loads[local_ids[i]].point[d];
    *error = ZOLTAN_OK;
  }

  std::vector<typename Cuts<dim>::Load> loads;
  int member;
};

void destroy(Zoltan_Struct* zoltan) {
  int has_ended = 0;
  MPI_Finalized(&has_ended);
  if (has_ended == 0)
    Zoltan_Destroy(&zoltan);
}

/// Each run of loads with a `count`-th of the weight becomes one.
template <typename Load>
std::vector<Load> thinned(const std::vector<Load>& loads, int count) {
  double total = 0;
  for (const Load& load : loads)
    total += load.weight;
  std::vector<Load> result;
  double run = 0;
  for (const Load& load : loads)
    if ((run += load.weight) >= total / count || &load == &loads.back())
      result.push_back({load.point, static_cast<float>(std::exchange(run, 0))});
  return result;
}

}  // namespace

template <int dim>
Cuts<dim>::Cuts(const Team& team, std::vector<Load> loads)
    : sample_(thinned(loads, std::max(16, 4096 / team.size()))) {
  team.meet();
  float version = 0;
  Zoltan_Initialize(0, nullptr, &version);
  zoltan_.reset(Zoltan_Create(communicator_of(team)), destroy);
  Zoltan_Struct* const zoltan = zoltan_.get();
  for (const auto& [name, value] : {std::pair("DEBUG_LEVEL", "0"),
                                    {"LB_METHOD", "RCB"},
                                    {"NUM_GID_ENTRIES", "2"},
                                    {"OBJ_WEIGHT_DIM", "1"},
                                    {"RETURN_LISTS", "NONE"},
                                    {"KEEP_CUTS", "1"},
                                    {"REMAP", "0"},
                                    {"CHECK_GEOM", "0"},
                                    {"RCB_RECTILINEAR_BLOCKS", "1"},
                                    {"AVERAGE_CUTS", "1"}})
    Zoltan_Set_Param(zoltan, name, value);

  Answers<dim> answers{std::move(loads), team.member()};
  Zoltan_Set_Num_Obj_Fn(zoltan, Answers<dim>::count, &answers);
  Zoltan_Set_Obj_List_Fn(zoltan, Answers<dim>::list, &answers);
  Zoltan_Set_Num_Geom_Fn(zoltan, Answers<dim>::dimension, &answers);
  Zoltan_Set_Geom_Multi_Fn(zoltan, Answers<dim>::places, &answers);

  // No lists are returned: the cuts say it all.
  int unused = 0;
  std::array<ZOLTAN_ID_PTR, 4> ids{};
  std::array<int*, 4> lists{};
  const int status =
      Zoltan_LB_Partition(zoltan, &unused, &unused, &unused, &unused, ids.data(), &ids[1],
                          lists.data(), &lists[1], &unused, &ids[2], &ids[3], &lists[2], &lists[3]);
  if (status != ZOLTAN_OK && status != ZOLTAN_WARN)
    throw RunError("Zoltan could not partition the mesh");
}

template <int dim>
int Cuts<dim>::owner(const Point<dim>& point) const {
  std::array<double, 3> coordinates{};
  for (int d = 0; d < dim; ++d)
    coordinates[d] = point[d];
  int member = 0;
  if (zoltan_)
    Zoltan_LB_Point_Assign(zoltan_.get(), coordinates.data(), &member);
  return member;
}

template <int dim>
Box<dim> Cuts<dim>::box(int member, const std::array<Point<dim>, 2>& bounds) const {
  Box<dim> box(bounds);
  if (!zoltan_)
    return member == 0 ? box : Box<dim>();
  int unused = 0;
  std::array<double, 3> lower{};
  std::array<double, 3> upper{};
  if (Zoltan_RCB_Box(zoltan_.get(), member, &unused, lower.data(), &lower[1], &lower[2],
                     upper.data(), &upper[1], &upper[2]) != ZOLTAN_OK)
    throw RunError("Zoltan has no box for a process");
  for (int d = 0; d < dim; ++d) {
    box.lower[d] = std::max(box.lower[d], lower[d]);
    box.upper[d] = std::min(box.upper[d], upper[d]);
    if (box.lower[d] > box.upper[d])
      return {};
  }
  return box;
}

template class Cuts<2>;
template class Cuts<3>;

}  // namespace isofront
