"""What the daemon tells its service manager, and how it copes without a service's privileges."""

import os
import re
import signal
import socket
import subprocess
from pathlib import Path

import pytest

from harness.plugins import Plugins, plugin_patch
from harness.process import DEADLINE_SECONDS, ROOT, Process, wait_for
from harness.scenes import dry_scene

START_JACK = ROOT / "systemd/start-jack"


class Supervisor:
    """systemd's end of the notification socket."""

    def __init__(self, path):
        self.socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.socket.bind(str(path))
        self.env = {"NOTIFY_SOCKET": str(path), "WATCHDOG_USEC": "400000"}

    def hears(self, line, within=DEADLINE_SECONDS):
        """Whether that line comes before a silence of that length."""
        self.socket.settimeout(within)
        try:
            while line not in self.socket.recv(4096).decode().splitlines():
                pass
        except TimeoutError:
            return False
        return True


@pytest.fixture
def supervisor(stopped_daemon):
    supervisor = Supervisor(stopped_daemon.folder / "notify")
    yield supervisor
    supervisor.socket.close()


def test_it_is_ready_and_alive_with_no_jack_and_reports_reloading_and_stopping(stopped_daemon, supervisor):
    daemon = stopped_daemon
    daemon.process = Process(daemon.command(), daemon.folder / "carillond.log", daemon.env | supervisor.env)
    assert supervisor.hears("READY=1")
    assert supervisor.hears("WATCHDOG=1")
    assert daemon.status()["audio"] == "waiting"
    daemon.process.send_signal(signal.SIGHUP)
    assert supervisor.hears("RELOADING=1") and supervisor.hears("READY=1")
    daemon.process.terminate()
    assert supervisor.hears("STOPPING=1")
    assert daemon.process.wait(DEADLINE_SECONDS) == 0


def test_the_watchdog_goes_hungry_while_the_audio_thread_stands_still(jack, stopped_daemon, supervisor):
    stopped_daemon.start(scene=dry_scene(), env=supervisor.env)
    assert supervisor.hears("WATCHDOG=1")
    jack.process.send_signal(signal.SIGSTOP)
    wait_for(lambda: not supervisor.hears("WATCHDOG=1", within=1), "the feeding to stop")
    jack.process.send_signal(signal.SIGCONT)
    assert supervisor.hears("WATCHDOG=1")


def test_the_watchdog_waits_for_a_plugin_that_is_slow_to_take_a_new_rate(
        stopped_jack, stopped_daemon, supervisor):
    plugins = Plugins(stopped_daemon.folder)
    stopped_daemon.start(scene=dry_scene(plugin_patch()), audio="waiting", env=supervisor.env | plugins.env)
    plugins.misbehave("wait")
    try:
        stopped_jack.start(rate=44100)
        assert supervisor.hears("WATCHDOG_USEC=90000000")
        wait_for((plugins.bundle / "waiting").exists, "the plug-in to be loading")
        assert not supervisor.hears("WATCHDOG_USEC=400000", within=0.2)
    finally:
        plugins.misbehave("none")
    assert supervisor.hears("WATCHDOG_USEC=400000") and supervisor.hears("WATCHDOG=1")


def test_lines_for_the_journal_carry_their_level(stopped_daemon):
    log = stopped_daemon.folder / "carillond.log"
    log.touch()
    stopped_daemon.start(audio="waiting", env={"JOURNAL_STREAM": f"{log.stat().st_dev}:{log.stat().st_ino}"})
    wait_for(lambda: "<4>waiting for JACK" in stopped_daemon.log(), "a warning")
    assert all(re.match(r"<[346]>", line) for line in stopped_daemon.log().splitlines())


def test_a_log_that_nobody_reads_holds_nothing_up_and_says_later_what_it_left_out(stopped_daemon):
    daemon, pipe = stopped_daemon, stopped_daemon.folder / "pipe"
    os.mkfifo(pipe)
    with open(os.open(pipe, os.O_RDWR | os.O_NONBLOCK), "r+b", buffering=0) as log:
        while log.write(bytes(4096)):
            pass
        daemon.process = Process(daemon.command(), pipe, daemon.env)
        daemon.wait_for_status(lambda status: status["saved"], "an answer, and a save")
        log.readall()
        assert daemon.stop() == 0
        assert re.search(rb"\d+ earlier lines were left out", log.readall())


def test_without_real_time_limits_it_plays_and_says_what_it_lacks(jack, stopped_daemon):
    under = ["prlimit", "--rtprio=0", "--memlock=65536"]
    if os.geteuid() == 0:
        under += ["setpriv", "--bounding-set=-sys_nice,-ipc_lock,-sys_resource"]
    daemon = stopped_daemon.start(scene=dry_scene(), under=under)
    with jack.record() as recording:
        recording.send("90 45 64")
        recording.until_key(69)
    assert daemon.log().count("real-time priority is refused") == 1
    assert daemon.log().count("the limit is 64 KiB") == 1


@pytest.mark.skipif(Path("/dev/snd/seq").exists(), reason="this machine has a sequencer")
def test_a_missing_sequencer_is_said_once(stopped_daemon):
    daemon = stopped_daemon.start(audio="waiting", env={"SPDLOG_LEVEL": "debug"})
    wait_for(lambda: daemon.log().count("alsa-lib: ") >= 2, "a second attempt")
    assert daemon.log().count("no ALSA sequencer") == 1


@pytest.mark.parametrize("card", ["0", "hw:1", "hw:2,0"])
def test_jack_is_not_started_on_a_card_given_by_number(card):
    result = subprocess.run(
        [START_JACK], env=os.environ | {"CARD": card}, capture_output=True, text=True,
        timeout=DEADLINE_SECONDS)
    assert result.returncode == 1
    assert "give a name" in result.stderr


def test_jack_waits_for_a_card_that_is_not_there_yet(tmp_path):
    starter = Process([START_JACK], tmp_path / "log", env=os.environ | {"CARD": "NoSuchCard"})
    wait_for(lambda: "waiting for the sound card NoSuchCard" in starter.log(), "the reason")
    starter.assert_alive()
    starter.stop()


def test_jack_starts_as_the_unit_does_it_with_no_desktop_session(stopped_jack, stopped_daemon, tmp_path):
    bare = {"PATH": os.environ["PATH"], "CARD": "none", "PERIOD": "2048",
            "JACK_DEFAULT_SERVER": stopped_jack.name, "SERVER_OPTIONS": "--sync --no-realtime --timeout 500"}
    stopped_jack.process = Process([START_JACK], tmp_path / "log", env=bare)
    assert stopped_daemon.start(scene=dry_scene()).status()["period"] == 2048
