"""A daemon on its own JACK server, with a recorder and gear on its outputs and a hand on each device."""

import json
import os
from contextlib import ExitStack, suppress

from harness.gear import JackGear
from harness.osc import OscClient
from harness.plugins import Plugins
from harness.process import program, wait_for
from harness.rpc import Refused, Rpc
from harness.scenes import two_part_scene

DEVICES = ("jack", "osc", "rpc")
UNDO_STEPS = 256


def start_for_soak(daemon, **options):
    """With the heap gauge, and the tests' plug-ins."""
    os.mkfifo(daemon.folder / "heap")
    return daemon.start(**options, env=Plugins(daemon.folder).env | {
        "LD_PRELOAD": program("libheap_gauge.so"), "HEAP_GAUGE_PIPE": str(daemon.folder / "heap"),
        # What lies in a thread's cache would count as allocated.
        "GLIBC_TUNABLES": "glibc.malloc.tcache_count=0"})


class Stage:
    """Takes a daemon that is running. Use it in a `with`."""

    def __init__(self, daemon):
        self.daemon = daemon
        self.jack = daemon.jack
        self.rpc = Rpc(daemon.socket)
        self.osc = OscClient(daemon.osc_port)
        self.visitors = []  # Each an ExitStack.
        self.down = set()  # Keys and pedals: the device, the status byte and the number.
        self.recording = self.gear = None
        self.frames_heard = 0  # Of the recording.
        self._listeners = ExitStack()
        self._singer = Rpc(daemon.socket)
        self._song = None

    def __enter__(self):
        self.record()
        return self

    def __exit__(self, *error):
        with ExitStack() as stack:
            for each in (self.rpc, self.osc, self._singer, *self.visitors):
                stack.push(each)
            self.stop_recording()

    def record(self):
        """Starts a new recording in place of the last, so that the disk holds one round at most."""
        self.stop_recording()
        self.recording = self.jack.record()
        self._listeners.callback(self.recording.file.unlink)
        self._listeners.push(self.recording)
        self.gear = self._listeners.enter_context(JackGear(self.jack))
        self.frames_heard = 0

    def stop_recording(self):
        self._listeners.close()

    def wait_for_audio(self, running=True):
        def arrived():
            self.daemon.process.assert_alive()
            status = self.rpc.status()
            return (status.audio == status.AUDIO_RUNNING) == running
        wait_for(arrived, f"the audio to {'run' if running else 'stop'}")

    def send(self, device, *data):
        if device == "jack":
            self.recording.send(bytes(data).hex(" "))
        elif device == "osc":
            self.osc.send("/midi", *data)
        else:
            self.rpc.ask("send_midi", data=bytes(data))

    def hold(self, device, status, number, value):
        """Presses a key or a pedal, or lets it go if the value is 0."""
        self.send(device, status, number, value)
        (self.down.add if value else self.down.discard)((device, status, number))

    def play(self, song):
        self._song = self._singer.send("play", file=song.read_bytes(), name=song.name)

    def is_playing(self):
        self._singer.get("/tempo")
        self._singer.events.clear()
        if self._song and self._singer.has_result(self._song):
            with suppress(Refused):  # It is not MIDI, or the audio stopped.
                self._singer.result(self._song)
            self._song = None
        return self._song is not None

    def start_afresh(self):
        """Leaves the daemon as little to remember as at every other rest, whatever the sample rate."""
        for device in DEVICES:
            self.rpc.ask("open_device", name=device)
        self.rpc.commit({"load_scene": {"json": json.dumps(two_part_scene()).encode()}})
        self.rpc.ask("panic")
        self.recording.next(0.5)
        for part in ("left", "right") * (UNDO_STEPS // 2):
            self.rpc.commit({"set_macro": {"name": "m", "path": f"/part/{part}/pan"}}, no_wait=True)
        self.recording.next(0.5)
        wait_for(lambda: self.rpc.status().saved, "the save")

    def let_go(self):
        """Ends the song and every visit, and lifts each key and pedal with its own message: no panic."""
        self._singer.ask("stop")
        while self.visitors:
            self.visitors.pop().close()
        for held in sorted(self.down):
            self.hold(*held, 0)
        self.osc.drain()
        wait_for(lambda: self.rpc.status().waiting_commits == 0, "the timed commits to land")
