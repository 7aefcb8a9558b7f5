"""A short round of scripts/soak passes, and each of its checks notices the fault that it is there for."""

import io
import json
import math
import struct

import pytest

from harness.rpc import Rpc
from harness.scenes import dry_scene
from harness.song import one_note_song
from soak import checks
from soak.performance import Performance
from soak.stage import Stage, start_for_soak


@pytest.fixture
def stage(jack, stopped_daemon):
    with Stage(start_for_soak(stopped_daemon, scene=dry_scene())) as stage:
        yield stage


def test_a_round_with_a_restart_of_jack_passes(stage, tmp_path):
    song = tmp_path / "song.mid"
    song.write_bytes(one_note_song(60, beats=2))
    performance = Performance(stage, [song], 1, io.StringIO())
    performance.play_round(15, mishaps=[performance.restart_jack])
    assert performance.done["restart_jack"] == 1 and performance.sounding_frames > 0
    checks.check_exit(stage)


def test_a_sample_that_is_not_finite_is_noticed(stage):
    stage.recording.between(0, 2)
    with open(stage.recording.file, "r+b") as file:
        file.write(struct.pack("=2f", 0, math.nan))
    with pytest.raises(AssertionError, match="not finite"):
        checks.check_output(stage)


def test_a_note_that_hangs_is_noticed(stage):
    stage.send("rpc", 0x90, 60, 100)
    stage.daemon.wait_for_voices(1)
    with pytest.raises(AssertionError, match="1 notes hang"):
        checks.check_no_voice_hangs(stage)


def test_a_voice_that_outlasts_its_note_is_noticed(stage):
    stage.rpc.set("/part/main/voice/amp_env/release", 20)
    stage.rpc.midi("90 3C 64")
    stage.daemon.wait_for_voices(1)
    stage.rpc.midi("80 3C 00")
    with pytest.raises(AssertionError, match="1 voices hang"):
        checks.check_no_voice_hangs(stage, longest_release_seconds=0)


def test_a_note_that_hangs_on_gear_is_noticed(stage):
    stage.rpc.commit({"add_route": {"output": "jack"}})
    stage.send("rpc", 0x90, 60, 100)
    stage.gear.until("90 3C")
    with pytest.raises(AssertionError, match="gear's keys"):
        checks.check_gear(stage, seconds=0)


def test_a_descriptor_that_stays_open_is_noticed(stopped_daemon, offline):
    offline.status()
    pid = stopped_daemon.process.pid
    at_first = checks.handles(pid)
    with Rpc(stopped_daemon.socket) as one, Rpc(stopped_daemon.socket) as another:
        assert one.get("/tempo") == another.get("/tempo")
        with pytest.raises(AssertionError, match="file descriptors"):
            checks.check_handles(pid, at_first, seconds=0)
    checks.check_handles(pid, at_first)


def test_memory_that_grows_is_noticed(stage):
    readings = []
    for _ in range(checks.FEWEST_MEMORY_READINGS):
        stage.rpc.ask("stage", changes=[{"load_patch": {"patch": {"json": bytes(1 << 20)}}}])
        readings.append(checks.read_memory(stage.daemon))
    with pytest.raises(AssertionError, match="allocated memory grew"):
        checks.check_memory(readings)
    with pytest.raises(AssertionError, match="resident memory grew"):
        checks.check_memory([checks.Memory(1, 20 * rest) for rest in range(len(readings))])


def test_a_scene_that_was_not_saved_is_noticed(stage, monkeypatch):
    later = json.dumps(json.loads(stage.rpc.dump()) | {"tempo": 99}).encode()
    monkeypatch.setattr(stage.rpc, "dump", lambda: later)
    with pytest.raises(AssertionError, match="not the last one"):
        checks.check_exit(stage)
