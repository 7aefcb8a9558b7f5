"""What `cmake --install` of this build leaves, and programs that are built against it."""

import re
import subprocess

from .process import BUILD, ROOT


def output(*command, **options):
    """Both streams of a command that must succeed."""
    result = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options)
    assert result.returncode == 0, result.stdout
    return result.stdout


def install(prefix):
    # Naming the one component leaves the manifest of a real installation alone.
    output("cmake", "--install", BUILD, "--prefix", prefix, "--component", "Unspecified")


def c_example():
    """The program in the manual's page on the C library."""
    return re.search(r"```c\n(.*?)```", (ROOT / "docs/c-library.md").read_text(), re.S)[1]
