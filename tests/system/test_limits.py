"""Each limit of the server's can be reached, and one more is refused by name, in little memory and time."""

import resource
import socket
import struct
import time
from contextlib import ExitStack, suppress

import pytest

from harness.http import WebSocketRpc, fetch, open_websocket
from harness.osc import OscClient, TcpOscClient, bundle, decode, message
from harness.process import DEADLINE_SECONDS, wait_for
from harness.render import midi_file
from harness.rpc import Request, Rpc, refused, setting
from harness.scenes import dry_scene

MIB = 1 << 20
PAN = "/part/main/pan"


def cap(daemon):
    """From now on it is killed if it takes much memory or processor time."""
    resource.prlimit(daemon.process.pid, resource.RLIMIT_DATA, (512 * MIB, 512 * MIB))
    resource.prlimit(daemon.process.pid, resource.RLIMIT_CPU, (10, 10))


@pytest.fixture
def offline(offline, stopped_daemon):
    cap(stopped_daemon)
    return offline


@pytest.fixture
def daemon(daemon):
    cap(daemon)
    return daemon


def block(kind):
    return lambda n: {"add_block": {"name": f"b{n}", "type": kind}}


@pytest.mark.parametrize("limit, things, there, change", [
    (32, "parts", 1, lambda n: {"add_part": {"name": f"p{n}"}}),
    (16, "outputs", 1, block("output")),
    (128, "blocks", 2, block("gain")),
    (256, "routes", 1, lambda n: {"add_route": {"part": "main"}}),
    (256, "CC maps", 0, lambda n: {"add_cc_map": {"cc": 1, "path": PAN}}),
    (32, "MIDI outputs", 0, lambda n: {"add_route": {"output": f"Rack:{n}"}}),
    (128, "macros", 0, lambda n: {"set_macro": {"name": f"m{n}", "path": PAN}}),
    (1024, "programs", 0, lambda n: {"set_program": {"bank": n, "patch": "default"}}),
])
def test_a_scene_holds_so_many(offline, limit, things, there, change):
    changes = [change(number) for number in range(limit - there + 1)]
    assert refused("limit", f"{limit} {things}", offline.commit, *changes).change == limit - there
    offline.commit(*changes[:-1])


def test_a_scene_holds_512_connections(offline):
    offline.commit(*map(block("gain"), range(24)))
    links = [{"connect": {"from_block": f"b{a}", "to_block": f"b{b}"}} for b in range(24) for a in range(b)]
    offline.commit(*links[:255])
    refused("limit", "512 connections", offline.commit, links[255])


def test_a_part_plays_512_voices(daemon, rpc):
    rpc.set("/part/main/polyphony/max_voices", 513)
    rpc.midi(", ".join(f"9{channel} {key:02X} 01" for channel in range(4) for key in range(128)))
    assert daemon.wait_for_voices(512)["steals"] == 0
    assert rpc.get("/part/main/polyphony/max_voices") == 512


@pytest.mark.parametrize("rate", [22050, 192000])
def test_it_plays_at_the_lowest_and_highest_rate_with_the_longest_period(stopped_jack, stopped_daemon, rate):
    stopped_jack.start(rate=rate, period=8192)
    stopped_daemon.start(scene=dry_scene())
    with stopped_jack.record() as recording:
        recording.send("90 45 64")
        recording.until_key(69)


@pytest.mark.parametrize("rate", [22049, 192001])
def test_at_a_rate_outside_that_range_it_waits_and_says_why(stopped_jack, offline, rate):
    stopped_jack.start(rate=rate)
    wait_for(lambda: "22050 to 192000" in offline.status().jack.waiting_reason, "the reason")


def test_names_and_texts_have_a_length(offline):
    offline.commit({"add_part": {"name": "n" * 64}}, setting("/part/main/description", "t" * 1024))
    refused("limit", "64 bytes", offline.commit, {"add_part": {"name": "n" * 65}})
    refused("limit", "1024 bytes", offline.set, "/part/main/description", "t" * 1025)
    offline.commit({"set_macro": {"name": "n" * 64, "path": PAN}})
    refused("limit", "64 bytes", offline.commit, {"set_macro": {"name": "n" * 65, "path": PAN}})
    offline.ask("pair", name="n" * 64)
    refused("limit", "64 bytes", offline.ask, "pair", name="n" * 65)


@pytest.mark.parametrize("name, shown", [("\0a\nb", "?a?b"), ("n" * 10**6, "n" * 200 + "..." + "n" * 200)],
                         ids=["controls", "long"])
def test_a_refusal_is_one_short_line_whatever_an_upload_is_called(offline, name, shown):
    document, empty = {"name": name, "json": b""}, f"{shown}: the file is empty"
    refused("invalid", f"{shown}: this is not a MIDI file", offline.ask, "play", name=name)
    refused("invalid", empty, offline.ask, "list_named_files", shelf="SHELF_SCENES", document=document)
    refused("invalid", empty, offline.commit, {"load_scene": document})
    assert len(str(refused("not_found", "", offline.commit, {"load_patch": {"patch": {"name": name}}}))) < 500


def test_a_library_name_has_128_bytes_in_4_segments_and_stays_on_its_shelf(stopped_daemon, offline):
    for name in ("n" * 128, "a/b/c/d"):
        offline.ask("save", shelf="SHELF_PATCHES", name=name)
        offline.commit({"load_patch": {"patch": {"name": name}}})
    for name in ("x" * 129, "a/b/c/d/x", "../x", "a/../../x", f"{stopped_daemon.folder}/x", "..\\x", "x\0y"):
        for shelf in ("SHELF_PATCHES", "SHELF_SCENES"):
            refused("invalid", "128 bytes in up to 4 segments", offline.ask, "save", shelf=shelf, name=name)
        scale = {"shelf": "SHELF_TUNINGS", "name": name + ".scl", "data": b"\n1\n2/1\n"}
        refused("invalid", "128 bytes in up to 4 segments", offline.ask, "import_file", file=scale)
    assert not list(stopped_daemon.folder.rglob("x*"))


def test_a_commit_holds_4096_changes_and_one_that_was_staged_past_that_is_refused_whole(offline):
    changes = [setting(PAN, 1)] * 4096
    refused("limit", "4096 changes", offline.commit, *changes, changes[0])
    offline.ask("stage", changes=changes)
    refused("limit", "4096 changes", offline.ask, "stage", changes=changes[:1])
    refused("limit", "4096 changes", offline.commit, staged=True)
    assert offline.get(PAN) == 0
    offline.commit(*changes)
    assert offline.get(PAN) == 1


def test_4096_timed_commits_wait_for_up_to_ten_minutes(offline):
    def later(seconds):
        return {"changes": [setting(PAN, 1)], "at_unix_ns": time.time_ns() + seconds * 10**9}

    refused("limit", "10 minutes", offline.ask, "commit", **later(700))
    for _ in range(32):
        for request in [offline.send("commit", **later(599)) for _ in range(128)]:
            assert offline.result(request).scheduled
    refused("limit", "4096 timed commits", offline.ask, "commit", **later(599))
    offline.set(PAN, -1)


def test_timed_commits_hold_33_mib_together(offline):
    def commit_later():
        large = {"load_patch": {"patch": {"json": b"{}".ljust(17 * MIB)}}}
        return offline.commit(large, at_unix_ns=time.time_ns() + 599 * 10**9)

    assert commit_later().scheduled
    refused("limit", "33 MiB in all", commit_later)


@pytest.mark.parametrize("text, words", [
    (b"[" * 33 + b"]" * 33, "at most 32 deep"),
    (b'{"a":' * 6_000_000, "at most 32 deep"),
    (b"[" + b"0," * 999_999 + b"0]", "at most 1000000 values"),
], ids=["deep", "very deep", "many values"])
def test_uploaded_json_has_a_depth_and_a_count(offline, text, words):
    refused("limit", words, offline.commit, {"load_scene": {"json": text}})


def test_a_song_that_claims_to_last_for_years_plays_at_no_cost_until_it_is_stopped(daemon, rpc):
    ticks = 5 * 365 * 24 * 3600 * 1500  # At 16 s to the beat.
    rests = [(tick, "FF 01 00") for tick in range(0, ticks, 0xFFFFFFF)]
    song = rpc.send("play", file=midi_file([(0, "FF 51 03 F4 24 00"), (0, "90 3C 64"), *rests], ticks))
    daemon.wait_for_voices(1)
    rpc.ask("stop")
    assert rpc.result(song).length_seconds == pytest.approx(ticks / 1500)
    daemon.wait_for_voices(0)


def test_an_upload_is_32_mib(offline):
    def load(size):
        return {"load_patch": {"patch": {"json": b'{"pan": 1}'.ljust(size)}}}

    refused("limit", "32 MiB", offline.commit, load(32 * MIB + 1))
    offline.commit(load(32 * MIB))
    assert offline.get(PAN) == 1


def test_a_websocket_message_is_33_mib(stopped_daemon, offline, connect):
    def send_zeros(size):
        rpc.socket.sock.sendall(struct.pack(">BBQI", 0x82, 0xFF, size, 0) + bytes(size))

    rpc = connect(("127.0.0.1", stopped_daemon.http_port), WebSocketRpc)
    send_zeros(33 * MIB)
    refused("invalid", "not a carillon.v1.Request", rpc.result, 0)
    send_zeros(33 * MIB + 1)
    refused("limit", "33 MiB", rpc.result, 0)


def test_a_length_that_is_only_claimed_is_refused_at_once(offline):
    offline.socket.sendall(struct.pack(">I", 2**32 - 1))
    refused("limit", "33 MiB", offline.result, 0)


def test_a_request_holds_64_kib_of_midi(offline):
    offline.ask("send_midi", data=b"\xf8" * 65536)
    refused("limit", "65536 bytes", offline.ask, "send_midi", data=b"\xf8" * 65537)


def test_midi_that_overflows_its_queue_is_counted_and_told_and_hangs_no_note(daemon, rpc):
    rpc.midi("90 3C 64, " + "B0 01 10, " * 20000 + "80 3C 00")
    daemon.wait_for_status(lambda status: status["notes"] == 1 and status["voices"] == 0, "the note to end")
    assert {each["name"] for each in daemon.json("device", "list") if each["dropped"]} == {"rpc"}
    wait_for(lambda: "MIDI events were dropped" in daemon.log(), "the warning")


def test_a_client_has_16384_subscriptions(offline):
    offline.commit(*({"add_part": {"name": f"p{number}"}} for number in range(15)))
    paths = [view + each.path for each in offline.ask("get").values for view in ("", "/norm")]
    for first in range(0, 16384, 128):
        for request in [
                offline.send("subscribe", path=path, changes_only=True) for path in paths[first:][:128]]:
            offline.result(request)
    refused("limit", "16384 paths", offline.ask, "subscribe", path=paths[16384])


def test_a_patchs_matrix_reads_16_controllers(offline):
    changes = [setting(f"/part/main/voice/matrix/{route}/{key}", value)
               for route in range(1, 18) for key, value in (("cc", route), ("source", "cc"))]
    assert refused("limit", "16 different controllers", offline.commit, *changes).change == 33
    offline.commit(*changes[:-1])


def test_there_are_64_pairings(offline):
    for _ in range(64):
        offline.ask("pair")
    refused("limit", "64 pairings", offline.ask, "pair")


@pytest.mark.parametrize("kind", [Rpc, WebSocketRpc])
def test_a_transport_takes_128_clients_and_a_crowd_on_one_locks_out_no_other(
        stopped_daemon, offline, connect, kind):
    address = "127.0.0.1", stopped_daemon.rpc_port if kind is Rpc else stopped_daemon.http_port
    crowd = [connect(address, kind) for _ in range(128)]
    assert {client.get("/tempo") for client in crowd} == {120}
    refused("limit", "128 clients", connect(address, kind).result, 0)
    assert fetch(("127.0.0.1", stopped_daemon.http_port), "/metrics").status == 200
    crowd[0].close()
    wait_for(lambda: offline.status().clients == 128, "the client to go")
    assert connect(address, kind).get("/tempo") == 120


def test_the_unix_socket_takes_128_clients(offline, connect):
    assert {connect().get("/tempo") for _ in range(127)} == {120}
    refused("limit", "128 clients", connect().result, 0)


def test_oscquerys_websocket_takes_128_clients(stopped_daemon, offline):
    def first_answer():
        link = open_websocket(("127.0.0.1", stopped_daemon.http_port), "/")
        stack.callback(link.shutdown)
        link.send_binary(message("/tempo"))
        return decode(link.recv())[0]

    with ExitStack() as stack:
        assert {first_answer() for _ in range(128)} == {("/tempo", 120)}
        assert "128 clients" in first_answer()[2]


def test_osc_takes_96_tcp_connections_and_128_senders_that_it_must_remember(stopped_daemon, offline):
    def subscribe(client):
        stack.enter_context(client).send("/subscribe", "/tempo")
        return client.receive()

    port = stopped_daemon.osc_port
    with ExitStack() as stack:
        assert {subscribe(TcpOscClient(port, "length")) for _ in range(96)} == {("/tempo", 120)}
        assert "96 TCP connections" in subscribe(TcpOscClient(port, "length"))[2]
        assert {subscribe(OscClient(port)) for _ in range(32)} == {("/tempo", 120)}
        assert "128 clients" in subscribe(OscClient(port))[2]


def nested(depth):
    """The heads of the bundles, from the outermost in, and then the message."""
    inner = message(PAN, 1)
    return b"".join(bundle() + struct.pack(">i", len(inner) + 20 * below)
                    for below in reversed(range(depth))) + inner


OSC_LIMITS = {
    "depth": (8, nested),
    "messages": (8192, lambda n: bundle(*[message("/ping")] * n)),
    "patterns": (32, lambda n: bundle(*[message("/part/*/pan", 1)] * n)),
    "wildcards": (16, lambda n: message("/part/main/voice/??????/?????????" + "*" * (n - 15), 1)),
    "changes": (4096, lambda n: bundle(*[message(PAN, 1)] * n)),
    "timed commands": (64, lambda n: bundle(*[message("/undo")] * n, at=time.time() + 599)),
}


@pytest.mark.parametrize("what", OSC_LIMITS)
def test_an_osc_packet_holds_so_many(stopped_daemon, offline, what):
    def answers(count):
        with TcpOscClient(stopped_daemon.osc_port, "length") as osc:
            osc.send_packet(packet(count))
            return osc.drain()

    limit, packet = OSC_LIMITS[what]
    [(address, _, reason)] = answers(limit + 1)
    assert address == "/error" and f"at most {limit} " in reason and offline.status().commits == 0
    assert answers(limit) == []


@pytest.mark.parametrize("packet, words", [
    (nested(50_000), "at most 8 "),
    (bundle() + struct.pack(">i", 2**31 - 4) + message(PAN, 1), "ends inside"),
    (bundle() + struct.pack(">i", -4) + message(PAN, 1), "ends inside"),
    (message("/midi", b"")[:-4] + struct.pack(">i", 2**31 - 4), "do not fit"),
    (bundle(*[message("/part/main//*")] * 32), "at most 4096 parameters"),
], ids=["very deep", "long element", "negative element", "long blob", "matches"])
def test_an_osc_packet_that_lies_or_asks_far_too_much_is_refused(stopped_daemon, offline, packet, words):
    with TcpOscClient(stopped_daemon.osc_port, "length") as osc:
        osc.send_packet(packet)
        [(address, _, reason)] = osc.drain()
    assert address == "/error" and words in reason


def test_clients_that_stall_in_mid_message_hold_up_nobody_and_cost_only_what_they_sent(
        stopped_daemon, offline, connect):
    claim = struct.pack(">I", 32 * MIB) + b"half"
    rpc_address, osc_address, http_address = (
        ("127.0.0.1", port) for port in (
            stopped_daemon.rpc_port, stopped_daemon.osc_port, stopped_daemon.http_port))
    before = offline.status().host.resident_bytes
    with ExitStack() as stack:
        for _ in range(100):
            connect().socket.sendall(claim)
            connect(rpc_address).socket.sendall(claim)
            connect(http_address, WebSocketRpc).socket.sock.sendall(
                struct.pack(">BBQI", 0x82, 0xFF, 32 * MIB, 0) + b"half")
        for address, start, count in ((osc_address, struct.pack(">I", MIB) + b"/te", 200),
                                      (http_address, b"GET /metrics HTTP/1.1\r\nHo", 30)):
            for _ in range(count):
                stack.enter_context(socket.create_connection(address)).sendall(start)

        for client in (connect(), connect(rpc_address), connect(http_address, WebSocketRpc)):
            assert client.get("/tempo") == 120
        assert stack.enter_context(TcpOscClient(osc_address[1], "slip")).ask("/tempo") == 120
        assert fetch(http_address, "/metrics").status == 200
        assert offline.status().host.resident_bytes - before < 32 * MIB


def test_a_websocket_that_stops_reading_is_closed_and_so_is_a_request_that_never_ends(
        stopped_daemon, offline, connect):
    address = "127.0.0.1", stopped_daemon.http_port
    with socket.create_connection(address, DEADLINE_SECONDS) as unfinished:
        unfinished.sendall(b"GET /metrics HTTP/1.1\r\nHo")
        deaf = connect(address, WebSocketRpc)
        assert deaf.status().clients == 2
        for _ in range(200):
            deaf.send("list_parameters")
        wait_for(lambda: offline.status().clients == 1, "the WebSocket to be closed")
        assert unfinished.recv(1) == b""


def test_the_head_of_an_http_request_stays_under_8_kib(stopped_daemon, offline):
    def answer(size):
        with socket.create_connection(("127.0.0.1", stopped_daemon.http_port), DEADLINE_SECONDS) as link:
            link.sendall(b"GET /metrics HTTP/1.1\r\nCookie: ".ljust(size - 4, b"x") + b"\r\n\r\n")
            with suppress(ConnectionResetError):
                return link.recv(12)

    assert answer(8000) == b"HTTP/1.1 200"
    assert answer(8193) != b"HTTP/1.1 200"


def test_an_address_has_32_http_requests_open(stopped_daemon, offline):
    address = "127.0.0.1", stopped_daemon.http_port
    silent = [socket.create_connection(address, DEADLINE_SECONDS) for _ in range(32)]
    with socket.create_connection(address, DEADLINE_SECONDS) as another:
        answer = another.makefile().read()
    assert answer.startswith("HTTP/1.1 503") and "32 requests" in answer
    for connection in silent:
        with connection:
            connection.sendall(b"GET /healthz HTTP/1.1\r\n\r\n")
            assert "waiting" in connection.makefile().read()


def test_there_are_320_http_connections(stopped_daemon, offline):
    address = "127.0.0.1", stopped_daemon.http_port
    with ExitStack() as stack:
        for number in range(320):
            source = f"127.0.0.{1 + number // 32}", 0
            stack.enter_context(socket.create_connection(address, source_address=source))
        with socket.create_connection(address, DEADLINE_SECONDS, ("127.0.0.99", 0)) as another:
            assert "320 HTTP connections" in another.makefile().read()


def test_a_client_stages_33_mib(offline):
    large = [{"load_patch": {"patch": {"json": bytes(17 * MIB)}}}]
    offline.ask("stage", changes=large)
    refused("limit", "33 MiB", offline.ask, "stage", changes=large)


def test_a_client_that_asks_without_reading_is_held_back_and_costs_no_memory(offline, connect):
    greedy = connect()
    before = offline.status().host.resident_bytes
    size = offline.ask("list_parameters").ByteSize()
    requests = [
        Request(id=number, list_parameters={"path": "/"}).SerializeToString() for number in range(200)]
    greedy.socket.sendall(b"".join(struct.pack(">I", len(request)) + request for request in requests))
    for _ in range(400):
        offline.get("/tempo")
    assert offline.status().host.resident_bytes - before < 200 * size / 4
    assert greedy.result(199).ByteSize() == size
