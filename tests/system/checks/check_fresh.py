"""What a newcomer does with a clone, in order, on one Debian 12 that starts with nothing but git."""

import re
import signal
import subprocess
from pathlib import Path

import pytest

from check_package import assert_renders_and_plays
from harness.debian_root import DebianRoot
from harness.jack import JackServer
from harness.manual import block, quoted
from harness.process import ROOT, Process, free_port, wait_for

BUILD_SECONDS = 3600


@pytest.fixture(scope="module")
def machine(tmp_path_factory):
    with DebianRoot(tmp_path_factory.mktemp("fresh")) as root:
        root.install("git")
        yield root


@pytest.fixture
def root(machine):
    """With a clone in /src."""
    if not (machine / "/src").exists():
        subprocess.run(["git", "clone", "-q", "--bare", "--no-local", ROOT, machine / "/origin"], check=True)
        machine.run("git clone --quiet file:///origin /src; rm -r /origin")
    return machine


def test_scripts_run_reaches_a_sounding_server_and_leaves_nothing_running(root, tmp_path):
    ports = " ".join(f"--{name}-port {free_port()}" for name in ("osc", "http", "rpc"))
    run = Process(root.command(f"exec /src/scripts/run {ports}"), tmp_path / "run.log")
    try:
        chord = wait_for(
            lambda: run.assert_alive() or re.search(r".*carillon note .*", run.log()), "the server",
            BUILD_SECONDS)
        jack = JackServer(tmp_path)
        jack.name = jack.env["JACK_DEFAULT_SERVER"] = "carillon-jack"
        wait_for(lambda: jack.connections().get("carillon:out_1"), "the ports")
        with jack.record() as recording, subprocess.Popen(root.command(f"{chord[0]} --seconds 5")):
            recording.until_keys(60, 64, 67)
        children = Path(f"/proc/{run.pid}/task/{run.pid}/children").read_text().split()
    finally:
        status = run.stop(signal.SIGINT)
        print(run.log()[-2000:])
    assert status == 0
    assert len(children) == 2 and not any(Path("/proc", child).exists() for child in children)


def test_what_cmake_installs_works_with_the_checkout_deleted(root, jack, tmp_path):
    root.run("""
        cd /src; cmake -S . -B build; cmake --build build; cmake --install build >/dev/null
        mv build/install_manifest.txt /; cd /; rm -r /src""")
    unit = (root / "/usr/local/lib/systemd/system/carillon.service").read_text()
    assert "ExecStart=/usr/local/bin/carillond " in unit
    assert_renders_and_plays(root, jack, tmp_path / "log")
    root.run("xargs rm </install_manifest.txt; rm -r /usr/local/share/carillon")


def test_scripts_test_passes(root):
    root.run("/src/scripts/test")


def test_the_manuals_commands_for_contributors_work_and_change_no_file(root):
    for commands in (
            block("docs/testing.md", "ctest"), quoted("docs/parameters.md", "--target"),
            quoted("docs/web.md", "--target"), quoted("docs/web.md", "run format"),
            "scripts/record-interface"):
        root.run(f"cd /src\n{commands}")
    assert root.output("git -C /src status --short") == ""
