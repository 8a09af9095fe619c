"""All that a parameter file describes: cases, runs and studies."""
import csv
import html
import math
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from . import _core
from ._inputs import numbers, warn
from ._settings import FileName, Functions, Settings, core_settings, path_of, text_of
from ._types import Array, Front, InputError, Mesh


def _inline(page: str) -> str:
    return (f'<iframe sandbox="allow-scripts" srcdoc="{html.escape(page)}" '
            'style="width: 100%; height: 800px; border: none"></iframe>')


class Case:
    """A case at time 0, to be stepped by the caller.

    `source` is a parameter file, or settings such as {"Time/End": 0.5}; `changes` override it. A
    formula may be a function f(x) or f(x, t) of points with the shape (n, dim). Formulas may also
    use the `functions` by name. Only f(x, t) may change between steps.

    It writes no file unless it has an `output` directory, which it fills as the program does.
    There it can `resume`; without one, it can go on from a `checkpoint` file. The arrays that it
    gives are copies, which later steps leave as they are.
    """

    def __init__(self, source: FileName | Settings, changes: Settings | None = None, *,
                 functions: Functions | None = None, output: FileName | None = None,
                 resume: bool = False, checkpoint: FileName | None = None) -> None:
        self._core: _core.Case | None = _core.Case(
            core_settings(source, changes, functions, output), bool(resume),
            None if checkpoint is None else path_of(checkpoint, "checkpoint"))
        self._rows: list[dict[str, float | None]] = []
        self._warnings: list[str] = []
        self._read_state()

    def _open(self) -> _core.Case:
        if self._core is None:
            raise InputError("the case is closed")
        return self._core

    def _read_state(self) -> None:
        self._state = state = self._open().state()
        if not self._rows or (state["has_steps"] and state["row"] != self._rows[-1]):
            self._rows.append(state["row"])
        new = [text for text in dict.fromkeys(state["warnings"]) if text not in self._warnings]
        self._warnings += new
        warn(new)

    def step(self, until: float = math.inf) -> None:
        """Takes one step, which does not pass `until`."""
        limit = numbers(until, "until", must_be_finite=False)
        if limit.ndim > 0:
            raise InputError("until must be one number")
        core = self._open()
        try:
            core.step(float(limit))
        finally:
            self._read_state()  # Ctrl-C may come after the step has been taken.

    def advance_to(self, time: float) -> None:
        """Takes steps until it has reached `time`, or is finished. Ctrl-C stops between them."""
        if np.ndim(time) > 0 or np.isnan(numbers(time, "time", must_be_finite=False)):
            raise InputError("time must be one number")
        while not self.is_finished and self.time < time:
            self.step(time)

    def run(self) -> None:
        """Takes steps until it is finished."""
        self.advance_to(math.inf)

    @property
    def time(self) -> float:
        """The present one."""
        return float(self._state["time"])

    @property
    def end(self) -> float:
        """The time at which it finishes, unless it stops before."""
        return float(self._state["end"])

    @property
    def is_finished(self) -> bool:
        """Whether it has reached its end, or met its condition to stop."""
        return bool(self._state["is_finished"])

    @property
    def directory(self) -> Path | None:
        """That of the output, if there is one."""
        directory: Path | None = self._state["directory"]
        return directory

    @property
    def front(self) -> Front:
        """The present one, with the arrays of the program's frames."""
        return Front(**self._open().front())

    @property
    def mesh(self) -> Mesh:
        """The present one, with phi and the fields in the bulk."""
        return Mesh(**self._open().mesh())

    @property
    def statistics(self) -> dict[str, Array]:
        """The columns of statistics.csv since it started or resumed; NaN for an empty entry."""
        return {name: np.array([row.get(name) for row in self._rows], np.float64)
                for name in self._rows[-1]}

    @property
    def summary(self) -> dict[str, float | None]:
        """The present figures, as in summary.json."""
        return dict(self._state["summary"])

    @property
    def warnings(self) -> list[str]:
        """All so far. Each has also been issued as a RunWarning."""
        return list(self._warnings)

    def save(self, checkpoint: FileName) -> None:
        """Writes a file from which a case with the same settings can go on, to the bit."""
        self._open().save(path_of(checkpoint, "checkpoint"))

    def plot(self, name: str | None = None, axes: Any = None) -> Any:
        """Draws the front with matplotlib, in 2D on its mesh, and returns the axes.

        `name` is a field of the mesh or of the front, by which to colour that.
        """
        mesh, front = self.mesh, self.front
        is_of_mesh = name in mesh.fields
        if is_of_mesh or mesh.points.shape[1] == 2:
            axes = mesh.plot(name if is_of_mesh else None, axes)
        return front.plot(None if is_of_mesh else name, axes)

    def report(self) -> str:
        """The page report.html, up to now. A notebook shows it for a case with an output."""
        if self.directory is None:
            raise InputError("a report needs an output directory")
        if self._core:
            self._core.pause()
        if not (page := self.directory / "report.html").exists():
            raise InputError("there is no report; see Output/Report")
        return page.read_text(encoding="utf-8")

    def close(self) -> None:
        """Frees it. One that is not finished leaves a checkpoint in its output directory."""
        core, self._core = self._core, None
        if core:
            core.pause()

    def __enter__(self) -> "Case":
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Case at t = {self.time:g} of {self.end:g}>"

    def _repr_html_(self) -> str | None:
        try:
            return _inline(self.report())
        except InputError:
            return None


def run(source: FileName | Settings, changes: Settings | None = None, *,
        functions: Functions | None = None, output: FileName | None = None,
        resume: bool = False) -> Case:
    """Runs a Case to its end, and returns it. Ctrl-C leaves a checkpoint in the `output`."""
    case = Case(source, changes, functions=functions, output=output, resume=resume)
    try:
        case.run()
    except BaseException:
        case.close()
        raise
    return case


@dataclass(repr=False)
class Study:
    """The columns of study.csv as `table`, also as study["h"], and the page of its `report`."""
    table: dict[str, Any]
    report: str

    def __getitem__(self, column: str) -> Any:
        return self.table[column]

    def __repr__(self) -> str:
        return f"<Study with the columns {list(self.table)}>"

    def _repr_html_(self) -> str:
        return _inline(self.report)


def _column(entries: Sequence[str]) -> Any:
    try:
        return np.array([entry or "nan" for entry in entries], np.float64)
    except ValueError:
        return np.array(entries)


def study(source: FileName | Settings, changes: Settings | None = None, *, levels: int,
          vary: Mapping[str, Sequence[Any]] | None = None, functions: Functions | None = None,
          output: FileName | None = None, resume: bool = False) -> Study:
    """Runs a Case on some `levels`, each with half the cells and steps of the one before.

    It does so for each of the values that `vary` lists for a parameter. Without an `output`, it
    works in a temporary directory.
    """
    if not isinstance(levels, (int, np.integer)) or not 1 <= levels <= 12:
        raise InputError("levels must be a whole number from 1 to 12")
    variations = []
    for path, values in (vary or {}).items():
        if not isinstance(values, (list, tuple, range, np.ndarray)) or len(values) == 0:
            raise InputError(f"vary: {path} needs a list of values")
        variations.append(f"{path}={'|'.join(text_of(value, path) for value in values)}")
    settings = core_settings(source, changes, functions, output)
    with tempfile.TemporaryDirectory() as scratch:
        directory = settings.directory() or Path(scratch)
        if not settings.directory():
            settings.set_directory(directory)
        remarks = _core.study(settings, int(levels), variations, bool(resume)).splitlines()
        warn(line.removeprefix("warning: ") for line in dict.fromkeys(remarks)
             if line.startswith("warning: "))
        with open(directory / "study.csv", newline="", encoding="utf-8") as file:
            table = {name: _column(entries) for name, *entries in zip(*csv.reader(file))}
        return Study(table, (directory / "report.html").read_text(encoding="utf-8"))
