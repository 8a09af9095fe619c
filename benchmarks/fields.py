"""What fields cost: by their number, and by the size of the mesh."""
from bench import Bench, Settings, print_head, print_row


def field(name: str, domain: str, initial: str, diffusivity: float) -> Settings:
    return {f"Fields/Field {name}/Domain": domain, f"Fields/Field {name}/Initial value": initial,
            f"Fields/Field {name}/Diffusivity": diffusivity}


def by_number(bench: Bench) -> None:
    sphere: Settings = {
        "Mesh/Box": "-1, -1, -1 : 1, 1, 1", "Mesh/Cell size": 0.25, "Motion/Velocity": "-y; x; 0",
        "Adaptivity/Finest cell size": 0.06, "Time/End": 0.2, "Time/Fixed step": 0.02,
        "Level set/Initial function": "sqrt((x - 0.2)^2 + y^2 + z^2) - 0.5"}
    print_head("Fields on the front", "Seconds in the fields", "Over one", "In the steps",
               "Over one")
    first: list[float] = []
    for count in (1, 10):
        settings = dict(sphere)
        for k in range(count):
            settings |= field(f"s{k}", "front", f"2 + sin({k} + 3 * x)", 0.01 * (1 + k / 10))
        run = bench.isofront("", settings)
        own = run.stages("surface"), run.stages("surface", "move", "band", "adapt", "check")
        first = first or list(own)
        print_row(count, own[0], own[0] / first[0], own[1], own[1] / first[1])


def by_size(bench: Bench) -> None:
    print_head("Cell size", "Unknowns", "Microseconds for each unknown and step")
    for cells in (64, 128, 256):
        run = bench.isofront("", {
            "Mesh/Box": "-1, -1 : 1, 1", "Mesh/Cell size": 2 / cells, "Motion/Velocity": "1; 0",
            "Level set/Initial function": "hypot(x + 0.1, y) - 0.8",
            "Time/End": 16 / cells, "Time/Fixed step": 1 / cells,
            **field("c", "inside", "1 + x / 2", 1), **field("s", "front", "0.5", 1),
            "Fields/Reaction binding/Equation": "c -> s",
            "Fields/Reaction binding/Rate": "10 * (c * (1 - s) - s / 2)"})
        unknowns = run.summary["field_unknowns"]
        print_row(f"1/{cells // 2}", unknowns,
                  1e6 * run.stages("surface") / (unknowns * run.summary["step"]))


def cost(bench: Bench) -> None:
    by_number(bench)
    print()
    by_size(bench)
