"""The scene comes back after an exit, a kill, a damaged file and a full disk."""

import itertools
import json
import os
import random
import re
import signal
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from harness.daemon import Daemon
from harness.process import DEADLINE_SECONDS, Process, wait_for
from harness.rpc import Rpc, refused, setting
from harness.scenes import dry_scene, plain_patch, two_part_scene

CUTOFF = "/part/main/voice/filter/cutoff"


def wait_until_saved(rpc):
    wait_for(lambda: rpc.status().saved, "the save")


def restart(daemon, connect):
    if daemon.process:
        daemon.stop(signal.SIGKILL)
    daemon.start(audio="waiting")
    return connect()


def traced(daemon, *options):
    """strace on every thread of the daemon, once it has them all."""
    tracer = Process(["strace", "-f", *options, "-p", daemon.process.pid], daemon.folder / "strace.log")
    wait_for(lambda: tracer.assert_alive() or "attached" in tracer.log(), "strace")
    return tracer


def test_all_that_was_edited_up_to_the_exit_comes_back(stopped_daemon, offline, connect):
    offline.ask("close_device", name="osc")
    offline.commit(
        {"add_part": {"name": "bass", "patch": {"name": "bass_acid"}}}, setting("/part/bass/pan", 0.3),
        {"add_route": {"device": "Keys:*", "part": "bass", "note_high": 59}},
        {"set_macro": {"name": "tone", "path": CUTOFF}}, {"add_cc_map": {"cc": 74, "path": "/macro/tone"}},
        {"set_program": {"program": 3, "patch": "organ"}}, {"follow_programs": {"part": "bass"}})
    before = offline.ask("get"), offline.structure(), offline.ask("list_devices")
    assert stopped_daemon.stop() == 0
    rpc = restart(stopped_daemon, connect)
    assert (rpc.ask("get"), rpc.structure(), rpc.ask("list_devices")) == before


def test_a_scene_flag_wins_over_the_saved_scene_which_is_kept_aside(stopped_daemon, offline, connect):
    offline.set(CUTOFF, 321)
    stopped_daemon.stop()
    stopped_daemon.start("--patch", "organ", audio="waiting")
    rpc = connect()
    assert rpc.structure().blocks[0].patch == "organ"
    wait_until_saved(rpc)
    rpc.commit({"load_scene": {"name": str(stopped_daemon.state_dir / "state.replaced.json")}})
    assert rpc.get(CUTOFF) == 321


def test_a_save_writes_syncs_renames_and_syncs_the_folder_off_the_control_thread(stopped_daemon, offline):
    wait_until_saved(offline)
    tracer = traced(stopped_daemon, "-y", "-e", "trace=write,fsync,fdatasync,/^rename")
    offline.set(CUTOFF, 321)
    wait_until_saved(offline)
    tracer.stop()

    folder = str(stopped_daemon.state_dir)
    lines = [line for line in tracer.log().splitlines() if folder in line]
    steps = [(re.search(r"(write|fsync|rename)\w*\(", line)[1],
              *(re.sub(r"-\d+", "", name) for name in re.findall(re.escape(folder) + r'([^>"]*)', line)))
             for line in lines]
    assert steps == [
        step for name in ("/state.json", "/state.backup.json")
        for step in (("write", "/.draft"), ("fsync", "/.draft"), ("rename", "/.draft", name), ("fsync", ""))]
    assert stopped_daemon.process.pid not in {int(re.match(r"\[pid +(\d+)", line)[1]) for line in lines}


@pytest.mark.parametrize("call, count, cutoff", [
    ("fsync", 1, 8000), ("/^rename", 1, 8000), ("fsync", 2, 321), ("/^rename", 2, 321)])
def test_a_kill_in_the_middle_of_a_save_leaves_the_old_scene_or_the_new(
        stopped_daemon, offline, connect, call, count, cutoff):
    wait_until_saved(offline)
    tracer = traced(stopped_daemon, "-e", f"trace={call}", "-e", f"inject={call}:signal=KILL:when={count}")
    offline.send("commit", changes=[setting(CUTOFF, 321)])
    assert stopped_daemon.process.wait(DEADLINE_SECONDS) == -signal.SIGKILL
    tracer.stop()
    rpc = restart(stopped_daemon, connect)
    wait_until_saved(rpc)
    assert (rpc.get(CUTOFF), rpc.status().warnings) == (cutoff, [])
    assert not list(stopped_daemon.state_dir.glob(".draft*"))


def edit_until_killed(daemon, first, seconds):
    """Commits one number after another to two parts. Gives when each was sent, and the time of the kill."""
    sent, killed = {}, []
    killer = threading.Timer(seconds, lambda: (killed.append(time.monotonic()), daemon.process.kill()))
    with Rpc(daemon.socket) as rpc, suppress(EOFError, ConnectionError):
        killer.start()
        for number in itertools.count(first):
            sent[number] = time.monotonic()
            rpc.commit(*(setting(f"/part/{part}/voice/filter/cutoff", number) for part in ("left", "right")))
            time.sleep(0.02)
    killer.join()
    return sent, killed[0]


def test_after_50_kills_at_random_moments_it_starts_with_a_whole_commit_at_most_two_seconds_old(stopped_jack):
    seed = random.SystemRandom().getrandbits(32)
    print(f"seed {seed}")

    def kill_five_times(lane):
        moments = random.Random(seed + lane)
        daemon = Daemon(stopped_jack)
        # In memory: a kill loses no cache, so a disk would add nothing but other programs' traffic.
        flags = "--state-dir", memory / str(lane)
        ages = []
        try:
            daemon.start(*flags, scene=two_part_scene(), audio="waiting")
            with Rpc(daemon.socket) as rpc:
                wait_until_saved(rpc)
            kept = 8000
            for _ in range(5):
                sent, killed = edit_until_killed(daemon, kept + 1, moments.uniform(0, 3.5))
                assert daemon.stop() == -signal.SIGKILL
                daemon.start(*flags, audio="waiting")
                with Rpc(daemon.socket) as rpc:
                    left, right = (rpc.get(f"/part/{part}/voice/filter/cutoff") for part in ("left", "right"))
                    assert left == right and (left in sent or left == kept) and not rpc.status().warnings
                kept = int(left)
                ages.append(killed - sent.get(kept + 1, killed))
        finally:
            daemon.close()
        return ages

    with TemporaryDirectory(dir="/dev/shm") as name, ThreadPoolExecutor(10) as lanes:
        memory = Path(name)
        ages = sum(lanes.map(kill_five_times, range(10)), [])
    print(f"the oldest edit that was lost was {max(ages):.2f} s old")
    assert len(ages) == 50 and max(ages) <= 2


DAMAGES = {
    "empty": lambda good: b"",
    "halved": lambda good: good[:len(good) // 2],
    "zero-filled": lambda good: bytes(len(good)),
}


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_state_is_kept_aside_and_its_backup_or_else_the_default_is_used(
        stopped_daemon, offline, connect, damage):
    def start_with_damaged(*names):
        stopped_daemon.stop()
        for name in names:
            (folder / name).write_bytes(bad)
        assert subprocess.run(stopped_daemon.command("--check"), env=stopped_daemon.env).returncode == 1
        return restart(stopped_daemon, connect)

    folder = stopped_daemon.state_dir
    offline.set("/tempo", 77)
    bad = DAMAGES[damage](offline.dump())

    rpc = start_with_damaged("state.json")
    (warning,) = rpc.status().warnings
    assert rpc.get("/tempo") == 77 and "state.damaged-1.json" in warning and warning in stopped_daemon.log()

    rpc = start_with_damaged("state.json", "state.backup.json")
    assert (rpc.get("/tempo"), len(rpc.status().warnings)) == (120, 2)
    assert [file.read_bytes() for file in folder.glob("*damaged*")] == [bad] * 3


def test_a_state_of_a_newer_format_is_refused_and_left_untouched_and_work_is_saved_beside_it(
        stopped_daemon, offline, connect):
    newer = json.dumps(json.loads(offline.dump()) | {"format": 2, "tempo": 77, "novelty": 1}).encode()
    stopped_daemon.stop()
    files = [stopped_daemon.state_dir / f"state{kind}.json" for kind in ("", ".backup", ".replaced")]
    for file in files:
        file.write_bytes(newer)
    assert subprocess.run(stopped_daemon.command("--check"), env=stopped_daemon.env).returncode == 1

    rpc = restart(stopped_daemon, connect)
    assert rpc.get("/tempo") == 120 and "state.json: a newer version" in rpc.status().warnings[0]
    rpc.set("/tempo", 99)
    wait_until_saved(rpc)
    assert restart(stopped_daemon, connect).get("/tempo") == 99
    stopped_daemon.stop()
    stopped_daemon.start("--patch", "organ", audio="waiting").stop()
    assert [file.read_bytes() for file in files] == [newer] * 3
    assert json.loads((stopped_daemon.state_dir / "state.replaced.format-1.json").read_text())["tempo"] == 99


@pytest.mark.parametrize("spoil", [
    Path.mkdir, os.mkfifo, lambda file: file.symlink_to(file),
    lambda file: file.write_bytes(b"\xff 0 \0\n" * 99), lambda file: file.write_text("4294967295 -1"),
], ids=["folder", "pipe", "loop", "garbage", "numbers"])
def test_nothing_in_the_place_of_its_files_keeps_it_from_starting(stopped_daemon, connect, spoil):
    (stopped_daemon.state_dir / "private").mkdir(parents=True)
    for name in ("state.json", "state.backup.json", "next-ids.txt", "closed-devices.txt",
                 "private/pairings.txt"):
        spoil(stopped_daemon.state_dir / name)
    rpc = restart(stopped_daemon, connect)
    assert rpc.commit(*[{"add_route": {"part": "main"}}] * 2).route_ids == [2, 3]
    assert not rpc.ask("list_pairings").pairings
    stopped_daemon.stop()
    assert len(restart(stopped_daemon, connect).structure().routes) == 3


def test_any_name_and_text_that_was_taken_comes_back(stopped_daemon, offline, connect):
    names = ["0", " ", "null", "..", 'a"b\\', "é🎹", "norm", "\ufeff", "<img src=x onerror=alert(1)>"]
    for name in names:
        offline.commit(
            {"add_part": {"name": name}}, {"add_route": {"part": name, "device": name + "\r\n"}},
            setting(f"/part/{name}/description", name + " // /* "), setting(f"/part/{name}/pan", 1e-40),
            {"set_macro": {"name": name, "path": f"/part/{name}/pan"}},
            {"add_cc_map": {"path": f"/norm/macro/{name}", "min": 1 / 3}})
    before = offline.ask("get"), offline.structure()
    stopped_daemon.stop()
    rpc = restart(stopped_daemon, connect)
    assert (rpc.ask("get"), rpc.structure()) == before


def test_a_state_that_names_a_missing_table_plays_says_so_and_keeps_the_name(jack, stopped_daemon, connect):
    stopped_daemon.state_dir.mkdir()
    scene = dry_scene(plain_patch(oscillator1={"waveform": "wavetable", "table": "on-the-lost-stick"}))
    (stopped_daemon.state_dir / "state.json").write_text(json.dumps(scene))
    stopped_daemon.start()
    rpc = connect()
    assert "on-the-lost-stick" in rpc.status().warnings[0]
    rpc.commit({"add_part": {"name": "bass", "patch": {"name": "bass_acid"}}})
    with jack.record() as recording:
        recording.send("90 45 64")
        recording.until_key(69)
    wait_until_saved(rpc)
    assert "on-the-lost-stick" in (stopped_daemon.state_dir / "state.json").read_text()


def test_a_full_disk_is_reported_once_keeps_the_last_state_and_is_caught_up_with(stopped_daemon, connect):
    folder = stopped_daemon.state_dir
    folder.mkdir()
    if subprocess.run(["unshare", "--mount", "true"], capture_output=True).returncode != 0:
        pytest.skip("this user may not mount a file system")
    small_disk = [
        "unshare", "--mount", "sh", "-c", 'mount -t tmpfs -o size=64k disk "$0" && exec "$@"', folder]
    stopped_daemon.start(scene=dry_scene(), audio="waiting", under=small_disk)
    disk = Path(f"/proc/{stopped_daemon.process.pid}/root{folder}")
    rpc = connect()
    wait_until_saved(rpc)
    good = (disk / "state.json").read_bytes()

    with pytest.raises(OSError):
        (disk / "filler").write_bytes(bytes(1 << 17))
    rpc.set(CUTOFF, 321)
    assert "No space left" in wait_for(lambda: rpc.status().save_error, "the failure")
    refused("io", "No space left", rpc.ask, "save", shelf="SHELF_PATCHES", name="mine")
    assert not rpc.status().saved and (disk / "state.json").read_bytes() == good
    assert "No space left" in stopped_daemon.cli("status")

    (disk / "filler").unlink()
    wait_until_saved(rpc)
    assert rpc.status().save_error == "" and (disk / "state.json").read_bytes() == rpc.dump()
    assert stopped_daemon.log().count("the state was not saved") == 1
