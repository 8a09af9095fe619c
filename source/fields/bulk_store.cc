#include "fields/bulk_store.h"

#include "base/sampling.h"
#include "evolution/characteristics/flow.h"
#include "fem/node_mesh.h"

namespace isofront {
namespace {

/// Least squares for  u_b - u_a = (g_a + g_b) . (x_b - x_a) / 2  on the edges between `known`
/// vertices, which quadratics meet exactly. A few sweeps get close to that.
template <int dim>
std::vector<Tensor<1, dim>> recovered_gradients(const Mesh<dim>& mesh,
                                                const std::vector<char>& known,
                                                std::span<const double> values) {
  constexpr int sweeps = 3;
  constexpr double ridge = 1e-12;
  std::vector<Tensor<1, dim>> gradients(values.size());
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    const std::vector<Tensor<1, dim>> old = gradients;
    parallel_for(values.size(), [&](Index v) {
      if (known[v] == 0 || !mesh.owns(v))
        return;
      Tensor<2, dim> moments;
      for (int d = 0; d < dim; ++d)
        moments[d][d] = ridge;
      Tensor<1, dim> sum;
      for (const Index other : mesh.neighbours(v))
        if (known[other] != 0) {
          const Tensor<1, dim> edge = mesh.offset(v, other);
          const Tensor<1, dim> arm = edge / edge.norm_square();
          moments += dealii::outer_product(edge, arm);
          sum += (values[other] - values[v] - (old[other] - old[v]) * edge / 2) * arm;
        }
      gradients[v] = dealii::invert(moments) * sum;
    });
    mesh.share().update_ghosts(gradients);
  }
  return gradients;
}

/// Lets the values go on linearly, and the changes constantly, for one more ring of vertices.
template <int dim>
void extend_by_a_ring(const Mesh<dim>& mesh, std::vector<char>& known, std::span<double> values,
                      std::vector<Tensor<1, dim>>& gradients, std::vector<double>& changes) {
  const std::vector<char> old = known;
  parallel_for(values.size(), [&](Index v) {
    if (old[v] != 0 || !mesh.owns(v))
      return;
    double total = 0;
    values[v] = changes[v] = 0;
    for (const Index other : mesh.neighbours(v))
      if (old[other] != 0) {
        const Tensor<1, dim> edge = mesh.offset(other, v);
        const double weight = 1 / edge.norm_square();
        total += weight;
        values[v] += weight * (values[other] + gradients[other] * edge);
        gradients[v] += weight * gradients[other];
        changes[v] += weight * changes[other];
      }
    if (total > 0) {
      known[v] = 1;
      values[v] /= total;
      gradients[v] /= total;
      changes[v] /= total;
    }
  });
  mesh.share().update_ghosts(known);
  mesh.share().update_ghosts(values);
  mesh.share().update_ghosts(gradients);
  mesh.share().update_ghosts(changes);
}

/// By central differences over a small part of the `sizes`.
template <int dim>
std::vector<double> divergences(const Mesh<dim>& mesh, const VectorFunction<dim>& velocity,
                                const std::vector<Point<dim>>& points,
                                const std::vector<double>& sizes, double time) {
  std::vector<double> result(points.size());
  std::array<std::vector<Point<dim>>, 2> ends = {points, points};
  for (int d = 0; d < dim; ++d) {
    parallel_for(points.size(), [&](std::size_t i) {
      for (const int k : {0, 1})
        ends[k][i] = within_bounds(
            mesh, points[i] + (k - 0.5) * 1e-3 * sizes[i] * Point<dim>::unit_vector(d));
    });
    const auto low = sample<dim>(velocity, ends[0], time);
    const auto high = sample<dim>(velocity, ends[1], time);
    parallel_for(points.size(), [&](std::size_t i) {
      if (const double span = mesh.periodicity().offset(ends[0][i], ends[1][i])[d]; span > 0)
        result[i] += (high[i][d] - low[i][d]) / span;
      if (d == 0 && mesh.is_axisymmetric())
        result[i] += (high[i][0] + low[i][0]) / (ends[1][i][0] + ends[0][i][0]);
    });
  }
  return result;
}

/// The paths of some vertices back through a step.
template <int dim>
struct Paths {
  std::vector<Point<dim>> feet;
  std::vector<double> sizes;
  std::vector<double> dilations{};  ///< The integrals of the divergence.
  double largest_speed = 0;

  void follow(const FieldScene<dim>& scene) {
    constexpr double most_substeps = 64;
    const Mesh<dim>& mesh = scene.field.mesh;
    const double start = scene.time - scene.taken.length;
    const Motion<dim> fluid{.velocity = scene.motion.velocity_in_bulk(),
                            .depends_on_time = scene.motion.depends_on_time};
    double cells_crossed = 0;
    for (const double share : {0.5, 1.0}) {
      const auto velocities =
          sample<dim>(fluid.velocity, feet, time_within(start, scene.time, share));
      largest_speed =
          std::max(largest_speed,
                   parallel_max(feet.size(), [&](std::size_t i) { return velocities[i].norm(); }));
      cells_crossed = std::max(cells_crossed, parallel_max(feet.size(), [&](std::size_t i) {
                                 return scene.taken.length * velocities[i].norm() / sizes[i];
                               }));
    }
    cells_crossed = mesh.team().max(cells_crossed);
    const int count =
        std::max({1, scene.taken.substeps,
                  static_cast<int>(std::min(most_substeps, std::ceil(cells_crossed / 4)))});
    for (int k = 0; k < count; ++k) {
      const double from = std::lerp(scene.time, start, static_cast<double>(k) / count);
      const double to = std::lerp(scene.time, start, (k + 1.0) / count);
      std::vector<Point<dim>> middles = feet;
      feet = Flow<dim>(mesh, fluid, from, to, 1).carry(std::move(feet));
      if (scene.motion.is_solenoidal)
        continue;
      parallel_for(feet.size(), [&](std::size_t i) { middles[i] += (feet[i] - middles[i]) / 2; });
      const std::vector<double> rates =
          divergences(mesh, fluid.velocity, middles, sizes, (from + to) / 2);
      parallel_for(feet.size(), [&](std::size_t i) { dilations[i] += (from - to) * rates[i]; });
    }
    parallel_for(feet.size(), [&](std::size_t i) { feet[i] = within_bounds(mesh, feet[i]); });
  }
};

}  // namespace

template <int dim>
BulkStore<dim>::BulkStore(const FieldPlan<dim>& plan) : firsts_{1} {
  for (const PlannedField<dim>& field : plan.fields) {
    firsts_.push_back(firsts_.back() + 2 * field.sides.size());
    is_transient_ |= !field.sides.empty() && !field.options.is_steady;
  }
  for (const Side side : {Side::inside, Side::outside})
    if (std::ranges::any_of(plan.fields,
                            [&](const PlannedField<dim>& field) { return field.lives_on(side); }))
      sides_.push_back(side);
}

template <int dim>
void BulkStore<dim>::carry(Sites<dim>& sites) {
  const Mesh<dim>& mesh = sites.mesh();
  const std::vector<char>& first = sites.reach(sides_.front());
  const std::vector<char>& second = sites.reach(sides_.back());
  std::vector<Index> vertices;
  Paths<dim> paths;
  for (Index v = 0; v < mesh.n_vertices(); ++v)
    if (mesh.owns(v) && (first[v] != 0 || second[v] != 0)) {
      vertices.push_back(v);
      paths.feet.push_back(mesh.point(v));
    }
  paths.sizes.resize(vertices.size());
  paths.dilations.resize(vertices.size());
  if (is_transient_ && sites.scene.motion.velocity) {
    parallel_for(vertices.size(),
                 [&](std::size_t i) { paths.sizes[i] = mesh.size_at(vertices[i]); });
    paths.follow(sites.scene);
  }

  const std::size_t width = firsts_.back();
  const std::vector<double> found = stored_.fetch(paths.feet);
  carried_.assign(mesh.n_vertices() * width, 0);
  parallel_for(vertices.size(), [&](std::size_t i) {
    const double thinning = std::exp(-paths.dilations[i]);
    for (std::size_t c = 1; c < width; ++c)
      carried_[vertices[i] * width + c] = thinning * found[i * width + c];
  });
  mesh.share().update_ghosts(carried_, width);
  largest_speed_ = mesh.team().max(paths.largest_speed);
}

template <int dim>
std::vector<double> BulkStore<dim>::carried(std::size_t column) const {
  std::vector<double> values(carried_.size() / firsts_.back());
  for (std::size_t v = 0; v < values.size(); ++v)
    values[v] = carried_[v * firsts_.back() + column];
  return values;
}

template <int dim>
void BulkStore<dim>::take(Sites<dim>& sites, std::size_t column, std::vector<char> known,
                          std::span<double> values, std::vector<double> changes) {
  constexpr int rings = 4;
  const Mesh<dim>& mesh = sites.mesh();
  mesh.share().update_ghosts(values);
  mesh.share().update_ghosts(changes);
  std::array<double, 2> sums{};
  for (Index v = 0; v < values.size(); ++v)
    if (known[v] != 0 && mesh.owns(v))
      sums = {sums[0] + values[v], sums[1] + 1};
  mesh.team().sum_each(sums);
  std::vector<Tensor<1, dim>> gradients = recovered_gradients(mesh, known, values);
  for (int ring = 0; ring < rings; ++ring)
    extend_by_a_ring(mesh, known, values, gradients, changes);
  for (Index v = 0; v < values.size(); ++v)
    if (known[v] == 0)
      values[v] = sums[0] / std::max(1.0, sums[1]);

  const detail::NodeMesh<dim>& nodes = *sites.cells.nodes();
  const std::size_t width = firsts_.back();
  taken_.resize(nodes.n_nodes(2) * width);
  const std::span<const double> phi = sites.scene.field.values;
  parallel_for(values.size(), [&](Index a) {
    const std::span<const Index> all = mesh.neighbours(a);
    auto later = std::ranges::upper_bound(all, a);
    nodes.for_nodes_of(a, 2, [&](Index node) {
      const Index b = node == a ? a : *later++;
      double* const own = &taken_[node * width];
      own[0] = (phi[a] + phi[b]) / 2;
      own[column] =
          (values[a] + values[b]) / 2 + (gradients[a] - gradients[b]) * mesh.offset(a, b) / 8;
      own[column + 1] = (changes[a] + changes[b]) / 2;
    });
  });
}

template <int dim>
void BulkStore<dim>::close(Sites<dim>& sites) {
  stored_ = {sites.cells.nodes(), 2, static_cast<int>(firsts_.back()), std::exchange(taken_, {})};
  carried_ = {};
}

template <int dim>
void BulkStore<dim>::archive(const Archive& archive) {
  stored_.archive(archive);
  if (stored_.empty() || stored_.n_components() != static_cast<int>(firsts_.back()))
    throw InputError("its fields in the bulk are not those of the problem");
}

template class BulkStore<2>;
template class BulkStore<3>;

}  // namespace isofront
