"""A private JACK server, and recordings of its ports."""

import fcntl
import itertools
import os
import signal
import subprocess
import tempfile
from pathlib import Path

from .process import DEADLINE_SECONDS, Process, program, wait_for
from .tape import Tape

OUTPUTS = ("carillon:out_1", "carillon:out_2")


def _claim_name():
    """Names are reused, because only a server of the same name frees the place of one that was killed."""
    for number in itertools.count():
        name = f"carillon-test-{os.getuid()}-{number}"
        lock = open(Path(tempfile.gettempdir()) / f"{name}.lock", "w")
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return name, lock
        except BlockingIOError:
            lock.close()


class JackServer:
    """jackd's dummy driver. It waits for its clients, so a loaded machine slows time and leaves no gaps."""

    speakers = ("system:playback_1", "system:playback_2")

    def __init__(self, folder):
        self.folder = Path(folder)
        self.name, self._lock = _claim_name()
        self.rate = 48000
        self.process = None
        self.env = {
            "JACK_DEFAULT_SERVER": self.name, "JACK_NO_START_SERVER": "1", "JACK_NO_AUDIO_RESERVATION": "1"}

    def start(self, rate=48000, period=512, max_ports=256, driver=None, under=()):
        """`driver` is jackd's command line from the driver's name on."""
        self.rate = rate
        self.process = Process(
            [*under, "jackd", "--name", self.name, "--no-realtime", "--sync", "--timeout", 500,
             "--port-max", max_ports, "-d", *(driver or ["dummy", "--rate", rate, "--period", period])],
            self.folder / "jackd.log", env=os.environ | self.env)
        wait_for(lambda: self.process.assert_alive() or self.connections(), "jackd")
        return self

    def stop(self, with_signal=signal.SIGTERM):
        if self.process:
            self.process.stop(with_signal)

    def close(self):
        self.stop()
        self._lock.close()

    def tool(self, *command, check=True, input=None):
        """Runs one of JACK's own tools, such as jack_connect or jack_bufsize, and returns its output."""
        return subprocess.run(
            [str(word) for word in command], env=os.environ | self.env, capture_output=True, text=True,
            check=check, input=input, timeout=DEADLINE_SECONDS).stdout

    def connections(self):
        """Each port's full name, with the names of those connected to it."""
        ports = {}
        for line in self.tool("jack_lsp", "--connections", check=False).splitlines():
            if line.startswith(" "):
                ports[next(reversed(ports))].append(line.strip())
            else:
                ports[line] = []
        return ports

    def record(self, ports=OUTPUTS, midi_port="carillon:midi_in", events=()):
        """Starts a Recording. Use it in a `with`."""
        return Recording(self, ports, midi_port, events)

    def play(self, events, seconds, **ports):
        """Sends each (frame, "90 3C 64") on its frame, and returns that many seconds from frame 0."""
        frames = round(seconds * self.rate)
        with self.record(events=events, **ports) as recording:
            return recording.between(0, frames)

    def listen(self, seconds=0.5, ports=OUTPUTS):
        """What sounds from now on."""
        return self.play((), seconds, ports=ports, midi_port="")


class Recording(Tape):
    """Runs until it is closed."""

    def __init__(self, server, ports, midi_port, events):
        descriptor, name = tempfile.mkstemp(".f32", "recording-", server.folder)
        os.close(descriptor)
        self._probe = Process(
            [program("jack_probe"), server.name, name, midi_port, *ports], name + ".log",
            env=os.environ | server.env, stdin=subprocess.PIPE)
        super().__init__(name, len(ports), server.rate, self._probe.assert_alive)
        for frame, message in events:
            self.send(message, frame)
        print("start", file=self._probe.stdin, flush=True)
        self.between(0, 1)

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self._probe.communicate(timeout=DEADLINE_SECONDS)

    def send(self, messages, frame=0):
        """Sends "90 3C 64, B0 40 7F" by JACK MIDI: at once, or on a frame that is still to come."""
        for message in messages.split(","):
            print(frame, message, file=self._probe.stdin)
        self._probe.stdin.flush()
