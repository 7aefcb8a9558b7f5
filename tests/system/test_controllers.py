"""What MIDI controllers and program changes do to the scene of a running server."""

import json

import numpy as np
import pytest

from harness.process import wait_for
from harness.render import pcm_wav
from harness.rpc import refused, setting
from harness.scenes import dry_scene, plain_patch
from harness.sound import peak_db

CUTOFF = "/part/main/voice/filter/cutoff"
PAN = "/part/main/pan"
PITCH = "/part/main/voice/pitch"
DRIVE = "/part/main/voice/filter/drive"


def map_controller(rpc, **fields):
    return rpc.commit({"add_cc_map": fields}).cc_map_ids[0]


def after(rpc, messages, path):
    """The value once the audio thread has taken the messages, which a note behind them tells."""
    notes = rpc.status().notes
    rpc.midi(messages + ", 90 00 01, 80 00 00")
    wait_for(lambda: rpc.status().notes > notes, "the messages to be played")
    return rpc.get(path)


@pytest.mark.parametrize("fields, moves", [
    ({"cc": 74, "min": 12, "max": 24}, {"B0 4A 00": 12, "B5 4A 7F": 24, "B0 4B 00": 24}),
    ({"cc": 74, "min": 48, "max": 0}, {"B0 4A 00": 48, "B0 4A 40": 48 * 63 / 127}),
    ({"cc": 74, "channel": 2}, {"B0 4A 7F": 0, "B1 4A 7F": 48}),
    ({"cc": 74, "device": "osc"}, {"B0 4A 7F": 0}),
    ({"cc": 20, "mode": "MODE_FOURTEEN_BIT"},
     {"B0 14 40, B0 34 01": 48 * 8193 / 16383, "B0 14 7F, B0 34 7F": 48}),
    ({"cc": 300, "mode": "MODE_NRPN"},
     {"B0 63 02, B0 62 2C, B0 06 20, B0 26 05": 48 * 4101 / 16383, "B0 62 2D, B0 06 7F": 48 * 4101 / 16383}),
    ({"cc": 16, "mode": "MODE_RELATIVE"}, {"B0 10 0A": 480 / 127, "B0 10 7F": 432 / 127, "B0 10 41": 0}),
    ({"cc": 16, "mode": "MODE_RELATIVE_OFFSET"}, {"B0 10 4A": 480 / 127, "B0 10 3F": 432 / 127}),
    ({"cc": 16, "mode": "MODE_RELATIVE_SIGNED"}, {"B0 10 0A": 480 / 127, "B0 10 41": 432 / 127}),
])
def test_each_kind_of_map_moves_its_parameter(rpc, fields, moves):
    map_controller(rpc, path=DRIVE, **fields)
    assert {messages: after(rpc, messages, DRIVE) for messages in moves} == pytest.approx(moves, abs=1e-4)


def test_soft_takeover_waits_for_the_controller_to_reach_the_value(rpc):
    map_controller(rpc, path=DRIVE, cc=74, soft_takeover=True)
    rpc.set(DRIVE, 24)
    assert after(rpc, "B0 4A 00, B0 4A 30", DRIVE) == 24
    assert after(rpc, "B0 4A 7F", DRIVE) == 48
    rpc.set(DRIVE, 6)
    assert after(rpc, "B0 4A 70", DRIVE) == 6


def test_a_controllers_move_is_heard_told_and_saved_and_no_commit_or_undo_takes_it_back(
        daemon, jack, rpc, connect):
    rpc.commit({"set_macro": {"name": "octave", "path": PITCH}})
    map_controller(rpc, path="/macro/octave", cc=74, min=0, max=12)
    rpc.ask("subscribe", path=PITCH, changes_only=True)
    generation = rpc.set(PAN, -0.5).generation
    with jack.record() as recording:
        recording.send("90 45 64, B0 4A 7F")
        recording.until_key(81)
        rpc.values_until(PITCH, 12)
        assert rpc.status().generation == generation
        rpc.ask("undo")
        rpc.commit({"add_part": {"name": "bass"}})
        recording.until_key(81)
    daemon.stop()
    daemon.start()
    assert connect().get("/macro/octave") == 12


def test_learning_maps_the_next_controller_in_place_of_what_it_had(jack, rpc):
    def learn(messages, **fields):
        lesson = rpc.send("learn", map=fields)
        rpc.status()
        recording.send(messages)
        return rpc.result(lesson)

    with jack.record() as recording:
        learn("B2 15 10", path=PAN)
        learnt = learn("B2 15 11", path=CUTOFF, min=100, max=1000)
        assert (learnt.device, learnt.channel, learnt.cc) == ("jack", 3, 21)
        assert list(rpc.structure().cc_maps) == [learnt]
        recording.send("B2 15 7F")
        wait_for(lambda: rpc.get(CUTOFF) == 1000, "the new map to act")

        nrpn = learn("B0 63 02, B0 62 2C, B0 06 20", path=PAN)
        assert (nrpn.cc, nrpn.mode) == (300, nrpn.MODE_NRPN)


def test_learning_is_refused_a_bad_path_and_ends_when_stopped_or_out_of_time(offline):
    refused("not_found", "did you mean", offline.ask, "learn", map={"path": PAN + "n"})
    refused(
        "unavailable", "no controller moved", offline.ask, "learn", map={"path": PAN}, timeout_seconds=0.01)
    lesson = offline.send("learn", map={"path": PAN})
    offline.ask("stop")
    refused("conflict", "stopped", offline.result, lesson)


def test_bank_and_program_pick_from_the_scenes_programs(jack, stopped_daemon, connect):
    programs = [{"program": 5, "patch": plain_patch(pitch=7)}, {"program": 5, "bank": 129, "patch": "organ"}]
    stopped_daemon.start(scene=dry_scene(programs=programs))
    rpc = connect()
    rpc.ask("subscribe", topics=["TOPIC_STRUCTURE"])
    with jack.record() as recording:
        recording.send("C0 05, C0 06, 90 45 64")
        recording.until_key(76)
    assert rpc.get(PITCH) == 7
    rpc.midi("B0 00 01, B0 20 01, C0 05")
    rpc.event("structure", lambda news: news.blocks[0].patch == "organ")

    rpc.commit(setting(PITCH, 1), {"follow_programs": {"part": "main", "follow": False}})
    assert after(rpc, "B0 00 00, C0 05", PITCH) == 1


def test_a_storm_of_program_changes_needs_no_file_and_ends_on_the_last_one(daemon, jack, rpc):
    cycle = np.arange(2048) / 2048
    for number in (0, 1):
        frames = [0.5 * np.sin(2 * np.pi * (1 + number + frame % 9) * cycle) for frame in range(256)]
        table = {
            "shelf": "SHELF_TABLES", "name": f"large{number}.wav", "data": pcm_wav(np.concatenate(frames))}
        rpc.ask("import_file", file=table, frame_size=2048)
    patches = [plain_patch(oscillator1={"waveform": "wavetable", "table": f"large{n}"}) for n in (0, 1)]
    patches.append(plain_patch(pitch=19))
    scene = dry_scene(programs=[{"program": number, "patch": patch} for number, patch in enumerate(patches)])
    rpc.commit({"load_scene": {"json": json.dumps(scene).encode()}})
    for file in (daemon.state_dir / "tables").iterdir():
        file.unlink()

    events = [(0, "90 30 40, 90 34 40, 90 37 40")]
    events += [(960 * (1 + count), f"C0 {count % 2:02X}, 90 43 40, 80 43 00") for count in range(100)]
    events += [(960 * 101, "80 30 00, 80 34 00, 80 37 00, C0 02, 90 3C 64")]
    with jack.record(events=events) as recording:
        storm = recording.between(960, 960 * 101)
        recording.until_key(60 + 19)
    assert min(peak_db(stretch) for stretch in np.split(storm, 100)) > -30
    assert (rpc.get(PITCH), rpc.status().notes) == (19, 104)
