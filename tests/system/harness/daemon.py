"""carillond on free ports with private folders, and the command-line client pointed at it."""

import json
import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

from .process import DEADLINE_SECONDS, Process, free_port, program, wait_for


class Daemon:
    """May be stopped and started again: its ports and its state folder stay."""

    def __init__(self, jack):
        self.jack = jack
        # Not under pytest's folder, since the path of a socket must be short.
        self.folder = Path(tempfile.mkdtemp(prefix="carillon-"))
        self.socket = self.folder / "carillon.sock"
        self.state_dir = self.folder / "state"
        self.osc_port, self.http_port, self.rpc_port = free_port(), free_port(), free_port()
        self.process = None
        private = ("HOME", "XDG_CONFIG_HOME", "XDG_STATE_HOME", "XDG_DATA_HOME", "XDG_RUNTIME_DIR")
        self.env = os.environ | {name: str(self.folder) for name in private} | jack.env
        # A slow spell of the machine must not cost a test its notes.
        (self.folder / "carillon").mkdir()
        (self.folder / "carillon/carillon.toml").write_text("[engine]\nshed_load = false\n")
        # So that nothing is announced through this machine's own Avahi.
        self.env["DBUS_SYSTEM_BUS_ADDRESS"] = f"unix:path={self.folder}/no-bus"
        for name in ("CARILLON_TOKEN", "NOTIFY_SOCKET", "JACK_NO_START_SERVER"):
            self.env.pop(name, None)

    def command(self, *flags):
        """The daemon's command line. A flag that is given replaces the harness's own."""
        flags = [str(flag) for flag in flags]
        defaults = {
            "--socket": self.socket, "--state-dir": self.state_dir, "--jack-server": self.jack.name,
            "--osc-port": self.osc_port, "--http-port": self.http_port, "--rpc-port": self.rpc_port}
        for flag, value in defaults.items():
            if flag not in flags:
                flags += [flag, str(value)]
        return [program("carillond"), *flags]

    def start(self, *flags, scene=None, audio="running", under=(), env=None):
        """Returns once `status` gives that `audio`.

        `scene` is a scene's JSON as a dict. `under` is a command to run the daemon with, such as prlimit.
        """
        if scene is not None:
            (self.folder / "scene.json").write_text(json.dumps(scene))
            flags += ("--scene", self.folder / "scene.json")
        self.process = Process(
            [*under, *self.command(*flags)], self.folder / "carillond.log", env=self.env | (env or {}),
            cwd=self.folder)
        self.wait_for_status(lambda status: status["audio"] == audio, f"audio to be {audio}")
        return self

    def stop(self, with_signal=signal.SIGTERM):
        """Returns the exit status."""
        process, self.process = self.process, None
        return process.stop(with_signal)

    def close(self):
        """Fails if a daemon that the test left running has crashed, or does not exit cleanly."""
        status = self.stop() if self.process else 0
        print(self.log())
        shutil.rmtree(self.folder)
        assert status == 0, f"carillond ended with status {status}"

    def log(self):
        log = self.folder / "carillond.log"
        return log.read_text(errors="replace") if log.exists() else ""

    def run(self, *arguments, input=None, cwd=None):
        """Runs `carillon`, and returns its CompletedProcess whatever the status."""
        return subprocess.run(
            self.cli_command(*arguments), env=self.env, input=input, cwd=cwd, capture_output=True, text=True,
            timeout=DEADLINE_SECONDS)

    def cli_command(self, *arguments):
        return [program("carillon"), "--socket", str(self.socket), *map(str, arguments)]

    def cli(self, *arguments, **options):
        """Runs `carillon`, which must succeed, and returns what it printed."""
        result = self.run(*arguments, **options)
        assert result.returncode == 0, f"carillon {arguments}: {result.stderr}"
        return result.stdout.strip()

    def json(self, *arguments):
        return json.loads(self.cli("--json", *arguments))

    def load_scene(self, scene):
        """Takes a scene's JSON as a dict."""
        (self.folder / "loaded.json").write_text(json.dumps(scene))
        self.cli("scene", "load", self.folder / "loaded.json")

    def status(self):
        return self.json("status")

    def connections(self):
        """What the daemon takes each of its ports to be connected to."""
        return {port["name"].split(":")[-1]: port["connections"] for port in self.status()["jack"]["ports"]}

    def wait_for_status(self, condition, what):
        def check():
            self.process.assert_alive()
            result = self.run("--json", "status")
            status = json.loads(result.stdout) if result.returncode == 0 else None
            return status if status and condition(status) else None
        return wait_for(check, what)

    def wait_for_voices(self, count):
        return self.wait_for_status(lambda status: status["voices"] == count, f"{count} voices")
