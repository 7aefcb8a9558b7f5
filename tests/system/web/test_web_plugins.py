"""LV2 plug-ins in the page."""

import pytest

from harness.browser import drag, place_in, until_attribute
from harness.plugins import LATE, MDA, Plugins, plugin_patch, with_effect
from harness.process import wait_for

GAIN = "/part/main/lv2/params/gain"


@pytest.fixture(autouse=True)
def plugins(tmp_path, stopped_daemon):
    plugins = Plugins(tmp_path)
    stopped_daemon.env |= plugins.env
    return plugins


def knob(page, path):
    return page.locator(f'[data-path="{path}"] [role=slider]')


def test_a_plugins_controls_take_the_place_of_the_voice(daemon, rpc, visit):
    page = visit("sound")
    daemon.load_scene(with_effect(LATE, {"divisor": 2}, plugin_patch()))
    until_attribute(knob(page, GAIN), "aria-label", "Loudness")
    drag(page, place_in(knob(page, GAIN)), 0, -110)
    wait_for(lambda: rpc.get(GAIN) == pytest.approx(0.75, abs=0.02), "the knob's value")

    daemon.cli("plugin", "load", MDA + "JX10")
    knob(page, "/part/main/lv2/params/vcf_freq").wait_for()
    daemon.cli("patch", "load", "default")
    knob(page, "/part/main/voice/filter/cutoff").wait_for()
    until_attribute(knob(visit("sound/effects"), "/fx/effect/divisor"), "aria-valuetext", "2.00")


def test_a_missing_plugin_is_flagged_and_can_be_reloaded(daemon, plugins, visit):
    plugins.remove()
    daemon.load_scene(with_effect(MDA + "Delay", patch=plugin_patch(params={"gain": 0.5})))
    page = visit("play")
    page.get_by_text("the plug-in <urn:test:voice> is not installed").wait_for()
    plugins.install()
    page.get_by_role("button", name="Reload plug-ins").click()
    until_attribute(knob(page, GAIN), "aria-valuetext", "0.50")
