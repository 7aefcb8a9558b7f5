"""Outboard gear: what a MIDI output has told it."""

import os
import re
import subprocess

from .process import DEADLINE_SECONDS, Process, program, wait_for


class Gear:
    """`messages()` gives all that has come, each like "90 3C 64"."""

    def messages(self):
        raise NotImplementedError

    def until(self, message):
        wait_for(lambda: any(each.startswith(message) for each in self.messages()), f"gear to hear {message}")

    def _follow(self):
        held, news = set(), []
        for message in self.messages():
            status, number, *value = bytes.fromhex(message)
            pedal = status >> 4 == 0xB and number == 64
            place = (status & 0xF, "pedal" if pedal else number)
            if status >> 4 == 0x9 or (pedal and value[0] >= 64):
                held.add(place)
            elif status >> 4 == 0x8 or pedal:
                if place not in held:
                    continue
                held.remove(place)
            news.append(message)
        return held, news

    def held(self):
        """The keys and sustain pedals that are down. It obeys no channel mode message."""
        return self._follow()[0]

    def news(self):
        """The messages, less the releases of what was not held, which an xrun repeats."""
        return self._follow()[1]

    def until_at_rest(self):
        wait_for(lambda: not self.held(), "gear to be let go of")


class JackGear(Gear):
    """A JACK client whose port `in` is connected to `source`. Use it in a `with`."""

    def __init__(self, server, source="carillon:midi_out", name="gear"):
        (server.folder / f"{name}.log").unlink(missing_ok=True)
        self.port = f"{name}:in"
        self._process = Process(
            [program("jack_gear"), server.name, name], server.folder / f"{name}.log",
            env=os.environ | server.env, stdin=subprocess.PIPE)

        def connected():
            self._process.assert_alive()
            server.tool("jack_connect", source, self.port, check=False)
            return server.connections().get(self.port)
        if source:
            wait_for(connected, f"{self.port} to be connected")

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self._process.communicate(timeout=DEADLINE_SECONDS)

    def timed(self):
        """Each (frame, message)."""
        lines = re.findall(r"^(\d+) ([0-9A-F ]+)\n", self._process.log(), re.MULTILINE)
        return [(int(frame), message) for frame, message in lines]

    def messages(self):
        return [message for _, message in self.timed()]


class AlsaGear(Gear):
    """aseqdump in a virtual machine, for the length of a `with`. Its port comes a little later."""

    PORT = "aseqdump:aseqdump"
    _STATUS = {"Note on": 0x90, "Note off": 0x80, "Control change": 0xB0}

    def __init__(self, guest):
        self._guest = guest
        self._log = guest.work / f"gear-{len(list(guest.work.glob('gear-*')))}.log"
        self._log.touch()
        self.pid = guest.spawn("aseqdump", self._log.name)

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self._guest.attempt(f"kill {self.pid}; wait {self.pid}")

    def messages(self):
        pattern = rf"({'|'.join(self._STATUS)}) +(\d+), \w+ (\d+), \w+ (\d+)\n"
        return [
            f"{self._STATUS[kind] + int(channel):02X} {int(number):02X} {int(value):02X}"
            for kind, channel, number, value in re.findall(pattern, self._log.read_text())]
