"""How netsim's time and memory grow with zones, steps and output, on generated towers.

scaling.py NETSIM
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from speed import WEATHER


def measure(command: list[str]) -> tuple[float, float]:
    """Its seconds, and its peak memory in MB."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed, or did not converge")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    print("| Run | Time | Peak memory |\n|---|--:|--:|")
    with tempfile.TemporaryDirectory() as work:

        def tower(floors: int, flats: int) -> str:
            # Made in a process of its own, since a child's peak memory counts that of its parent.
            path, script = f"{work}/{floors}x{flats}.json", Path(__file__).with_name("tower.py")
            subprocess.run([sys.executable, script, "json", str(floors), str(flats), path], check=True)
            return path

        def show(label: str, *words: str) -> None:
            seconds, megabytes = measure([sys.argv[1], *words])
            print(f"| {label} | {seconds:.2f} s | {megabytes:.0f} MB |", flush=True)

        medium, large, huge, out = tower(50, 16), tower(100, 96), tower(250, 396), f"--out={work}/results"
        show("Loading 10,000 zones", "check", large)
        show("Loading 100,000 zones", "check", huge)
        show("A steady solution of 100,000 zones", "solve", huge, "--wind-speed=5", "--temperature=-5", out)
        year = ["solve", medium, f"--weather={WEATHER}", "--threads=1", out]
        bare = [*year, "--series=none", "--no-report"]
        show("1,000 zones, 8,760 steps, summary only", *bare)
        show("The same with 87,600 steps", *bare, "--step=6min")
        show("8,760 steps with the default output", *year)


if __name__ == "__main__":
    main()
