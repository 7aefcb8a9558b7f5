"""JACK comes late, goes, returns and changes, and the daemon plays on."""

import os
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest

from harness.daemon import Daemon
from harness.process import DEADLINE_SECONDS, Process, wait_for
from harness.scenes import dry_scene, plain_patch
from harness.sound import cents, largest_step, onset, pitch_hz, silent

LEVEL = "/part/main/level"


def wait_for_audio(daemon, state):
    return daemon.wait_for_status(lambda status: status["audio"] == state, f"audio to be {state}")


def assert_plays(jack):
    with jack.record() as recording:
        recording.send("90 45 64")
        recording.until_key(69)
        recording.send("80 45 00")
        recording.until_silent()


def test_started_before_jack_it_waits_quietly_and_then_plays(stopped_jack, stopped_daemon):
    daemon = stopped_daemon.start(scene=dry_scene(), audio="waiting", env={"SPDLOG_LEVEL": "debug"})
    daemon.cli("set", LEVEL, -6)
    daemon.cli("midi", "90", "3C", "64")
    wait_for(lambda: daemon.log().count("libjack: jack server is not running") >= 4, "several attempts")
    assert daemon.log().count("waiting for JACK") == 1

    jack = stopped_jack.start()
    wait_for_audio(daemon, "running")
    assert jack.connections()["carillon:out_1"] == [jack.speakers[0]]
    assert silent(jack.listen(0.1))
    assert_plays(jack)


def test_a_server_that_does_not_exist_is_named_and_not_started(stopped_daemon):
    daemon = stopped_daemon.start("--jack-server", "no-such-server", audio="waiting")
    wait_for(lambda: "'no-such-server' is not running" in daemon.log(), "the reason")
    threads = Path(f"/proc/{daemon.process.pid}/task")
    assert not any(children.read_text() for children in threads.glob("*/children"))
    assert not list(Path("/dev/shm").glob("*no-such-server*"))
    assert "Cannot connect to server" not in daemon.log()


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL], ids=["stopped", "killed"])
def test_after_jack_restarts_the_name_connections_and_edits_are_back_and_no_note_hangs(daemon, jack, ending):
    left, right = jack.speakers
    jack.tool("jack_connect", "carillon:out_1", right)
    wait_for(lambda: right in daemon.connections()["out_1"], "the daemon to see the connection")
    daemon.cli("set", LEVEL, -6)
    daemon.cli("midi", "90", "3C", "64")
    daemon.wait_for_voices(1)

    jack.stop(ending)
    assert wait_for_audio(daemon, "waiting")["voices"] == 0
    daemon.cli("midi", "80", "3C", "00")
    jack.start()
    wait_for_audio(daemon, "running")

    connections = jack.connections()
    assert (sorted(connections["carillon:out_1"]), connections["carillon:out_2"]) == ([left, right], [right])
    assert float(daemon.cli("get", LEVEL)) == -6
    assert silent(jack.listen(0.2))
    assert_plays(jack)
    assert daemon.log().count("waiting for JACK") == 1


def test_it_outlasts_a_server_that_keeps_ending(daemon, jack):
    for ending in [signal.SIGTERM, signal.SIGKILL] * 4:
        jack.stop(ending)
        wait_for_audio(daemon, "waiting")
        jack.start(period=64)
        wait_for_audio(daemon, "running")
    assert int(daemon.status()["jack"]["restarts"]) == 8
    assert_plays(jack)


def test_a_connection_that_the_user_removed_stays_removed(daemon, jack):
    jack.tool("jack_disconnect", "carillon:out_2", jack.speakers[1])
    wait_for(lambda: not daemon.connections()["out_2"], "the daemon to see it")
    jack.listen(1.5)
    jack.stop()
    wait_for_audio(daemon, "waiting")
    jack.start()
    wait_for_audio(daemon, "running")
    connections = jack.connections()
    assert (connections["carillon:out_1"], connections["carillon:out_2"]) == ([jack.speakers[0]], [])


def test_a_client_that_returns_is_connected_again(daemon, jack, tmp_path):
    def start_sequencer():
        command = ["jack_midiseq", "sequencer", 24000, 0, 69, 20000]
        return Process(command, tmp_path / "sequencer.log", env=os.environ | jack.env)

    sequencer = start_sequencer()

    def connect():
        jack.tool("jack_connect", "sequencer:out", "carillon:midi_in", check=False)
        return daemon.connections()["midi_in"]

    wait_for(connect, "the connection")
    for _ in range(5):
        sequencer.stop()
        sequencer = start_sequencer()
        wait_for(lambda: jack.connections()["carillon:midi_in"] == ["sequencer:out"], "the connection")
    sequencer.stop()


def test_a_jack_client_that_ends_with_a_key_and_a_pedal_down_hangs_no_note(daemon, jack):
    with jack.record() as recording:
        recording.send("90 45 64, B0 40 7F")
        recording.until_key(69)
    daemon.wait_for_voices(0)


def test_a_held_note_sounds_on_through_changes_of_period(daemon, jack):
    with jack.record() as recording:
        recording.send("90 45 64")
        recording.until_key(69)
        for period in (1024, 2048, 512, 16, 4096):
            jack.tool("jack_bufsize", period)
            daemon.wait_for_status(lambda status: status["period"] == period, f"a period of {period}")
            recording.next(0.1)
            heard = recording.next(0.25)
            assert abs(cents(pitch_hz(heard), 440)) < 0.1
            assert largest_step(heard) < 1.01 * np.max(heard) * 2 * np.pi * 440 / 48000


def test_pitch_and_envelope_times_are_the_same_after_jack_returns_at_another_rate(jack, stopped_daemon):
    patch = plain_patch(amp_env={"attack": 0.1, "decay": 0, "sustain": 1, "release": 0.1})
    daemon = stopped_daemon.start(scene=dry_scene(patch))
    for rate in (44100, 96000):
        jack.stop()
        wait_for_audio(daemon, "waiting")
        jack.start(rate=rate)
        assert wait_for_audio(daemon, "running")["sample_rate"] == rate

        heard = jack.play([(1000, "90 45 7F"), (1000 + rate // 2, "80 45 00")], 0.75)[1000:, 0]
        assert abs(cents(pitch_hz(heard[rate // 5:rate // 2], rate), 440)) < 0.1
        assert np.argmax(np.abs(heard) > 0.5 * np.max(heard)) / rate == pytest.approx(0.05, abs=0.002)
        assert (len(heard) - onset(heard[::-1])) / rate == pytest.approx(0.6, abs=0.001)


def test_a_rate_that_it_cannot_play_at_is_named(stopped_jack, stopped_daemon):
    stopped_jack.start(rate=8000)
    daemon = stopped_daemon.start(audio="waiting")
    wait_for(lambda: "JACK runs at 8000 Hz" in daemon.log(), "the reason")
    assert daemon.status()["audio"] == "waiting"


def test_a_second_daemon_of_the_same_name_says_so_and_takes_over_when_the_first_ends(daemon, jack):
    second = Daemon(jack)
    try:
        second.start(scene=dry_scene(), audio="waiting")
        wait_for(lambda: "--jack-name" in second.log(), "the mend")
        assert daemon.stop() == 0
        wait_for_audio(second, "running")
        assert_plays(jack)
    finally:
        second.close()


def test_the_servers_own_name_is_refused_since_it_would_lock_other_clients_out(jack, stopped_daemon):
    result = subprocess.run(
        stopped_daemon.command("--jack-name", jack.name), env=stopped_daemon.env, capture_output=True,
        text=True, timeout=DEADLINE_SECONDS)
    assert result.returncode == 1 and "the server has that name too" in result.stderr
    assert jack.connections()


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL], ids=["stopped", "killed"])
def test_restarted_alone_it_joins_the_same_server(daemon, jack, ending):
    daemon.stop(ending)
    daemon.start(scene=dry_scene())
    assert_plays(jack)


def test_a_hung_server_holds_up_neither_commands_nor_the_exit(daemon, jack):
    jack.process.send_signal(signal.SIGSTOP)
    try:
        assert daemon.status()["sample_rate"] == 48000
        assert daemon.cli("get", LEVEL)
        assert daemon.stop() == 0
    finally:
        jack.stop(signal.SIGKILL)


def test_the_tempo_follows_jacks_transport(jack, stopped_daemon):
    daemon = stopped_daemon.start(scene=dry_scene())
    environment = os.environ | jack.env
    with subprocess.Popen(
            ["jack_transport"], env=environment, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as master:
        master.stdin.write(b"master\ntempo 93\nplay\n")
        master.stdin.flush()
        try:
            daemon.wait_for_status(lambda status: status["tempo"] == 93, "the transport's tempo")
        finally:
            master.terminate()
