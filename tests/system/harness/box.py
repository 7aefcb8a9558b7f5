"""A whole Debian 12 in a virtual machine: systemd, sound cards, and a user who may use sudo."""

import shutil
import subprocess

from .debian_root import DebianRoot, build_package
from .guest import AGENT, Guest, kernel_folder
from .process import program

USER = "musician"
AS_SERVICE = "setpriv --reuid carillon --regid audio --clear-groups"
# Emulation cannot keep up with a short period, and its clients need time to answer.
SLOW_JACK = """sed -i 's/^PERIOD=.*/PERIOD=4096/; s/^SERVER_OPTIONS=.*/SERVER_OPTIONS="--timeout 5000"/'"""

_PACKAGES = ("systemd-sysv", "udev", "kmod", "dbus", "libpam-systemd", "alsa-utils", "sudo", "adduser",
             "iproute2")
_BOOT = """
mkdir -p /root; mount -t ext4 /dev/vda /root; share work /root/work; mount --move /dev /root/dev
exec switch_root /root /sbin/init
"""
_AGENT_UNIT = """
[Service]
ExecStart=/bin/sh /agent
[Install]
WantedBy=multi-user.target
"""


class BoxRoot(DebianRoot):
    """What is to be on a box's disk. Its user takes the default answer to every question of apt's."""

    def __init__(self, folder, *packages):
        super().__init__(folder, *_PACKAGES, *packages)
        shutil.copy(program("jack_probe"), self / "/usr/local/bin")
        shutil.copytree(kernel_folder() / "lib/modules", self / "/usr/lib/modules", symlinks=True)
        (self / "/agent").write_text(AGENT)
        (self / "/etc/systemd/system/agent.service").write_text(_AGENT_UNIT)
        self.run(f"""
            systemctl --quiet enable agent; mkdir /work
            systemctl --quiet mask apt-daily.timer apt-daily-upgrade.timer
            echo box >/etc/hostname; echo '127.0.1.1 box' >>/etc/hosts
            useradd --create-home --shell /bin/bash {USER}
            echo '{USER} ALL=(ALL) NOPASSWD: ALL' >/etc/sudoers.d/{USER}
            echo 'APT::Get::Assume-Yes "true";' >/etc/apt/apt.conf.d/yes
            echo 'debconf debconf/frontend select Noninteractive' | debconf-set-selections""")

    def add_package(self):
        """Puts the .deb where scripts/package would in the user's home, and returns that path."""
        package = build_package()
        inside = f"/home/{USER}/build/{package.name}"
        (self / inside).parent.mkdir()
        shutil.copy(package, self / inside)
        return inside

    def fetch(self, *arguments):
        """Downloads what `apt install` with those arguments will want, since the box has no network."""
        self.run(f"apt-get -qq update; apt-get -qq --download-only install {' '.join(arguments)}")


class Box:
    def __init__(self, root):
        self.folder = root.path.parent
        self.guest = None
        self._disk = self.folder / "disk.img"
        subprocess.run(["/sbin/mke2fs", "-qt", "ext4", "-d", root.path, self._disk, "6G"], check=True)

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self._power_off()
        self._disk.unlink()

    def _power_off(self):
        if self.guest:
            self.guest.pull_the_plug()

    def power_on(self, cards=("snd-dummy", "snd-virmidi"), qemu_options=()):
        """Cuts the power first, if it is on. The cards are numbered in the order given."""
        self._power_off()
        self.guest = Guest(
            self.folder, _BOOT, ("crc32c_generic", "ext4", "snd-seq-midi", *cards), disk=self._disk,
            kernel_options="systemd.getty_auto=no", own_time=True, qemu_options=qemu_options)
        self.guest.run("systemctl is-system-running --wait || true")

    def reboot(self):
        self.guest.run("sync")
        self.power_on()

    def type(self, script):
        """Logs in as the user and runs a script, which must succeed. Returns what it printed."""
        (self.guest.work / "typed").write_text(script)
        return self.guest.run(f"su --login {USER} --command 'bash -eo pipefail /work/typed'")

    def edit_unit(self, command, text):
        """Types a `systemctl edit`, and that text into its editor."""
        (self.guest.work / "edit").write_text(text)
        self.guest.run("ln -sf /work/editor /usr/local/bin/editor")
        (self.guest.work / "editor").write_text('#!/bin/sh\ncat /work/edit >"$1"\n')
        (self.guest.work / "editor").chmod(0o755)
        self.type(f"script --quiet --return --command '{command}' /dev/null")

    def property(self, unit, name):
        return self.guest.run(f"systemctl show --value --property {name} {unit}")

    def journal(self):
        return self.guest.run("journalctl --no-pager --lines 40 --output short-monotonic")

    def assert_a_key_sounds(self, under=AS_SERVICE, server="default", port="carillon:out_1"):
        """Plays A4 on the ALSA keyboard, and listens to that port."""
        with self.guest.record(under, server, port) as tape:
            self.guest.run("amidi -p hw:VirMIDI,0 -S '90 45 64'")
            tape.until_keys(69)
        self.guest.run("amidi -p hw:VirMIDI,0 -S '80 45 00'")

    def assert_it_plays(self, under=AS_SERVICE):
        """That a key sounds and ends, and that the card is connected. Returns the status."""
        self.guest.wait_for_status(lambda status: status["audio"] == "running", "audio")
        self.assert_a_key_sounds(under)
        status = self.guest.wait_for_status(lambda status: status["voices"] == 0, "the note to end")
        assert any(":playback_" in port for port in status["jack"]["ports"][0]["connections"])
        return status
