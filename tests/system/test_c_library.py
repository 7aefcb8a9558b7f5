"""libcarillon as it is installed, with hosts in C and in Python. tests/c_library has its behaviour."""

import os
import random
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from harness.installation import c_example, install, output
from harness.plugins import DX10, KEYS, MDA, Plugins, plugin_patch, with_effect
from harness.process import DEADLINE_SECONDS
from harness.render import RATE, Renderer, midi_file
from harness.scenes import dry_scene

HOSTS = Path(__file__).with_name("hosts")


class Installed:
    """An installation, and all that a host's author would set to use it."""

    def __init__(self, prefix):
        self.prefix = prefix
        install(prefix)
        (self.library,) = prefix.rglob("libcarillon.so")
        self.header = (prefix / "include/carillon.h").read_text()
        self.env = {"PATH": os.environ["PATH"], "HOME": str(prefix),
                    "LD_LIBRARY_PATH": str(self.library.parent),
                    "PKG_CONFIG_PATH": str(self.library.parent / "pkgconfig")}

    def compile(self, source):
        flags = output("pkg-config", "--cflags", "--libs", "carillon", env=self.env).split()
        program = self.prefix / source.stem
        output("cc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wpadded", "-Werror", source, *flags,
               "-o", program)
        return program

    def samples(self, *command, events=(), **env):
        lines = "".join(f"{frame} {message}\n" for frame, message in events)
        raw = subprocess.check_output(
            [*map(str, command)], input=lines.encode(), env=self.env | env, timeout=DEADLINE_SECONDS)
        return np.frombuffer(raw, np.float32).reshape(-1, 2)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    return Installed(tmp_path_factory.mktemp("prefix"))


@pytest.fixture(scope="module", params=["c", "python"])
def host(request, installed):
    if request.param == "c":
        return [installed.compile(HOSTS / "play.c")]
    return [sys.executable, HOSTS / "play.py"]


def a_busy_second():
    """Notes, pedals, wheels and bends on four channels, the drums' among them, at any tick."""
    chance = random.Random(8)
    events = []
    for _ in range(40):
        channel, key, tick = chance.choice("0129"), chance.randrange(36, 84), chance.randrange(RATE // 2)
        events += [(tick, f"9{channel} {key:02X} {chance.randrange(30, 128):02X}"),
                   (tick + chance.randrange(1, RATE // 3), f"8{channel} {key:02X} 00")]
        kind = chance.choice(["B{} 01", "B{} 40", "E{} 00"]).format(channel)
        events.append((chance.randrange(RATE // 2), f"{kind} {chance.randrange(128):02X}"))
    return sorted(events) + [(RATE - 2000, f"B{channel} 40 00") for channel in "0129"]


def assert_same_sound(heard, rendered):
    assert np.abs(rendered).max() > 0.01
    assert heard.shape == rendered.shape
    assert np.array_equal(heard, rendered), f"they differ by up to {np.abs(heard - rendered).max()}"


@pytest.mark.parametrize("scene, rate, block", [("default", RATE, 61), ("gm", 2 * RATE, 10000)])
def test_a_host_gets_the_samples_that_the_renderer_writes(installed, host, tmp_path, scene, rate, block):
    events = a_busy_second()
    flags = ["--scene", scene, "--rate", rate, "--tail", 0.5]
    rendered = Renderer(tmp_path).render(midi_file(events, RATE), *flags).samples
    on_frames = [(tick * rate // RATE, message) for tick, message in events]
    assert_same_sound(installed.samples(*host, scene, rate, block, rate * 3 // 2, events=on_frames), rendered)


def test_a_host_gets_the_renderers_samples_from_plug_ins_too(installed, host, tmp_path):
    renderer, events = Renderer(tmp_path), a_busy_second()
    scene = renderer.put("mda.json", with_effect(MDA + "Ambience", patch=DX10))
    rendered = renderer.render(midi_file(events, RATE), "--scene", scene, "--tail", 0).samples
    assert_same_sound(installed.samples(*host, scene, RATE, 64, RATE, events=events), rendered)


def test_an_offline_host_does_a_plug_ins_slow_jobs_as_the_renderer_does(installed, tmp_path):
    renderer, plugins = Renderer(tmp_path), Plugins(tmp_path)
    renderer.env |= plugins.env
    scene = renderer.put("keys.json", dry_scene(plugin_patch(KEYS)))
    events = [(0, "90 3C 64")] + [(100 * program, f"C0 {program:02X}") for program in range(1, 100)]
    rendered = renderer.render(midi_file(events, 12000), "--scene", scene, "--tail", 0).samples
    assert len(set(rendered[:, 1])) >= 100
    play = installed.compile(HOSTS / "play.c")
    assert_same_sound(installed.samples(play, scene, RATE, 64, 12000, events=events, **plugins.env), rendered)


def test_a_scene_with_a_missing_plug_in_is_refused_by_name(installed, host, tmp_path):
    scene = Renderer(tmp_path).put("scene.json", with_effect("urn:test:absent"))
    command = [*map(str, host), scene, str(RATE), "64", "64"]
    done = subprocess.run(command, env=installed.env, input="", capture_output=True, text=True)
    assert (done.returncode, done.stdout, "urn:test:absent" in done.stderr) == (1, "", True)


def test_the_manuals_example_compiles_and_sounds_as_the_renderer_does(installed, tmp_path):
    (tmp_path / "chord.c").write_text(c_example())
    heard = installed.samples(installed.compile(tmp_path / "chord.c"))
    song = [(tick, message.format(key)) for tick, message in [(100, "90 {} 64"), (RATE + 100, "80 {} 00")]
            for key in ("3C", "40", "43")]
    rendering = Renderer(tmp_path).render(
        midi_file(song, 2 * RATE), "--patch", "pad_glass", "--set", "/fx/reverb/mix=0.4", "--tail", 0)
    latency = rendering.stats["latency_frames"]
    assert_same_sound(heard[latency:], rendering.samples[:2 * RATE - latency])


def test_the_library_takes_the_factory_sounds_from_beside_itself(installed, host):
    scenes = installed.prefix / "share/carillon/scenes"
    (scenes / "only_here.json").write_bytes((scenes / "layer.json").read_bytes())
    assert installed.samples(*host, "only_here", RATE, 256, 4800, events=[(0, "90 3C 64")]).any()


def test_a_hosts_locale_with_a_decimal_comma_changes_nothing(installed, tmp_path):
    output("localedef", "-i", "de_DE", "-f", "ISO-8859-1", tmp_path / "de_DE")
    command = [sys.executable, HOSTS / "play.py", "layer", RATE, 256, 9600]
    note = [(0, "90 3C 64")]
    german = installed.samples(*command, events=note, LOCPATH=str(tmp_path), LC_ALL="de_DE")
    assert_same_sound(german, installed.samples(*command, events=note))


def test_it_exports_the_functions_of_the_header_and_nothing_else(installed):
    exported = output("nm", "--dynamic", "--defined-only", "--format=just-symbols", installed.library).split()
    assert sorted(exported) == sorted(re.findall(r"^\w.* (carillon_\w+)\(", installed.header, re.M))


def test_the_header_states_the_thread_of_each_function(installed):
    stated = re.findall(r"^/\* \[(?:control|audio|sender|any)\b(?:(?!\*/).)*\*/\n\w[^\n]* (carillon_\w+)\(",
                        installed.header, re.M | re.S)
    assert stated == re.findall(r"^\w.* (carillon_\w+)\(", installed.header, re.M)
    assert "carillon_process" in stated


def test_it_needs_none_of_the_servers_drivers_or_protocols(installed):
    needed = re.findall(r"NEEDED +lib([a-z]+)", output("objdump", "--private-headers", installed.library))
    assert "sndfile" in needed
    assert not {"jack", "asound", "protobuf", "websockets", "systemd"} & set(needed)
