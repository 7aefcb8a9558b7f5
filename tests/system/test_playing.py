"""The whole path: notes in by each way there is, and sound out of JACK's ports."""

import re
import subprocess
from pathlib import Path

import pytest

from harness.process import wait_for
from harness.scenes import dry_scene, plain_patch
from harness.sound import key_hz, level_db, onset, peak_db

CUTOFF = "/part/main/voice/filter/cutoff"


def test_notes_by_jack_midi_osc_and_the_command_line_sound_at_their_pitch(daemon, jack, osc):
    with jack.record() as recording:
        recording.send("90 45 64")
        recording.until_key(69)
        recording.send("80 45 00")
        recording.until_silent()

        osc.send("/note_on", 60, 100)
        recording.until_key(60)
        osc.send("/note_off", 60)
        recording.until_silent()

        chord = daemon.cli_command("note", "E4", "G4", "--seconds", 600)
        with subprocess.Popen(chord, env=daemon.env) as note:
            try:
                recording.until_keys(64, 67)
            finally:
                note.terminate()
        recording.until_silent()


@pytest.mark.parametrize("by", ["osc", "command line"])
def test_lowering_the_cutoff_darkens_a_note_that_is_held(jack, stopped_daemon, osc, by):
    patch = plain_patch("sawtooth", filter={"enabled": True, "cutoff": 16000})
    daemon = stopped_daemon.start(scene=dry_scene(patch))

    def tenth_harmonic_is(decibels):
        def holds(heard):
            fundamental = level_db(heard, key_hz(57))
            return fundamental > -40 and abs(level_db(heard, 10 * key_hz(57)) - fundamental - decibels) < 1
        return holds

    with jack.record() as recording:
        recording.send("90 39 64")
        recording.until(tenth_harmonic_is(-20), "a sawtooth")
        if by == "osc":
            osc.send(CUTOFF, 550.0)
        else:
            daemon.cli("set", CUTOFF, 550)
        # Two octaves above the cutoff, at 12 dB each.
        recording.until(tenth_harmonic_is(-20 - 24), "a darker sawtooth")


def test_jack_midi_lands_on_its_frame(jack, stopped_daemon):
    patch = plain_patch("noise", amp_env={"attack": 0, "sustain": 1, "release": 0})
    stopped_daemon.start(scene=dry_scene(patch))
    for frame in (1024, 1301, 2047):
        heard = jack.play([(frame, "90 45 7F"), (4000, "80 45 00")], 0.2)
        assert onset(heard) == frame


def test_the_outputs_go_to_the_speakers(daemon, jack):
    connections = jack.connections()
    assert (*connections["carillon:out_1"], *connections["carillon:out_2"]) == jack.speakers


def test_a_second_output_block_has_its_own_ports_while_it_is_in_the_scene(daemon, jack, tmp_path):
    scene = dry_scene()
    scene["blocks"].append({"id": 2, "type": "output", "name": "monitor"})
    scene["connections"] = [{"from": [0, channel], "to": [2, channel]} for channel in (0, 1)]
    daemon.load_scene(scene)
    wait_for(lambda: "carillon:out_4" in jack.connections(), "the ports")
    with jack.record(ports=("carillon:out_3", "carillon:out_1")) as recording:
        recording.send("90 45 64")
        assert peak_db(recording.until_key(69)[:, 1]) < -100

    daemon.load_scene(dry_scene())
    wait_for(lambda: "carillon:out_3" not in jack.connections(), "the ports to go")


def test_the_limiters_latency_is_reported_to_jack(jack, stopped_daemon):
    scene = dry_scene(plain_patch("noise", amp_env={"attack": 0}))
    scene["blocks"].append({"id": 2, "type": "limiter", "name": "limiter"})
    scene["connections"] = [{"from": [a, c], "to": [b, c]} for a, b in ((0, 2), (2, 1)) for c in (0, 1)]
    stopped_daemon.start(scene=scene)
    latency = onset(jack.play([(2000, "90 45 7F")], 0.1)) - 2000
    assert latency > 0
    wait_for(
        lambda: f"capture latency = [ {latency} {latency} ]" in jack.tool("jack_lsp", "-l", "carillon:out_1"),
        "the latency")


def test_the_latency_of_the_midi_input_is_that_of_whichever_output_leads_to_a_socket(daemon, jack):
    def playback_latency(port):
        return re.search(r"playback latency = (.*)", jack.tool("jack_lsp", "-l", port))[1]

    wait_for(lambda: daemon.connections()["out_2"], "the speakers")
    jack.tool("jack_disconnect", "carillon:out_1", jack.speakers[0])
    wait_for(lambda: playback_latency("carillon:out_1") == "[ 0 0 ] frames", "the cable to be pulled")
    expected = playback_latency(jack.speakers[1])
    assert expected != "[ 0 0 ] frames"
    wait_for(lambda: playback_latency("carillon:midi_in") == expected, "the latency")


def test_the_idle_daemon_stays_under_100_megabytes(stopped_jack, stopped_daemon):
    # As many ports as jackd has unless told otherwise: their buffers alone are larger than that.
    stopped_jack.start(max_ports=2048)
    daemon = stopped_daemon.start()
    stopped_jack.listen(1)
    figures = Path(f"/proc/{daemon.process.pid}/status").read_text()
    resident_kib, locked_kib = (int(re.search(rf"{key}:\s*(\d+)", figures)[1]) for key in ("VmRSS", "VmLck"))
    locked = daemon.status()["host"]["memory_locked"]
    print(f"resident: {resident_kib} KiB, locked: {locked}")
    assert not locked or locked_kib >= resident_kib
    assert resident_kib * 1024 < 100e6
