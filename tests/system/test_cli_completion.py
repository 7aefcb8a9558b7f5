"""Completion in a real bash and a real zsh, on a terminal, against the live server."""

import os
import pty
import select
import subprocess

import pytest

from harness.manual import block
from harness.process import PROGRAMS, ROOT, wait_for

BASH, ZSH = (line.partition("#")[0] for line in block("docs/cli.md", "compinit").splitlines())
SHELLS = {
    "bash": (["bash", "--norc", "--noprofile", "-i"], f"cd {ROOT}; {BASH}; cd -"),
    # -u, since the checkout may be open to a group.
    "zsh": (["zsh", "-f", "-i"], f"bindkey -e; cd {ROOT}; {ZSH} -u; cd -"),
}

# What is typed, and the words that the shell then holds.
TYPED = [
    ("doc\t", ["doctor"]),
    ("route a\t--tr\t", ["route", "add", "--transpose"]),
    ("get /pa\tm\tvo\tfilter/cu\t", ["get", "/part/main/voice/filter/cutoff"]),
    ("get /no\tfx/rev\tmi\t", ["get", "/norm/fx/reverb/mix"]),
    ("get /part/La\tle\t", ["get", "/part/Late: night/level"]),
    ("set /fx/reverb/mode pl\t/fx/del\tby\tof\t",
     ["set", "/fx/reverb/mode", "plate", "/fx/delay/bypass", "off"]),
    ("part remove La\t", ["part", "remove", "Late: night"]),
    ("patch load marim\t--part m\t", ["patch", "load", "marimba", "--part", "main"]),
    ("device close os\t", ["device", "close", "osc"]),
    ("play enc\t", ["play", "encore.mid"]),
]


@pytest.mark.parametrize("name", SHELLS)
def test_the_shell_completes_commands_options_files_and_live_names(stopped_daemon, tmp_path, name):
    daemon = stopped_daemon.start(audio="waiting")
    daemon.cli("part", "add", "Late: night")
    (tmp_path / "encore.mid").touch()
    command, set_up = SHELLS[name]
    keyboard, terminal = pty.openpty()
    shell = subprocess.Popen(
        ["setsid", "--ctty", "--wait", *command], stdin=terminal, stdout=terminal, stderr=terminal,
        cwd=tmp_path,
        env=daemon.env | {"PATH": f"{PROGRAMS}:{os.environ['PATH']}", "TERM": "vt100", "INPUTRC": os.devnull})
    screen = bytearray()

    def shows(text):
        while select.select([keyboard], [], [], 0)[0]:
            screen.extend(os.read(keyboard, 65536))
        return text in screen

    def enter(line):
        screen.clear()
        os.write(keyboard, line.encode() + b"\n")
        wait_for(lambda: shows(b"<ready>"), "the prompt")

    try:
        enter(f"{set_up}; PS1='<'ready'>'")
        for typed, words in TYPED:
            # Control-A goes to the start of the line, to have it written out and not run.
            enter(f"carillon --socket {daemon.socket} {typed}\x01>words printf '%s\\n' ")
            written = tmp_path / "words"
            wait_for(lambda: shows(b"") and written.exists() and written.read_text(), "the line")
            assert written.read_text().splitlines()[3:] == words
            written.unlink()
    finally:
        shell.kill()
        shell.wait()
        os.close(keyboard), os.close(terminal)


def test_without_a_server_completion_offers_what_it_can_and_does_not_complain(stopped_daemon):
    for words, offered in [(["pat"], "patch\n"), (["get", "/"], ""), (["patch", "load", ""], ":files\n")]:
        program, *socket = stopped_daemon.cli_command()
        done = subprocess.run([program, "--complete", *socket, *words], capture_output=True, text=True)
        assert (done.returncode, done.stdout, done.stderr) == (0, offered, "")
