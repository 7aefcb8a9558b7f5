"""Clients that come for a while and go, few of them politely. Each enters its connections in `visit`."""

import json
import socket
import struct
import time

from harness.http import WebSocketRpc, fetch, open_websocket
from harness.osc import OscClient, TcpOscClient, bundle, message
from harness.rpc import Rpc, setting

LOOPBACK = "127.0.0.1"
TOPICS = ("VALUES", "STRUCTURE", "DEVICES", "METERS", "LOAD", "AUDIO")


def editor(daemon, chance, visit):
    """Subscribes, stages, holds a key and a pedal, and reads no more."""
    rpc = visit.enter_context(chance.choice((
        lambda: Rpc(daemon.socket), lambda: Rpc((LOOPBACK, daemon.rpc_port)),
        lambda: WebSocketRpc((LOOPBACK, daemon.http_port))))())
    rpc.ask("stage", changes=[setting("/tempo", 90)] * chance.randrange(100))
    rpc.midi(f"B0 40 7F, 90 {chance.randrange(48, 72):02X} 40", release_on_close=True)
    rpc.send("subscribe", topics=["TOPIC_" + topic for topic in chance.sample(TOPICS, 2)], path="/fx")
    rpc.send("commit", changes=[{"load_patch": {"patch": {"name": "organ"}}}], dry_run=True)


def tablet(daemon, chance, visit):
    framing = chance.choice((None, "slip", "length"))
    port = daemon.osc_port
    osc = visit.enter_context(TcpOscClient(port, framing) if framing else OscClient(port))
    osc.send("/subscribe", "/tempo")
    osc.send("/tempo", chance.uniform(60, 180))
    osc.send("/begin")
    osc.send("/tempo", 100)


def oscquery_client(daemon, chance, visit):
    link = open_websocket((LOOPBACK, daemon.http_port), "/")
    visit.callback(link.shutdown)
    link.send(json.dumps({"COMMAND": "LISTEN", "DATA": "/tempo"}))
    at = chance.choice((None, time.time() + chance.random()))
    link.send_binary(bundle(message("/note_on", chance.randrange(48, 72), 64), at=at))


def browser(daemon, chance, visit):
    path = chance.choice(("/metrics", "/healthz", "/fx", "/tempo", "/ui/", "/ui/carillon.tosc", "/nothing"))
    fetch((LOOPBACK, daemon.http_port), path)


def command_line(daemon, chance, visit):
    daemon.cli(*chance.choice((["status"], ["patch", "list"], ["route", "list"], ["device", "list"])))


def staller(daemon, chance, visit):
    """Sends the start of a message, and ends with a reset."""
    port = chance.choice((daemon.rpc_port, daemon.osc_port, daemon.http_port))
    link = visit.enter_context(socket.create_connection((LOOPBACK, port)))
    link.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    link.sendall(chance.choice((b"", b"\0\0", b"\0\1\0\0half", b"GET /metrics HTTP/1.1\r\nHo")))


VISITORS = editor, editor, editor, tablet, oscquery_client, browser, command_line, staller
