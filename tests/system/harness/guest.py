"""A virtual machine with Debian's kernel, for what needs ALSA or systemd."""

import json
import shutil
import signal
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

from .process import ROOT, Process, wait_for
from .tape import Tape

# Emulation is some twenty times slower than the machine.
SLOW_SECONDS = 600

# Runs each line that comes on the second serial port, and ends its answer with a mark and the status.
# A subshell reads, since BusyBox's `read` loses what it has so far when a child ends or stops.
AGENT = r"""
exec </dev/ttyS1 >/dev/ttyS1 2>&1
stty raw -echo
printf '\036%d\n' 0
while line=$(read -r line && printf %s "$line"); do eval "$line" </dev/null; printf '\036%d\n' $?; done
"""

_MODULES = ("virtio_pci", "virtio_blk", "9pnet_virtio", "9p")
_INIT = """#!/busybox/sh
export PATH=/busybox:/usr/bin
mount -t devtmpfs dev /dev; mount -t proc proc /proc; mount -t sysfs sys /sys
share() { mkdir -p "$2"; mount -t 9p -o "trans=virtio,version=9p2000.L,msize=512000$3" "$1" "$2"; }
for module in /modules/*; do insmod "$module"; done
"""


def kernel_folder():
    return Path(subprocess.check_output([ROOT / "scripts/guest-kernel"], text=True).strip())


def _make_initramfs(folder, script, modules):
    tree = folder / "initramfs"
    shutil.rmtree(tree, ignore_errors=True)
    for name in ("busybox", "modules", "dev", "proc", "sys", "usr", "tmp", "etc"):
        (tree / name).mkdir(parents=True)
    for name in ("bin", "lib", "lib64"):
        (tree / name).symlink_to(f"usr/{name}")
    shutil.copy("/bin/busybox", tree / "busybox")
    for applet in set(subprocess.check_output(["busybox", "--list"], text=True).split()) - {"busybox"}:
        (tree / "busybox" / applet).symlink_to("busybox")

    kernel = kernel_folder()
    version = next((kernel / "lib/modules").iterdir()).name
    plan = subprocess.check_output(
        ["/sbin/modprobe", "-C", "/dev/null", "-d", kernel, "-S", version, "--show-depends", "-a", *modules],
        text=True)
    files = dict.fromkeys(line.split()[1] for line in plan.splitlines() if line.startswith("insmod"))
    for number, file in enumerate(files):
        shutil.copy(file, tree / "modules" / f"{number:02}-{Path(file).name}")

    (tree / "init").write_text(_INIT + script)
    (tree / "init").chmod(0o755)
    subprocess.run("find . | cpio --quiet -o -H newc >../initramfs.cpio", shell=True, cwd=tree, check=True)
    return folder / "initramfs.cpio"


class Guest:
    """`script` continues the boot and must lead to AGENT. In it, `share work /work` mounts `self.work`, and
    `share NAME FOLDER ,ro` one of `shares`, which maps names to folders of the host.

    With `own_time` its clock counts instructions, so that it meets its deadlines however busy the host is.
    """

    def __init__(self, folder, script, modules=(), shares=None, disk=None, kernel_options="", own_time=False,
                 qemu_options=()):
        self.work = folder / "work"
        self.work.mkdir(exist_ok=True)
        self.work.chmod(0o777)
        self._socket, theirs = socket.socketpair()
        self._socket.settimeout(SLOW_SECONDS)
        self._received = b""
        self.client = "carillon"  # The command by which `wait_for_status` asks.
        self._rest_seconds = 1 if own_time else 0
        command = [
            "qemu-system-x86_64", "-accel", "tcg", "-cpu", "Nehalem", "-m", 1024, "-nodefaults",
            "-nic", "none", "-display", "none", "-no-reboot", "-kernel", kernel_folder() / "vmlinuz",
            "-initrd", _make_initramfs(folder, script, (*_MODULES, *modules)),
            "-append", "console=ttyS0 quiet panic=-1 mitigations=off no_timer_check cryptomgr.notests " +
            kernel_options,
            "-serial", f"file:{folder}/console.log",
            "-chardev", "socket,id=agent,fd=0", "-serial", "chardev:agent",
            "-virtfs", f"local,path={self.work},mount_tag=work,security_model=none", *qemu_options]
        for name, path in (shares or {}).items():
            options = "security_model=none,readonly=on,multidevs=remap"
            command += ["-virtfs", f"local,path={path},mount_tag={name},{options}"]
        if own_time:
            command += ["-icount", "shift=0,sleep=on"]
        if disk:
            command += ["-drive", f"file={disk},format=raw,if=virtio"]
        with theirs:
            self._qemu = Process(command, folder / "qemu.log", stdin=theirs)
        self._console = folder / "console.log"
        self._answer()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.pull_the_plug()

    def pull_the_plug(self):
        self._qemu.stop(signal.SIGKILL)
        self._socket.close()

    def send(self, text):
        self._socket.sendall(text.encode())

    def attempt(self, command):
        """Runs one line of shell, and returns its status and what it printed."""
        self.send(command + "\n")
        return self._answer()

    def run(self, command):
        """Runs one line of shell, which must succeed, and returns what it printed."""
        status, output = self.attempt(command)
        assert status == 0, f"{command}: {output}"
        return output

    def spawn(self, command, log):
        """Starts a command in the background, and returns its process id."""
        return self.run(f"{command} >/work/{log} 2>&1 & echo $!")

    def _poll(self, command):
        """Rests after it, since a machine's own time passes quickest while it is idle."""
        answer = self.attempt(command)
        self.run(f"sleep {self._rest_seconds}")
        return answer

    def wait_for(self, command):
        wait_for(lambda: self._poll(command)[0] == 0, command, SLOW_SECONDS / 2)

    def wait_for_status(self, condition, what):
        """Asks `carillon status` until its answer meets the condition."""
        def check():
            code, output = self._poll(f"{self.client} --json status")
            return json.loads(output) if code == 0 and condition(json.loads(output)) else None
        return wait_for(check, what, SLOW_SECONDS / 2)

    @contextmanager
    def record(self, under="", server="default", port="carillon:out_1"):
        """Gives a Tape of that port."""
        name = f"recording-{len(list(self.work.glob('*.f32')))}"
        orders = f"/tmp/{name}"
        self.run(f"mkfifo {orders}")
        probe = self.spawn(
            f"{under} jack_probe {server} /work/{name}.f32 '' {port} <{orders}", f"{name}.log")
        self.run(f"exec 7>{orders}; echo start >&7")
        yield Tape(self.work / f"{name}.f32", 1, 48000, self._qemu.assert_alive)
        self.run(f"exec 7>&-; wait {probe}")

    def _answer(self):
        while b"\n" not in self._received.partition(b"\x1e")[2]:
            more = self._socket.recv(65536)
            assert more, f"the machine has stopped:\n{self._qemu.log()}\n{self._console.read_text()}"
            self._received += more
        output, _, rest = self._received.partition(b"\x1e")
        status, _, self._received = rest.partition(b"\n")
        return int(status), output.decode(errors="replace").strip()
