"""Patches and scenes by name and by upload, and loading them while the server plays."""

import json

import numpy as np
import pytest

from harness.render import pcm_wav
from harness.rpc import refused, setting
from harness.scenes import dry_scene, plain_patch, two_part_scene
from harness.song import one_note_song
from harness.sound import onset, peak_db

CUTOFF = "/part/main/voice/filter/cutoff"
TABLE = pcm_wav(0.5 * np.sin(2 * np.pi * 2 * np.arange(2048) / 2048))


def upload(content, **fields):
    return {"json": json.dumps(content).encode(), **fields}


def shelf(rpc, name):
    """Whether each entry is the factory's."""
    return {entry.name: entry.factory for entry in rpc.ask("list_library", shelf=name).entries}


def test_a_saved_patch_hides_the_factorys_and_loads_as_it_was(offline):
    assert shelf(offline, "SHELF_PATCHES")["organ"]
    offline.set(CUTOFF, 321)
    saved = offline.ask("dump", shelf="SHELF_PATCHES").json
    offline.ask("save", shelf="SHELF_PATCHES", name="organ")
    assert not shelf(offline, "SHELF_PATCHES")["organ"]
    offline.commit({"add_part": {"name": "second", "patch": {"name": "organ"}}})
    assert offline.ask("dump", shelf="SHELF_PATCHES", part="second").json == saved


def test_every_factory_scene_loads_and_a_saved_one_comes_back(offline):
    before = offline.ask("get")
    offline.ask("save", shelf="SHELF_SCENES", name="gig/friday")
    for name in shelf(offline, "SHELF_SCENES").keys() - {"gig/friday"}:
        offline.commit({"load_scene": {"name": name}})
        assert offline.ask("get") != before
    offline.commit({"load_scene": {"name": "gig/friday"}})
    assert offline.ask("get") == before
    refused("not_found", '"split"', offline.commit, {"load_scene": {"name": "splat"}})


def test_an_uploaded_patch_brings_its_table_into_the_library_unless_it_is_a_dry_run(jack, rpc):
    patch = upload(plain_patch(oscillator1={"waveform": "wavetable", "table": "octave.wav"}))
    (named,) = rpc.ask("list_named_files", shelf="SHELF_PATCHES", document=patch).files
    named.data = TABLE
    load = {"load_patch": {"patch": patch | {"files": [named]}}}
    rpc.commit(load, dry_run=True)
    assert "octave" not in shelf(rpc, "SHELF_TABLES")
    rpc.commit(load)
    assert "octave" in shelf(rpc, "SHELF_TABLES")
    with jack.record() as recording:
        recording.send("90 45 64")
        recording.until_key(81)


def test_a_request_behind_one_that_loads_waits_its_turn(offline):
    offline.send("commit", changes=[{"load_patch": {"patch": {"name": "organ"}}}])
    offline.set(CUTOFF, 321)
    assert (offline.structure().blocks[0].patch, offline.get(CUTOFF)) == ("organ", 321)


def test_a_sounding_note_finishes_with_the_patch_that_it_began_with(jack, rpc):
    with jack.record() as recording:
        recording.send("90 45 64")
        recording.until_key(69)
        rpc.commit({"load_patch": {"patch": upload(plain_patch(pitch=12))}})
        recording.send("90 3C 64")
        recording.until_keys(69, 72)
        recording.send("80 45 00, 80 3C 00")
        recording.until_silent()


def test_changing_one_part_leaves_another_bit_for_bit_as_it_was(jack, stopped_daemon, connect):
    patch = plain_patch(
        "sawtooth", filter={"cutoff": 500, "env_depth": 3000, "resonance": 0.6}, filter_env={"decay": 4})
    scene = two_part_scene(patch, routes=[{"part": "left", "channel": 1}, {"part": "right", "channel": 2}])
    notes = [(2048, "90 40 64, 91 3C 64")]

    stopped_daemon.start(scene=scene)
    rpc = connect()
    other = json.loads(json.dumps(scene))
    other["blocks"][0]["patch"] = "piano"
    with jack.record(events=notes) as recording:
        recording.between(0, 4096)
        for changes in (
                [{"load_patch": {"part": "left", "patch": {"name": "organ"}}}],
                [{"remove_route": 1}, {"add_route": {"part": "left", "channel": 1, "transpose": 5}}],
                [setting("/part/left/polyphony/max_voices", 100)],
                [{"load_scene": upload(other)}],
                [{"remove_part": "left"}]):
            rpc.commit(*changes)
        rpc.ask("undo")
        recording.next(0.2)
        disturbed = recording.samples()

    stopped_daemon.stop()
    stopped_daemon.start(scene=scene)
    calm = jack.play(notes, len(disturbed) / jack.rate)
    assert peak_db(calm[-4096:, 1]) > -30 and not np.array_equal(disturbed[:, 0], calm[:, 0])
    assert np.array_equal(disturbed[:, 1], calm[:, 1])


def test_a_song_is_played_to_its_length_with_progress(stopped_jack, stopped_daemon, connect):
    jack = stopped_jack.start(period=8192)
    stopped_daemon.start(scene=dry_scene())
    rpc = connect()
    rpc.set("/part/main/voice/amp_env/release", 0)
    with jack.record() as recording:
        played = rpc.ask("play", file=one_note_song(69, 1))
        recording.until_silent()
        heard = recording.samples()
    assert (played.notes, played.stopped, rpc.event("progress").length_seconds) == (1, False, 0.5)
    assert len(heard) - onset(heard[::-1]) - onset(heard) == pytest.approx(24000, abs=2)


@pytest.mark.parametrize("ending", ["stop", "panic", "hanging up"])
def test_a_song_that_ends_early_leaves_no_note_behind(daemon, rpc, ending):
    playing = rpc.send("play", file=one_note_song(69, 127))
    daemon.wait_for_voices(1)
    if ending == "hanging up":
        rpc.close()
    else:
        rpc.ask(ending)
        assert rpc.result(playing).stopped
    daemon.wait_for_voices(0)
