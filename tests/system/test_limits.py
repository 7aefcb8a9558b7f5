"""Each limit in docs/limits.md can be reached, and one more is refused by name."""

import socket
import struct
import time
from contextlib import ExitStack

import pytest

from harness.http import WebSocketRpc, fetch
from harness.process import DEADLINE_SECONDS, wait_for
from harness.rpc import Request, Rpc, refused, setting
from harness.scenes import dry_scene

MIB = 1 << 20
PAN = "/part/main/pan"


def block(kind):
    return lambda n: {"add_block": {"name": f"b{n}", "type": kind}}


@pytest.mark.parametrize("limit, things, there, change", [
    (32, "parts", 1, lambda n: {"add_part": {"name": f"p{n}"}}),
    (16, "outputs", 1, block("output")),
    (128, "blocks", 2, block("gain")),
    (256, "routes", 1, lambda n: {"add_route": {"part": "main"}}),
    (256, "CC maps", 0, lambda n: {"add_cc_map": {"cc": 1, "path": PAN}}),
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


def test_at_a_rate_outside_that_range_it_waits_and_says_why(stopped_jack, offline):
    stopped_jack.start(rate=16000)
    wait_for(lambda: "22050 to 192000" in offline.status().jack.waiting_reason, "the reason")


def test_names_and_texts_have_a_length(offline):
    offline.commit({"add_part": {"name": "n" * 64}}, setting("/part/main/description", "t" * 1024))
    refused("limit", "64 bytes", offline.commit, {"add_part": {"name": "n" * 65}})
    refused("limit", "1024 bytes", offline.set, "/part/main/description", "t" * 1025)
    offline.ask("pair", name="n" * 64)
    refused("limit", "64 bytes", offline.ask, "pair", name="n" * 65)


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
