"""Two boxes play into one NetJACK2 master as docs/network-audio.md says, each in a network namespace."""

import os
from contextlib import ExitStack, closing

from harness.daemon import Daemon
from harness.jack import JackServer
from harness.network import Machine
from harness.process import ROOT, Process, wait_for
from harness.scenes import dry_scene

KEYS = {"bass": 48, "lead": 69}


def test_two_boxes_are_both_heard_at_the_master(tmp_path):
    with ExitStack() as stack:
        def machine_with_jack(name):
            (tmp_path / name).mkdir()
            machine = stack.enter_context(Machine(tmp_path / name / "machine.log"))
            return machine, stack.enter_context(closing(JackServer(tmp_path / name)))

        master, mixer = machine_with_jack("master")
        master.ip("link add lan type bridge mcast_snooping 0", "address add 192.0.2.1/24 dev lan",
                  "link set lan up", "route add 225.3.19.154 dev lan")
        mixer.start(period=2048, under=master.enter)
        mixer.tool("jack_load", "netmanager", "-i", "-c")

        for number, (name, key) in enumerate(KEYS.items(), start=2):
            box, jack = machine_with_jack(name)
            master.ip(f"link add {name} type veth peer name eth0 netns {box.holder.pid}",
                      f"link set {name} master lan up")
            box.ip(f"address add 192.0.2.{number}/24 dev eth0", "link set eth0 up",
                   "route add 225.3.19.154 dev eth0")
            settings = {"CARD": "net", "DRIVER_OPTIONS": f"--client-name {name}"}
            jack.process = Process(
                [*box.enter, ROOT / "systemd/start-jack"], jack.folder / "jackd.log",
                env=os.environ | jack.env | settings)
            daemon = stack.enter_context(closing(Daemon(jack)))
            daemon.start(scene=dry_scene(), under=box.enter)
            daemon.cli("midi", "90", f"{key:02X}", "64")

        sources = [f"{name}:from_slave_1" for name in KEYS]
        wait_for(lambda: sorted(mixer.connections()["system:playback_1"]) == sources, "both boxes")
        for source, key in zip(sources, KEYS.values()):
            with mixer.record(ports=[source], midi_port="") as recording:
                recording.until_key(key)
