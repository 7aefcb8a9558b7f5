"""The examples in the README and the manual work as they are printed, and their links lead somewhere."""

import math
import re
import shlex
import subprocess
import textwrap

import pytest

from harness.manual import PAGES, blocks
from harness.process import DEADLINE_SECONDS, ROOT, free_port, program, wait_for
from harness.render import pcm_wav
from harness.song import one_note_song

# A command, with its continued lines or its here-document. One that shows [options] is a synopsis.
COMMAND = re.compile(
    r"^(?:carillon|carillon-render|oscsend|curl) (?!.*\[--)(?:.*<<'END'\n(?s:.*?)\nEND|(?:.*\\\n)*.*)$", re.M)


def commands(page):
    """In the page's order, from its `sh` blocks and its indented ones."""
    pieces = re.findall(r"^ *```(\w*)\n((?s:.*?))^ *```$|((?:^    .*\n)+)", PAGES[page], re.M)
    shell = [indented or fenced for language, fenced, indented in pieces if indented or language == "sh"]
    return [command for block in shell for command in COMMAND.findall(textwrap.dedent(block))]


def examples(language):
    return [pytest.param(block, id=f"{page}-{number}")
            for page in PAGES for number, block in enumerate(blocks(page, language), 1)]


@pytest.fixture
def users_files(tmp_path):
    """The folder in which the reader has the files that the examples name."""
    (tmp_path / "song.mid").write_bytes(one_note_song(69, beats=1))
    (tmp_path / "lead.json").write_text('{"voice": {"oscillator1": {"waveform": "square"}}}')
    (tmp_path / "glass.wav").write_bytes(pcm_wav([math.sin(math.tau * n / 2048) / 2 for n in range(4096)]))
    (tmp_path / "31edo.scl").write_text("31\n31\n" + "".join(f"{1200 * n / 31:.3f}\n" for n in range(1, 32)))
    return tmp_path


# test_plugins.py follows the page that needs Faust.
@pytest.mark.parametrize("page", [page for page in PAGES if commands(page) and page != "docs/plugins.md"])
def test_a_pages_commands_work_in_order_on_a_new_server(jack, stopped_daemon, osc, users_files, page):
    daemon = stopped_daemon.start()
    wait_for(lambda: daemon.connections().get("out_2"), "the speakers")
    ports = {"8000": daemon.osc_port, "8440": daemon.http_port, "9000": free_port()}
    programs = f"""
        carillon() {{ {shlex.join(daemon.cli_command())} "$@"; }}
        carillon-render() {{ {shlex.quote(program("carillon-render"))} "$@"; }}
        curl() {{ command curl --fail --silent --show-error --noproxy '*' "$@"; }}
        """
    for command in commands(page):
        if command.startswith(("oscsend", "curl")):
            command = re.sub("|".join(ports), lambda port: str(ports[port[0]]), command)
        with subprocess.Popen(["bash", "-ec", programs + command], cwd=users_files, env=daemon.env, text=True,
                              stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as shell:
            if " learn " in command:
                wait_for(lambda: osc.send("/midi", 0xB0, 20, 64) or shell.poll() is not None, command)
            complaints = shell.communicate(timeout=DEADLINE_SECONDS)[1]
        assert shell.returncode == 0, f"{command}\n{complaints}"
        assert not complaints or "--listen" in complaints, command
        osc.drain()
        assert daemon.status()["refusals"] == 0, command


@pytest.mark.parametrize("text", examples("json"))
def test_a_patch_or_a_scene_loads(stopped_daemon, text):
    (stopped_daemon.folder / "example.json").write_text(text)
    flag = "--scene" if '"blocks"' in text else "--patch"
    subprocess.run(stopped_daemon.command("--check", flag, "example.json"), cwd=stopped_daemon.folder,
                   env=stopped_daemon.env, check=True)


@pytest.mark.parametrize("text", examples("toml"))
def test_a_config_is_accepted(stopped_daemon, text):
    (stopped_daemon.folder / "example.toml").write_text(text)
    subprocess.run(stopped_daemon.command("--check", "--config", "example.toml"), cwd=stopped_daemon.folder,
                   env=stopped_daemon.env, check=True)


def help_of(*words):
    return subprocess.run([program("carillon"), *words, "--help"], capture_output=True, text=True)


def test_each_command_that_the_prose_names_exists_and_each_that_exists_is_in_the_manual():
    # What follows "client" is a name on the ALSA sequencer.
    named = set(re.findall(r"(?<!client )`carillon ([a-z]+(?: [a-z]+)?)", "".join(PAGES.values())))
    assert [name for name in named if help_of(*name.split()).returncode != 0] == []
    listed = re.findall(r"^  ([a-z]+(?: [a-z]+)?)\b", help_of().stdout, re.M)
    assert "route add" in listed
    assert [name for name in listed if f"`{name}" not in PAGES["docs/cli.md"]] == []


def test_each_link_leads_to_a_file_and_a_heading_and_the_readme_leads_to_each_page():
    def anchors(file):
        headings = re.findall(r"^#+ (.*)", file.read_text(), re.M)
        return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}

    broken = []
    for page, text in PAGES.items():
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
            file = (ROOT / page).parent / target if target else ROOT / page
            if not file.exists() or anchor and anchor not in anchors(file):
                broken.append(f"{page}: {target}#{anchor}")
    assert broken == []
    assert [page for page in PAGES if f"({page})" not in PAGES["README.md"]] == ["README.md"]
