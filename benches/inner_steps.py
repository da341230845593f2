"""Time inner steps beside fixed ones in years of the examples, and holds beside proportional controls.

inner_steps.py NETSIM
"""

from __future__ import annotations

import json
import sys
import tempfile
from pathlib import Path
from typing import Any

from openfoam import timed

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ["house", "office", "classroom", "school", "tower"]
REPEATS = 3


def rooms(count: int, control: dict[str, Any]) -> dict[str, Any]:
    """A row of offices, each with a fan that follows its own CO2."""
    leak = {"type": "orifice", "area": 0.01}
    building: dict[str, Any] = {
        "format": 1,
        "species": {"CO2": {"unit": "ppm", "outdoor": 420}},
        "facades": {"south": {"cp": "swami_chandra", "azimuth": 180}, "north": {"cp": "swami_chandra"}},
        **{section: {} for section in ("zones", "links", "controls", "occupants")},
    }
    for index in range(count):
        room, links = f"r{index}", building["links"]
        building["zones"][room] = {"volume": 50}
        building["controls"][room] = {"input": f"concentration('CO2', '{room}')", "min": 0.1, **control}
        building["occupants"][room] = {
            "count": 4 + index % 7,
            "location": {"day": {"00:00": "away", "08:00": room, "17:00": "away"}},
            "emissions": {"CO2": {"rate": 0.004, "rate_unit": "L/s"}},
        }
        fan = {"type": "fixed_flow", "volume_flow": 0.1}
        links[f"{room}/fan"] = {"from": "outdoors", "to": room, "opening": room, "element": fan}
        for other in ["south", "north", f"r{index - 1}"][: 3 if index else 2]:
            links[f"{room}/{other}"] = {"from": other, "to": room, "to_height": 1, "element": leak}
    return building


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as work:

        def year(model: Path, *flags: str, repeats: int = REPEATS) -> tuple[float, int]:
            quiet = ["--json", "--series=none", "--no-report", "--threads=1", f"--out={work}/out"]
            command = [sys.argv[1], "solve", str(model), f"--weather={ROOT}/weather/greensboro.csv"]
            seconds, output = min(timed([*command, *quiet, *flags]) for _ in range(repeats))
            return seconds, json.loads(output)["inner_steps"]

        print("| Example | Inner steps an hour | Time | Times that of fixed steps |\n|---|--:|--:|--:|")
        for name in EXAMPLES:
            model = ROOT / f"networks/{name}.json"
            (seconds, inner), (fixed, _) = year(model), year(model, "--stepping=fixed")
            print(f"| `{name}` | {inner / 8760:.1f} | {seconds:.2f} s | {seconds / fixed:.1f} |", flush=True)

        print("\n| Rooms | Proportional controls | Holds | Ratio |\n|--:|--:|--:|--:|")
        for count in (50, 100, 200):
            times = []
            for control in (
                {"type": "proportional", "from": 700, "to": 1000},
                {"type": "hold", "at_most": 900},
            ):
                model = Path(work, "rooms.json")
                model.write_text(json.dumps(rooms(count, control)))
                times.append(year(model, repeats=1)[0])
            print(
                f"| {count} | {times[0]:.1f} s | {times[1]:.1f} s | {times[1] / times[0]:.1f} |", flush=True
            )


if __name__ == "__main__":
    main()
