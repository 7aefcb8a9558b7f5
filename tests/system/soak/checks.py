"""What must hold however long a daemon has been played. Each check fails with an AssertionError."""

import os
import re
import subprocess
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

from harness.process import DEADLINE_SECONDS, wait_for

# These two count the daemon's frames, so a slow machine does not shorten them.
SECONDS_TO_LET_GO = 2
LONGEST_RELEASE_SECONDS = 60

FEWEST_MEMORY_READINGS = 9
FLAT_MIB = 0.5
# The allocator keeps what is freed, so resident memory steps up with each job that is the largest so far.
RESIDENT_SHARE = 0.5


def check_output(stage):
    """What has been recorded since the last call is finite. Returns its frames, and those that sounded."""
    first, stage.frames_heard = stage.frames_heard, stage.recording.frames()
    samples = stage.recording.between(first, stage.frames_heard)
    assert np.isfinite(samples).all(), "the output is not finite"
    assert stage.rpc.status().block_resets == 0, "a block's output was not finite, and the block was cleared"
    return len(samples), np.count_nonzero(np.abs(samples).max(axis=1, initial=0) > 1e-4)


def check_no_voice_hangs(stage, longest_release_seconds=LONGEST_RELEASE_SECONDS):
    """Call it once every key and pedal is up."""
    start = stage.rpc.status().frame

    def is_silent():
        status = stage.rpc.status()
        seconds = (status.frame - start) / status.sample_rate - SECONDS_TO_LET_GO
        assert seconds < 0 or status.held_notes == 0, f"{status.held_notes} notes hang"
        assert seconds < longest_release_seconds or status.voices == 0, f"{status.voices} voices hang"
        return status.voices == 0 and status.held_notes == 0
    wait_for(is_silent, "silence", DEADLINE_SECONDS + 10 * LONGEST_RELEASE_SECONDS)


def check_gear(stage, seconds=DEADLINE_SECONDS):
    """Call it once no voice hangs. Returns how many messages the gear has had."""
    wait_for(lambda: not stage.gear.held(), "the gear's keys and pedals to come up", seconds)
    return len(stage.gear.messages())


def handles(pid):
    return {"file descriptors": len(os.listdir(f"/proc/{pid}/fd")),
            "threads": len(os.listdir(f"/proc/{pid}/task"))}


def check_handles(pid, at_first, seconds=DEADLINE_SECONDS):
    """The daemon comes back to what it had. It may take a while to notice that a client has gone."""
    for kind, count in at_first.items():
        wait_for(lambda: handles(pid)[kind] <= count, f"the {kind} to come back to {count}", seconds)


class Memory(NamedTuple):
    """In MiB."""

    allocated: float
    resident: float  # But for the programs' own files.


def read_memory(daemon):
    """Of a daemon that was started with the heap gauge."""
    daemon.process.assert_alive()
    allocated = subprocess.check_output(["cat", daemon.folder / "heap"], timeout=DEADLINE_SECONDS)
    status = Path(f"/proc/{daemon.process.pid}/status").read_text()
    resident = re.findall(r"^(?:RssAnon|RssShmem|VmSwap):\s+(\d+)", status, re.MULTILINE)
    return Memory(int(allocated.split()[0]) / 2**20, sum(map(int, resident)) / 1024)


def check_memory(readings):
    """Returns the growth from the middle third to the last. In the first, buffers and caches fill."""
    third = len(readings) // 3
    before, after = (Memory(*map(median, zip(*part))) for part in (readings[third:-third], readings[-third:]))
    growth = Memory(after.allocated - before.allocated, after.resident - before.resident)
    assert growth.allocated <= FLAT_MIB, f"allocated memory grew by {growth.allocated:.1f} MiB"
    assert growth.resident <= RESIDENT_SHARE * before.resident, (
        f"resident memory grew by {growth.resident:.1f} MiB")
    return growth


def check_exit(stage):
    """It ends when asked, has logged no internal error, and has saved the scene that it was playing."""
    scene = stage.rpc.dump()
    assert (status := stage.daemon.stop()) == 0, f"carillond ended with status {status}"
    assert "internal error" not in stage.daemon.log(), "carillond logged an internal error"
    saved = (stage.daemon.state_dir / "state.json").read_bytes()
    assert saved == scene, "the saved scene is not the last one"
