"""OSC over UDP and TCP, written from the specification so that it shares nothing with the server."""

import itertools
import socket
import struct

from .process import DEADLINE_SECONDS

IMMEDIATELY = 1
_SECONDS_FROM_1900_TO_1970 = 2208988800
_NUMBERS = {"i": ">i", "f": ">f", "h": ">q", "d": ">d"}
_CONSTANTS = {"T": True, "F": False, "N": None}


def _padded(data):
    return data + b"\0" * (-len(data) % 4)


def _string(text):
    return _padded(text.encode() + b"\0")


def message(address, *arguments):
    """Takes bool, int, float, str and bytes, which go as a blob."""
    tags, body = ",", b""
    for value in arguments:
        if isinstance(value, bool):
            tags += "T" if value else "F"
        elif isinstance(value, str):
            tags, body = tags + "s", body + _string(value)
        elif isinstance(value, bytes):
            tags, body = tags + "b", body + struct.pack(">i", len(value)) + _padded(value)
        else:
            tag = "i" if isinstance(value, int) else "f"
            tags, body = tags + tag, body + struct.pack(_NUMBERS[tag], value)
    return _string(address) + _string(tags) + body


def bundle(*packets, at=None):
    """`at` is in seconds, as time.time() gives them. A Fraction is exact."""
    tag = IMMEDIATELY if at is None else int((at + _SECONDS_FROM_1900_TO_1970) * 2**32)
    return b"#bundle\0" + struct.pack(">Q", tag) + b"".join(struct.pack(">i", len(p)) + p for p in packets)


def _take_string(data):
    end = data.index(b"\0")
    return data[:end].decode(), data[end + 4 - end % 4:]


def decode(packet):
    """The messages in a packet, each as (address, argument, ...)."""
    if packet.startswith(b"#bundle\0"):
        messages, rest = [], packet[16:]
        while rest:
            end = 4 + struct.unpack_from(">i", rest)[0]
            messages, rest = messages + decode(rest[4:end]), rest[end:]
        return messages
    address, rest = _take_string(packet)
    tags, rest = _take_string(rest)
    values = []
    for tag in tags[1:]:
        if tag == "s":
            value, rest = _take_string(rest)
        elif tag in _CONSTANTS:
            value = _CONSTANTS[tag]
        else:
            value, rest = struct.unpack_from(_NUMBERS[tag], rest)[0], rest[struct.calcsize(_NUMBERS[tag]):]
        values.append(value)
    return [(address, *values)]


class OscClient:
    """One sender, with its own port for replies."""

    def __init__(self, port, host="127.0.0.1", kind=socket.SOCK_DGRAM):
        self.socket = socket.socket(type=kind)
        self.socket.settimeout(DEADLINE_SECONDS)
        self.socket.connect((host, port))
        self._received = []

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.socket.close()

    def send(self, address, *arguments):
        self.send_packet(message(address, *arguments))

    def send_packet(self, packet):
        self.socket.send(packet)

    def receive_packet(self):
        return self.socket.recv(65536)

    def receive(self, address=None):
        """The next message, or the next one at that address, as (address, argument, ...)."""
        while True:
            while not self._received:
                self._received = decode(self.receive_packet())
            received = self._received.pop(0)
            if address in (None, received[0]):
                return received

    def ask(self, address):
        """A parameter's value. Everything sent before has been handled when this returns."""
        self.send(address)
        return self.receive(address)[1]

    def drain(self):
        """Every message that comes before the answer to a question that is asked now."""
        self.send("/status")
        return list(itertools.takewhile(lambda received: received[0] != "/status", iter(self.receive, None)))


class TcpOscClient(OscClient):
    """`framing` is "slip" or "length". An answer in the other framing fails the test."""

    def __init__(self, port, framing):
        super().__init__(port, kind=socket.SOCK_STREAM)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._slip = framing == "slip"

    def framed(self, packet):
        if self._slip:
            return b"\xC0" + packet.replace(b"\xDB", b"\xDB\xDD").replace(b"\xC0", b"\xDB\xDC") + b"\xC0"
        return struct.pack(">i", len(packet)) + packet

    def send_packet(self, packet):
        self.socket.sendall(self.framed(packet))

    def receive_packet(self):
        if not self._slip:
            return self._read(struct.unpack(">i", self._read(4))[0])
        assert self._read(1) == b"\xC0"
        escaped = b"".join(iter(lambda: self._read(1), b"\xC0"))
        return escaped.replace(b"\xDB\xDC", b"\xC0").replace(b"\xDB\xDD", b"\xDB")

    def _read(self, size):
        data = b""
        while len(data) < size:
            assert (more := self.socket.recv(size - len(data))), "the server closed the connection"
            data += more
        return data
