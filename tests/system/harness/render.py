"""Makes MIDI and wavetable files, and runs carillon-render on them."""

import json
import os
import struct
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from harness.process import DEADLINE_SECONDS, program
from harness.scenes import plain_patch

RATE = 48000


def corpus(name):
    """The path of a public test file. Skips the test if there is no corpus."""
    folder = os.environ.get("CARILLON_CORPUS")
    if not folder or not Path(folder).is_dir():
        pytest.skip("CARILLON_CORPUS names no folder")
    return Path(folder).resolve() / name


def _quantity(value):
    groups = [value & 0x7F]
    while value := value >> 7:
        groups.insert(0, value & 0x7F | 0x80)
    return bytes(groups)


def midi_file(events, end):
    """From (tick, hex) pairs. Until a tempo event says otherwise, a tick is one frame at 48 kHz."""
    track, before = bytearray(), 0
    for tick, message in [*events, (end, "FF 2F 00")]:
        track += _quantity(tick - before) + bytes.fromhex(message)
        before = tick
    return struct.pack(">4sIHHH4sI", b"MThd", 6, 0, 1, RATE // 2, b"MTrk", len(track)) + track


def chunk(name, content):
    return name + struct.pack("<I", len(content)) + content + bytes(len(content) % 2)


def pcm_wav(samples, width=2, chunks=b""):
    """Mono, with `chunks` in front of the data."""
    words = np.round(np.asarray(samples) * 2 ** (8 * width - 1)).astype("<i4")
    data = words.view(np.uint8).reshape(-1, 4)[:, :width].tobytes()
    form = struct.pack("<HHIIHH", 1, 1, 44100, 44100 * width, width, 8 * width)
    return chunk(b"RIFF", b"WAVE" + chunk(b"fmt ", form) + chunks + chunk(b"data", data))


def read_wav(path):
    """Frames by channels, from a stereo float WAV file whose header must be right."""
    content = Path(path).read_bytes()
    assert struct.unpack_from("<4sI8sIHH", content) == (b"RIFF", len(content) - 8, b"WAVEfmt ", 18, 3, 2)
    start = content.index(b"data") + 8
    assert struct.unpack_from("<I", content, start - 4) == (len(content) - start,)
    return np.frombuffer(content, "<f4", offset=start).reshape(-1, 2)


@dataclass
class Rendering:
    file: Path
    stats: dict
    warnings: list

    @property
    def samples(self):
        return read_wav(self.file)

    def between(self, start_seconds, end_seconds):
        rate = self.stats["sample_rate"]
        return self.samples[round(start_seconds * rate):round(end_seconds * rate)]


class Renderer:
    """Works in one folder, which is also the home of an empty library."""

    def __init__(self, folder):
        self.folder = folder
        self.env = os.environ | {"STATE_DIRECTORY": "", "XDG_STATE_HOME": str(folder / "state")}
        self.before_exec = None

    def put(self, name, content):
        """Writes bytes, text or JSON."""
        file = self.folder / name
        file.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, dict):
            content = json.dumps(content)
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        return file

    def run(self, *arguments, stderr=subprocess.PIPE):
        return subprocess.run(
            [program("carillon-render"), *map(str, arguments)], cwd=self.folder, env=self.env, text=True,
            stdout=subprocess.PIPE, stderr=stderr, timeout=5 * DEADLINE_SECONDS, preexec_fn=self.before_exec)

    def render(self, song, *flags, output="out.wav"):
        """`song` is a path or the bytes of a MIDI file. Must succeed."""
        if isinstance(song, bytes):
            song = self.put("song.mid", song)
        done = self.run(song, "-o", output, "--stats", *flags)
        assert done.returncode == 0, done.stderr
        return Rendering(self.folder / output, json.loads(done.stdout), done.stderr.splitlines())

    def dry(self, song, *flags, patch=None, output="out.wav"):
        """With no effects, and by default a plain sine."""
        patch_file = self.put("patch.json", patch or plain_patch())
        return self.render(song, "--dry", "--patch", patch_file, *flags, output=output)

    def refusal(self, status, *arguments):
        """The one line that it fails with."""
        done = self.run(*arguments)
        assert (done.returncode, done.stdout) == (status, ""), done.stderr
        (line,) = done.stderr.splitlines()
        assert line.startswith("carillon-render: ")
        return line
