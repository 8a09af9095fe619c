// The calls from arrays to arrays.
#include <isofront/distance/arrival_time.h>
#include <isofront/distance/extension.h>
#include <isofront/distance/redistance.h>

#include "base/input_errors.h"
#include "python/bindings.h"
#include "python/calls.h"
#include "python/frames.h"
#include "python/user_mesh.h"

namespace isofront::python {
namespace {

/// Nothing, the same numbers everywhere, values at the caller's points, or a function.
class Given {
 public:
  Given(const py::object& object, const Raised& raised) {
    if (py::isinstance<py::tuple>(object))
      constant_ = object.cast<std::vector<double>>();
    else if (py::isinstance<py::array>(object))
      values_ = values_of(object.cast<Doubles>());
    else if (!object.is_none())
      callback_.emplace(object, raised);
  }

  bool depends_on_time() const { return callback_.has_value(); }

  template <typename AnyMesh, int dim = AnyMesh::spacedim>
  ScalarFunction<dim> scalar(const AnyMesh& mesh) const {
    if (callback_)
      return [this](std::span<const Point<dim>> points, double time, std::span<double> values) {
        std::ranges::copy(called(points, time, 1), values.begin());
      };
    if (!constant_.empty())
      return [this](auto, double, std::span<double> values) {
        std::ranges::fill(values, constant_[0]);
      };
    return values_ ? mesh.function(*values_) : nullptr;
  }

  template <int dim>
  VectorFunction<dim> vector(const UserMesh<dim>& mesh) const {
    if (values_)
      return mesh.field(*values_, dim).vector_function();
    if (!callback_ && constant_.empty())
      return nullptr;
    return
        [this](std::span<const Point<dim>> points, double time, std::span<Tensor<1, dim>> values) {
          const std::vector<double> all = callback_ ? called(points, time, dim) : constant_;
          for (std::size_t i = 0; i < points.size(); ++i)
            for (int d = 0; d < dim; ++d)
              values[i][d] = all.at(callback_ ? i * dim + d : d);
        };
  }

 private:
  template <int dim>
  std::vector<double> called(std::span<const Point<dim>> points, double time,
                             std::size_t width) const {
    std::vector<double> values = callback_.value()(points, time);
    if (values.size() != points.size() * width)
      throw InputError(message("a function must give ", width, " values for each point"));
    for (std::size_t i = 0; i < values.size(); ++i)
      if (!std::isfinite(values[i]))
        throw RunError(describe_fault("a function", values[i], points[i / width], time));
    return values;
  }

  std::vector<double> constant_;
  std::optional<std::vector<double>> values_;
  std::optional<Callback> callback_;
};

template <typename AnyMesh>
AnyMesh user_mesh(const Doubles& points, const std::vector<Integers>& cells) {
  std::vector<CellBlock> blocks;
  for (const Integers& block : cells) {
    if (block.ndim() != 2 || block.shape(1) < 3)
      throw InputError("cells must have the shape (n, vertices of a cell)");
    blocks.push_back(
        {{block.data(), block.data() + block.size()}, static_cast<std::size_t>(block.shape(1))});
  }
  auto places = points_of<AnyMesh::spacedim>(points);
  const py::gil_scoped_release release;
  return {std::move(places), blocks};
}

/// Returns what `work(phi at the vertices)` gives.
template <int dim, typename Work>
auto computed(const UserMesh<dim>& user, const Doubles& phi, const Work& work,
              const Raised& raised = std::make_shared<std::exception_ptr>()) {
  const std::vector<double> values = user.taken(values_of(phi));
  std::optional<decltype(work(values))> result;
  interruptible(raised, [&] { result.emplace(work(values)); });
  return std::move(result).value();
}

template <int dim>
Front<dim> some_front(const Mesh<dim>& mesh, const std::vector<double>& phi) {
  Front<dim> front = extract_front(mesh, phi);
  if (front.empty())
    throw NoFrontError("there is no front: phi does not change its sign");
  return front;
}

template <int dim>
Doubles signed_distance(const UserMesh<dim>& user, const Doubles& phi) {
  return array_of(computed(user, phi, [&](const std::vector<double>& values) {
    some_front(user.mesh(), values);
    return user.returned(redistance(user.mesh(), values));
  }));
}

template <int dim>
py::dict front_arrays(const UserMesh<dim>& user, const Doubles& phi) {
  return arrays_of(computed(user, phi, [&](const std::vector<double>& values) {
    const Front<dim> front = extract_front(user.mesh(), values);
    const Curvatures bends = curvatures(user.mesh(), values, front);
    FrontFrame frame{front, {{"kappa", bends.kappa}}};
    if (dim == 3)
      frame.fields.push_back({"gauss", bends.gauss});
    return frame;
  }));
}

template <int dim>
Doubles curvature(const UserMesh<dim>& user, const Doubles& phi) {
  return array_of(computed(user, phi, [&](const std::vector<double>& values) {
    const Front<dim> front = some_front(user.mesh(), values);
    return user.returned(
        extend<dim>(user.mesh(), values, front, curvatures(user.mesh(), values, front).kappa));
  }));
}

/// The `columns` have values at the caller's points, or at those of the front.
template <int dim>
std::vector<std::vector<double>> extended(const UserMesh<dim>& user, const Doubles& phi,
                                          const std::vector<Doubles>& columns, bool are_on_front) {
  std::vector<std::vector<double>> all(columns.size());
  std::ranges::transform(columns, all.begin(), values_of);
  return computed(user, phi, [&](const std::vector<double>& values) {
    const Front<dim> front = some_front(user.mesh(), values);
    for (std::vector<double>& column : all) {
      if (are_on_front && column.size() != front.points.size())
        throw InputError(message("there are ", column.size(), " values for ", front.points.size(),
                                 " points of the front"));
      column = user.returned(extend<dim>(user.mesh(), values, front,
                                         are_on_front ? column : user.field(column, 1).on(front)));
    }
    return std::move(all);
  });
}

template <int dim>
py::dict fitted_arrays(const UserMesh<dim>& user, const Doubles& phi) {
  const Mesh<dim> fitted = computed(user, phi, [&](const std::vector<double>& values) {
    return fitted_mesh(user.mesh(), values, extract_front(user.mesh(), values));
  });
  return arrays_of(MeshFrame{&fitted, {}});
}

template <int dim>
py::tuple advected(const UserMesh<dim>& user, const Doubles& phi, const py::object& velocity,
                   const py::object& speed, double curvature_weight, double start, double end) {
  const Raised raised = std::make_shared<std::exception_ptr>();
  const Given flow(velocity, raised);
  const Given growth(speed, raised);
  std::vector<std::string> warnings;
  const auto work = [&](const std::vector<double>& values) {
    Problem<dim> problem{.time = {.end = end, .start = start}};
    Motion<dim>& motion = problem.motion;
    motion = {flow.vector(user), growth.scalar(user),
              flow.depends_on_time() || growth.depends_on_time()};
    if (curvature_weight > 0) {
      const auto law = [curvature_weight, rest = std::exchange(motion.normal_speed, nullptr)](
                           std::span<const FrontState<dim>> states, double time,
                           std::span<double> speeds) {
        std::vector<Point<dim>> points(states.size());
        std::ranges::transform(states, points.begin(), &FrontState<dim>::point);
        if (rest)
          rest(points, time, speeds);
        for (std::size_t i = 0; i < states.size(); ++i)
          speeds[i] = (rest ? speeds[i] : 0) - curvature_weight * states[i].kappa;
      };
      motion.speed_law = {.function = law, .uses_kappa = true};
    }
    if (motion.has_only_velocity())
      problem.level_set = {.narrow_band = false, .redistancing = Redistancing::never};
    Simulation<dim> simulation(user.mesh(), values, problem);
    simulation.run();
    warnings = simulation.warnings();
    return user.returned(motion.has_only_velocity() ? simulation.phi()
                                                    : redistance(user.mesh(), simulation.phi()));
  };
  const Doubles moved = array_of(computed(user, phi, work, raised));
  return py::make_tuple(moved, texts_of(warnings));
}

template <typename AnyMesh>
Doubles arrival(const AnyMesh& user, const Doubles& sources, const py::object& front,
                const py::object& speed) {
  constexpr int dim = AnyMesh::spacedim;
  const Raised raised = std::make_shared<std::exception_ptr>();
  const Given start(front, raised);
  const Given pace(speed, raised);
  ArrivalProblem<dim> problem;
  for (const Point<dim>& point : points_of<dim>(sources))
    problem.source_points.push_back({point});
  std::vector<double> times;
  interruptible(raised, [&] {
    problem.speed = pace.scalar(user);
    problem.source_front = start.scalar(user);
    const ArrivalTimes<dim> found = arrival_times(user.mesh(), problem);
    times = user.returned(found.times);
    const std::vector<double> reached = user.returned({found.reached.begin(), found.reached.end()});
    for (std::size_t p = 0; p < times.size(); ++p)
      times[p] = reached[p] > 1 - 1e-6 ? times[p] : HUGE_VAL;
  });
  return array_of(times);
}

template <int dim>
void bind_mesh(py::module_& module, const char* name) {
  py::class_<UserMesh<dim>>(module, name)
      .def(py::init(&user_mesh<UserMesh<dim>>))
      .def("signed_distance", signed_distance<dim>)
      .def("front", front_arrays<dim>)
      .def("curvature", curvature<dim>)
      .def("extend",
           [](const UserMesh<dim>& user, const Doubles& phi, const std::vector<Doubles>& columns,
              bool are_on_front) {
             py::list results;
             for (const std::vector<double>& column : extended(user, phi, columns, are_on_front))
               results.append(array_of(column));
             return results;
           })
      .def("fitted_mesh", fitted_arrays<dim>)
      .def("advect", advected<dim>)
      .def("arrival_time", arrival<UserMesh<dim>>);
}

}  // namespace

void bind_operations(py::module_& module) {
  bind_mesh<2>(module, "Plane");
  bind_mesh<3>(module, "Solid");
  py::class_<UserSurface>(module, "Surface")
      .def(py::init(&user_mesh<UserSurface>))
      .def("arrival_time", arrival<UserSurface>);
}

}  // namespace isofront::python
