"""Write and run a steady OpenFOAM case on a rectilinear grid. Made for Debian's `openfoam` 1912.

Cells of air are numbered with x fastest, then y, then z. A 2D case has one cell along z, and `empty` sides.
"""

from __future__ import annotations

import itertools
import os
import re
import resource
import shutil
import subprocess
from array import array
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

Entries = Mapping[str, object]
Point = tuple[float, ...]
Place = tuple[int, ...]

DIMENSIONS = {
    "U": "[0 1 -1 0 0 0 0]",
    "p": "[0 2 -2 0 0 0 0]",
    "p_rgh": "[0 2 -2 0 0 0 0]",
    "T": "[0 0 0 1 0 0 0]",
    "k": "[0 2 -2 0 0 0 0]",
    "epsilon": "[0 2 -3 0 0 0 0]",
    "nut": "[0 2 -1 0 0 0 0]",
    "alphat": "[0 2 -1 0 0 0 0]",
}


def spell(value: object) -> str:
    """A value in OpenFOAM's syntax, where a tuple is a list or a vector."""
    return f"({' '.join(map(spell, value))})" if isinstance(value, tuple) else str(value)


def uniform(value: object) -> str:
    return f"uniform {spell(value)}"


def fixed(value: object, kind: str = "fixedValue") -> Entries:
    """A boundary condition that needs a value."""
    return {"type": kind, "value": uniform(value)}


def dictionary(entries: Entries) -> str:
    return "".join(
        f"{key}\n{{\n{dictionary(value)}}}\n" if isinstance(value, Mapping) else f"{key} {spell(value)};\n"
        for key, value in entries.items()
    )


def write(path: Path, body: Entries | list[str], kind: str = "dictionary") -> None:
    """Writes a file that holds a dictionary or a list."""
    header = {"FoamFile": {"version": 2.0, "format": "ascii", "class": kind, "object": path.name}}
    text = "\n".join([f"{len(body)}(", *body, ")\n"]) if isinstance(body, list) else dictionary(body)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(dictionary(header) + text)


def write_field(case: Path, name: str, start: object, boundaries: Mapping[str, Entries]) -> None:
    """Patches of type `empty` need no entry."""
    entries = {"dimensions": DIMENSIONS[name], "internalField": uniform(start), "boundaryField": boundaries}
    write(case / "0" / name, entries, "volVectorField" if isinstance(start, tuple) else "volScalarField")


def write_mesh(
    case: Path,
    lines: Sequence[Sequence[float]],
    patches: Mapping[str, str],
    patch_at: Callable[[int, Point], str],
    is_air: Callable[[Place], bool] = lambda _: True,
) -> dict[Place, int]:
    """`patches` gives each patch's type. `patch_at` names a face's patch from its axis and its middle, and is
    called in the order of the patch's faces. Returns each cell's number."""

    def moved(place: Place, axis: int, by: int = 1) -> Place:
        return (*place[:axis], place[axis] + by, *place[axis + 1 :])

    def position(place: Place) -> Point:
        return tuple(along[index] for along, index in zip(lines, place, strict=True))

    places = (place[::-1] for place in itertools.product(*(range(len(each) - 1) for each in reversed(lines))))
    cells = {place: number for number, place in enumerate(filter(is_air, places))}
    points: dict[Place, int] = {}
    inner, neighbours = [], []
    outer: dict[str, list[tuple[Place, int]]] = {name: [] for name in patches}
    for (place, cell), axis, side in itertools.product(cells.items(), range(3), (-1, 1)):
        first, one, other = moved(place, axis, max(side, 0)), (axis + 1) % 3, (axis + 2) % 3
        opposite = moved(moved(first, one), other)
        # The corners turn about the normal that leaves the cell.
        corners = (first, moved(first, one), opposite, moved(first, other))[::side]
        face = (tuple(points.setdefault(corner, len(points)) for corner in corners), cell)
        if (beyond := cells.get(moved(place, axis, side))) is None:
            middle = tuple((a + b) / 2 for a, b in zip(position(first), position(opposite), strict=True))
            outer[patch_at(axis, middle)].append(face)
        elif side > 0:
            inner.append(face)
            neighbours.append(str(beyond))
    faces, boundary = inner, []
    for name, own in outer.items():
        boundary.append(
            dictionary({name: {"type": patches[name], "nFaces": len(own), "startFace": len(faces)}})
        )
        faces += own
    mesh = case / "constant" / "polyMesh"
    write(mesh / "points", [spell(position(place)) for place in points], "vectorField")
    write(mesh / "faces", [f"4{spell(corners)}" for corners, _ in faces], "faceList")
    write(mesh / "owner", [str(cell) for _, cell in faces], "labelList")
    write(mesh / "neighbour", neighbours, "labelList")
    write(mesh / "boundary", boundary, "polyBoundaryMesh")
    return cells


def write_schemes(case: Path, convection: Mapping[str, str]) -> None:
    """Central differences, but for the `convection` of each field. The grid needs no correction for skew."""
    divergences = {f"div(phi,{field})": f"bounded Gauss {scheme}" for field, scheme in convection.items()}
    schemes = {
        "ddtSchemes": {"default": "steadyState"},
        "gradSchemes": {"default": "Gauss linear"},
        "divSchemes": {"default": "Gauss linear", **divergences},
        "laplacianSchemes": {"default": "Gauss linear orthogonal"},
        "interpolationSchemes": {"default": "linear"},
        "snGradSchemes": {"default": "orthogonal"},
    }
    write(case / "system" / "fvSchemes", schemes)


def write_solution(case: Path, pressure: str, relaxation: Mapping[str, float], consistent: bool) -> None:
    """Multigrid for the `pressure`, and SIMPLEC if `consistent`. Each linear solution gains one digit."""
    goal = {"tolerance": 1e-12, "relTol": 0.1}
    equations = {field: factor for field, factor in relaxation.items() if field != pressure}
    transported = {"solver": "PBiCGStab", "preconditioner": "DILU", **goal}
    solution = {
        "solvers": {
            pressure: {"solver": "GAMG", "smoother": "DICGaussSeidel", **goal},
            **dict.fromkeys(equations, transported),
        },
        "SIMPLE": {"consistent": "yes" if consistent else "no", "pRefCell": 0, "pRefValue": 0},
        "relaxationFactors": {"fields": {pressure: relaxation[pressure]}, "equations": equations},
    }
    write(case / "system" / "fvSolution", solution)


def timed(command: Sequence[str | Path], **environment: str) -> tuple[float, str]:
    """Runs a program, and returns its processor time in seconds and its output."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(
        command, env=environment | dict(os.environ), capture_output=True, text=True, check=False
    )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed:\n{done.stdout[-1000:]}{done.stderr[:2000]}")
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, done.stdout


def run(case: Path, solver: str, period: int, records: int = 1) -> float:
    """Iterates from the start, writes the fields after each `period`, and returns the processor time."""
    for earlier in case.glob("[1-9]*"):
        shutil.rmtree(earlier)
    control = {
        "startFrom": "startTime",
        "startTime": 0,
        "stopAt": "endTime",
        "endTime": period * records,
        "deltaT": 1,
        "writeControl": "timeStep",
        "writeInterval": period,
        "writeFormat": "binary",
        "runTimeModifiable": "no",
    }
    write(case / "system" / "controlDict", control)
    return timed([solver, "-case", case], WM_PROJECT_DIR="/usr/share/openfoam")[0]


def read_field(case: Path, iteration: int, name: str) -> Sequence[float]:
    """The values in the cells, with the three parts of each vector in turn."""
    data = (case / str(iteration) / name).read_bytes()
    found = re.search(rb"internalField\s+nonuniform\s+List<(scalar|vector)>\s*(\d+)\s*\(", data)
    if not found:
        raise ValueError(f"{name} at iteration {iteration} of {case} has no list of values")
    count = int(found[2]) * (3 if found[1] == b"vector" else 1)
    return array("d", data[found.end() : found.end() + 8 * count])
