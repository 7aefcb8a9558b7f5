"""What subscribers are told, and that it never fights the hand on the fader."""

import socket

import pytest
from pytest import approx

from harness.osc import OscClient, decode
from harness.process import DEADLINE_SECONDS

CUTOFF = "/part/main/voice/filter/cutoff"
LEVEL = "/part/main/level"
PAN = "/part/main/pan"


@pytest.fixture
def other(stopped_daemon):
    with OscClient(stopped_daemon.osc_port) as client:
        yield client


@pytest.fixture
def listening_port():
    """Where an app listens that sends from some other port."""
    with socket.socket(type=socket.SOCK_DGRAM) as port:
        port.bind(("127.0.0.1", 0))
        port.settimeout(DEADLINE_SECONDS)
        yield port


def subscribe(client, *addresses):
    for address in addresses:
        client.send("/subscribe", address)
        client.receive(address)


def told_so_far(server, client):
    """Feedback comes in its own time, so this changes the tempo and collects all that comes ahead of that."""
    tempo = server.json("get", "/tempo") + 1
    server.cli("set", "/tempo", tempo)
    return list(iter(client.receive, ("/tempo", tempo))) + client.drain()


def test_a_subscriber_gets_the_present_values_and_then_each_change_under_its_prefix(server, osc):
    subscribe(osc, "/tempo")
    present = server.json("get", "/part/main/voice/filter")
    osc.send("/subscribe", "/part/main/voice/filter")
    assert dict(osc.receive() for _ in present) == present
    server.cli("set", LEVEL, -3, CUTOFF, 500)
    assert told_so_far(server, osc) == [(CUTOFF, 500)]
    osc.send("/unsubscribe", "/part")
    assert osc.drain() == []
    server.cli("set", CUTOFF, 600)
    assert told_so_far(server, osc) == []


def test_a_bare_subscribe_brings_every_parameter(server, osc):
    osc.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
    paths = set(server.json("get", "/"))
    osc.send("/subscribe", 1.0)
    osc.send("/subscribe", 0.0)
    assert {osc.receive()[0] for _ in paths} == paths
    assert osc.drain() == []


def test_the_author_of_a_change_gets_its_label_alone(server, osc, other):
    for client in (osc, other):
        subscribe(client, "/tempo", CUTOFF, "/norm" + CUTOFF, "/label" + CUTOFF)
    osc.send("/norm" + CUTOFF, 1.0)
    osc.ask("/tempo")
    assert told_so_far(server, osc) == [("/label" + CUTOFF, "20000 Hz")]
    assert dict(told_so_far(server, other)) == {
        CUTOFF: 20000, "/norm" + CUTOFF: 1, "/label" + CUTOFF: "20000 Hz", "/tempo": 121}


def test_every_surface_sees_what_a_midi_controller_and_a_patch_change(daemon, jack, osc, other):
    daemon.cli("cc", "add", "--cc", 74, CUTOFF, "--min", 100, "--max", 400)
    for client in (osc, other):
        subscribe(client, CUTOFF)
    jack.play([(0, "B0 4A 7F")], 0.05)
    assert osc.receive() == other.receive() == (CUTOFF, 400)
    osc.send("/midi", 0xB0, 74, 0)
    assert osc.receive() == other.receive() == (CUTOFF, 100)
    daemon.cli("patch", "load", "bass_acid")
    assert osc.receive() == other.receive() == (CUTOFF, approx(daemon.json("get", CUTOFF)))


@pytest.mark.parametrize("fader", [PAN, "/norm" + CUTOFF])
def test_a_surface_that_echoes_all_it_hears_does_not_drag_a_sweep_back(server, osc, other, fader):
    for client in (osc, other):
        subscribe(client, "/tempo", fader)
    before = server.status()["generation"]
    for step in range(1, 21):
        osc.send(fader, step / 64)
        stale = other.receive(fader)
        # The hand has moved on by the time that the echo arrives.
        osc.send(fader, step / 64 + 0.5)
        other.send(*stale)
        other.send(*other.receive(fader))
    assert other.ask(fader) == approx(20 / 64 + 0.5)
    assert server.status()["generation"] == before + 40
    assert told_so_far(server, osc) == []
    assert [each for each in told_so_far(server, other) if each[0] != "/tempo"] == []


def test_a_fast_sweep_is_coalesced_and_ends_on_its_last_value(server, osc, other):
    subscribe(other, CUTOFF)
    other.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
    for hz in range(1001, 3001):
        osc.send(CUTOFF, hz)
        if hz % 100 == 0:
            osc.ask(CUTOFF)
    heard = [hz for _, hz in iter(other.receive, (CUTOFF, 3000))]
    assert heard == sorted(heard) and len(heard) < 1000


def test_subscribe_names_the_port_and_an_app_that_starts_again_hears_nothing_twice(
        server, osc, other, listening_port):
    def hear():
        return decode(listening_port.recv(65536))[0]

    for client in (osc, other):
        client.send("/subscribe", LEVEL, listening_port.getsockname()[1])
        assert hear() == (LEVEL, 0)
    for level in (-1, -2):
        server.cli("set", LEVEL, level)
        assert hear() == (LEVEL, level)
    other.send("/nowhere")
    assert hear()[:2] == ("/error", "/nowhere")


def test_a_button_subscribes_with_the_prefix_in_its_address_and_sends_the_port(server, osc, listening_port):
    for value in (listening_port.getsockname()[1], 0):
        osc.send("/subscribe/norm" + PAN, float(value))
    assert decode(listening_port.recv(65536)) == [("/norm" + PAN, 0.5)]


def test_the_config_names_the_port_for_replies(stopped_daemon, osc, listening_port, tmp_path):
    config = tmp_path / "carillon.toml"
    config.write_text(f"[network]\nosc_reply_port = {listening_port.getsockname()[1]}\n")
    stopped_daemon.start("--config", config, audio="waiting")
    osc.send("/tempo")
    assert decode(listening_port.recv(65536)) == [("/tempo", 120)]
