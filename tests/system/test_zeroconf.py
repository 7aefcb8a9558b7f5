"""Announcing through Avahi. Each machine is a network namespace with a D-Bus and an Avahi of its own."""

import os
import signal
import subprocess
from contextlib import ExitStack

import pytest

from harness.daemon import Daemon
from harness.http import read_oscquery
from harness.installation import output
from harness.manual import block
from harness.process import DEADLINE_SECONDS, Process, wait_for

BUS = """<busconfig><listen>{}</listen><policy context="default">
<allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>"""


class Avahi:
    def __init__(self, stack, machine, folder, name):
        self.stack, self.machine, self.folder, self.name = stack, machine, folder, name
        self.env = {"DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={folder}/{name}.bus"}
        machine.ip("route add 224.0.0.0/4 dev eth0")

    def _run(self, *command):
        process = Process(
            [*self.machine.enter, *command], self.folder / f"{self.name}.log", os.environ | self.env)
        self.stack.callback(process.stop)
        return process

    def start_bus(self):
        (self.folder / f"{self.name}.xml").write_text(BUS.format(self.env["DBUS_SYSTEM_BUS_ADDRESS"]))
        self._run("dbus-daemon", "--nofork", f"--config-file={self.folder}/{self.name}.xml")
        wait_for((self.folder / f"{self.name}.bus").exists, "D-Bus")
        return self

    def start(self):
        config = self.folder / f"{self.name}.conf"
        config.write_text(f"[server]\nhost-name={self.name}\nuse-ipv6=no\nallow-interfaces=eth0\n")
        own_run_folder = "unshare", "--mount", "sh", "-c", 'mount -t tmpfs run /run && exec "$@"', "sh"
        self.process = self._run(
            *own_run_folder, "avahi-daemon", "--file", config, "--no-drop-root", "--no-chroot",
            "--no-rlimits")
        return self

    def browse(self):
        """Each service that this machine can resolve, as (name, type, address, port, text)."""
        self.process.assert_alive()
        listing = subprocess.run(
            [*self.machine.enter, "avahi-browse", "--all", "--resolve", "--terminate", "--parsable", "-k"],
            env=os.environ | self.env, capture_output=True, text=True, timeout=DEADLINE_SECONDS).stdout
        rows = [line.split(";") for line in listing.splitlines() if line.startswith("=")]
        return {(row[3].replace(r"\032", " ").replace(r"\035", "#"), row[4], row[7], int(row[8]), row[9])
                for row in rows}


@pytest.fixture
def avahis(machines, stopped_daemon):
    """The box's, not yet started, and the tablet's."""
    with ExitStack() as stack:
        box, tablet = (Avahi(stack, *each) for each in (
            (machines[0], stopped_daemon.folder, "box"), (machines[1], stopped_daemon.folder, "tablet")))
        yield box, tablet.start_bus().start()


def services(daemon, name):
    return {(name, "_osc._udp", "192.0.2.1", daemon.osc_port, ""),
            (name, "_oscjson._tcp", "192.0.2.1", daemon.http_port, ""),
            (name, "_http._tcp", "192.0.2.1", daemon.http_port, '"path=/ui/"')}


def test_the_server_is_found_whenever_avahi_runs_and_is_gone_once_it_stops(stopped_daemon, avahis):
    daemon, (box, tablet) = stopped_daemon, avahis
    (daemon.folder / "box.toml").write_text('access.allow = ["192.0.2.2"]')
    daemon.start(
        "--listen", "0.0.0.0", "--config", "box.toml", audio="waiting", under=box.machine.enter, env=box.env)
    wait_for(lambda: "avahi-daemon is not running" in daemon.log(), "the lack of Avahi to be said")

    box.start_bus().start()
    wait_for(lambda: tablet.browse() == services(daemon, "Carillon on box"), "the services")
    as_printed = [*tablet.machine.enter, "sh", "-c", block("docs/oscquery.md", "avahi-browse")]
    assert f"port = [{daemon.osc_port}]" in output(*as_printed, env=os.environ | tablet.env)
    found = read_oscquery(under=tablet.machine.enter)
    assert (found["address"], found["host"]["oscPort"]) == ("192.0.2.1", daemon.osc_port)

    box.process.stop()
    box.start()
    wait_for(lambda: daemon.log().count('as "Carillon on box"') == 2, "the second announcement")
    assert daemon.log().count("not announced") == 2
    assert daemon.stop() == 0
    wait_for(lambda: not tablet.browse(), "the services to go")


def test_two_servers_get_two_names_and_one_on_loopback_or_told_not_to_gets_none(stopped_daemon, avahis):
    box, tablet = avahis
    box.start_bus().start()
    with ExitStack() as stack:
        def start(listen, config=""):
            daemon = Daemon(stopped_daemon.jack)
            stack.callback(daemon.close)
            (daemon.folder / "box.toml").write_text(config)
            return daemon.start(
                "--listen", listen, "--config", "box.toml", audio="waiting", under=box.machine.enter,
                env=box.env)

        start("127.0.0.1")
        start("0.0.0.0", "network.announce = false")
        first = start("0.0.0.0")
        wait_for(lambda: "announced on the network as" in first.log(), "the first name")
        both = services(first, "Carillon on box") | services(start("192.0.2.1"), "Carillon on box #2")
        wait_for(lambda: tablet.browse() == both, "both servers")


def test_an_avahi_that_hangs_holds_up_neither_a_reload_nor_the_end(stopped_daemon, avahis):
    daemon, (box, _) = stopped_daemon, avahis
    box.start_bus().start()
    config = daemon.folder / "box.toml"
    config.write_text("")
    name_in_latin_1 = os.fsdecode(b"B\xfchne")
    daemon.start("--listen", "0.0.0.0", "--config", config, "--jack-name", name_in_latin_1, audio="waiting",
                 under=box.machine.enter, env=box.env)
    wait_for(lambda: 'as "Carillon on box"' in daemon.log(), "the announcement")

    box.process.send_signal(signal.SIGSTOP)
    config.write_text("network.announce = false")
    daemon.process.send_signal(signal.SIGHUP)
    wait_for(lambda: "the config is reloaded" in daemon.log(), "the reload")
    assert "Avahi does not answer" in daemon.log()
    assert daemon.stop() == 0
