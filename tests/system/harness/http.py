"""The daemon's HTTP port, through clients that share nothing with the server."""

from http.client import HTTPConnection

import websocket

from .process import DEADLINE_SECONDS
from .rpc import Rpc


def fetch(address, path, method="GET", **headers):
    """The response, with its body as `text`. `address` is (host, port). Follows no redirect."""
    connection = HTTPConnection(*address, timeout=DEADLINE_SECONDS)
    try:
        connection.request(method, path, headers=headers)
        response = connection.getresponse()
        response.text = response.read().decode()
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
        kind, data = self.socket.recv_data()
        if kind == websocket.ABNF.OPCODE_CLOSE:
            raise EOFError
        return data
