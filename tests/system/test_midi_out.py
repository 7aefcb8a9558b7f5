"""Routes that end at JACK's MIDI output, and echoes to controllers. test_alsa.py has those of ALSA."""

import signal

import pytest

from harness.gear import JackGear
from harness.process import wait_for
from harness.scenes import dry_scene

DRIVE = "/part/main/voice/filter/drive"


def midi_output(daemon, name="jack"):
    return next(output for output in daemon.json("device", "outputs") if output["name"] == name)


@pytest.fixture
def gear(jack, daemon):
    """On the output `jack`, which every device plays in place of the part."""
    daemon.cli("batch", "-", input="route clear\nroute add --output jack\n")
    with JackGear(jack) as connected:
        yield connected


def test_a_route_filters_and_transposes_and_keeps_the_spacing_to_the_frame(jack, daemon, gear):
    daemon.cli("route", "clear")
    daemon.cli(*"route add --output jack --keys C4-C5 --transpose 12 --output-channel 3".split())
    events = [(1000, "90 3C 64"), (1001, "90 30 64"), (1777, "C0 05"), (5003, "80 3C 21")]
    with jack.record(events=events):
        gear.until("82 48 21")
    first, *rest = gear.timed()[:3]
    assert first[1] == "92 48 64"
    assert [(frame - first[0], message) for frame, message in rest] == [(777, "C2 05"), (4003, "82 48 21")]
    assert int(daemon.status()["notes"]) == 0


def test_a_held_note_ends_where_it_began_after_its_route_has_gone(daemon, gear):
    daemon.cli("midi", "90 3C 64 B0 40 7F")
    gear.until("B0 40 7F")
    daemon.cli("batch", "-", input="route clear\nroute add --part main\n")
    assert gear.held() == {(0, 60), (0, "pedal")}
    daemon.cli("midi", "90 40 64 80 3C 00 B0 40 00")
    gear.until_at_rest()
    assert gear.news() == ["90 3C 64", "B0 40 7F", "80 3C 00", "B0 40 00"]


@pytest.mark.parametrize("ending", [["panic"], ["device", "close", "rpc"], "stop"], ids=str)
def test_gear_is_let_go_of(daemon, gear, ending):
    daemon.cli("midi", "90 3C 64 B0 40 7F")
    gear.until("B0 40 7F")
    if ending == "stop":
        assert daemon.stop() == 0
    else:
        daemon.cli(*ending)
    gear.until_at_rest()


def test_gear_that_returns_with_the_server_gets_the_releases_that_it_missed(jack, daemon, gear):
    daemon.cli("midi", "90 3C 64")
    gear.until("90 3C 64")
    wait_for(lambda: daemon.connections()["midi_out"] == [gear.port], "the daemon to see the cable")
    jack.stop(signal.SIGKILL)
    daemon.wait_for_status(lambda status: status["audio"] == "waiting", "the loss of JACK")
    jack.start()
    daemon.wait_for_status(lambda status: status["audio"] == "running", "JACK's return")
    with JackGear(jack, source=None) as returned:
        returned.until("80 3C")


def test_gear_that_is_connected_again_gets_the_releases_that_it_missed(jack, daemon, gear):
    daemon.cli("midi", "90 3C 64")
    gear.until("90 3C 64")
    jack.tool("jack_disconnect", "carillon:midi_out", gear.port)
    wait_for(lambda: not daemon.connections()["midi_out"], "the cable to be pulled")
    daemon.cli("midi", "80 3C 00")
    wait_for(lambda: int(midi_output(daemon)["sent"]) == 2, "the note-off to go nowhere")
    assert gear.held() == {(0, 60)}
    jack.tool("jack_connect", "carillon:midi_out", gear.port)
    gear.until_at_rest()


def test_a_flood_is_counted_and_hangs_no_note(jack, daemon, gear):
    layers = "".join(f"route add --output jack --output-channel {channel}\n" for channel in range(2, 17))
    daemon.cli("batch", "-", input=layers)
    keys = [f"{key:02X}" for key in range(128)]
    flood = [*(f"90 {key} 64" for key in keys), *["B0 01 40"] * 500, *(f"80 {key} 00" for key in keys)]
    with jack.record(events=[(1000, ",".join(flood)), (24000, "C0 7F")]):
        gear.until("CF 7F")
    assert sum(message.startswith("9") for message in gear.messages()) == 1024
    assert not gear.held()
    assert int(midi_output(daemon)["dropped"]) > 0
    daemon.cli("device", "reset")
    assert int(midi_output(daemon)["dropped"]) == 0


def test_a_cable_from_the_output_to_the_input_is_cut(jack, daemon, gear):
    jack.tool("jack_connect", "carillon:midi_out", "carillon:midi_in")
    daemon.cli("midi", "90 3C 64 80 3C 00")
    wait_for(lambda: midi_output(daemon)["looped"], "the loop to be found")
    daemon.cli("note", "E4", "--seconds", 0.3)
    gear.until("80 40")
    assert [message[:5] for message in gear.news()[-2:]] == ["90 40", "80 40"]
    assert gear.messages().count("90 40 64") == 1
    assert not gear.held()
    assert "returns what is sent to the MIDI output" in daemon.run("doctor").stdout


def test_a_value_is_echoed_once_to_a_controller_that_returns_it(jack, daemon):
    jack.tool("jack_connect", "carillon:midi_out", "carillon:midi_in")
    with JackGear(jack) as desk:
        daemon.cli("cc", "add", "--cc", 20, DRIVE, "--device", "jack", "--echo")
        desk.until("B0 14 00")
        daemon.cli("set", DRIVE, 10.125)
        desk.until("B0 14 1B")
        jack.listen(1)
        # The new cable may have had it told once more.
        assert desk.messages().count("B0 14 1B") <= 2 and desk.messages()[-1] == "B0 14 1B"
    received = {device["name"]: int(device["received"]) for device in daemon.json("device", "list")}
    assert received["jack"] >= 2
    assert float(daemon.cli("get", DRIVE)) == 10.125


def test_osc_adds_a_route_to_an_output(daemon, gear, osc):
    daemon.cli("route", "clear")
    osc.send("/route/add_output", "osc", "jack", 0, 0, 127, -12, 5)
    wait_for(lambda: daemon.json("route", "list"), "the route")
    osc.send("/note_on", 72, 100)
    gear.until("94 3C 64")


def test_routes_and_echoes_wait_for_their_output_and_outlast_a_restart(stopped_daemon):
    route = {"device": "*", "output": "Juno:MIDI 1", "output_channel": 4}
    cc_maps = [{"device": "jack", "cc": 20, "path": DRIVE, "echo": True},
               {"device": "*", "cc": 21, "path": DRIVE, "echo_to": "Desk:lights"}]
    daemon = stopped_daemon.start(scene=dry_scene(routes=[route], cc_maps=cc_maps), audio="waiting")
    daemon.cli("set", DRIVE, 1)
    assert daemon.stop() == 0
    daemon.start(audio="waiting")

    [listed] = daemon.json("route", "list")
    assert (listed["output"], listed["output_channel"], listed["output_waiting"]) == ("Juno:MIDI 1", 4, True)
    assert "output Juno:MIDI 1, channel 4" in daemon.cli("route", "list")
    assert [(each["echo"], each["echo_to"]) for each in daemon.json("cc", "list")] == [
        (True, ""), (False, "Desk:lights")]
    outputs = {output["name"] for output in daemon.status()["midi_outputs"] if output["used"]}
    assert outputs == {"Desk:lights", "Juno:MIDI 1", "jack"}


@pytest.mark.parametrize("flags, status, cause", [
    ([], 2, "either --part PART or --output OUTPUT"),
    (["--part", "main", "--output", "jack"], 2, "either --part PART or --output OUTPUT"),
    (["--output", "Juno"], 1, "client:port"),
    (["--output", "jack", "--output-channel", 17], 1, "output channel"),
    (["--part", "main", "--output-channel", 2], 1, "only a route to a MIDI output")])
def test_a_route_that_cannot_be_is_refused_with_the_cause(server, flags, status, cause):
    result = server.run("route", "add", *flags)
    assert result.returncode == status and cause in result.stderr
    assert len(server.json("route", "list")) == 1
