"""A fresh Debian 12 in a folder, with nothing but apt."""

import os
import re
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

from .process import ROOT

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "carillon"
PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"


def _bootstrap(archive):
    """With this machine's revision of the C library if that is still to be had, or ccache would never hit."""
    version = subprocess.check_output(["dpkg-query", "-W", "-f", "${Version}", "libc-bin"], text=True)
    pin = archive.with_name("pin")
    pin.write_text(f"Package: src:glibc:any\nPin: version {version}\nPin-Priority: 990\n")
    hook = f"--setup-hook=upload {shlex.quote(str(pin))} /etc/apt/preferences.d/libc"
    subprocess.run(["mmdebstrap", "--variant=apt", hook, "bookworm", archive], check=True)


def base_archive(*packages):
    """A minimal Debian 12 with those packages, which is made once."""
    archive = CACHE / f"{'+'.join(['base', *packages])}.tar"
    if not archive.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as folder:
            made = Path(folder, "made.tar")
            if packages:
                with DebianRoot(Path(folder)) as root:
                    root.install(*packages)
                    subprocess.run(["tar", "-cf", made, "-C", root.path, "."], check=True)
            else:
                _bootstrap(made)
            made.rename(archive)
    return archive


def lend_to_build(folder):
    """Mounts, as {inside: outside}, and an environment, for a build in /src of another root.

    They lend it this machine's ccache, unless CARILLON_COLD is set, and its way to the package archives.
    """
    folder.mkdir(exist_ok=True)
    mounts = {"/usr/local/sbin": folder}
    env = {name: value for name, value in os.environ.items()
           if name.lower().endswith("_proxy") or name == "CMAKE_BUILD_PARALLEL_LEVEL"}
    if certificates := os.environ.get("NODE_EXTRA_CA_CERTS"):
        env["NODE_EXTRA_CA_CERTS"] = "/usr/local/sbin/certificates.pem"
        shutil.copy(certificates, folder / "certificates.pem")
    if os.environ.get("CARILLON_COLD"):
        return mounts, env

    ccache = shutil.which("ccache")
    shutil.copy(ccache, folder / "ccache.real")
    for library in re.findall(r"=> (\S*libhiredis\S*)", subprocess.check_output(["ldd", ccache], text=True)):
        shutil.copy(library, folder)
    # The locale is part of ccache's key.
    settings = {name: value for name, value in os.environ.items() if re.fullmatch("LANG|LC_.*", name)} | {
        "LD_LIBRARY_PATH": "/usr/local/sbin", "CCACHE_DIR": "/var/cache/ccache", "CCACHE_BASEDIR": "/src",
        "CCACHE_NOHASHDIR": "1", "CCACHE_MAXSIZE": "0", "CCACHE_STATSLOG": "/usr/local/sbin/ccache.log"}
    command = shlex.join(["env", *_assignments(settings), "/usr/local/sbin/ccache.real"])
    (folder / "ccache").write_text(f'#!/bin/sh\nexec {command} "$@"\n')
    (folder / "ccache").chmod(0o755)
    mounts["/var/cache/ccache"] = subprocess.check_output([ccache, "-k", "cache_dir"], text=True).strip()
    # Make compiles from other working folders than Ninja, which are part of the key too.
    return mounts, env | {"CMAKE_GENERATOR": "Ninja"}


def _assignments(env):
    return [f"{name}={value}" for name, value in env.items()]


class DebianRoot:
    """Mounts exist only in each command's own namespace, so deleting the root cannot reach the machine's.

    A `with` deletes it at the end. Without one it stays in `folder`, and is taken up again from there.
    """

    def __init__(self, folder, *packages):
        self.path = folder / "root"
        if not self.path.exists():
            archive = base_archive(*packages)
            self.path.mkdir(parents=True)
            subprocess.run(["tar", "-xf", archive, "-C", self.path], check=True)
            (self / "/etc/dpkg/dpkg.cfg.d/throw-away").write_text("force-unsafe-io\n")
            # Debian's installer writes this, and mmdebstrap does not.
            (self / "/etc/hosts").write_text("127.0.0.1 localhost\n")
        lent, self.env = lend_to_build(folder / "lent")
        self.mounts = {"/": self.path, "/dev": "/dev", "/proc": "/proc", "/sys": "/sys"} | lent

    def __enter__(self):
        return self

    def __exit__(self, *error):
        subprocess.run(["rm", "-rf", "--one-file-system", self.path], check=True)

    def __truediv__(self, inside):
        return self.path / inside.lstrip("/")

    def copy_checkout(self):
        """Puts the last commit in /src."""
        shutil.rmtree(self / "/src", ignore_errors=True)
        (self / "/src").mkdir()
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", "HEAD"])
        subprocess.run(["tar", "-x", "-C", self / "/src"], input=archive, check=True)

    def command(self, script):
        mounts = "".join(
            shlex.join(["mount", "--mkdir", "--rbind", str(outside), str(self / inside)]) + "; "
            for inside, outside in self.mounts.items())
        return ["unshare", "--mount", "sh", "-ec", mounts + 'exec "$@"', "-", "chroot", self.path,
                "env", "-i", f"PATH={PATH}", "HOME=/root", *_assignments(self.env), "bash", "-ec", script]

    def run(self, script):
        """Runs a script, which must succeed, with its output shown."""
        subprocess.run(self.command(script), check=True, stdin=subprocess.DEVNULL)

    def output(self, script):
        return subprocess.check_output(self.command(script), text=True, stdin=subprocess.DEVNULL).strip()

    def succeeds(self, script):
        return subprocess.run(self.command(script), capture_output=True).returncode == 0

    def install(self, *packages):
        self.run("apt-get -qq update; DEBIAN_FRONTEND=noninteractive "
                 f"apt-get -qq -y --no-install-recommends install {' '.join(packages)} >/dev/null")


def build_package():
    """The path of the .deb."""
    return Path(subprocess.check_output([ROOT / "scripts/package"], text=True).splitlines()[-1])
