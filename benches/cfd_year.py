"""Time a year of the stairwell house beside one cold CFD solution of it, and give the interpolation's error.

cfd_year.py NETSIM
"""

from __future__ import annotations

import json
import sys
import tempfile
from pathlib import Path

from openfoam import timed

ROOT = Path(__file__).resolve().parent.parent
REPEATS = 5


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as work:
        model = str(ROOT / "networks/stairwell.json")
        solve = [sys.argv[1], "solve", model, "--json", "--threads=1", f"--out={work}"]
        cold = min(timed(solve)[0] for _ in range(REPEATS))
        print(f"One cold solution takes {cold:.2f} s.\n")
        print("| Year | Time | Cold solutions | Steps solved by CFD | Mean error | Largest error |")
        print("|---|--:|--:|--:|--:|--:|")
        for year in sorted((ROOT / "weather").glob("*.csv")):
            seconds, output = timed([*solve, f"--weather={year}"])
            room = json.loads(output)["zones"]["stairwell"]["cfd"]
            errors = [f"{100 * room['interpolation'][key]:.1f} %" for key in ("mean_error", "largest_error")]
            cells = [year.stem, f"{seconds:.1f} s", f"{seconds / cold:.0f}", str(room["solutions"]), *errors]
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
