"""The OSCQuery tree, and its WebSocket."""

import json
import time

import pytest
import websocket

from harness.http import fetch, open_websocket, read_oscquery
from harness.osc import bundle, decode, message
from harness.process import program, wait_for
from harness.rpc import plain, setting

FILTER = "/part/main/voice/filter"
CUTOFF = FILTER + "/cutoff"


@pytest.fixture
def address(stopped_daemon):
    return "127.0.0.1", stopped_daemon.http_port


class Surface:
    def __init__(self, address):
        self.socket = open_websocket(address, "/")

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.socket.shutdown()

    def command(self, name, path):
        self.socket.send(json.dumps({"COMMAND": name, "DATA": path}))

    def send(self, *arguments):
        self.socket.send_binary(message(*arguments))

    def receive(self):
        """An OSC message, or a command's name and data."""
        data = self.socket.recv()
        return tuple(json.loads(data).values()) if isinstance(data, str) else decode(data)[0]


def test_an_independent_client_reads_every_parameter_with_its_value_and_range(
        stopped_daemon, offline, address):
    odd = 'a "b" \\ <é>'
    offline.commit(
        {"add_part": {"name": odd, "patch": {"name": "organ"}}},
        {"add_block": {"name": "room", "type": "reverb"}},
        {"set_macro": {"name": "tone", "path": CUTOFF}}, setting(CUTOFF, 0.1 + 440))
    server = read_oscquery(*address)
    assert server["host"]["oscPort"] == stopped_daemon.osc_port and server["host"]["extensions"]["LISTEN"]

    methods = {method["full_path"]: method for method in server["methods"] if method.get("access") == 3}
    parameters = offline.ask("list_parameters").parameters
    assert sorted(methods) == sorted(parameter.path for parameter in parameters)
    for parameter in parameters:
        (argument,) = methods[parameter.path]["arguments"]
        assert argument["value"] == plain(parameter.value)
        assert methods[parameter.path]["description"] == parameter.help
        if parameter.kind in (parameter.KIND_NUMBER, parameter.KIND_INTEGER):
            assert argument["range"] == {"min": parameter.min, "max": parameter.max}
        if parameter.choices:
            assert argument["range"] == {"vals": parameter.choices}


@pytest.mark.parametrize("url, answer", [
    (CUTOFF + "?VALUE", {"VALUE": [8000]}),
    (CUTOFF + "?UNIT", {"UNIT": ["time.hz"]}),
    ("/norm" + CUTOFF + "?RANGE", {"RANGE": [{"MIN": 0, "MAX": 1}]}),
    (FILTER + "/enabled?VALUE", {"VALUE": [False]}),
    (FILTER + "/slope?TYPE", {"TYPE": "i"}),
    (FILTER + "/?FULL_PATH", {"FULL_PATH": FILTER}),
    (FILTER + "?VALUE", 204),
    (CUTOFF + "?CONTENTS", 204),
    (CUTOFF + "?COLOUR", 400),
    (CUTOFF + "f", 404),
])
def test_a_query_gives_one_attribute_or_the_proposals_status(offline, address, url, answer):
    response = fetch(address, url)
    assert (json.loads(response.text) if response.status == 200 else response.status) == answer


def test_a_branch_is_the_same_at_its_own_path_as_within_the_largest_tree(offline, address):
    offline.commit(*({"add_part": {"name": f"part {number}"}} for number in range(31)))
    parts = json.loads(fetch(address, "/").text)["CONTENTS"]["part"]["CONTENTS"]
    assert len(parts) == 32 and json.loads(fetch(address, "/part/part%2030").text) == parts["part 30"]
    assert json.loads(fetch(address, "/part?CONTENTS").text) == {"CONTENTS": parts}


def test_a_browser_is_sent_to_the_web_client(offline, address):
    response = fetch(address, "/", Accept="text/html,*/*;q=0.8")
    assert (response.status, response.getheader("location")) == (303, "/ui/")


def test_every_command_in_the_tree_is_taken_with_the_arguments_that_it_lists(offline, address):
    commands = [
        node for node in json.loads(fetch(address, "/").text)["CONTENTS"].values() if node["ACCESS"] == 2]
    offline.set("/tempo", 90)
    with Surface(address) as surface:
        for node in commands:
            surface.command("LISTEN", node["FULL_PATH"])
            surface.send(node["FULL_PATH"], *(each["MAX"] for each in node.get("RANGE", ())))
        surface.send("/tempo")
        assert len(commands) == 8 and surface.receive() == ("/tempo", 90)


def test_listening_streams_each_change_in_its_declared_type_until_it_is_ignored(offline, address):
    changes = {CUTOFF: 440.0, FILTER + "/slope": 24, FILTER + "/enabled": True, FILTER + "/mode": "notch"}
    with Surface(address) as surface:
        for path, value in changes.items():
            surface.command("LISTEN", path)
            assert surface.receive() == (path, offline.get(path))
            offline.set(path, value)
            assert repr(surface.receive()) == repr((path, value))
        surface.command("IGNORE", CUTOFF)
        surface.send("/tempo")
        assert surface.receive() == ("/tempo", 120)
        offline.commit(setting(CUTOFF, 880), setting(FILTER + "/slope", 12))
        assert surface.receive() == (FILTER + "/slope", 12)


def test_the_socket_takes_osc_and_lets_go_of_its_keys_when_it_closes(daemon, rpc, address):
    with Surface(address) as surface:
        surface.socket.send_binary(bundle(message(CUTOFF, 440), message("/note_on", 60, 100)))
        status = daemon.wait_for_voices(1)
        assert rpc.get(CUTOFF) == 440
        assert [device["name"] for device in status["devices"] if device["received"]] == ["osc"]
    daemon.wait_for_voices(0)


def test_a_tagged_note_does_not_start_once_its_socket_has_closed(daemon, jack, rpc, address):
    with Surface(address) as surface:
        timed = bundle(message(CUTOFF, 440), message("/note_on", 60, 100), at=time.time() + 1)
        surface.socket.send_binary(timed)
        surface.send("/tempo")
        surface.receive()
    wait_for(lambda: rpc.get(CUTOFF) == 440, "the bundle to land")
    jack.listen(0.25)
    daemon.wait_for_voices(0)


def test_addresses_that_come_and_go_are_told(offline, address):
    with Surface(address) as surface:
        surface.send("/tempo")
        surface.receive()
        offline.commit({"add_part": {"name": "bass"}}, {"remove_part": "main"})
        assert [surface.receive() for _ in range(3)] == [
            ("PATH_REMOVED", "/part/main"), ("PATH_ADDED", "/part/bass"), ("PATH_CHANGED", "/")]


def test_wrong_messages_are_answered_with_an_error(offline, address):
    with Surface(address) as surface:
        for text in ("", "{", "[" * 60000, '{"COMMAND": "LISTEN"}', '{"COMMAND": "DANCE", "DATA": "/"}'):
            surface.socket.send(text)
            assert "LISTEN" in surface.receive()[2]
        surface.command("LISTEN", "/part/mian")
        assert "did you mean" in surface.receive()[2]
        surface.send("/part/main/description", "x" * 65536)
        assert "65536 bytes" in surface.receive()[2]
        assert surface.socket.recv_frame().opcode == websocket.ABNF.OPCODE_CLOSE


def test_the_last_value_of_a_flood_is_kept_though_the_socket_closes_behind_it(offline, address):
    for last in range(60, 65):
        socket = open_websocket(address, "/")
        for tempo in [100.0] * 600 + [last]:
            socket.send_binary(message("/tempo", tempo))
        socket.close()
        wait_for(lambda: offline.get("/tempo") == last, "the last value")


def test_a_socket_that_only_sends_is_not_cut_off_as_the_minutes_pass(stopped_daemon, connect, address):
    offset, next_offset = stopped_daemon.folder / "offset", stopped_daemon.folder / "next"
    offset.write_text("+0")
    stopped_daemon.start(audio="waiting", env={
        "LD_PRELOAD": program("libstepped_clock.so"), "CLOCK_OFFSET_FILE": str(offset),
        "CLOCK_OFFSET_STEADY": "1"})
    socket, rpc = open_websocket(address, "/"), connect()
    for seconds in range(60, 1000, 60):
        socket.send_binary(message("/tempo", seconds // 10 + 20))
        wait_for(lambda: rpc.get("/tempo") == seconds // 10 + 20, f"the message before {seconds} s")
        next_offset.write_text(f"+{seconds}")
        next_offset.replace(offset)
    assert rpc.status().uptime_seconds > 900
