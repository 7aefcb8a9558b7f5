"""A box with no screen: Debian 12, the package and a sound card, in a virtual machine with no login."""

import re
import shutil
import subprocess

import pytest

from harness.debian_root import DebianRoot, build_package
from harness.guest import AGENT, Guest
from harness.plugins import VOICE
from harness.process import BUILD, program

BOOT = """
mkdir -p /root; mount -t ext4 /dev/vda /root; share work /root/work; mount --move /dev /root/dev
exec switch_root /root /sbin/init
"""
AGENT_UNIT = """
[Service]
ExecStart=/bin/sh /agent
[Install]
WantedBy=multi-user.target
"""
PACKAGES = ("systemd-sysv", "udev", "kmod", "dbus", "libpam-systemd", "alsa-utils")
DISK_MODULES = ("crc32c_generic", "ext4")
AS_SERVICE = "setpriv --reuid carillon --regid audio --clear-groups"
BUNDLE = "/usr/local/lib/lv2/test.lv2"
CONFIG = "/etc/carillon/carillon.toml"
CUTOFF = "/part/main/voice/filter/cutoff"


class Box:
    def __init__(self, folder):
        self.folder = folder
        self.guest = None

    def power_on(self, *cards):
        """The cards are numbered in the order given."""
        if self.guest:
            self.guest.pull_the_plug()
        self.guest = Guest(
            self.folder, BOOT, (*DISK_MODULES, "snd-seq-midi", *cards), disk=self.folder / "disk.img",
            kernel_options="systemd.getty_auto=no", own_time=True)

    def property(self, unit, name):
        return self.guest.run(f"systemctl show --value --property {name} {unit}")

    def assert_an_alsa_note_sounds(self):
        self.guest.wait_for_status(lambda status: status["audio"] == "running", "audio")
        with self.guest.record(AS_SERVICE) as tape:
            self.guest.run("amidi -p hw:VirMIDI,0 -S '90 45 64'")
            tape.until_keys(69)
        self.guest.run("amidi -p hw:VirMIDI,0 -S '80 45 00'")
        status = self.guest.wait_for_status(lambda status: status["voices"] == 0, "the note to end")
        assert "system:playback_1" in status["jack"]["ports"][0]["connections"]
        return status


@pytest.fixture(scope="module")
def booted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("box")
    disk = folder / "disk.img"
    with DebianRoot(folder, *PACKAGES) as root:
        shutil.copy(build_package(), root / "/carillon.deb")
        root.install("/carillon.deb")
        shutil.copy(program("jack_probe"), root / "/usr/local/bin")
        shutil.copytree(BUILD / "tests/lv2-path/test.lv2", root / BUNDLE)
        (root / "/agent").write_text(AGENT)
        (root / "/etc/systemd/system/agent.service").write_text(AGENT_UNIT)
        # Emulation cannot keep up with a short period, and its clients need time to answer.
        root.run("""
            systemctl enable agent; mkdir /work; apt-get clean; rm -r /var/lib/apt/lists/*
            cd /etc/carillon
            sed -i 's/^PERIOD=.*/PERIOD=4096/; s/^SERVER_OPTIONS=/&"--timeout 5000"/' jack.conf""")
        subprocess.run(["/sbin/mke2fs", "-qt", "ext4", "-d", root.path, disk, "1G"], check=True)
    box = Box(folder)
    box.power_on("snd-dummy", "snd-virmidi")
    yield box
    box.guest.pull_the_plug()
    disk.unlink()


@pytest.fixture
def box(booted):
    yield booted
    print(booted.guest.run("journalctl --no-pager -n 25 -u carillon -u carillon-jack"))


def test_after_boot_with_no_login_a_note_sounds_with_real_time_priority_and_locked_memory(box):
    status = box.assert_an_alsa_note_sounds()
    assert box.guest.run("loginctl list-sessions --no-legend") == ""
    assert status["jack"]["realtime"] and status["host"]["memory_locked"]
    print(status["host"], status["jack"], box.guest.run("carillon doctor; ls -l /run/carillon"))
    assert int(status["host"]["resident_bytes"]) < 100e6


def test_a_member_of_group_audio_may_use_the_client_and_others_may_not(box):
    as_user = "setpriv --reuid 1234 --regid 1234"
    assert box.guest.attempt(f"{as_user} --groups audio carillon status")[0] == 0
    status, refusal = box.guest.attempt(f"{as_user} --clear-groups carillon status")
    assert status == 1 and "audio" in refusal


def test_the_units_are_sound_and_sandboxed(box):
    assert box.guest.run("systemd-analyze verify --man=no carillon.service carillon-jack.service") == ""
    report = box.guest.run("systemd-analyze security --no-pager carillon.service | tail -n 1")
    print(report)
    assert float(re.search(r"carillon.service: ([\d.]+)", report)[1]) <= 4.0


def test_the_user_unit_is_sound(box):
    box.guest.run("ln -s /bin/true /usr/bin/pw-jack")
    verify = "XDG_RUNTIME_DIR=/tmp systemd-analyze --user verify --man=no carillon.service"
    assert box.guest.run(verify) == ""


def test_it_recovers_when_jackd_is_killed_and_warns_in_the_journal(box):
    daemon = box.property("carillon", "MainPID")
    box.guest.run(f"kill -KILL {box.property('carillon-jack', 'MainPID')}")
    box.guest.wait_for_status(lambda status: int(status["jack"]["restarts"]) == 1, "JACK to go")
    box.assert_an_alsa_note_sounds()
    assert box.property("carillon", "MainPID") == daemon
    warnings = box.guest.run("journalctl --output cat --priority warning --unit carillon")
    assert "has stopped" in warnings and "playing as" not in warnings


def test_the_watchdog_restarts_a_daemon_that_has_stopped(box):
    box.guest.run(f"kill -STOP {box.property('carillon', 'MainPID')}")
    box.guest.wait_for("journalctl --unit carillon | grep -q 'Watchdog timeout'")
    box.guest.wait_for("test $(systemctl show --value --property NRestarts carillon) = 1")
    box.assert_an_alsa_note_sounds()


def test_a_plugin_that_loads_for_longer_than_the_watchdog_waits_outlasts_a_restart_of_jack(box):
    daemon = box.property("carillon", "MainPID")
    box.guest.run(f"carillon plugin load {VOICE}")
    box.assert_an_alsa_note_sounds()
    box.guest.run(f"echo wait >{BUNDLE}/vice; systemctl restart carillon-jack; sleep 20")
    assert box.guest.attempt("timeout 3 carillon status")[0] != 0
    box.guest.run(f"echo none >{BUNDLE}/vice")
    box.assert_an_alsa_note_sounds()
    assert box.property("carillon", "MainPID") == daemon
    box.guest.run("carillon undo")


def test_a_reload_of_a_config_with_a_mistake_fails_and_it_plays_on(box):
    daemon = box.property("carillon", "MainPID")
    box.guest.run(f"cp {CONFIG} /tmp/good.toml; echo 'what is this' >>{CONFIG}")
    status, _ = box.guest.attempt("systemctl reload carillon")
    box.guest.run(f"cp /tmp/good.toml {CONFIG}")
    assert status != 0
    box.guest.wait_for(f"journalctl --unit carillon | grep -q '{CONFIG}:[0-9]'")
    box.assert_an_alsa_note_sounds()
    assert box.property("carillon", "MainPID") == daemon


def test_it_reloads_and_after_a_logout_of_its_account_it_restarts_alone(box):
    jackd = box.property("carillon-jack", "MainPID")
    box.guest.run("systemctl reload carillon")
    box.guest.run("su --login --shell /bin/sh carillon --command 'loginctl list-sessions' | grep carillon")
    box.guest.wait_for("test -z \"$(loginctl list-users --no-legend)\"")
    box.guest.run("systemctl stop carillon")
    assert box.property("carillon", "Result") == "success"
    box.guest.run("systemctl start carillon")
    box.assert_an_alsa_note_sounds()
    assert box.property("carillon-jack", "MainPID") == jackd


def test_it_plays_again_when_the_sound_card_is_unplugged_and_plugged_in(box):
    box.guest.run("{ echo snd_dummy.0 >/sys/bus/platform/drivers/snd_dummy/unbind; } & true")
    box.guest.wait_for_status(lambda status: status["audio"] == "waiting", "JACK to go")
    box.guest.wait_for("echo snd_dummy.0 >/sys/bus/platform/drivers/snd_dummy/bind")
    box.assert_an_alsa_note_sounds()


def test_an_edit_outlasts_a_power_cut_and_the_card_is_found_under_another_number(box):
    assert box.guest.run("readlink /proc/asound/Dummy") == "card0"
    box.guest.wait_for(f"carillon set {CUTOFF} 1234")
    box.guest.wait_for_status(lambda status: status["saved"], "the save")
    box.power_on("snd-virmidi", "snd-dummy")
    assert box.guest.run("readlink /proc/asound/Dummy") == "card1"
    box.assert_an_alsa_note_sounds()
    assert float(box.guest.run(f"carillon get {CUTOFF}")) == 1234
