"""Staging, routes, controllers and the library, from the page."""

import json
from pathlib import Path

from harness.browser import drag, named, place_in, until_attribute
from harness.gear import JackGear
from harness.process import wait_for
from harness.scenes import plain_patch

CUTOFF = "/part/main/voice/filter/cutoff"
# Equal steps of a quarter tone.
SCALE = "quarter tones\n1\n50.0\n"


def zones(rpc):
    return sorted((route.part, route.note_low, route.note_high) for route in rpc.structure().routes)


def until_zones(rpc, *expected):
    wait_for(lambda: zones(rpc) == sorted(expected), f"the zones {expected}")


def test_a_split_is_staged_reviewed_committed_and_undone(jack, rpc, visit):
    whole = ("main", 0, 127)
    page = visit("routing")
    named(page, "textbox", "New part").fill("lead")
    named(page, "button", "Add part").click()
    named(page, "combobox", "Patch of lead").wait_for()
    rpc.commit({"load_patch": {"part": "lead", "patch": {"json": json.dumps(plain_patch(pitch=7)).encode()}}})
    generation = rpc.status().generation

    named(page, "button", "Split").click()
    named(page, "button", "Discard").click()
    named(page, "group", "Route 2").wait_for(state="detached")

    named(page, "button", "Split").click()
    start = place_in(named(page, "slider", "Lowest key of route 2"))
    drag(page, start, place_in(page.locator('.ruler [data-key="72"]'))[0] - start[0], 0)
    named(named(page, "group", "Route 1"), "combobox", "To").select_option("71")
    named(page, "button", "Review").click()
    assert named(page, "region", "Staged changes").get_by_role("listitem").all_inner_texts() == [
        "Change the route “any device → main” into “any device, C-1 to B4 → main”",
        "Add the route “any device, C5 to G9 → lead”"]
    assert (zones(rpc), rpc.status().generation) == ([whole], generation)

    named(page, "button", "Commit").click()
    until_zones(rpc, ("main", 0, 71), ("lead", 72, 127))
    assert rpc.status().generation == generation + 1
    with jack.record() as recording:
        recording.send("90 47 64, 90 48 64")
        recording.until_keys(71, 79)

    named(page, "button", "Undo").click()
    until_zones(rpc, whole)
    page.keyboard.press("Control+Shift+Z")
    until_zones(rpc, ("main", 0, 71), ("lead", 72, 127))


def test_staged_knobs_wait_and_a_refused_commit_loses_nothing(rpc, visit):
    page = visit("play")
    named(page, "switch", "Stage").click()
    named(page, "slider", "Cutoff").press("Home")
    until_attribute(named(page, "slider", "Cutoff"), "aria-valuetext", "20.0 Hz")

    named(page, "link", "Routing").click()
    named(page, "button", "Remove Route 1").click()
    rpc.commit({"clear_routes": {}})
    bar = named(page, "region", "Staged changes")
    bar.get_by_text("there is no route").wait_for()
    named(bar, "button", "Commit").click()
    page.get_by_role("status").get_by_text("there is no route").wait_for()
    assert rpc.get(CUTOFF) == 8000

    named(bar, "button", "Review").click()
    bar.get_by_role("button", name="Drop: Remove the route").click()
    named(bar, "button", "Commit").click()
    wait_for(lambda: rpc.get(CUTOFF) == 20, "the staged cutoff")


def test_a_controller_is_learnt_and_its_device_lights_up(jack, rpc, visit):
    page = visit("routing", script="""
        window.lit = new Set();
        Element.prototype.animate = function () {
          lit.add(this.closest("li").querySelector("b").textContent);
        };""")
    named(page, "switch", "jack open").wait_for()
    named(page, "button", "Learn").click()
    with jack.record() as recording:
        wait_for(lambda: recording.send("B0 15 40") or rpc.structure().cc_maps, "a CC map")
        row = named(page, "group", "CC map 1")
        assert named(row, "textbox", "Controller").input_value() == "21"
        wait_for(lambda: page.evaluate("[...lit]") == ["jack"], "the light of jack")

        named(row, "textbox", "To").fill("5k")
        page.keyboard.press("Enter")
        named(page, "button", "Commit").click()
        wait_for(lambda: recording.send("B0 15 7F") or rpc.get(CUTOFF) == 5000, "the controller's new end")

    named(page, "switch", "jack open").click()
    wait_for(lambda: [each.name for each in rpc.status().devices if not each.open] == ["jack"], "closing")


def download(page, button):
    started = page.wait_for_event("download")
    button.click()
    file = started.result()
    return file.suggested_filename(), Path(file.path()).read_text()


def test_patches_are_found_loaded_saved_and_downloaded(rpc, visit):
    page = visit("library")
    named(page, "searchbox", "Search patches").fill("TINE fm")
    page.locator(".card", has_text="fm_piano").get_by_role("button").first().click()
    assert page.locator(".card").count() == 1
    wait_for(lambda: rpc.structure().blocks[0].patch == "fm_piano", "the patch")

    def saved_cutoff():
        file = rpc.ask("export_file", shelf="SHELF_PATCHES", name="mine")
        return json.loads(file.data)["voice"]["filter"]["cutoff"]

    rpc.set(CUTOFF, 111)
    named(page, "textbox", "Name for this patch").fill("mine")
    named(page, "button", "Save").click()
    page.get_by_text("Saved mine").wait_for()
    rpc.set(CUTOFF, 222)
    named(page, "button", "Save").click()
    named(page, "button", "Cancel").click()
    assert saved_cutoff() == 111
    named(page, "button", "Save").click()
    named(page, "button", "Replace it").click()
    wait_for(lambda: saved_cutoff() == 222, "the patch to be replaced")

    named(page, "searchbox", "Search patches").fill("mine")
    name, text = download(page, named(page, "button", "Download mine"))
    assert (name, json.loads(text)["voice"]["filter"]["cutoff"]) == ("mine.json", 222)


def test_a_scene_with_its_patch_and_a_tuning_go_up_and_come_down(rpc, visit, tmp_path):
    files = {
        "lead.json": json.dumps(plain_patch() | {"tuning": {"scale": "own.scl"}}),
        "own.scl": "octaves\n1\n2/1\n",
        "gig.json": json.dumps({
            "blocks": [
                {"type": "poly_synth", "name": "solo", "patch": "lead.json"},
                {"type": "output", "name": "out"}],
            "connections": [{"from": "solo", "to": "out"}]}),
        "quarter.scl": SCALE, "broken.json": "{"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)

    page = visit("library/scenes")
    upload = page.locator("input[type=file]")
    upload.set_input_files(tmp_path / "broken.json")
    page.locator(".notices .bad", has_text="broken.json").wait_for()
    upload.set_input_files([tmp_path / name for name in ("lead.json", "gig.json", "own.scl")])
    named(page, "button", "Download gig").wait_for()
    assert page.locator(".notices .bad", has_text="lead.json").count() == 0
    assert rpc.get("/part/solo/tuning/scale") == "own.scl"
    assert json.loads(download(page, named(page, "button", "Download"))[1])["blocks"][0]["name"] == "solo"

    named(page, "link", "Tunings").click()
    named(page, "searchbox", "Search tunings").wait_for()
    upload.set_input_files(tmp_path / "quarter.scl")
    assert download(page, named(page, "button", "Download quarter.scl")) == ("quarter.scl", SCALE)
    page.locator(".card", has_text="quarter.scl").get_by_role("button").first().click()
    wait_for(lambda: rpc.get("/part/solo/tuning/scale") == "quarter.scl", "the tuning")


def test_what_is_staged_outlasts_a_reload_and_what_is_committed_is_not_staged_again(rpc, visit):
    page = visit("routing")
    named(page, "button", "Add route").click()
    named(page, "switch", "Stage").click()
    page.get_by_role("link", name="Play").click()
    named(page, "slider", "Cutoff").press("Home")
    page.get_by_role("link", name="Routing").click()

    page.reload()
    until_attribute(named(page, "switch", "Stage"), "aria-checked", "true")
    named(page, "button", "Add route").click()
    page.get_by_text("3 changes staged").wait_for()
    assert rpc.get(CUTOFF) > 20
    named(page, "button", "Commit").click()
    until_zones(rpc, *[("main", 0, 127)] * 3)
    assert rpc.get(CUTOFF) == 20

    page.get_by_text("Edits now wait here").wait_for()
    page.reload()
    page.get_by_text("Edits now wait here").wait_for()


def test_renaming_a_macro_keeps_its_controllers_and_takes_no_other_macros_name(rpc, visit):
    rpc.commit({"set_macro": {"name": "old", "path": CUTOFF}},
               {"set_macro": {"name": "other", "path": "/part/main/pan"}},
               {"add_cc_map": {"cc": 74, "path": "/macro/old", "max": 900}})
    page = visit("sound")
    page.locator(f'[data-path="{CUTOFF}"] .name').click()

    def rename(name):
        named(page, "textbox", "Macro name").fill(name)
        page.keyboard.press("Enter")

    def until_mapped(path):
        wait_for(lambda: [(each.cc, each.path, each.max) for each in rpc.structure().cc_maps]
                 == [(74, path, 900)], f"the map to lead to {path}")

    rename("other")
    page.get_by_role("dialog").get_by_text("choose another name").wait_for()
    rename("new")
    until_mapped("/macro/new")
    wait_for(lambda: named(page, "textbox", "Macro name").input_value() == "new", "the page to hear of it")
    rename("")
    until_mapped(CUTOFF)
    assert [(macro.name, macro.path) for macro in rpc.structure().macros] == [("other", "/part/main/pan")]


def test_a_route_is_turned_to_a_midi_output_and_a_map_is_given_an_echo(jack, rpc, visit):
    rpc.commit({"add_cc_map": {"cc": 74, "path": CUTOFF, "min": 20, "max": 21}})
    page = visit("routing")
    route = named(page, "group", "Route 1")
    named(route, "combobox", "Part").select_option("output jack")
    named(route, "combobox", "Sent on").select_option("3")
    named(named(page, "group", "CC map 1"), "combobox", "Echo").select_option("To the device")
    named(page, "button", "Review").click()
    assert "any device → output jack, channel 3" in named(page, "region", "Staged changes").inner_text()
    with JackGear(jack) as gear:
        named(page, "button", "Commit").click()
        gear.until("B0 4A 7F")
        rpc.midi("90 3C 64")
        gear.until("92 3C 64")
    page.get_by_role("listitem").filter(has_text="output jack").filter(has_text="messages").wait_for()

    named(route, "combobox", "Part").select_option("main")
    named(page, "button", "Commit").click()
    until_zones(rpc, ("main", 0, 127))
