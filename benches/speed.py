"""Time hourly airflow runs of netsim beside ContamX. Needs `pip install contamxpy==0.0.9`.

    speed.py NETSIM [--days N] [--weather YEAR.csv] [--corpus DIR] [NAME ...]

NAME is tower-FLOORSxFLATS, which is generated, or with --corpus the folder of a model.prj. The default is two
towers, and with a corpus four of its buildings too. Both programs get the same project and weather. netsim is
timed as a whole process (best of three), ContamX by the CPU time of its stepping loop alone.
"""

from __future__ import annotations

import argparse
import datetime
import re
import statistics
import tempfile
import time
from pathlib import Path

import tower
from contamx_ref import Json, Project, annual
from parity import solve

WEATHER = Path(__file__).resolve().parent.parent / "weather" / "greensboro.csv"
# The steps that one factorisation serves.
LANES = 8
BUILDINGS = ["doe-office-medium", "doe-hospital", "doe-apartment-highrise", "doe-office-large"]
TOWERS = ["tower-10x6", "tower-50x16"]


def time_contamx(project: Path, weather: Path, days: int) -> float:
    prj = Project.read(project)
    if len(prj.section("zones")) > 5000:
        prj.set("linear", {0: 1, 2: 2000})  # at this size its conjugate-gradient solver is the faster
    return float(annual(prj, weather, days=days)["engine_cpu_s"])


def race(netsim: str, model: Path, weather: Path, days: int, *more: str) -> tuple[float, Json]:
    """The best of three times, and the summary."""
    last = datetime.date(2001, 1, 1) + datetime.timedelta(days - 1)
    period = ["--from", "01-01", "--to", f"{last:%m-%d}", "--step", "1h"]
    seconds = []
    for _ in range(3):
        start = time.perf_counter()
        summary = solve(netsim, model, "--weather", weather, "--airflow-only", *period, *more)
        seconds.append(time.perf_counter() - start)
        if summary["steps"] < 24 * days:
            raise RuntimeError(f"only {summary['steps']} steps were run")
    return min(seconds), summary


def project(name: str, corpus: Path | None, work: Path) -> Path:
    if size := re.fullmatch(r"tower-(\d+)x(\d+)", name):
        (work / "tower.prj").write_text(tower.tower(*map(int, size.groups())))
        return work / "tower.prj"
    if corpus is None:
        raise SystemExit(f"{name} is not tower-FLOORSxFLATS; give the folder that holds it with --corpus")
    return corpus / name / "model.prj"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("netsim")
    parser.add_argument("names", nargs="*")
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--weather", type=Path, default=WEATHER)
    parser.add_argument("--corpus", type=Path)
    args = parser.parse_intermixed_args()
    ratios = []
    with tempfile.TemporaryDirectory() as work:
        wth = Path(work, "year.wth")
        wth.write_text(tower.weather(args.weather))
        print(
            "| Model | Zones | Links | ContamX | One thread | Two threads "
            "| Corrections | ns per link and correction |"
        )
        print("|---|--:|--:|--:|--:|--:|--:|--:|")
        for name in args.names or (BUILDINGS if args.corpus else []) + TOWERS:
            model = project(name, args.corpus, Path(work))
            peer = time_contamx(model, wth, args.days)
            (one, summary), (two, _) = (
                race(args.netsim, model, wth, args.days, f"--threads={n}") for n in (1, 2)
            )
            ratios.append((peer / one, peer / two))
            corrections, links = LANES * summary["factorisations"], len(summary["links"])
            print(
                f"| `{name}` | {len(summary['zones']):,} | {links:,} | {peer:.1f} s "
                f"| {peer / one:.1f}x | {peer / two:.1f}x "
                f"| {corrections / summary['steps']:.1f} | {1e9 * one / corrections / links:.1f} |",
                flush=True,
            )
    one, two = (statistics.geometric_mean(column) for column in zip(*ratios, strict=True))
    print(f"| Geometric mean | | | | {one:.1f}x | {two:.1f}x | | |")


if __name__ == "__main__":
    main()
