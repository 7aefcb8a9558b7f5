"""Two boxes play into one NetJACK2 master, set up as docs/network-audio.md says, each in a network namespace."""

import os
import subprocess
from contextlib import ExitStack

from harness.daemon import Daemon
from harness.jack import JackServer
from harness.process import ROOT, Process, wait_for
from harness.scenes import dry_scene


class Host:
    """A network namespace, which lasts as long as its holder."""

    def __init__(self, stack, folder):
        folder.mkdir()
        self.holder = Process(["unshare", "--net", "sleep", "infinity"], folder / "holder.log")
        stack.callback(self.holder.stop)
        wait_for(lambda: os.readlink(f"/proc/{self.holder.pid}/ns/net") != os.readlink("/proc/self/ns/net"),
                 "the namespace")
        self.enter = ["nsenter", "--net", "--target", str(self.holder.pid)]
        self.ip("link set lo up")
        self.jack = JackServer(folder)
        stack.callback(self.jack.close)

    def ip(self, *commands):
        for command in commands:
            subprocess.run([*self.enter, "ip", *command.split()], check=True)


def test_two_boxes_are_both_heard_at_the_master(tmp_path):
    with ExitStack() as stack:
        master = Host(stack, tmp_path / "master")
        master.ip("link add lan type bridge mcast_snooping 0", "address add 192.0.2.1/24 dev lan",
                  "link set lan up", "route add 225.3.19.154 dev lan")
        master.jack.start(period=2048, under=master.enter)
        master.jack.tool("jack_load", "netmanager", "-i", "-c")

        for number, (name, key) in enumerate({"bass": 48, "lead": 69}.items(), start=2):
            box = Host(stack, tmp_path / name)
            master.ip(f"link add {name} type veth peer name eth0 netns {box.holder.pid}",
                      f"link set {name} master lan up")
            box.ip(f"address add 192.0.2.{number}/24 dev eth0", "link set eth0 up",
                   "route add 225.3.19.154 dev eth0")
            settings = {"CARD": "net", "DRIVER_OPTIONS": f"--client-name {name}"}
            box.jack.process = Process(
                [*box.enter, ROOT / "systemd/start-jack"], box.jack.folder / "jackd.log",
                env=os.environ | box.jack.env | settings)
            daemon = Daemon(box.jack)
            stack.callback(daemon.close)
            daemon.start(scene=dry_scene(), under=box.enter)
            daemon.cli("midi", "90", f"{key:02X}", "64")

        sources = ["bass:from_slave_1", "lead:from_slave_1"]
        wait_for(lambda: sorted(master.jack.connections()["system:playback_1"]) == sources, "both boxes")
        for source, key in zip(sources, (48, 69)):
            with master.jack.record(ports=[source], midi_port="") as recording:
                recording.until_key(key)
