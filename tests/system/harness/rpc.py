"""The protobuf protocol, from the .proto files alone. Messages are written as dicts."""

import atexit
import itertools
import shutil
import socket
import struct
import subprocess
import sys
import tempfile
from collections import deque

import pytest

from .process import DEADLINE_SECONDS, ROOT


def _compile_protocol():
    folder = tempfile.mkdtemp(prefix="carillon-proto-")
    atexit.register(shutil.rmtree, folder)
    files = sorted((ROOT / "proto/carillon/v1").glob("*.proto"))
    subprocess.run(["protoc", "-I", ROOT / "proto", f"--python_out={folder}", *files], check=True)
    sys.path.insert(0, folder)


_compile_protocol()

from carillon.v1.carillon_pb2 import Request, ServerMessage  # noqa: E402
from carillon.v1.error_pb2 import Error  # noqa: E402


class Refused(Exception):
    """`code` is such as "not_found". `change` is None unless one change is to blame."""

    def __init__(self, error):
        super().__init__(error.message)
        self.code = Error.Code.Name(error.code).removeprefix("CODE_").lower()
        self.change = error.change if error.HasField("change") else None


def refused(code, text, action, *arguments, **keywords):
    """Calls `action`, which must be refused with that code and with `text` in the message."""
    with pytest.raises(Refused) as caught:
        action(*arguments, **keywords)
    assert (caught.value.code, text in str(caught.value)) == (code, True), caught.value
    return caught.value


def setting(path, value):
    """The change that sets a parameter."""
    return {"set": {"path": path, "value": {"text" if isinstance(value, str) else "number": value}}}


def plain(value):
    """A Value as a number or text."""
    return getattr(value, value.WhichOneof("kind"))


class Rpc:
    """One client. `address` is the path of the Unix socket, or (host, port)."""

    def __init__(self, address):
        self.events = deque()
        self._replies = {}
        self._ids = itertools.count(1)
        self._open(address)

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.close()

    def _open(self, address):
        over_tcp = isinstance(address, tuple)
        self.socket = socket.socket(socket.AF_INET if over_tcp else socket.AF_UNIX)
        self.socket.settimeout(DEADLINE_SECONDS)
        self.socket.connect(address if over_tcp else str(address))
        self._input = self.socket.makefile("rb")

    def close(self):
        self._input.close()
        self.socket.close()

    def write(self, message):
        self.socket.sendall(struct.pack(">I", len(message)) + message)

    def read(self):
        """The bytes of the next message. Raises EOFError once the server has hung up."""
        if len(length := self._input.read(4)) < 4:
            raise EOFError
        return self._input.read(struct.unpack(">I", length)[0])

    def _take_in(self):
        message = ServerMessage.FromString(self.read())
        if message.HasField("event"):
            self.events.append(message.event)
        else:
            self._replies[message.reply.id] = message.reply

    def send(self, command, **fields):
        """Returns the request's id, and waits for nothing."""
        request = Request(id=next(self._ids), **{command: fields})
        getattr(request, command).SetInParent()
        self.write(request.SerializeToString())
        return request.id

    def has_result(self, id):
        """Whether its reply is among what has been read so far."""
        return id in self._replies

    def result(self, id):
        """Waits for a request's reply. Raises Refused."""
        while id not in self._replies:
            self._take_in()
        reply = self._replies.pop(id)
        if reply.HasField("error"):
            raise Refused(reply.error)
        return getattr(reply, reply.WhichOneof("result"))

    def ask(self, command, **fields):
        return self.result(self.send(command, **fields))

    def event(self, kind, condition=lambda news: True):
        """Passes over events up to the first of that kind that meets `condition`, and returns its news."""
        while True:
            while not self.events:
                self._take_in()
            event = self.events.popleft()
            if event.HasField(kind) and condition(getattr(event, kind)):
                return getattr(event, kind)

    def values_until(self, path, value):
        """Each (path, value) in the events, up to the event that holds that one."""
        told = []
        while (path, value) not in told:
            told += [(each.path, plain(each.value)) for each in self.event("values").values]
        return told

    def commit(self, *changes, **fields):
        return self.ask("commit", changes=changes, **fields)

    def set(self, path, value):
        return self.commit(setting(path, value))

    def get(self, path):
        (only,) = self.ask("get", path=path).values
        return plain(only.value)

    def midi(self, messages, **fields):
        """Sends "90 3C 64, B0 40 7F"."""
        return self.ask("send_midi", data=bytes.fromhex(messages.replace(",", " ")), **fields)

    def status(self):
        return self.ask("get_status")

    def structure(self):
        return self.ask("get_structure")

    def dump(self):
        """The text of the scene's file."""
        return self.ask("dump", shelf="SHELF_SCENES").json
