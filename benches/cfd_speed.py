"""Time the CFD solver beside OpenFOAM, on one core, from rest, on the same grid and to the same error.

    cfd_speed.py NETSIM [--case NAME] [--relaxation FIELD=FACTOR ...]

Needs Debian's `openfoam` package. The error is the RMS distance of the cells' velocities from the program's
own converged ones, as a share of the RMS speed. A long run finds the iteration from which it stays below the
limit, and runs of that length are timed.
"""

from __future__ import annotations

import argparse
import json
import math
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import openfoam
from openfoam import Entries, Point, fixed, write, write_field

ERROR = 1e-3
REPEATS = 3
# The long runs, as the iterations between two records and the number of records.
OWN_RUN = (2, 200)
PEER_RUN = (4, 150)

NEAR = 1e-6
STILL = (0, 0, 0)
LEVEL: Entries = {"type": "zeroGradient"}
Lines = list[list[float]]
Velocities = Sequence[float]


def heated_cavity(case: Path, lines: Lines) -> None:
    """Ra 1e6 and Pr 0.71, with a side, a thermal diffusivity and a temperature difference of one."""

    def patch_at(axis: int, middle: Point) -> str:
        return ["hot" if middle[0] < NEAR else "cold", "insulated", "sides"][axis]

    walls, prandtl, expansion = ["hot", "cold", "insulated"], 0.71, 0.01
    openfoam.write_mesh(case, lines, {**dict.fromkeys(walls, "wall"), "sides": "empty"}, patch_at)
    openfoam.write_schemes(case, {"U": "limitedLinearV 1", "T": "limitedLinear 1"})
    fluid = {
        "transportModel": "Newtonian",
        "nu": prandtl,
        "beta": expansion,
        "TRef": 1,
        "Pr": prandtl,
        "Prt": 1,
    }
    write(case / "constant/transportProperties", fluid)
    write(case / "constant/turbulenceProperties", {"simulationType": "laminar"})
    gravity = {"dimensions": "[0 1 -2 0 0 0 0]", "value": (0, -1e6 * prandtl / expansion, 0)}
    write(case / "constant/g", gravity, "uniformDimensionedVectorField")
    write_field(case, "U", STILL, dict.fromkeys(walls, fixed(STILL)))
    write_field(case, "T", 1, {"hot": fixed(1.5), "cold": fixed(0.5), "insulated": LEVEL})
    write_field(case, "p_rgh", 0, dict.fromkeys(walls, fixed(0, "fixedFluxPressure")))
    write_field(case, "alphat", 0, dict.fromkeys(walls, fixed(0, "calculated")))


def annex_20(case: Path, lines: Lines) -> None:
    """Nielsen's room, with standard k-epsilon. The starting k and epsilon are netsim's."""

    def patch_at(axis: int, middle: Point) -> str:
        x, y, _ = middle
        if x < NEAR and y > 3 - 0.168:
            return "inlet"
        if x > 9 - NEAR and y < 0.48:
            return "outlet"
        return "sides" if axis == 2 else "walls"

    patches = {"inlet": "patch", "outlet": "patch", "walls": "wall", "sides": "empty"}
    openfoam.write_mesh(case, lines, patches, patch_at)
    openfoam.write_schemes(case, {"U": "linearUpwind grad(U)", "k": "upwind", "epsilon": "upwind"})
    write(case / "constant/transportProperties", {"transportModel": "Newtonian", "nu": 15.3e-6})
    model = {"RASModel": "kEpsilon", "turbulence": "on"}
    write(case / "constant/turbulenceProperties", {"simulationType": "RAS", "RAS": model})
    write_field(case, "U", STILL, {"inlet": fixed((0.455, 0, 0)), "outlet": LEVEL, "walls": fixed(STILL)})
    write_field(case, "p", 0, {"inlet": LEVEL, "outlet": fixed(0), "walls": LEVEL})
    for name, start, inlet, wall in [
        ("k", 1e-3, fixed(4.97e-4), "kqRWallFunction"),
        ("epsilon", 1e-4, fixed(6.59e-4), "epsilonWallFunction"),
        ("nut", 0, fixed(0, "calculated"), "nutkWallFunction"),
    ]:
        write_field(case, name, start, {"inlet": inlet, "outlet": LEVEL, "walls": fixed(start, wall)})


@dataclass
class Case:
    write: Callable[[Path, Lines], None]
    solver: str
    pressure: str
    # The fastest of those tried.
    relaxation: dict[str, float]


CASES = {
    "heated-cavity": Case(
        heated_cavity, "buoyantBoussinesqSimpleFoam", "p_rgh", {"p_rgh": 0.3, "U": 0.7, "T": 0.97}
    ),
    "annex20": Case(annex_20, "simpleFoam", "p", {"p": 1, "U": 0.97, "k": 0.98, "epsilon": 0.98}),
}


def distance(velocities: Velocities, reference: Velocities) -> float:
    return math.dist(velocities, reference) / math.hypot(*reference)


def records_outside(program: str, history: Sequence[Velocities]) -> int:
    """How many records come before those that stay within the error of the last."""
    outside = [count for count, each in enumerate(history, 1) if not distance(each, history[-1]) <= ERROR]
    if max(outside, default=0) > 0.7 * len(history):
        raise RuntimeError(f"{program} has not settled in its long run")
    return max(outside, default=0)


def compare(netsim: str, name: str, case: Case, folder: Path) -> str:
    def own(period: int, records: int = 1) -> tuple[float, str]:
        command = [netsim, "cfd-trial", name, f"--period={period}", f"--records={records}"]
        return openfoam.timed(command)

    trial = json.loads(own(*OWN_RUN)[1])
    own_history = [[part for u, v in record for part in (u, v, 0)] for record in trial["velocities"]]
    case.write(folder, [*trial["lines"], [0, 1]])
    # Of the two solvers, only simpleFoam has SIMPLEC.
    openfoam.write_solution(folder, case.pressure, case.relaxation, case.solver == "simpleFoam")
    period, records = PEER_RUN
    openfoam.run(folder, case.solver, period, records)
    peer_history = [openfoam.read_field(folder, period * (record + 1), "U") for record in range(records)]
    # The doubt between two records goes to OpenFOAM.
    own_iterations = OWN_RUN[0] * (records_outside("netsim", own_history) + 1)
    peer_iterations = period * records_outside("OpenFOAM", peer_history) + 1
    times = [
        (openfoam.run(folder, case.solver, peer_iterations), own(own_iterations)[0]) for _ in range(REPEATS)
    ]
    peer_time, own_time = map(min, zip(*times, strict=True))
    return (
        f"| `{name}` | {len(own_history[0]) // 3:,} | {peer_time:.2f} s, {peer_iterations} iterations "
        f"| {own_time:.3f} s, {own_iterations} iterations | {peer_time / own_time:.0f}x "
        f"| {100 * distance(own_history[-1], peer_history[-1]):.1f} % |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("netsim")
    parser.add_argument("--case", choices=CASES)
    parser.add_argument("--relaxation", nargs="+", default=[], help="to try other factors in OpenFOAM")
    args = parser.parse_args()
    print("| Case | Cells | OpenFOAM | netsim | Ratio | Answers differ by |\n|---|--:|--:|--:|--:|--:|")
    for name in [args.case] if args.case else CASES:
        for field, factor in (each.split("=") for each in args.relaxation):
            CASES[name].relaxation[field] = float(factor)
        with tempfile.TemporaryDirectory() as work:
            print(compare(args.netsim, name, CASES[name], Path(work)), flush=True)


if __name__ == "__main__":
    main()
