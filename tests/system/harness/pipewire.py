"""A private PipeWire in the place of the JACK server."""

import os
from pathlib import Path

from .jack import JackServer
from .process import Process, wait_for

_CONFIG = """
context.properties = {
  core.daemon = true, core.name = pipewire-0, support.dbus = false
  default.clock.rate = %(rate)d, default.clock.quantum = %(period)d, default.clock.min-quantum = %(period)d
}
context.spa-libs = { audio.convert.* = audioconvert/libspa-audioconvert, support.* = support/libspa-support }
context.modules = [
  { name = libpipewire-module-protocol-native }
  { name = libpipewire-module-metadata }
  { name = libpipewire-module-spa-node-factory }
  { name = libpipewire-module-client-node }
  { name = libpipewire-module-access }
  { name = libpipewire-module-adapter }
  { name = libpipewire-module-link-factory }
]
context.objects = [
  { factory = spa-node-factory
    args = { factory.name = support.node.driver, node.name = clock, node.group = pipewire.dummy,
             priority.driver = 20000 } }
  { factory = adapter
    args = { factory.name = support.null-audio-sink, node.name = speakers, media.class = Audio/Sink
             audio.position = "FL,FR", adapter.auto-port-config = { mode = dsp, position = preserve } } }
]
"""


class PipeWire(JackServer):
    """It does not wait for its clients, so on a loaded machine its recordings have gaps."""

    speakers = ("speakers:playback_FL", "speakers:playback_FR")

    def __init__(self, folder):
        super().__init__(folder)
        self.name = "pipewire-0"
        # What pw-jack does.
        library = next(Path("/usr/lib").glob("*/pipewire-0.3/jack"))
        self.env = {"LD_LIBRARY_PATH": str(library), "PIPEWIRE_RUNTIME_DIR": str(self.folder)}

    def start(self, rate=48000, period=2048):
        self.rate = rate
        config = self.folder / "pipewire.conf"
        config.write_text(_CONFIG % {"rate": rate, "period": period})
        self.process = Process(
            ["pipewire", "-c", config], self.folder / "pipewire.log", os.environ | self.env)
        wait_for(lambda: self.process.assert_alive() or self.connections(), "PipeWire")
        return self
