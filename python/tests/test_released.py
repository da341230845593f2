"""The Python interface of release 0.1.0, as tests/suite/released/record.py recorded it. It stays."""

import inspect
from pathlib import Path

import netsim
import pytest

RELEASED = Path(__file__).parents[2] / "tests/suite/released"


@pytest.mark.parametrize("line", (RELEASED / "python.txt").read_text().splitlines())
def test_each_released_name_takes_the_same_arguments(line):
    path, *released = line.split(" ")
    name, _, member = path.partition(".")
    thing = getattr(netsim, name)
    if member:
        assert hasattr(thing, member) or member in thing.__annotations__
        thing = getattr(thing, member, None)
    if not released:
        return
    present = list(inspect.signature(thing).parameters.values())
    shown = [f"{p.name}:{p.kind.name}:{'' if p.default is p.empty else repr(p.default)}" for p in present]
    assert set(released) <= set(shown)
    positional = [each for each in released if ":POSITIONAL" in each]
    assert shown[: len(positional)] == positional
    assert all(p.default is not p.empty for p, each in zip(present, shown) if each not in released)


def test_a_script_written_for_the_first_release_runs(tmp_path):
    building = netsim.load(RELEASED / "buildings/logged.json")
    weather = RELEASED.parents[2] / "weather/greensboro.csv"
    times = {"from_": "01-02", "to": "01-02", "step": "30min"}
    result = netsim.solve(building, weather, series="all", out=tmp_path, report=False, threads=1, **times)
    for line in (RELEASED / "results/logged.json.headings").read_text().splitlines():
        file, headings = line.split(": ", 1)
        assert set(headings.split(",")[2:]) <= set(getattr(result, file.removesuffix(".csv")).columns)
    assert len(result.time) == len(result.elapsed) == result.converged.sum() == 48
    states = list(netsim.Stepper(building, weather, **times))
    assert [state.concentrations["study"]["CO2"] for state in states] == list(result.array("study", "CO2"))
    held = {"temperature": 5, "pressure": 1e5, "wind_speed": 1, "wind_direction": 90, "at": "Tue 9:00"}
    assert netsim.solve(building, steady=True, **held).summary["weather"]["temperature"]["mean"] == 5
    table = netsim.sweep(building, {"zones.study.volume": [20, 30]}, outputs="building.volume", duration="1h")
    assert list(table["building.volume"]) == [32, 42]
    with pytest.raises(netsim.NetsimError) as refusal:
        netsim.check({**building, "format": 99})
    assert isinstance(refusal.value.diagnostics[0], netsim.Diagnostic)
