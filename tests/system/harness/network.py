"""Machines of the test's own: network namespaces, which reach nothing but each other."""

import ctypes
import os
import subprocess
from contextlib import contextmanager

import pytest

from .process import Process, wait_for

_libc = ctypes.CDLL(None, use_errno=True)


def _join(namespace):
    if _libc.setns(namespace.fileno(), 0) != 0:
        raise OSError(ctypes.get_errno(), "setns")


class Machine:
    """Lasts as long as its holder. `enter` goes in front of a command that is to run there."""

    def __init__(self, log_file):
        if subprocess.run(["unshare", "--net", "true"], capture_output=True).returncode != 0:
            pytest.skip("this user may not make a network namespace")
        self.address = None
        self.holder = Process(["unshare", "--net", "sleep", "infinity"], log_file)
        self._namespace = f"/proc/{self.holder.pid}/ns/net"
        wait_for(lambda: os.readlink(self._namespace) != os.readlink("/proc/self/ns/net"), "the namespace")
        self.enter = ["nsenter", f"--net={self._namespace}"]
        self.ip("link set lo up")

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.holder.stop()

    def ip(self, *commands):
        subprocess.run([*self.enter, "ip", "-batch", "-"], input="\n".join(commands), text=True, check=True)

    def link(self, other):
        """Joins the two by a cable, and gives each its `address`."""
        self.ip(f"link add eth0 type veth peer name eth0 netns {other.holder.pid}")
        for machine, address in ((self, "192.0.2.1"), (other, "192.0.2.2")):
            machine.address = address
            machine.ip(f"address add {address}/24 dev eth0", "link set eth0 up")

    @contextmanager
    def inside(self):
        """Sockets and processes that are made meanwhile belong to this machine for good."""
        with open("/proc/thread-self/ns/net") as home, open(self._namespace) as there:
            _join(there)
            try:
                yield
            finally:
                _join(home)
