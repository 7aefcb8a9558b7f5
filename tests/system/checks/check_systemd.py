"""A box with no screen: Debian 12, the package and a sound card, in a virtual machine with no login."""

import json
import re
import shutil
import subprocess

import pytest

from harness.box import SLOW_JACK, USER, Box, BoxRoot
from harness.manual import block, quoted
from harness.plugins import VOICE
from harness.process import BUILD

INSTALL = "docs/install.md"
BUNDLE = "/usr/local/lib/lv2/test.lv2"
CONFIG = "/etc/carillon/carillon.toml"
CUTOFF = "/part/main/voice/filter/cutoff"

# A network namespace that knows the box by its name, and may log in to it.
LAPTOP = """
    sudo apt install --no-install-recommends openssh-server curl
    ssh-keygen -q -t ed25519 -N '' -f ~/.ssh/id_ed25519; cp ~/.ssh/id_ed25519.pub ~/.ssh/authorized_keys
    echo 'StrictHostKeyChecking accept-new' >~/.ssh/config
    sudo mkdir -p /etc/netns/laptop
    printf '127.0.0.1 localhost\\n192.0.2.1 box\\n' | sudo tee /etc/netns/laptop/hosts
    sudo ip netns add laptop; sudo ip link add eth0 type veth peer name eth0 netns laptop
    sudo ip address add 192.0.2.1/24 dev eth0; sudo ip link set eth0 up
    printf 'address add 192.0.2.2/24 dev eth0\\nlink set eth0 up\\nlink set lo up\\n' |
        sudo ip -netns laptop -batch -"""
ON_LAPTOP = f"ip netns exec laptop runuser -u {USER} --"

# Gives the emulated processor two speeds, so that the kernel has a governor. An unused port takes the orders.
TWO_SPEEDS = r"""
DefinitionBlock ("", "SSDT", 2, "CARILL", "SPEEDS", 1) {
  External (\_SB.CPUS.C000, ProcessorObj)
  Scope (\_SB.CPUS.C000) {
    Name (_PCT, Package () {
      ResourceTemplate () { Register (SystemIO, 16, 0, 0x880) },
      ResourceTemplate () { Register (SystemIO, 16, 0, 0x882) } })
    Name (_PSS, Package () { Package () { 2000, 2, 10, 10, 0, 0 }, Package () { 1000, 1, 10, 10, 1, 1 } })
  }
}
"""


@pytest.fixture(scope="module")
def booted(tmp_path_factory):
    with BoxRoot(tmp_path_factory.mktemp("box")) as root:
        root.fetch("--no-install-recommends", root.add_package(), "avahi-daemon", "openssh-server", "curl")
        shutil.copytree(BUILD / "tests/lv2-path/test.lv2", root / BUNDLE)
        box = Box(root)
    with box:
        box.power_on()
        box.type(block(INSTALL, "scripts/package").replace("scripts/package", ""))
        yield box


@pytest.fixture
def box(booted):
    yield booted
    print(booted.journal())


def test_the_services_run_once_the_package_is_installed(box):
    box.guest.wait_for_status(lambda status: status["audio"] == "running", "audio")
    box.guest.run(f"{SLOW_JACK} /etc/carillon/jack.conf")
    box.type(quoted(INSTALL, "restart carillon-jack"))
    box.assert_it_plays()


def test_the_user_may_use_the_client_after_joining_group_audio(box):
    status, refusal = box.guest.attempt(f"su {USER} --command 'carillon status'")
    assert status == 1 and "audio" in refusal
    box.type(quoted(INSTALL, "adduser"))
    print(box.type(block(INSTALL, "carillon pair")))
    assert "system:playback_1" in box.type(quoted(INSTALL, "jack_lsp"))
    assert "active (running)" in box.type(quoted(INSTALL, "systemctl status"))


def test_another_period_can_be_tried_while_it_runs(box):
    box.type(quoted("docs/troubleshooting.md", "jack_bufsize"))
    box.guest.wait_for_status(lambda status: status["period"] == 64, "the period")


def test_after_boot_with_no_login_a_note_sounds_with_real_time_priority_and_locked_memory(box):
    box.reboot()
    status = box.assert_it_plays()
    assert box.guest.run("loginctl list-sessions --no-legend") == ""
    assert status["jack"]["realtime"] and status["host"]["memory_locked"]
    print(status["host"], status["jack"], box.guest.run("carillon doctor; ls -l /run/carillon"))
    assert int(status["host"]["resident_bytes"]) < 100e6


def test_the_units_are_sound_and_sandboxed(box):
    assert box.guest.run("systemd-analyze verify --man=no carillon.service carillon-jack.service") == ""
    report = box.guest.run("systemd-analyze security --no-pager carillon.service | tail -n 1")
    print(report)
    assert float(re.search(r"carillon.service: ([\d.]+)", report)[1]) <= 4.0


def test_it_recovers_when_jackd_is_killed_and_warns_in_the_journal(box):
    daemon = box.property("carillon", "MainPID")
    box.guest.run(f"kill -KILL {box.property('carillon-jack', 'MainPID')}")
    box.guest.wait_for_status(lambda status: int(status["jack"]["restarts"]) == 1, "JACK to go")
    box.assert_it_plays()
    assert box.property("carillon", "MainPID") == daemon
    warnings = box.guest.run("journalctl --output cat --priority warning --unit carillon")
    assert "has stopped" in warnings and "playing as" not in warnings


def test_the_watchdog_restarts_a_daemon_that_has_stopped(box):
    box.guest.run(f"kill -STOP {box.property('carillon', 'MainPID')}")
    box.guest.wait_for("journalctl --unit carillon | grep -q 'Watchdog timeout'")
    box.guest.wait_for("test $(systemctl show --value --property NRestarts carillon) = 1")
    box.assert_it_plays()


def test_a_plugin_that_loads_for_longer_than_the_watchdog_waits_outlasts_a_restart_of_jack(box):
    daemon = box.property("carillon", "MainPID")
    box.guest.run(f"carillon plugin load {VOICE}")
    box.assert_it_plays()
    box.guest.run(f"echo wait >{BUNDLE}/vice; systemctl restart carillon-jack; sleep 20")
    assert box.guest.attempt("timeout 3 carillon status")[0] != 0
    box.guest.run(f"echo none >{BUNDLE}/vice")
    box.assert_it_plays()
    assert box.property("carillon", "MainPID") == daemon
    box.guest.run("carillon undo")


def test_the_unit_can_be_made_to_allow_code_that_is_made_at_run_time(box):
    page = "docs/plugins.md"
    assert box.property("carillon", "MemoryDenyWriteExecute") == "yes"
    box.edit_unit(quoted(page, "systemctl edit"), f"[Service]\n{quoted(page, 'MemoryDeny')}\n")
    assert box.property("carillon", "MemoryDenyWriteExecute") == "no"
    box.guest.run("systemctl revert carillon")


def test_a_reload_of_a_config_with_a_mistake_fails_and_it_plays_on(box):
    daemon = box.property("carillon", "MainPID")
    box.guest.run(f"cp {CONFIG} /tmp/good.toml; echo 'what is this' >>{CONFIG}")
    status, _ = box.guest.attempt("systemctl reload carillon")
    box.guest.run(f"cp /tmp/good.toml {CONFIG}")
    assert status != 0
    box.guest.wait_for(f"journalctl --unit carillon | grep -q '{CONFIG}:[0-9]'")
    box.assert_it_plays()
    assert box.property("carillon", "MainPID") == daemon


def test_it_reloads_and_after_a_logout_of_its_account_it_restarts_alone(box):
    jackd = box.property("carillon-jack", "MainPID")
    box.guest.run("systemctl reload carillon")
    box.guest.run("su --login --shell /bin/sh carillon --command 'loginctl list-sessions' | grep carillon")
    box.guest.wait_for("test -z \"$(loginctl list-users --no-legend)\"")
    box.guest.run("systemctl stop carillon")
    assert box.property("carillon", "Result") == "success"
    box.guest.run("systemctl start carillon")
    box.assert_it_plays()
    assert box.property("carillon-jack", "MainPID") == jackd


def test_a_tunnel_counts_as_local_and_reaches_a_server_that_listens_on_loopback_alone(box):
    def ask(host, path="tempo", headers=()):
        options = " ".join(f"--header '{header}'" for header in headers)
        return box.guest.attempt(f"{ON_LAPTOP} curl --silent --max-time 5 --output /dev/null {options} "
                                 f"--write-out '%{{http_code}}' http://{host}:8440/{path}")[1]

    box.type(LAPTOP)
    tunnel = box.guest.spawn(f"{ON_LAPTOP} {quoted('docs/access.md', 'ssh')} sleep infinity", "ssh.log")
    box.guest.wait_for("ip netns exec laptop ss --listening --numeric --tcp | grep -q :8440")
    assert (ask("box"), ask("localhost")) == ("401", "200")

    box.guest.run(f"""sed -i.open 's/^listen = .*/listen = "127.0.0.1"/' {CONFIG}""")
    box.guest.run("systemctl restart carillon")
    assert (ask("box"), ask("localhost", "ui/")) == ("000", "200")
    as_the_web_client = ("Origin: http://localhost:8440", "Connection: Upgrade", "Upgrade: websocket",
                         "Sec-WebSocket-Version: 13", f"Sec-WebSocket-Key: {'A' * 22}==")
    assert ask("localhost", "rpc", as_the_web_client) == "101"
    box.guest.run(f"kill {tunnel}; mv {CONFIG}.open {CONFIG}; systemctl restart carillon")


def test_it_plays_again_when_the_sound_card_is_unplugged_and_plugged_in(box):
    box.guest.run("{ echo snd_dummy.0 >/sys/bus/platform/drivers/snd_dummy/unbind; } & true")
    box.guest.wait_for_status(lambda status: status["audio"] == "waiting", "JACK to go")
    box.guest.wait_for("echo snd_dummy.0 >/sys/bus/platform/drivers/snd_dummy/bind")
    box.assert_it_plays()


def test_an_edit_outlasts_a_power_cut_and_the_card_is_found_under_another_number(box):
    assert box.guest.run("readlink /proc/asound/Dummy") == "card0"
    box.guest.wait_for(f"carillon set {CUTOFF} 1234")
    box.guest.wait_for_status(lambda status: status["saved"], "the save")
    box.power_on(("snd-virmidi", "snd-dummy"))
    assert box.guest.run("readlink /proc/asound/Dummy") == "card1"
    box.assert_it_plays()
    assert float(box.guest.run(f"carillon get {CUTOFF}")) == 1234


def test_the_doctor_finds_a_governor_that_saves_power_and_its_mend_works(box):
    def finding():
        findings = json.loads(box.guest.attempt("carillon --json doctor 2>/dev/null")[1])
        return next(each for each in findings if each["check"] == "governor")

    (box.folder / "speeds.asl").write_text(TWO_SPEEDS)
    subprocess.run(["iasl", "speeds.asl"], cwd=box.folder, check=True)
    box.power_on(qemu_options=("-acpitable", f"file={box.folder}/speeds.aml"))
    box.guest.wait_for_status(lambda status: status["host"]["cpu_governor"] == "schedutil", "the governor")
    mend = quoted("docs/troubleshooting.md", "scaling_governor").replace(r"\|", "|")
    assert finding()["result"] == "warning" and mend in finding()["mend"]
    box.type(mend)
    box.guest.wait_for_status(lambda status: status["host"]["cpu_governor"] == "performance", "the mend")
    assert finding()["result"] == "ok"
