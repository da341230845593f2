"""The reports, in headless Chromium."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import netsim
import pytest
from conftest import ROOT, command
from playwright.sync_api import sync_playwright

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]
pytestmark = pytest.mark.filterwarnings("ignore::netsim.NetsimWarning")


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or pytest.skip("there is no chromium on the path")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def show(browser):
    """Opens a folder's report. The test fails if the page logs an error or asks for anything."""
    page, faults = browser.new_page(viewport={"width": 1280, "height": 860}), []
    page.on("console", lambda message: faults.append(message.text) if message.type == "error" else None)
    page.on("pageerror", faults.append)
    page.on("request", lambda asked: None if asked.url.endswith("/report.html") else faults.append(asked.url))

    def opened(folder):
        page.goto(Path(folder, "report.html").resolve().as_uri())
        assert page.get_attribute("body", "data-drawn"), faults
        assert not any(word in page.inner_text("body") for word in ["NaN", "undefined", "Infinity"])
        return page

    yield opened
    page.close()
    assert faults == []


def test_the_first_screen_answers_and_a_zone_can_be_picked(show):
    summary = netsim.solve("house.json", "greensboro.csv", out="year").summary
    page = show("year")
    if picture := os.environ.get("NETSIM_PICTURE"):
        page.screenshot(path=picture)
    assert "Every step converged" in page.inner_text("#tiles")
    for chart in ["#supply", "#shortage"]:
        box = page.locator(chart).bounding_box()
        assert box["y"] + box["height"] < 860 and "bedroom-1" in page.inner_text(chart)
    page.select_option("#zone", label="kitchen")
    assert f"{summary['zones']['kitchen']['outdoor_air_changes']['mean']:.3f}" in page.inner_text(
        "#zone-note"
    )
    page.click("#section g[data-zone='7']")
    assert page.input_value("#zone") == "bathroom"
    page.select_option("#colour", label="Temperature")
    assert page.is_visible("#over-time .heatmaplayer image") and "neutral plane" in page.inner_text("#stack")


@pytest.mark.parametrize(
    ("example", "options", "part"),
    [
        ("tower", {"units": "ip"}, "#shafts"),
        ("smoke", {}, "#shafts"),
        ("stairwell", {}, "#rooms"),
        ("terrace", {}, "#wind"),
        ("classroom", {"weather": "greensboro.csv", "to": "01-03", "step": "10min"}, "#over-time"),
    ],
)
def test_a_model_shows_the_parts_that_it_has(show, example, options, part):
    command("example", example)
    netsim.solve(f"{example}.json", out="run", **options)
    assert show("run").locator(f"{part} svg").first.is_visible()


def test_names_stay_text(show, room):
    name = "</script><img src=x onerror=alert(1)> & <b>"
    room |= {"name": name, "zones": {name: {"volume": 50}}, "outdoor": {"temperature": 0}}
    room["links"] = {
        name: room["links"]["low"] | {"to": name},
        "high": room["links"]["high"] | {"from": name},
    }
    netsim.solve(room, out="run")
    netsim.sweep(room, {f"zones.{name}.volume": [40, 50, -1]}, out="study")
    for folder in ["run", "study"]:
        page = show(folder)
        assert (
            page.inner_text("h1") == name
            and name in page.inner_text("#table")
            and page.locator("img").count() == 0
        )


def test_a_year_of_a_thousand_zones_can_be_mailed(show):
    subprocess.run([sys.executable, ROOT / "benches/tower.py", "json", "50", "16", "tower.json"], check=True)
    assert (
        len(netsim.solve("tower.json", "greensboro.csv", series="none", out="run").summary["zones"]) == 1000
    )
    assert Path("run/report.html").stat().st_size < 15e6
    page = show("run")
    page.select_option("#zone", index=1000)
    assert page.is_visible("#over-time .heatmaplayer image")


def test_a_study_shows_its_spread_and_what_matters(show):
    inputs = {
        "scale(elements.*.area)": "0.5..2",
        "site.terrain": ["suburban", "city"],
        "zones.hall.volume": "-3..30",
    }
    netsim.sweep("house.json", inputs, samples=50, out="study")
    page = show("study")
    assert "scale(elements.*.area)" in page.inner_text("#tiles") and '"volume"' in page.inner_text(
        "#failures"
    )
    median = page.inner_text("#spread-note")
    page.select_option("#output", label="zones.kitchen.pressure.mean")
    assert page.inner_text("#spread-note") != median and page.locator("#inputs > div").count() == 3
