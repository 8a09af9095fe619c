"""How time and memory follow the threads, the processes and the size of the front."""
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
                                  "process/contact-hole": {"Time/End": 0.1}}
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


def drop_case(cells: float, steps: int) -> Settings:
    """The drop of quickstart-3d with that many cells in a unit, for steps of about two cells."""
    return {"Adaptivity/Finest cell size": 1 / cells, "Time/Fixed step": 2 / cells,
            "Time/End": 2 * steps / cells, **NO_OUTPUT}


def speed_up(bench: Bench) -> None:
    """The counts take turns, as those of the threads do."""
    case = drop_case(200, 12)
    runs = [bench.isofront("quickstart-3d.prm", case, processes=count) for count in (1, 2, 1, 2)]
    one, two = fastest(runs[::2]), fastest(runs[1::2])
    print_head("", "One process", "Two", "Ratio")
    print_row("The whole run", one.seconds, two.seconds, one.seconds / two.seconds)
    for stage in ("initialise", "adapt", "move", "band", "surface"):
        print_row(f"`{stage}`", one.stages(stage), two.stages(stage),
                  one.stages(stage) / two.stages(stage))
    limit = 2 * one.seconds / seconds_side_by_side(bench, "quickstart-3d.prm", case)
    print(f"\n{one.summary['vertices']} vertices; the machine's limit is {limit:.2f}\n")


def fixed_work_for_each(bench: Bench) -> None:
    """The front grows with the processes. What a run without steps sends is left out."""
    steps = 4
    print_head("Processes", "Vertices for each", "Memory, MB", "Ratio", "Received, MB", "Ratio",
               "Joined, MB", "Messages", "Meetings")
    first: list[float] = []
    variants: list[Settings] = [{}, {"Time/End": 0}, START_UP]
    for count in (2, 4, 8):
        case = drop_case(100 * count**0.5, steps)
        run, start, idle = (bench.isofront("quickstart-3d.prm", {**case, **more}, processes=count)
                            for more in variants)
        memory = peak_bytes(run) - peak_bytes(idle)
        traffic = {name: (total - start.summary["processes"][name]) / steps
                   for name, total in run.summary["processes"].items()}
        first = first or [memory, traffic["received_bytes"]]
        print_row(count, round(run.summary["vertices"] / count), round(memory / 1e6),
                  memory / first[0], traffic["received_bytes"] / 1e6,
                  traffic["received_bytes"] / first[1], traffic["joined_bytes"] / 1e6,
                  round(traffic["messages"]), round(traffic["meetings"]))


def processes(bench: Bench) -> None:
    speed_up(bench)
    fixed_work_for_each(bench)
