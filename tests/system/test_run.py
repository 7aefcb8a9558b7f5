"""scripts/run, on a checkout that is built."""

import re
import shlex
import signal
import subprocess

import pytest

from harness.process import BUILD, ROOT, Process, wait_for

RUN = ROOT / "scripts/run"
BUILD_SECONDS = 1800

pytestmark = pytest.mark.skipif(BUILD != ROOT / "build", reason="scripts/run uses the checkout's own build")


def run_and_play_the_chord(daemon, jack, flags=None):
    """Returns what the script printed up to Ctrl-C."""
    run = Process([RUN, *(flags or daemon.command()[1:])], daemon.folder / "carillond.log", env=daemon.env)
    try:
        chord = wait_for(
            lambda: run.assert_alive() or re.search(r".*carillon .*note .*\n", run.log()), "the server",
            BUILD_SECONDS)
        wait_for(lambda: jack.connections().get("carillon:out_1"), "the ports")
        with jack.record() as recording:
            with subprocess.Popen([*shlex.split(chord[0]), "--seconds", "600"], env=daemon.env) as note:
                try:
                    recording.until_keys(60, 64, 67)
                finally:
                    note.terminate()
    finally:
        status = run.stop(signal.SIGINT)
    assert status == 0
    assert daemon.run("status").returncode == 1
    assert str(daemon.osc_port) in run.log()
    return run.log()


def test_it_joins_a_server_that_is_running_and_leaves_it_running(jack, stopped_daemon):
    printed = run_and_play_the_chord(stopped_daemon, jack)
    assert "Joining" in printed and f"http://127.0.0.1:{stopped_daemon.http_port}/ui/" in printed
    assert jack.connections()


def test_it_starts_a_server_of_its_own_and_stops_it(stopped_jack, stopped_daemon):
    if subprocess.run([ROOT / "systemd/first-card"], capture_output=True).returncode == 0:
        pytest.skip("it would play through this machine's sound card")
    assert "dummy driver" in run_and_play_the_chord(stopped_daemon, stopped_jack)
    assert not stopped_jack.connections()


def test_it_follows_a_socket_and_a_jack_server_that_only_the_config_names(jack, stopped_daemon):
    daemon = stopped_daemon
    (daemon.folder / "box.toml").write_text(f"""
        jack.server = "{jack.name}"
        engine.shed_load = false
        network = {{socket = "{daemon.socket}", osc_port = {daemon.osc_port}, http_port = 0, rpc_port = 0}}
        """)
    daemon.env["JACK_DEFAULT_SERVER"] = f"{jack.name}-absent"
    assert "Joining" in run_and_play_the_chord(daemon, jack, ["--config", daemon.folder / "box.toml"])


def test_a_damaged_state_does_not_keep_it_from_starting(jack, stopped_daemon):
    stopped_daemon.state_dir.mkdir()
    (stopped_daemon.state_dir / "state.json").write_text("{")
    assert "state.damaged-1.json" in run_and_play_the_chord(stopped_daemon, jack)


def test_a_wrong_flag_starts_nothing(stopped_jack, stopped_daemon):
    command = [RUN, *stopped_daemon.command("--osc-prot", 9000)[1:]]
    result = subprocess.run(command, env=stopped_daemon.env, capture_output=True, text=True)
    assert (result.returncode, "--osc-prot" in result.stderr) == (2, True)
    assert "Started JACK" not in result.stdout
