"""What holds for every view: it fits, it is accessible, and names in it are only text."""

import json
import os
import re

import pytest

from harness.browser import MODULES, named
from harness.process import wait_for
from harness.scenes import plain_patch

# Each with something that is there only once it has all that it asked the server for.
VIEWS = {
    "play": ".macros .knob", "sound/voice": ".screens .faint", "sound/fm": ".node",
    "sound/modulation": ".bend", "sound/effects": ".effect-card .knob", "sound/part": ".knob",
    "routing": ".device", "library/patches": ".card", "library/scenes": ".card", "library/tables": ".card",
    "library/tunings": ".empty", "monitor": ".figure"}
SIZES = {390: 844, 1024: 768, 1440: 900}
HOSTILE = "<img src=x onerror=alert(1)>"

STICKING_OUT = """
    [...document.querySelectorAll(".top *, .panel, .panel :is(button, select, input, .plot), .card")]
      .filter((element) => {
        const frame = element.parentElement.closest(".panel") ?? document.body;
        return element.getBoundingClientRect().right > frame.getBoundingClientRect().right + 1;
      })
      .map((element) => element.outerHTML.slice(0, 100))"""

SERIOUS_FAULTS = """
    axe.run({ resultTypes: ["violations"] }).then(({ violations }) => violations
      .filter(({ impact }) => impact === "serious" || impact === "critical")
      .flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`)))"""


@pytest.fixture
def full_scene(rpc):
    rpc.commit(
        {"load_scene": {"name": "split"}}, {"load_patch": {"part": "bass", "patch": {"name": "pad_rhythm"}}},
        {"add_cc_map": {"cc": 74, "path": "/tempo"}})


def show(page, view):
    page.evaluate(f"location.hash = '{view}'")
    page.locator(f'[aria-current][href="#{view}"]').wait_for()
    page.locator(f"main {VIEWS[view]}").first().wait_for(state="attached")


def test_every_view_fits_three_screens_and_has_no_serious_fault_of_access(full_scene, visit):
    """With CARILLON_SCREENSHOTS set to a folder, it also leaves a picture of each there."""
    page = visit(script=(MODULES / "axe-core/axe.min.js").read_text(), has_touch=True)
    faults = []
    for view in VIEWS:
        show(page, view)
        for width, height in SIZES.items():
            page.set_viewport_size(width=width, height=height)
            faults += [f"{view} at {width}: {fault}" for fault in page.evaluate(STICKING_OUT)]
            if folder := os.environ.get("CARILLON_SCREENSHOTS"):
                page.screenshot(path=f"{folder}/{view.replace('/', '-')}-{width}.png")
        faults += [f"{view}: {fault}" for fault in page.evaluate(SERIOUS_FAULTS)]

    show(page, "routing")
    named(page, "button", "Split").first().click()
    named(page, "button", "Review").click()
    page.set_viewport_size(width=390, height=844)
    faults += page.evaluate(SERIOUS_FAULTS)
    show(page, "sound/voice")
    page.locator(".table-name").first().click()
    page.locator("dialog .faint").wait_for()
    faults += page.evaluate(SERIOUS_FAULTS) + page.evaluate(STICKING_OUT)
    assert faults == []


def test_every_parameter_has_a_control(rpc, visit):
    def row_of(path):
        return re.sub(r"(?<=[a-z/])\d+(?=/)", "", path)

    rpc.commit(*({"add_block": {"name": name, "type": name}} for name in rpc.ask("get_catalog").effect_types))
    revealing = {"matrix/1/source": "cc", "matrix/1/via": "cc", "lfo2/tempo_sync": 1, "fm/operator2/fixed": 1}
    for path, value in revealing.items():
        rpc.set(f"/part/main/voice/{path}", value)
    wanted = {row_of(each.path) for each in rpc.ask("list_parameters").parameters}

    page = visit("sound")
    page.locator(".table-name").first().click()

    def note_controls():
        page.locator("main .knob").first().wait_for()
        wanted.difference_update(map(row_of, page.evaluate(
            "[...document.querySelectorAll('[data-path]')].map((each) => each.dataset.path)")))

    note_controls()
    for name, tabs in {"FM": "Operator", "Modulation": "LFO", "Part": None, "Effects": None}.items():
        page.evaluate(f"location.hash = 'sound/{name.lower()}'")
        page.locator("[aria-current]", has_text=name).wait_for()
        note_controls()
        if tabs:
            named(named(page, "group", tabs), "button", "2").click()
            note_controls()
    assert wanted == set()


def test_the_page_follows_from_sixteen_parts_to_none(rpc, visit):
    rpc.commit({"load_scene": {"name": "gm"}})
    tenth = next(route.part for route in rpc.structure().routes if route.channel == 10)
    page = visit()
    named(page, "combobox", "Part").select_option(tenth)
    wait_for(lambda: named(page, "combobox", "Channel").input_value() == "10", "the part's channel")

    rpc.commit(*({"remove_part": each.name} for each in rpc.structure().blocks if each.type == "poly_synth"))
    named(page, "heading", "No part").wait_for()
    for view in ("routing", "sound/effects", "library/patches", "monitor"):
        show(page, view)


def test_a_name_that_is_markup_shows_as_text(jack, stopped_daemon, beside_browser, connect, visit):
    # A device that was closed is listed though it is unplugged.
    stopped_daemon.state_dir.mkdir()
    (stopped_daemon.state_dir / "closed-devices.txt").write_text(HOSTILE + "\n")
    stopped_daemon.start(under=beside_browser)
    rpc = connect()
    patch = plain_patch() | {"category": HOSTILE, "description": HOSTILE}
    rpc.commit(
        {"load_patch": {"patch": {"name": HOSTILE, "json": json.dumps(patch).encode()}}},
        {"add_route": {"device": HOSTILE, "part": "main"}})
    (stopped_daemon.state_dir / "patches").mkdir(exist_ok=True)
    (stopped_daemon.state_dir / f"patches/{HOSTILE}.json").write_text(json.dumps(patch))

    page = visit()
    for view, places in {"play": [".marquee p:last-child", ".strip small"], "routing": [".device b"],
                         "library/patches": [".card b", ".card small"]}.items():
        show(page, view)
        for place in places:
            wait_for(lambda: HOSTILE in page.locator(place).all_text_contents(), f"the name in {place}")
        assert page.locator("img").count() == 1, "only the logo is an image"


def test_the_whole_download_is_under_300_kB_and_comes_from_the_daemon(daemon, visit):
    page = visit()
    for view in ("sound/fm", "routing", "library/patches", "monitor"):
        show(page, view)
    fetched = dict(page.evaluate("""
        performance.getEntries().filter((entry) => "transferSize" in entry)
          .map((entry) => [entry.name, entry.transferSize])"""))
    print(fetched)
    assert all(address.startswith(f"http://127.0.0.1:{daemon.http_port}/ui/") for address in fetched)
    assert 20_000 < sum(fetched.values()) < 300_000
