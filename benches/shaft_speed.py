"""Time a 30-storey tower with three shafts, beside ContamX on the same tower with stacks of plain zones.

    shaft_speed.py NETSIM [--days N] [--weather YEAR.csv]

Needs `pip install contamxpy==0.0.9`. It also times a tenth of the days with more cells in the shafts.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

import tower
from speed import WEATHER, race, time_contamx

COLD_YEAR = WEATHER.with_name("sand-point.csv")
SHAFTS = ["stairA", "stairB", "lift"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("netsim")
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--weather", type=Path, default=COLD_YEAR)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        project, model, wth = (Path(work, name) for name in ("tower.prj", "tower.json", "year.wth"))
        project.write_text(tower.tower(30, 8))
        wth.write_text(tower.weather(args.weather))
        shafts = [f"--shaft={name}" for name in SHAFTS]
        subprocess.run(
            [args.netsim, "convert", project, "--out", model, *shafts], check=True, capture_output=True
        )

        def seconds(days: int) -> float:
            return race(args.netsim, model, args.weather, days, "--threads", "1")[0]

        peer, own = time_contamx(project, wth, args.days), seconds(args.days)
        print(f"ContamX with zones {peer:.1f} s, netsim with shafts {own:.1f} s: {peer / own:.2f}x")
        building = json.loads(model.read_text())
        for cells in (100, 200, 400, 800):
            for zone in building["zones"].values():
                if "model" in zone:
                    zone["model"]["cells"] = cells
            model.write_text(json.dumps(building))
            print(f"{cells} cells in each shaft: {seconds(max(args.days // 10, 1)):.2f} s")


if __name__ == "__main__":
    main()
