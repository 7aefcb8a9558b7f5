"""A fresh Debian 12 in a folder, with nothing but apt."""

import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

from .process import ROOT

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "carillon"
PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"


def base_archive():
    archive = CACHE / "base.tar"
    if not archive.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        subprocess.run(["mmdebstrap", "--variant=apt", "bookworm", CACHE / "unfinished.tar"], check=True)
        (CACHE / "unfinished.tar").rename(archive)
    return archive


def lend_ccache(folder):
    """Mounts, as {inside: outside}, that let a build in /src use this machine's ccache without a package.

    With CARILLON_COLD set there are none, and everything is compiled.
    """
    if os.environ.get("CARILLON_COLD"):
        return {}
    folder.mkdir(exist_ok=True)
    ccache = shutil.which("ccache")
    shutil.copy(ccache, folder / "ccache.real")
    for library in re.findall(r"=> (\S*libhiredis\S*)", subprocess.check_output(["ldd", ccache], text=True)):
        shutil.copy(library, folder)
    (folder / "ccache").write_text(
        "#!/bin/sh\nLD_LIBRARY_PATH=/usr/local/sbin CCACHE_DIR=/var/cache/ccache CCACHE_BASEDIR=/src "
        'CCACHE_NOHASHDIR=1 CCACHE_MAXSIZE=0 exec /usr/local/sbin/ccache.real "$@"\n')
    (folder / "ccache").chmod(0o755)
    store = subprocess.check_output([ccache, "--get-config", "cache_dir"], text=True).strip()
    return {"/usr/local/sbin": folder, "/var/cache/ccache": store}


class DebianRoot:
    """Mounts exist only in each command's own namespace, so deleting the folder cannot reach the machine's."""

    def __init__(self, folder):
        self.path = folder / "root"
        self.path.mkdir()
        subprocess.run(["tar", "-xf", base_archive(), "-C", self.path], check=True)
        self.mounts = {"/dev": "/dev", "/proc": "/proc", "/sys": "/sys"} | lend_ccache(folder / "ccache")

    def __enter__(self):
        return self

    def __exit__(self, *error):
        subprocess.run(["rm", "-rf", "--one-file-system", self.path], check=True)

    def __truediv__(self, inside):
        return self.path / inside.lstrip("/")

    def copy_checkout(self):
        """Puts the last commit in /src."""
        (self / "/src").mkdir()
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", "HEAD"])
        subprocess.run(["tar", "-x", "-C", self / "/src"], input=archive, check=True)

    def command(self, script):
        mounts = "".join(
            shlex.join(["mount", "--mkdir", "--rbind", str(outside), str(self / inside)]) + "; "
            for inside, outside in self.mounts.items())
        passed = [f"{name}={value}" for name, value in os.environ.items()
                  if name.lower().endswith("_proxy") or name == "CMAKE_BUILD_PARALLEL_LEVEL"]
        return ["unshare", "--mount", "sh", "-ec", mounts + 'exec "$@"', "-", "chroot", self.path,
                "env", "-i", f"PATH={PATH}", "HOME=/root", *passed, "bash", "-ec", script]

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
