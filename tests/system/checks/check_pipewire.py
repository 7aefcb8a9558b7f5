"""The live tests that need no gapless recording, on PipeWire's JACK library. Needs pytest's --pipewire."""

import os
import signal
from contextlib import closing

import pytest

from harness.daemon import Daemon
from harness.pipewire import PipeWire
from harness.process import Process, program, wait_for
from test_midi_out import (  # noqa: F401
    gear,
    test_a_held_note_ends_where_it_began_after_its_route_has_gone,
    test_gear_that_is_connected_again_gets_the_releases_that_it_missed,
)
from test_playing import (  # noqa: F401
    test_a_second_output_block_has_its_own_ports_while_it_is_in_the_scene,
    test_lowering_the_cutoff_darkens_a_note_that_is_held,
    test_notes_by_jack_midi_osc_and_the_command_line_sound_at_their_pitch,
    test_the_limiters_latency_is_reported_to_jack,
    test_the_outputs_go_to_the_speakers,
)
from test_recovery import (  # noqa: F401
    test_a_jack_client_that_ends_with_a_key_and_a_pedal_down_hangs_no_note,
    test_after_jack_restarts_the_name_connections_and_edits_are_back_and_no_note_hangs,
    test_restarted_alone_it_joins_the_same_server,
)


def test_a_change_of_quantum_and_of_rate_is_followed_while_the_server_runs(daemon, jack):
    assert isinstance(jack, PipeWire)
    jack.tool("pw-metadata", "-n", "settings", 0, "clock.force-quantum", 4096)
    daemon.wait_for_status(lambda status: status["period"] == 4096, "the quantum")
    jack.tool("pw-metadata", "-n", "settings", 0, "clock.force-rate", 44100)
    daemon.wait_for_status(lambda status: status["sample_rate"] == 44100, "the rate")
    jack.rate = 44100
    with jack.record() as recording:
        recording.send("90 45 64")
        recording.until_key(69)


def test_it_plays_on_when_the_quantum_and_the_latency_behind_an_output_change_at_once(daemon, jack):
    """The daemon is stopped meanwhile, so that it hears of both together."""
    with closing(Daemon(jack)) as with_a_limiter:
        with_a_limiter.start("--jack-name", "other")
        for quantum, link in [(4096, []), (2048, ["--disconnect"])] * 100:
            daemon.process.send_signal(signal.SIGSTOP)
            jack.tool("pw-metadata", "-n", "settings", 0, "clock.force-quantum", quantum)
            jack.tool("pw-link", *link, "carillon:midi_out", "other:midi_in")
            daemon.process.send_signal(signal.SIGCONT)
            daemon.wait_for_status(lambda status: status["period"] == quantum, "the quantum")
    with jack.record() as recording:
        recording.send("90 45 64")
        recording.until_key(69)


@pytest.mark.parametrize("users_own", ["", "{ node.nick = mine }", "node.nick = mine"])
def test_periods_go_on_while_it_is_told_of_another_programs_port(jack, stopped_daemon, tmp_path, users_own):
    hold = tmp_path / "hold"
    daemon = stopped_daemon.start(env={
        "LD_PRELOAD": program("libheld_callback.so"), "HOLD_FILE": str(hold), "PIPEWIRE_PROPS": users_own})
    assert ('"node.nick": "mine"' in jack.tool("pw-dump")) == bool(users_own)
    hold.touch()
    other = Process(["jack_midi_dump"], tmp_path / "other.log", os.environ | jack.env)
    try:
        wait_for(hold.read_text, "the callback")
        first = int(daemon.status()["periods"])
        daemon.wait_for_status(lambda status: int(status["periods"]) > first + 10, "more periods")
    finally:
        hold.unlink()
        other.stop()
