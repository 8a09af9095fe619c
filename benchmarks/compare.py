"""Runs benchmarks by name, and prints their tables as Markdown: compare.py BUILD NAME..."""
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Callable

import deformations
import distances
import fields
import motions
import scaling
import surfaces
from bench import Bench, print_head, print_row


def adapting(bench: Bench) -> None:
    print_head("", "Triangles of a mesh", "Thousand triangles a second")
    ours = bench.figures(bench.build / "isofront_benchmarks", "adapt")
    for name, figures in (("FreeFEM", bench.freefem("adapt.edp")), ("isofront", ours)):
        print_row(name, round(figures["triangles"] / 10),
                  round(figures["triangles"] / figures["seconds"] / 1e3))


def in_library(name: str) -> Callable[[Bench], object]:
    return lambda bench: subprocess.run([bench.build / "isofront_benchmarks", name], check=True)


BENCHMARKS: dict[str, Callable[[Bench], object]] = {
    "vortex": deformations.vortex,
    "enright": deformations.enright,
    "growth": motions.growth,
    "curvature": motions.curvature,
    "distance": distances.on_same_mesh,
    "grid-distance": distances.to_same_error,
    "adapt": adapting,
    "surfaces": surfaces.start,
    **{name: in_library(name) for name in ("kernels", "band", "marching", "memory", "own-vector")},
    "fields": fields.cost,
    "threads": scaling.threads,
    "front-size": scaling.front_size,
    "processes": scaling.processes,
}


def main(build: str, names: list[str]) -> None:
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"There is no benchmark {min(unknown)}. Choose from: {', '.join(BENCHMARKS)}")
    for name in names or BENCHMARKS:
        print(f"\n## {name}\n", flush=True)
        with tempfile.TemporaryDirectory() as scratch:
            BENCHMARKS[name](Bench(Path(build).resolve(), Path(scratch)))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
