import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def command(*words):
    """Runs the `netsim` that came with the package."""
    program = Path(sys.executable).with_name("netsim")
    return subprocess.run([program, *words], check=True, capture_output=True, text=True).stdout


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test starts in a folder of its own, with the house and its weather."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NETSIM_CACHE", str(tmp_path / "cache"))
    command("example", "house")
    return tmp_path


@pytest.fixture
def room():
    """A room with two orifices of 0.01 m² that are 2 m apart in height."""
    return {
        "format": 1,
        "zones": {"room": {"volume": 50, "temperature": 20}},
        "elements": {"hole": {"type": "orifice", "area": 0.01, "cd": 0.6}},
        "links": {
            "low": {"from": "outdoors", "to": "room", "to_height": 0, "element": "hole"},
            "high": {"from": "room", "to": "outdoors", "from_height": 2, "element": "hole"},
        },
    }


def stack_flow(outside, inside=20, area=0.01):
    """Through that room, kg/s."""
    cold, warm = (101325 / (287.055 * (celsius + 273.15)) for celsius in (outside, inside))
    return 0.6 * area * (2 * 9.80665 * 2 * (cold - warm) / (1 / cold + 1 / warm)) ** 0.5
