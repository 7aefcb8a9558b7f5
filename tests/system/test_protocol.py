"""The protobuf protocol's framing on each transport, and the client that the manual shows."""

import random
import subprocess
import sys

import pytest

from harness.http import WebSocketRpc
from harness.manual import PAGES, block, blocks
from harness.process import DEADLINE_SECONDS, ROOT
from harness.rpc import Refused, Request, Rpc, refused, setting

MANUAL = "docs/protocol.md"


@pytest.fixture(params=["unix", "tcp", "websocket"])
def client(request, stopped_daemon, offline, connect):
    return connect(*{
        "unix": (stopped_daemon.socket, Rpc),
        "tcp": (("127.0.0.1", stopped_daemon.rpc_port), Rpc),
        "websocket": (("127.0.0.1", stopped_daemon.http_port), WebSocketRpc)}[request.param])


def test_the_manuals_python_client_runs_as_printed(daemon, jack, tmp_path):
    (tmp_path / "proto").symlink_to(ROOT / "proto")
    (tmp_path / "client.py").write_text(block(MANUAL, "import", "python"))
    subprocess.run(block(MANUAL, "protoc").splitlines()[0], shell=True, cwd=tmp_path, check=True)
    with jack.record() as recording:
        printed = subprocess.run(
            [sys.executable, "client.py", daemon.socket], cwd=tmp_path, stdout=subprocess.PIPE, text=True,
            check=True, timeout=DEADLINE_SECONDS).stdout
        recording.until_silent()
    assert [printed] == blocks(MANUAL, "text")
    assert (daemon.cli("get", "/part/main/voice/filter/cutoff"), daemon.status()["notes"]) == ("1200", 1)


def test_the_manual_names_every_request_and_every_change():
    change = Request.DESCRIPTOR.file.pool.FindMessageTypeByName("carillon.v1.Change")
    fields = [*Request.DESCRIPTOR.oneofs_by_name["command"].fields, *change.fields]
    assert [field.name for field in fields if f"`{field.name}`" not in PAGES[MANUAL]] == []


def test_requests_sent_together_are_carried_out_in_order(client):
    reads = []
    for tempo in range(20, 120):
        client.send("commit", changes=[setting("/tempo", tempo)])
        reads.append(client.send("get", path="/tempo"))
    assert [client.result(read).values[0].number for read in reads] == list(range(20, 120))


def test_what_cannot_be_read_is_refused_and_the_connection_goes_on(client):
    for message, cause in ((b"\xff" * 9, "not a carillon.v1.Request"), (b"", "no command")):
        client.write(message)
        refused("invalid", cause, client.result, 0)
    client.write(b"\x08\x63\xc2\x3e\x00")  # The id 99, and a command of some later version.
    refused("invalid", "no command that this server knows", client.result, 99)
    assert client.get("/tempo") == 120


def test_a_request_may_come_a_byte_at_a_time(offline):
    request = Request(id=7, get={"path": "/tempo"}).SerializeToString()
    for byte in len(request).to_bytes(4, "big") + request:
        offline.socket.send(bytes([byte]))
    assert offline.result(7).values[0].number == 120


def test_broken_midi_is_refused(offline):
    for messages in ("3C 64", "90 3C", "F0 01 02"):
        refused("invalid", "MIDI message", offline.midi, messages)
    assert not offline.midi("90 3C 64").heard


def test_keys_are_let_go_with_the_connection_only_if_that_was_asked_for(daemon, rpc):
    rpc.midi("90 3C 64")
    rpc.midi("91 40 64, B1 40 7F", release_on_close=True)
    daemon.wait_for_voices(2)
    rpc.close()
    daemon.wait_for_voices(1)


def random_message(message, chance):
    """Fills in some fields with values that are right, nearly right or far off."""
    texts = ["", "main", "out", "gain", "organ", "*", "\0", "é" * 600]
    texts += ["/", "/tempo", "/part/main/pan", "/norm", "../x"]
    numbers = [0, 1, 2, 127, 128, 2**31 - 1]
    for field in chance.sample(list(message.DESCRIPTOR.fields), len(message.DESCRIPTOR.fields)):
        if chance.random() < 0.4:
            continue
        if field.message_type:
            place = getattr(message, field.name)
            random_message(place.add() if field.label == field.LABEL_REPEATED else place, chance)
            continue
        value = chance.choice({
            field.TYPE_STRING: texts, field.TYPE_BYTES: [b"", b"{}", b"\x90\x3c\x64", chance.randbytes(40)],
            field.TYPE_BOOL: [False, True], field.TYPE_DOUBLE: [0, -1, 0.5, 1e308, float("nan")],
            field.TYPE_INT32: numbers + [-1, -2**31], field.TYPE_INT64: [-2**63, 0, 2**63 - 1],
        }.get(field.type, numbers))
        if field.label == field.LABEL_REPEATED:
            getattr(message, field.name).append(value)
        else:
            setattr(message, field.name, value)


def test_every_one_of_3000_random_requests_is_answered_and_the_scene_stays_valid(daemon, rpc):
    chance = random.Random(1)
    commands = [field.name for field in Request.DESCRIPTOR.oneofs_by_name["command"].fields] + ["commit"] * 30
    codes = set()
    for number in range(10**6, 10**6 + 3000):
        request = Request(id=number)
        command = getattr(request, chance.choice(commands))
        command.SetInParent()
        random_message(command, chance)
        rpc.write(request.SerializeToString())
        rpc.ask("stop")
        try:
            rpc.result(number)
        except Refused as refusal:
            codes.add(refusal.code)
            assert "\n" not in str(refusal) and "::" not in str(refusal), request
        rpc.events.clear()
    assert {"invalid", "not_found", "conflict", "limit"} <= codes and rpc.status().commits > 0
    rpc.commit({"load_scene": {"json": rpc.dump()}}, dry_run=True)
    assert "internal error" not in daemon.log()
