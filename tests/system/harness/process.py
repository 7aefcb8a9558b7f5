"""Finds the programs under test, and starts, watches and ends processes."""

import ctypes
import os
import random
import signal
import socket
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
BUILD = Path(os.environ.get("CARILLON_BUILD", ROOT / "build")).resolve()
PROGRAMS = Path(os.environ.get("CARILLON_PROGRAMS", BUILD / "bin"))

# Only a failing test waits this long.
DEADLINE_SECONDS = float(os.environ.get("CARILLON_DEADLINE", 90))

_libc = ctypes.CDLL(None)
_given_ports = set()


def program(name):
    """The path of a program of the product's or of the tests'."""
    for folder in (PROGRAMS, BUILD / "tests"):
        if (folder / name).exists():
            return str(folder / name)
    raise FileNotFoundError(f"{name} is not built: run cmake --build {BUILD}")


def wait_for(condition, what, seconds=DEADLINE_SECONDS):
    """Polls until `condition` returns something true, and returns that."""
    deadline = time.monotonic() + seconds
    pause = 0.01
    while not (result := condition()):
        assert time.monotonic() < deadline, f"still waiting for {what} after {seconds} s"
        time.sleep(pause)
        pause = min(pause * 1.3, 0.2)
    return result


def free_port():
    """A port that is free for both TCP and UDP, below those that the kernel hands to clients."""
    while True:
        port = random.SystemRandom().randrange(15000, 32000)
        if port in _given_ports:  # Its taker may not have bound it yet.
            continue
        _given_ports.add(port)
        with socket.socket() as tcp, socket.socket(type=socket.SOCK_DGRAM) as udp:
            try:
                tcp.bind(("127.0.0.1", port))
                udp.bind(("127.0.0.1", port))
                return port
            except OSError:
                continue


def make_shared_memory_private():
    """Gives this process and its children their own /dev/shm, where it is privileged to.

    JACK's registry there has room for eight servers, and one that is killed keeps its place.
    """
    clone_newns, ms_rec, ms_private = 0x20000, 0x4000, 0x40000
    if _libc.unshare(clone_newns) == 0 and _libc.mount(None, b"/", None, ms_rec | ms_private, None) == 0:
        _libc.mount(b"tmpfs", b"/dev/shm", b"tmpfs", 0, None)


def _prepare_child():
    # Tests that were started in the background inherit an ignored SIGINT.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    pr_set_pdeathsig = 1
    _libc.prctl(pr_set_pdeathsig, signal.SIGTERM)


class Process(subprocess.Popen):
    """A child that writes to a log file and does not outlive the tests."""

    def __init__(self, command, log_file, env=None, stdin=subprocess.DEVNULL, cwd=None):
        self.log_file = Path(log_file)
        with open(log_file, "ab") as log:
            super().__init__(
                [str(word) for word in command], stdin=stdin, stdout=log, stderr=log, env=env, cwd=cwd,
                text=True, preexec_fn=_prepare_child)

    def log(self):
        return self.log_file.read_text(errors="replace")

    def assert_alive(self):
        assert self.poll() is None, f"{self.args[0]} ended with status {self.returncode}:\n{self.log()}"

    def stop(self, with_signal=signal.SIGTERM):
        """Returns the exit status."""
        self.send_signal(with_signal)
        self.send_signal(signal.SIGCONT)
        try:
            return self.wait(DEADLINE_SECONDS)
        except subprocess.TimeoutExpired:
            self.kill()
            raise
