"""The cross-build for 64-bit ARM, under emulation, which says nothing of speed."""

import json
import subprocess

import numpy as np
import pytest

from harness.debian_root import DebianRoot
from harness.process import program
from harness.song import one_note_song
from harness.sound import peak_db


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    with DebianRoot(tmp_path_factory.mktemp("arm")) as root:
        root.copy_checkout()
        root.run("/src/scripts/cross-build programs dsp_tests engine_tests")
        yield root


@pytest.mark.parametrize("tests", ["dsp_tests", "engine_tests"])
def test_the_unit_tests_pass(root, tests):
    root.run(f"cd /src; qemu-aarch64 -cpu cortex-a72 build-aarch64/tests/{tests} --gtest_brief=1")


def test_neon_renders_what_this_machine_does(root):
    (root / "/song.mid").write_bytes(one_note_song(57, beats=2))
    statistics = root.output(
        "qemu-aarch64 -cpu cortex-a72 /src/build-aarch64/bin/carillon-render /song.mid -o /arm.wav --tail 1 --stats")
    assert json.loads(statistics)["simd"] == "neon"
    subprocess.run([program("carillon-render"), root / "/song.mid", "-o", root / "/here.wav", "--tail", "1"], check=True)

    files = [(root / name).read_bytes() for name in ("/arm.wav", "/here.wav")]
    arm, here = (np.frombuffer(wav, np.float32, offset=wav.index(b"data") + 8) for wav in files)
    assert peak_db(here) > -30
    assert peak_db(arm - here) < -80
