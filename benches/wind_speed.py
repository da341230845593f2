"""Time the wind's Poisson solver beside Jacobi's iteration, one direction beside OpenFOAM, and a whole site.

    wind_speed.py NETSIM [poisson | openfoam | site ...]

The comparison with OpenFOAM needs Debian's `openfoam` package.
"""

from __future__ import annotations

import itertools
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import openfoam
from openfoam import Entries, Place, Point, fixed, spell, write, write_field

# Cells along the cube's side, for about 0.1, 0.5, 2 and 8 million in all.
DIVISIONS = [15, 30, 56, 92]
# OpenFOAM may stop when Cp beside the cube stays this close (RMS) to its converged values.
ERROR = 0.01
PEER_RUN = (5, 50)
RELAXATION = {"p": 1, "U": 0.9, "k": 0.9, "epsilon": 0.9}


def trial(netsim: str, *flags: str) -> tuple[dict[str, Any], float, int]:
    """The report, the processor time in seconds, and the peak memory in bytes."""
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen([netsim, "wind-trial", *flags], stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise RuntimeError(f"wind-trial {flags} failed")
        output.seek(0)
        return json.load(output), usage.ru_utime + usage.ru_stime, 1024 * usage.ru_maxrss


def poisson(netsim: str) -> None:
    print("| Cells | Iterations | Residual | One thread | Two threads | Bytes per cell | Jacobi | Ratio |")
    print("|--:|--:|--:|--:|--:|--:|--:|--:|")
    for divisions in DIVISIONS:
        # On the others, Jacobi takes minutes to hours.
        with_jacobi = ["--jacobi"] if divisions == DIVISIONS[0] else []
        one, _, memory = trial(netsim, f"--poisson={divisions}", *with_jacobi)
        two = trial(netsim, f"--poisson={divisions}", "--threads=2")[0]
        cells = [
            f"{one['cells']:,}",
            str(one["iterations"]),
            f"{one['residual']:.0e}",
            f"{one['seconds']:.3f} s",
            f"{two['seconds']:.3f} s",
        ]
        peer = ["", ""]
        if jacobi := one.get("jacobi"):
            ratio = jacobi["seconds"] / one["seconds"]
            peer = [f"{jacobi['seconds']:.2f} s, {jacobi['iterations']:,} iterations", f"{ratio:.0f}x"]
        # A child's peak counts this script's own memory, which hides that of the smallest grid.
        size = "" if with_jacobi else f"{memory / one['cells']:.0f}"
        print(f"| {' | '.join([*cells, size, *peer])} |", flush=True)


def write_cube(case: Path, own: dict[str, Any]) -> dict[Place, int]:
    """Standard k-epsilon, with the turbulence that carries the profile's own shear at the inlet."""
    lines, side, exponent = own["lines"], own["side"], own["exponent"]
    heights: list[float] = []

    def is_air(place: Place) -> bool:
        x, y, z = ((along[cell] + along[cell + 1]) / 2 for along, cell in zip(lines, place, strict=True))
        return bool(max(abs(x), abs(y)) > side / 2 or z > side)

    def patch_at(axis: int, middle: Point) -> str:
        if axis == 0 and middle[0] == lines[0][0]:
            heights.append(middle[2])
            return "inlet"
        if axis == 0 and middle[0] == lines[0][-1]:
            return "outlet"
        return "sky" if abs(middle[axis]) > 2 * side else "walls"

    def inlet(values: list[Any]) -> Entries:
        kind = "vector" if isinstance(values[0], tuple) else "scalar"
        return {"type": "fixedValue", "value": f"nonuniform List<{kind}> {len(values)}{spell(tuple(values))}"}

    patches = {"inlet": "patch", "outlet": "patch", "sky": "patch", "walls": "wall"}
    cells = openfoam.write_mesh(case, lines, patches, patch_at, is_air)
    openfoam.write_schemes(case, {"U": "linearUpwind grad(U)", "k": "upwind", "epsilon": "upwind"})
    openfoam.write_solution(case, "p", RELAXATION, consistent=True)
    write(case / "constant/transportProperties", {"transportModel": "Newtonian", "nu": 3e-6})
    model = {"RASModel": "kEpsilon", "turbulence": "on"}
    write(case / "constant/turbulenceProperties", {"simulationType": "RAS", "RAS": model})
    level, slip, friction = {"type": "zeroGradient"}, {"type": "slip"}, 0.41 * exponent
    speeds = inlet([((z / side) ** exponent, 0, 0) for z in heights])
    write_field(
        case, "U", (1, 0, 0), {"inlet": speeds, "outlet": level, "sky": slip, "walls": fixed((0, 0, 0))}
    )
    write_field(case, "p", 0, {"inlet": level, "outlet": fixed(0), "sky": slip, "walls": level})
    energy, dissipation = friction**2 / 0.3, friction**3 / 0.41
    for name, start, given, wall in [
        ("k", energy, fixed(energy), "kqRWallFunction"),
        ("epsilon", dissipation / side, inlet([dissipation / z for z in heights]), "epsilonWallFunction"),
        ("nut", 0, fixed(0, "calculated"), "nutkWallFunction"),
    ]:
        write_field(
            case, name, start, {"inlet": given, "outlet": level, "sky": slip, "walls": fixed(start, wall)}
        )
    return cells


def beside_openfoam(netsim: str) -> None:
    own, own_time, _ = min((trial(netsim) for _ in range(3)), key=lambda run: run[1])
    period, records = PEER_RUN
    with tempfile.TemporaryDirectory() as work:
        case = Path(work)
        cells = write_cube(case, own)
        skin = [cells[tuple(place)] for place, _ in own["skin"]]
        openfoam.run(case, "simpleFoam", period, records)
        fields = (openfoam.read_field(case, period * (record + 1), "p") for record in range(records))
        history = [[2 * pressure[cell] for cell in skin] for pressure in fields]

        def distance(cps: list[float]) -> float:
            return math.dist(cps, history[-1]) / math.sqrt(len(skin))

        outside = max(count for count, cps in enumerate(history, 1) if not distance(cps) <= ERROR)
        if outside > 0.7 * records:
            raise RuntimeError("OpenFOAM has not settled in its long run")
        # The doubt between two records goes to OpenFOAM.
        iterations = period * outside + 1
        peer_time = openfoam.run(case, "simpleFoam", iterations)
    print("| Cells | simpleFoam | netsim | Ratio | Cp differs by (RMS) |\n|--:|--:|--:|--:|--:|")
    print(
        f"| {len(cells):,} | {peer_time:.1f} s, {iterations} iterations "
        f"| {own_time:.2f} s, {own['iterations']} iterations | {peer_time / own_time:.0f}x "
        f"| {distance([cp for _, cp in own['skin']]):.2f} |"
    )


def site(netsim: str) -> None:
    """A house among eight neighbours."""
    corners = [(-5, -4), (5, -4), (5, 4), (-5, 4)]
    buildings = {
        f"{i},{j}": {"footprint": [(16 * i + x, 20 * j + y) for x, y in corners], "height": 7}
        for i, j in itertools.product((-1, 0, 1), repeat=2)
    }
    facades = {"north": {"cp": "computed", "position": [0, 4, 3]}}
    link = {"from": "north", "to": "house", "element": {"type": "orifice", "area": 0.1}}
    model = {"format": 1, "site": {"buildings": buildings}, "facades": facades}
    with tempfile.TemporaryDirectory() as work:
        path = Path(work, "site.json")
        path.write_text(json.dumps(model | {"zones": {"house": {"volume": 500}}, "links": {"vent": link}}))
        for label, method in [("refined", "refined"), ("refined, again", "refined"), ("fast", "fast")]:
            start = time.perf_counter()
            command = [netsim, "cp", str(path), "--json", f"--method={method}"]
            done = subprocess.run(
                command, env=os.environ | {"NETSIM_CACHE": work}, capture_output=True, check=True
            )
            cells = json.loads(done.stdout)["cells"]
            print(f"Twelve directions on {cells:,} cells, {label}: {time.perf_counter() - start:.1f} s")


def main() -> None:
    parts = {"poisson": poisson, "openfoam": beside_openfoam, "site": site}
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(parts):
        sys.exit(__doc__)
    for part in sys.argv[2:] or parts:
        parts[part](sys.argv[1])
        print(flush=True)


if __name__ == "__main__":
    main()
