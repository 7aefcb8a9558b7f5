"""The daemon's HTTP port, through clients that share nothing with the server."""

import json
import os
import subprocess
from http.client import HTTPConnection
from pathlib import Path

import websocket

from .process import DEADLINE_SECONDS, ROOT
from .rpc import Rpc


def fetch(address, path, method="GET", **headers):
    """The response, with its body as `text`. `address` is (host, port). Follows no redirect."""
    connection = HTTPConnection(*address, timeout=DEADLINE_SECONDS)
    try:
        connection.request(method, path, headers=headers)
        response = connection.getresponse()
        response.text = response.read().decode(errors="replace")
        return response
    finally:
        connection.close()


def open_websocket(address, path, **options):
    """Sends no Origin unless given one. A refusal raises websocket.WebSocketBadStatusException."""
    return websocket.create_connection(
        "ws://%s:%d%s" % (*address, path), DEADLINE_SECONDS, suppress_origin="origin" not in options,
        http_no_proxy=["*"], **options)


class WebSocketRpc(Rpc):
    def __init__(self, address, **options):
        self._options = options
        super().__init__(address)

    def _open(self, address):
        self.socket = open_websocket(address, "/rpc", **self._options)

    def close(self):
        self.socket.shutdown()

    def write(self, message):
        self.socket.send_binary(message)

    def read(self):
        frame = self.socket.recv_frame()
        if frame.opcode == websocket.ABNF.OPCODE_CLOSE:
            raise EOFError
        return frame.data


def read_oscquery(*address, under=()):
    """What npm's `oscquery` makes of the server at that host and port, or of the first that it finds."""
    env = {"PATH": os.environ["PATH"], "NODE_PATH": ROOT / "clients/web/node_modules"}
    command = [*under, "node", Path(__file__).with_name("read_oscquery.cjs"), *map(str, address)]
    return json.loads(subprocess.check_output(command, env=env, timeout=DEADLINE_SECONDS))
