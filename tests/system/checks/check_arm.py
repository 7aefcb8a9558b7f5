"""The cross-build for 64-bit ARM, under emulation, which says nothing of speed."""

import pytest

from harness.debian_root import CACHE, DebianRoot

SUITES = {"dsp_tests": "*", "engine_tests": "*"}


@pytest.fixture(scope="module")
def root():
    """It is kept, since nothing here depends on its being fresh."""
    root = DebianRoot(CACHE / "arm")
    root.copy_checkout()
    root.run(f"/src/scripts/cross-build {' '.join(SUITES)}")
    return root


@pytest.mark.parametrize("suite", SUITES)
def test_the_tests_pass_on_neon(root, suite):
    root.run(f"cd /src; qemu-aarch64 -cpu cortex-a72 build-aarch64/tests/{suite} --gtest_filter='{SUITES[suite]}'")
