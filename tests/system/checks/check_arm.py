"""The cross-build for 64-bit ARM, under emulation, which says nothing of speed."""

import re

import pytest

from harness.debian_root import CACHE, DebianRoot
from harness.installation import assert_renders
from harness.manual import quoted

# Of the engine's tests, those of the vector kernels.
SUITES = {
    "dsp_tests": "*",
    "engine_tests": "*Sameness*:Oscillator.*:Unison.*:Fm.*:VoiceFilter.*:Envelope.*:Warp.Each*"}


@pytest.fixture(scope="module")
def root():
    """It is kept, since nothing here depends on its being fresh."""
    root = DebianRoot(CACHE / "arm")
    root.copy_checkout()
    return root


def test_the_programs_are_built_and_gathered_and_the_renderer_plays(root):
    gather = quoted("docs/install.md", "DESTDIR")
    root.run(f"cd /src; rm -rf /some; scripts/cross-build; {gather} >/dev/null")
    programs = "qemu-aarch64 -cpu cortex-a72 /some/folder/usr/local/bin"
    root.run(f"{programs}/carillond --check; {programs}/carillon --help >/dev/null")
    assert_renders(root, f"{programs}/carillon-render")


@pytest.mark.parametrize("suite", SUITES)
def test_the_tests_pass_on_neon(root, suite):
    root.run(f"/src/scripts/cross-build {suite}")
    command = f"qemu-aarch64 -cpu cortex-a72 build-aarch64/tests/{suite} --gtest_filter='{SUITES[suite]}'"
    report = root.output(f"cd /src; {command} || true")
    print(report)
    assert re.search(r"PASSED  \] [1-9]", report) and "FAILED" not in report
