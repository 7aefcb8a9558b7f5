"""Shaping a sound in the page, and finding the result in the server."""

import base64
import io
import wave

import numpy as np
import pytest

from harness.browser import drag, named, place_in, until_attribute
from harness.process import wait_for

VOICE = "/part/main/voice"
CUTOFF = f"{VOICE}/filter/cutoff"


def until_value(rpc, path, expected):
    wait_for(lambda: rpc.get(path) == expected, f"{path} to be {expected}")


def knob(page, path):
    return page.locator(f'[data-path="{path}"] [role=slider]')


def test_a_knob_shows_in_the_command_line_and_in_a_second_page(daemon, rpc, visit):
    page, other = visit("sound"), visit("play")
    # A third of the way down a fader that spans three decades.
    drag(page, place_in(knob(page, CUTOFF)), 0, 220 / 3)
    until_value(rpc, CUTOFF, pytest.approx(800, rel=0.03))
    turned = float(daemon.cli("get", CUTOFF))
    until_attribute(knob(other, CUTOFF), "aria-valuetext", f"{turned:.0f} Hz")

    daemon.cli("set", CUTOFF, 2000)
    until_attribute(knob(page, CUTOFF), "aria-valuetext", "2.00 kHz")
    page.keyboard.down("Shift")
    drag(page, place_in(knob(page, CUTOFF)), 0, -110)
    page.keyboard.up("Shift")
    until_value(rpc, CUTOFF, pytest.approx(2000 * 1000 ** 0.05, rel=0.01))

    for typed in ("1.5k", "loud"):
        knob(page, CUTOFF).press("Enter")
        page.locator("input:focus").fill(typed)
        page.keyboard.press("Enter")
    page.get_by_text("“loud” is not a value").wait_for()
    until_value(rpc, CUTOFF, 1500)
    page.keyboard.press("End")
    until_value(rpc, CUTOFF, 20000)
    knob(page, CUTOFF).dblclick()
    until_value(rpc, CUTOFF, 8000)

    page.locator(f'[data-path="{CUTOFF}"] .name').click()
    named(page, "textbox", "Macro name").fill("Bright")
    page.keyboard.press("Enter")
    until_attribute(named(other, "slider", "Bright"), "aria-valuetext", "8.00 kHz")


def test_the_drawn_curves_follow_and_can_be_dragged(rpc, visit):
    page = visit("sound")
    wave_line = named(page, "region", "Oscillator 1").locator(".line")
    sine = wave_line.get_attribute("d")
    rpc.set(f"{VOICE}/oscillator1/warp/hard_sync", 3)
    until_attribute(wave_line, "d", lambda drawn: drawn != sine)

    drag(page, place_in(named(page, "region", "Amp envelope").locator("[data-stage=decay]")), 40, 44)
    until_value(rpc, f"{VOICE}/amp_env/sustain", pytest.approx(0.5, abs=0.02))
    assert rpc.get(f"{VOICE}/amp_env/decay") > 0.05

    drag(page, place_in(named(page, "region", "Filter").locator(".handle")), -100, -20)
    until_value(rpc, f"{VOICE}/filter/resonance", pytest.approx(0.54, abs=0.05))
    assert rpc.get(CUTOFF) < 4000


def test_a_dropped_table_is_imported_shown_and_heard(jack, rpc, visit):
    # Five frames, of which the first is the second harmonic alone.
    frames = np.sin(2 * np.pi * np.outer(np.arange(2, 7), np.arange(2048) / 2048))
    file = io.BytesIO()
    with wave.open(file, "wb") as writer:
        writer.setparams((1, 2, 48000, 0, "NONE", ""))
        writer.writeframes((30000 * frames).astype("<i2").tobytes())

    page = visit("sound")
    named(page, "region", "Oscillator 1").get_by_role("button", name="Tables").click()

    def drop(name, data):
        page.evaluate(f"""{{
            const text = atob("{base64.b64encode(data).decode()}");
            const bytes = Uint8Array.from(text, (each) => each.charCodeAt(0));
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([bytes], "{name}"));
            const drop = new DragEvent("drop", {{ dataTransfer, bubbles: true, cancelable: true }});
            document.querySelector("dialog .preview").dispatchEvent(drop);
        }}""")

    dialog = named(page, "dialog", "Wavetables")
    drop("notes.wav", b"not a sound")
    dialog.locator(".notices .bad", has_text="notes").wait_for()
    drop("Steps.WAV", file.getvalue())
    named(dialog, "img", "The table's 5 frames").wait_for()
    until_attribute(named(dialog, "button", "Steps"), "aria-pressed", "true")
    with jack.record() as recording:
        page.keyboard.down("KeyA")
        recording.until_key(72)

    view = rpc.ask("view_table", name="Steps")
    assert np.allclose([frame.samples for frame in view.frames], frames[:, ::8] * 30000 / 32768, atol=0.01)


def test_an_mseg_is_drawn_routed_and_heard(jack, rpc, visit):
    def until_points(*expected):
        until_value(rpc, f"{VOICE}/mseg2/points", ", ".join(expected))

    page = visit("sound/modulation")
    named(named(page, "group", "MSEG"), "button", "2").click()
    named(page, "switch", "Snap").click()
    grid = named(page, "group", "MSEG points").locator(".rule")
    page.mouse.click(*place_in(grid, 0.25, 0))
    page.mouse.click(*place_in(grid, 0.75, 0.75))
    until_points("0 0", "0.25 1", "0.75 -0.5")

    start, end = place_in(grid, 0.75, 0.75), place_in(grid, 0.5, 0.25)
    drag(page, start, end[0] - start[0], end[1] - start[1])
    until_points("0 0", "0.25 1", "0.5 0.5")
    drag(page, place_in(page.locator(".bend").first()), 0, -100)
    until_points("0 0", "0.25 1 1", "0.5 0.5")
    page.get_by_role("button", name="Point 2").press("Delete")
    until_points("0 0", "0.5 0.5")

    named(page, "button", "Add route").click()
    route = named(page, "group", "Route 1")
    named(route, "combobox", "Source").select_option("mseg2")
    named(route, "combobox", "Target").select_option("voice/pitch")
    named(route, "slider", "Semitones").press("Enter")
    page.locator("input:focus").fill("14")
    page.keyboard.press("Enter")
    with jack.record() as recording:
        page.keyboard.down("KeyA")
        recording.until_key(67)


def test_a_link_added_to_a_classic_algorithm_keeps_the_others(rpc, visit):
    rpc.set(f"{VOICE}/fm/algorithm", 5)
    page = visit("sound/fm")
    named(page, "switch", "Operator 4 to 1").click()
    until_value(rpc, f"{VOICE}/fm/algorithm", 0)
    links = {
        each.path.removeprefix(f"{VOICE}/fm/").replace("operator", "").replace("/to_", ">")
        for each in rpc.ask("get", path=f"{VOICE}/fm").values if "/to_" in each.path and each.number}
    assert links == {"1>output", "3>output", "5>output", "2>1", "4>3", "6>5", "6>6", "4>1"}


def test_effects_are_added_moved_and_removed_without_breaking_the_chain(rpc, visit):
    def until_chain(*blocks):
        wanted = sorted((a, b, side, side) for a, b in zip(blocks, blocks[1:]) for side in (0, 1))
        wait_for(lambda: wanted == sorted(
            (each.from_block, each.to_block, each.from_channel, each.to_channel)
            for each in rpc.structure().connections), f"the chain {blocks}")

    page = visit("sound/effects")
    for effect in ("limiter", "delay", "filter"):
        named(page, "combobox", "Add an effect").select_option(effect)
        named(page, "region", effect).wait_for()
    until_chain("main", "delay", "filter", "limiter", "out")
    named(page, "button", "Move filter earlier").click()
    until_chain("main", "filter", "delay", "limiter", "out")
    page.locator('.flow[aria-label*="main to filter"]').wait_for()
    named(page, "button", "Remove delay").click()
    until_chain("main", "filter", "limiter", "out")
