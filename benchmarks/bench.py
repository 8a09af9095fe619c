"""What the comparisons share: running isofront and its peers, and showing the results."""
import csv
import json
import os
import re
import shutil
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt  # type: ignore[import]

ROOT = Path(__file__).resolve().parent.parent
Settings = dict[str, object]
Curve = list[tuple[float, float]]


@dataclass
class Run:
    folder: Path
    summary: dict[str, Any]
    seconds: float
    """Of the whole process, with its start and its output."""

    def column(self, name: str) -> list[float]:
        with open(self.folder / "statistics.csv", newline="") as stream:
            return [float(row[name]) for row in csv.DictReader(stream)]

    def stages(self, *names: str) -> float:
        return float(sum(self.summary["seconds"][name] for name in names))


@dataclass
class Bench:
    build: Path
    scratch: Path

    def isofront(self, case: str, settings: Settings, threads: int = 1, processes: int = 1) -> Run:
        """An empty case has only the settings. The next run replaces the results."""
        folder, empty = self.scratch / "results", self.scratch / "empty.prm"
        shutil.rmtree(folder, ignore_errors=True)
        empty.write_text("# All is set on the command line.\n")
        file = ROOT / "prm" / case if case else empty
        command = [str(ROOT / "tests/parallel/launch"), str(processes)] if processes > 1 else []
        command += [str(self.build / "isofront"), str(file), "--quiet", "--threads", str(threads)]
        for name, value in settings.items():
            command += ["--set", f"{name}={value}"]
        start = time.perf_counter()
        subprocess.run([*command, "--output", str(folder)], check=True)
        seconds = time.perf_counter() - start
        return Run(folder, json.loads((folder / "summary.json").read_text()), seconds)

    def figures(self, *command: object) -> dict[str, float]:
        """Runs a program, and reads its lines of a name and a number."""
        environment = dict(os.environ, FF_LOADPATH="/usr/lib/freefem++", OMP_NUM_THREADS="1")
        printed = subprocess.run([str(word) for word in command], cwd=self.scratch, env=environment,
                                 stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True,
                                 check=True).stdout
        return {name: float(value)
                for name, value in re.findall(r"^([a-z]+) ([-+.e\d]+)$", printed, re.MULTILINE)}

    def freefem(self, script: str, *arguments: object, dim: int = 2) -> dict[str, float]:
        return self.figures("FreeFem++-nw", "-v", 0, "-ns", ROOT / "benchmarks/peers" / script,
                            f"-DDIM={dim}", *arguments)

    def unit_box(self, dim: int, cells: int) -> Path:
        """An unstructured mesh, in a format that all programs read."""
        file = self.scratch / f"box-{dim}-{cells}.msh"
        shape = ROOT / "meshes" / ("square.geo" if dim == 2 else "cube.geo")
        geometry = file.with_suffix(".geo")
        geometry.write_text(f"{shape.read_text()}Mesh.MeshSizeMax = 1 / {cells};\n")
        self.figures("gmsh", f"-{dim}", geometry, "-format", "msh22", "-o", file)
        return file

    def plot(self, name: str, title: str, error: str, curves: dict[str, Curve],
             levels: dict[str, float] | None = None) -> None:
        """Each curve has pairs of seconds and an error. Levels are errors without a time."""
        figure, axes = plt.subplots(figsize=(4.2, 3.2), layout="constrained")
        for label, points in curves.items():
            axes.loglog(*zip(*points), "o-", label=label)
        for (label, level), style in zip((levels or {}).items(), ("--", ":")):
            axes.axhline(level, color="0.4", linestyle=style, label=label)
        axes.set(title=title, xlabel="seconds on one thread", ylabel=error)
        axes.grid(color="0.9", which="both")
        axes.legend(fontsize="small")
        file = self.build / "plots" / f"{name}.png"
        file.parent.mkdir(exist_ok=True)
        figure.savefig(file, dpi=90)
        print(f"\nThe plot is {file}")


def print_head(*titles: str) -> None:
    print_row(*titles)
    print("|---" * len(titles) + "|")


def print_row(*cells: object) -> None:
    texts = [f"{c:.3g}" if isinstance(c, float) else str(c) for c in cells]
    print("| " + " | ".join(texts) + " |", flush=True)
