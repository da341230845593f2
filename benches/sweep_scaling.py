"""How a study of the house's year scales with threads and cases.

sweep_scaling.py NETSIM
"""

import sys
import tempfile

from scaling import measure
from speed import WEATHER


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    house, walls = WEATHER.parent.parent / "networks/house.json", "scale(elements.*.area)=0.5..2"
    print(
        "| Cases | Threads | Time | Peak memory | Cases a second, against one thread |\n|--:|--:|--:|--:|--:|"
    )
    with tempfile.TemporaryDirectory() as work:
        study = [sys.argv[1], "sweep", str(house), f"--weather={WEATHER}", f"--vary={walls}", f"--out={work}"]
        rates = []
        for cases, threads in [(1000, 1), (1000, 2), (100, 2), (5000, 2)]:
            seconds, megabytes = min(
                measure([*study, f"--samples={cases}", f"--threads={threads}"]) for _ in range(3)
            )
            rates.append(cases / seconds)
            gain = rates[-1] / rates[0]
            print(
                f"| {cases:,} | {threads} | {seconds:.1f} s | {megabytes:.0f} MB | {gain:.2f}x |",
                flush=True,
            )


if __name__ == "__main__":
    main()
