"""How time and memory follow the threads, the processes and the size of the front."""
import os
from concurrent.futures import ThreadPoolExecutor

from bench import Bench, Run, Settings, print_head, print_row

NO_OUTPUT: Settings = {"Output/Interval": 0, "Output/Report": "false"}
START_UP: Settings = {"Adaptivity/Finest cell size": 0, "Time/End": 0}


def peak_bytes(run: Run) -> float:
    return float(run.summary["processes"]["peak_bytes"])


def fastest(runs: list[Run]) -> Run:
    return min(runs, key=lambda run: run.seconds)


def seconds_side_by_side(bench: Bench, case: str, settings: Settings) -> float:
    """Of two runs at once, with a thread each."""
    twin = Bench(bench.build, bench.scratch / "twin")
    twin.scratch.mkdir(exist_ok=True)
    with ThreadPoolExecutor(2) as pool:
        runs = [pool.submit(each.isofront, case, settings) for each in (bench, twin)]
    return sum(run.result().seconds for run in runs) / 2


def threads(bench: Bench) -> None:
    """The counts take turns, so that a slow spell of the machine does not fall on one of them."""
    drop: Settings = {"Adaptivity/Finest cell size": 1 / 96, "Time/End": 0.2}
    cases: dict[str, Settings] = {"quickstart-3d": drop, "enright": {}, "single-vortex": {},
                                  "contact-hole": {"Time/End": 0.1}}
    print_head("Case", "Seconds on one thread", "On two", "Ratio", "The machine's limit")
    for name, own_settings in cases.items():
        case, settings = f"{name}.prm", {**own_settings, **NO_OUTPUT}
        runs = [bench.isofront(case, settings, threads=count) for count in (1, 2, 1, 2)]
        one, two = fastest(runs[::2]).seconds, fastest(runs[1::2]).seconds
        limit = 2 * one / seconds_side_by_side(bench, case, settings)
        print_row(f"`{name}`", one, two, one / two, limit)


def front_size(bench: Bench) -> None:
    """A ball grows by some cells. Memory is counted from that of a run without refinement."""
    print_head("", "Radius", "Vertices", "Seconds a step", "Ratio", "Memory, MB", "Ratio")
    for dim, finest, small in ((2, 1 / 10_000, 0.04), (3, 1 / 64, 0.12)):
        first: list[float] = []
        for radius in (small, small * 10**(1 / (dim - 1))):
            square = " + ".join(f"({name} - 0.5)^2" for name in "xyz"[:dim])
            settings = {
                "Mesh/File": bench.unit_box(dim, 16), "Adaptivity/Finest cell size": finest,
                "Level set/Initial function": f"sqrt({square}) - {radius}",
                "Level set/Redistancing": "never",  # So the stencils move it.
                "Motion/Normal speed": 1, "Time/End": 6 * finest, **NO_OUTPUT}
            run = fastest([bench.isofront("", settings) for _ in range(2)])
            seconds = run.stages("move", "band", "adapt", "redistance") / run.summary["step"]
            memory = peak_bytes(run) - peak_bytes(bench.isofront("", {**settings, **START_UP}))
            first = first or [seconds, memory]
            print_row(f"{dim}D", radius, run.summary["vertices"], seconds, seconds / first[0],
                      round(memory / 1e6), memory / first[1])


def processes(bench: Bench) -> None:
    """One adaptive 3D case with G, on 1 to 8 processes, which take turns as the threads do."""
    case: Settings = {"Adaptivity/Finest cell size": 1 / 160, "Time/End": 0.06, **NO_OUTPUT}
    counts = [1, 2, 4, 8]
    runs: dict[int, list[Run]] = {count: [] for count in counts}
    for count in counts + 2 * [count for count in counts if count <= len(os.sched_getaffinity(0))]:
        runs[count].append(bench.isofront("quickstart-3d.prm", case, processes=count))
    print_head("Processes", "Seconds", "Speed-up", "Memory, MB", "Share of one's", "Imbalance",
               "Messages", "Sent, MB", "Meetings", "Joined, MB")
    alone: list[float] = []
    for count in counts:
        run = fastest(runs[count])
        idle = bench.isofront("quickstart-3d.prm", {**case, **START_UP}, processes=count)
        memory = peak_bytes(run) - peak_bytes(idle)
        alone = alone or [run.seconds, memory]
        steps, traffic = run.summary["step"], run.summary["processes"]
        print_row(count, run.seconds, alone[0] / run.seconds, round(memory / 1e6),
                  f"{memory / alone[1]:.0%}", float(run.summary["imbalance"]),
                  round(traffic["messages"] / steps), traffic["message_bytes"] / steps / 1e6,
                  round(traffic["meetings"] / steps), round(traffic["joined_bytes"] / steps / 1e6))
    print(f"\n{steps} steps, {run.summary['vertices']} vertices, {run.summary['cells']} cells")
