"""What `cmake --install` of this build leaves, and programs that are built against it."""

import subprocess

import numpy as np

from .manual import block
from .process import BUILD
from .song import one_note_song
from .sound import key_hz, level_db


def output(*command, **options):
    """Both streams of a command that must succeed."""
    result = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options)
    assert result.returncode == 0, result.stdout
    return result.stdout


def install(prefix):
    # Naming the one component leaves the manifest of a real installation alone.
    output("cmake", "--install", BUILD, "--prefix", prefix, "--component", "Unspecified")


def c_example():
    """The program in the manual's page on the C library."""
    return block("docs/c-library.md", "int main", "c")


def assert_renders(root, renderer="carillon-render"):
    """That the renderer of a DebianRoot plays a note."""
    (root / "/srv/song.mid").write_bytes(one_note_song(69, beats=4))
    root.run(f"cd /srv; {renderer} song.mid -o song.wav")
    wav = (root / "/srv/song.wav").read_bytes()
    left = np.frombuffer(wav, np.float32, count=96000, offset=wav.index(b"data") + 8)[::2]
    assert level_db(left, key_hz(69)) > -40
