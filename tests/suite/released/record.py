"""Records what a release of netsim does, for the tests here to hold later ones to.

python tests/suite/released/record.py NETSIM

NETSIM is the released program. With the released package installed, its interface is recorded too.
"""

import inspect
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
NETSIM = str(Path(sys.argv[1]).resolve())
COMMANDS = [
    "solve",
    "sweep",
    "check",
    "blower-door",
    "cp",
    "convert",
    "example",
    "verify",
    "schema",
    "completions",
]
# The sections of a summary whose keys are the user's names.
NAMED = {"zones", "junctions", "links", "facades", "controls", "occupants", "outputs", "inputs"}
SWEEP = "sweep house.json --vary zones.hall.volume=20,30 --output building.inflow.mean"


def netsim(line):
    return subprocess.run([NETSIM, *line.split()], check=True, capture_output=True, text=True).stdout


def keys(value, path=""):
    """Each path to a value, with its kind."""
    if isinstance(value, dict):
        named = path.rpartition("/")[2] in NAMED
        return {each for key in value for each in keys(value[key], f"{path}/{'*' if named else key}")}
    if isinstance(value, list):
        return {each for item in value for each in keys(item, f"{path}/*")}
    kinds = {bool: "boolean", int: "number", float: "number", str: "string"}
    return set() if value is None else {f"{path} {kinds[type(value)]}"}


def vocabulary(schema, path=""):
    """Each key and keyword that a building file may have."""
    if not isinstance(schema, dict):
        return set()
    found = {f"{path}={word}" for word in schema.get("enum", [schema.get("const")]) if isinstance(word, str)}
    tag = schema.get("properties", {}).get("type", {}).get("const")
    for key, member in schema.get("properties", {}).items():
        inner = f"{path}{f'({tag})' if tag else ''}/{key}"
        found |= set() if key == "description" else {inner} | vocabulary(member, inner)
    for key in ["additionalProperties", "items"]:
        found |= vocabulary(schema.get(key), f"{path}/*")
    for choice in [*schema.get("anyOf", []), *schema.get("oneOf", []), *schema.get("allOf", [])]:
        found |= vocabulary(choice, path)
    return found


def save(name, lines):
    (HERE / name).parent.mkdir(exist_ok=True)
    (HERE / name).write_text("".join(f"{line}\n" for line in lines))


def record_building(name):
    steady = json.loads(netsim(f"solve {name} --steady --json --series all --no-report --out steady"))
    shown = {f"zones/{zone}/pressure": each["pressure"] for zone, each in steady["zones"].items()}
    for zone, each in steady["zones"].items():
        shown |= {f"zones/{zone}/{what}": each[what] for what in ["temperature", "outdoor_air_changes"]}
        shown |= {
            f"zones/{zone}/concentrations/{what}": c for what, c in each.get("concentrations", {}).items()
        }
    shown |= {f"links/{link}/mass_flow": each["mass_flow"] for link, each in steady["links"].items()}
    save(f"results/{name}.steady", (f"{path} {value['last']:.7g}" for path, value in shown.items()))
    headings = sorted(
        f"{file.name}: {file.read_text().splitlines()[0]}" for file in Path("steady").glob("*.csv")
    )
    # A tall shaft has hundreds of like columns.
    save(f"results/{name}.headings", (",".join(line.split(",")[:200]) for line in headings))
    save(f"results/{name}.keys", sorted(keys(steady)))


def record_folder(name, line):
    """Files that are not tables or summaries keep only their first lines, which are what marks them."""
    netsim(f"{line} --out {name}")
    for file in Path(name).iterdir():
        if file.suffix in {".html", ".svg", ".vtu"}:
            file.write_text("".join(file.read_text().splitlines(True)[: 5 if file.suffix == ".html" else 2]))
    shutil.copytree(name, HERE / "folders" / name, dirs_exist_ok=True)


def record_python():
    try:
        import netsim as package
    except ImportError:
        return print("skipped the Python package, which is not installed")
    lines = []
    for name in package.__all__:
        thing = getattr(package, name)
        members = {f"{name}.{key}": each for key, each in vars(thing).items() if not key.startswith("_")}
        members |= {f"{name}.{key}": None for key in getattr(thing, "__annotations__", {})}
        called = inspect.isfunction(thing) or name == "Stepper"
        for path, each in {name: thing, **(members if inspect.isclass(thing) else {})}.items():
            takes = inspect.isfunction(each) or (called and each is thing)
            parameters = inspect.signature(each).parameters.values() if takes else []
            shown = (
                f"{p.name}:{p.kind.name}:{'' if p.default is p.empty else repr(p.default)}"
                for p in parameters
            )
            lines.append(" ".join([path, *shown]))
    save("python.txt", lines)


with tempfile.TemporaryDirectory() as folder:
    shutil.copytree(HERE / "buildings", folder, dirs_exist_ok=True)
    shutil.copy(HERE.parents[2] / "weather/greensboro.csv", folder)
    os.chdir(folder)
    os.environ["NETSIM_CACHE"] = "cache"
    for file in sorted((HERE / "buildings").iterdir()):
        if file.suffix != ".csv":
            record_building(file.name)
    flags = {
        command: re.findall(r"^ +(?:-\w, )?(--[\w-]+)", netsim(f"{command} --help"), re.M)
        for command in COMMANDS
    }
    save("flags.txt", (" ".join([command, *own]) for command, own in flags.items()))
    save("vocabulary.txt", sorted(vocabulary(json.loads(netsim("schema")))))
    printed = (HERE / "commands.txt").read_text().splitlines()
    save(
        "printed.keys",
        (f"{n} {key}" for n, line in enumerate(printed) for key in sorted(keys(json.loads(netsim(line))))),
    )
    all_series = json.loads(Path("stairwell.json").read_text())
    all_series["controls"] = {"=seen": {"type": "formula", "formula": "pressure('living')"}}
    all_series["zones"]["flue"] = {
        "volume": 1,
        "model": {"type": "shaft", "height": 4, "span": 0.5, "cells": 4},
    }
    all_series["links"]["flue"] = {"from": "living", "to": "flue", "element": "wall-leaks"}
    Path("all.json").write_text(json.dumps(all_series))
    record_folder("solve", "solve all.json --series all")
    record_folder(
        "solve-ip", "solve logged.json --weather greensboro.csv --to 01-01 --step 6h --series all --units ip"
    )
    record_folder("sweep", SWEEP)
    record_folder("sweep-parquet", f"{SWEEP} --format parquet")
    record_folder("cp", "cp terrace.json --method fast")
record_python()
