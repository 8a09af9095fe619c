import html
import json
import os
import runpy
import signal
import threading
import time
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

import isofront

ROOT = Path(__file__).parents[2]
DISC = {"Mesh/Box": "-1, -1 : 1, 1", "Mesh/Cell size": 0.25, "Adaptivity/Finest cell size": 0.04,
        "Level set/Initial function": "hypot(x, y) - 0.4", "Motion/Normal speed": 1,
        "Time/End": 0.2}
BALL = {**DISC, "Mesh/Box": "-1, -1, -1 : 1, 1, 1", "Adaptivity/Finest cell size": 0.12,
        "Level set/Initial function": lambda x: np.linalg.norm(x, axis=1) - 0.4}
ENDLESS = {**DISC, "Motion/Normal speed": 0, "Motion/Velocity": "-y; x", "Time/End": 1e6}


def radii(case, centre=0):
    return np.linalg.norm(case.front.points - centre, axis=1)


def test_a_run_writes_nothing_unless_asked_and_then_what_it_returns():
    file, shorter = ROOT / "prm/quickstart.prm", {"Time": {"End": 0.05}}
    plain = isofront.run(file, shorter)
    assert not os.listdir()
    written = isofront.run(file, shorter, output="out")
    table = np.genfromtxt("out/statistics.csv", delimiter=",", names=True)
    assert list(plain.statistics) == list(table.dtype.names)
    for column in ("time", "volume", "mass"):
        assert plain.statistics[column] == pytest.approx(table[column], rel=1e-14)
    assert json.loads(Path("out/summary.json").read_text())["status"] == "finished"
    assert html.escape(written.report()) in written._repr_html_()
    assert plain._repr_html_() is None
    assert isofront.run(file, shorter, output="out").is_finished


@pytest.mark.parametrize("settings", [DISC, BALL], ids=["2D", "3D"])
def test_formulas_may_be_functions(settings):
    dim = settings["Mesh/Box"].count(",") // 2 + 1
    way = np.eye(dim)[1]
    case = isofront.run({**settings, "Motion/Normal speed": lambda x, t: 10 * t,
                         "Motion/Velocity": lambda x: np.tile(way, (len(x), 1))})
    assert abs(radii(case, 0.2 * way) - 0.6).max() < (1e-4 if dim == 2 else 3e-3)


def test_formulas_may_use_functions_by_name():
    written = isofront.run(DISC, {"Motion/Normal speed": "(1 + x) * (1 - 0.1 * kappa)",
                                  "Motion/Velocity": "-y; x"})
    named = isofront.run(DISC, {"Motion/Normal speed": "F * (1 - 0.1 * kappa)",
                                "Motion/Velocity": "u"},
                         functions={"F": lambda x: 1 + x[:, 0], "u": lambda x: (-x[:, 1], x[:, 0])})
    assert named.summary["volume"] == pytest.approx(written.summary["volume"], rel=1e-12)


@pytest.mark.parametrize("scheme", ["high order", "upwind"])
def test_a_function_may_change_between_steps(scheme):
    speed = 0
    case = isofront.Case(DISC, {"Motion/Normal speed": lambda x, t: speed,
                                "Level set/Scheme": scheme})
    first = case.front.points
    kept = first.copy()
    for speed in (2, -1, 0, 1):
        case.advance_to(case.time + 0.05)
    assert radii(case).mean() == pytest.approx(0.5, abs=4e-3 if scheme == "upwind" else 1e-4)
    assert (first == kept).all()


def test_fields_groups_and_periodic_sides_come_as_arrays():
    case = isofront.run(DISC, {
        "Mesh/Periodic": "x", "Level set/Initial function": "hypot(1 - abs(x), y) - 0.4",
        "Fields/Field c": {"Domain": "both", "Initial value": 3, "Diffusivity": 1},
        "Time/End": 0.02})
    mesh = case.mesh
    assert mesh["c"] == pytest.approx(3)
    assert np.ptp(mesh.points[mesh.cells], axis=1).max() < 0.6
    assert (mesh.points[mesh.faces["top"], 1] == 1).all()
    assert np.ptp(case.front.points[case.front.cells], axis=1).max() < 0.1
    with pytest.raises(KeyError, match="phi"):
        mesh["d"]


def test_arrival_times_and_phases_are_cases_too():
    arrival = isofront.run({"Problem": "arrival time", "Mesh/Box": "0, 0 : 1, 1",
                            "Arrival time/Source points": [[0.5, 0.5]],
                            "Arrival time/Speed": lambda x: 2})
    mesh = arrival.mesh
    assert mesh["T"] == pytest.approx(np.linalg.norm(mesh.points - 0.5, axis=1) / 2, abs=1e-4)
    assert len(arrival.statistics["T_max"]) == 1
    phases = isofront.Case(ROOT / "prm/phases/t-junction.prm")
    phases.step()
    assert len(phases.front.cells) > 10 and len(phases.mesh.cells) > 100


def test_it_resumes_to_the_bit():
    frames = {"Output/Interval": 0.1}
    whole = isofront.run(DISC, frames)
    with isofront.Case(DISC, frames, output="out") as half:
        half.advance_to(0.1)
        half.save("half.bin")
        assert "interrupted" in half.report()
    again = isofront.Case(DISC, frames, checkpoint="half.bin")
    again.run()
    for resumed in (again, isofront.run(DISC, frames, output="out", resume=True)):
        assert resumed.statistics["time"][0] == 0.1
        assert (resumed.mesh["phi"] == whole.mesh["phi"]).all()


def test_a_study_gives_its_table():
    exact = {"Exact solution/Level set": lambda x, t: np.hypot(*x.T) - 0.4 - t}
    study = isofront.study(DISC, exact, levels=2,
                           vary={"Level set/Scheme": ["upwind", "high order"]})
    assert list(study["Level set/Scheme"]) == ["upwind"] * 2 + ["high order"] * 2
    errors = study["front_error_mean"]
    assert errors[0] / errors[1] == pytest.approx(2, abs=0.4) and errors[3] < errors[1] / 20
    assert "<iframe" in study._repr_html_() and not os.listdir()


def test_warnings_are_pythons():
    with pytest.warns(isofront.RunWarning, match="cut short") as record:
        case = isofront.run(DISC, {"Time/Fixed step": 0.03})
    assert [str(warning.message) for warning in record] == case.warnings
    assert record[0].filename == __file__


@pytest.mark.parametrize("changes, cause", [
    ({"Time/Ned": 1}, "Time/End"),
    ({"Time/End": object()}, "neither a number"),
    ({"Time/End": float("nan")}, "Time/End"),
    ({"Time/End": "\ud800"}, "neither a number"),
    ({"Time/End": lambda x: 1}, "Time/End"),
    ({"Mesh/Box": None, "Mesh/File": "missing.msh"}, "missing.msh"),
    ({"Motion/Normal speed": lambda x, t: x}, "Normal speed.*one value"),
    ({"Motion/Normal speed": lambda x, t: x[0]}, "Normal speed.*shape"),
    ({"Motion/Normal speed": lambda x, t: None}, "real numbers"),
    ({"Motion/Normal speed": lambda x, t: np.nan}, "not a number"),
    ({"Motion/Normal speed": lambda x, y, t: 1}, "must take"),
    ({"Motion/Normal speed": lambda x: isofront.Case(DISC).time}, "cannot use a case"),
])
def test_mistakes_are_value_errors(changes, cause):
    with pytest.raises(ValueError, match=cause):
        isofront.run(DISC, changes)


@pytest.mark.parametrize("output", [None, "out"])
def test_a_functions_exception_ends_the_case(output):
    def speed(x, t):
        if t > 0.1:
            raise LookupError("mine")
        return 1

    case = isofront.Case(DISC, {"Motion/Normal speed": speed}, output=output)
    with pytest.raises(LookupError, match="mine"):
        case.run()
    with pytest.raises(ValueError, match="after a failure"):
        case.step()
    with pytest.raises(LookupError):
        isofront.study(DISC, {"Motion/Normal speed": speed}, levels=2)
    with pytest.raises(isofront.RunError, match="not a number"):
        isofront.run(DISC, {"Motion/Normal speed": "sqrt(0.1 - t)"}, output=output)


def interrupt_soon():
    """From a thread, which runs only if the lock is released."""
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()


@pytest.mark.filterwarnings("ignore:.*the run is slow")
def test_ctrl_c_stops_a_case_that_can_go_on():
    case = isofront.Case(ENDLESS)
    interrupt_soon()
    with pytest.raises(KeyboardInterrupt):
        case.run()
    case.step()
    assert 0 < case.time < case.end


def test_ctrl_c_stops_a_study_and_a_single_call(square):
    points, cells = square
    phi = np.linalg.norm(points - 0.5, axis=1) - 0.3
    turn = (points - 0.5) @ [[0, 1], [-1, 0]]
    for work in (lambda: isofront.study(ENDLESS, levels=2),
                 lambda: isofront.advect(points, cells, phi, turn, 1e6)):
        interrupt_soon()
        with pytest.raises(KeyboardInterrupt):
            work()
            time.sleep(1)


def test_cases_in_several_threads_give_their_own_results():
    found = {}

    def grow(speed):
        found[speed] = radii(isofront.run(DISC, {"Motion/Normal speed": lambda x: speed})).mean()

    threads = [threading.Thread(target=grow, args=[speed]) for speed in (0.5, 1, 1.5)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert found == pytest.approx({0.5: 0.5, 1: 0.6, 1.5: 0.7}, abs=1e-4)


@pytest.mark.parametrize("settings", [DISC, BALL], ids=["2D", "3D"])
def test_plots_span_the_front(settings):
    case = isofront.Case(settings)
    for name in (None, "kappa", "normal", "phi"):
        axes = case.plot(name)
        axes.figure.canvas.draw()
        assert axes.get_xlim()[0] < -0.39 and axes.get_xlim()[1] > 0.39
        assert len(axes.figure.axes) == (2 if name else 1)
        plt.close(axes.figure)


def test_the_example_of_the_manual():
    area = runpy.run_path(str(ROOT / "examples/hele_shaw.py"))["area"]
    assert area[-1] / area[0] == pytest.approx(np.exp(0.5), rel=2e-3)
