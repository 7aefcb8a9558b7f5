"""The Dockerfile, built with buildah, and run as the manual says by Docker in a virtual machine."""

import os
import re
import subprocess
import wave
from contextlib import contextmanager

import numpy as np
import pytest

from harness.box import USER, Box, BoxRoot
from harness.debian_root import base_archive, lend_to_build
from harness.manual import block, quoted
from harness.process import ROOT
from harness.sound import key_hz, level_db

INSTALL = "docs/install.md"
AS_USER = f"setpriv --reuid {USER} --regid {USER} --init-groups"
CUTOFF = "/part/main/voice/filter/cutoff"
PACKAGES = ("docker.io", "apparmor", "jackd2", "liblo-tools", "curl")
ENVIRONMENT = os.environ | {
    "BUILDAH_ISOLATION": "chroot", "STORAGE_DRIVER": "vfs", "BUILDAH_FORMAT": "docker"}


def build_image(folder, archive):
    def buildah(*arguments):
        folders = ["--root", folder / "store", "--runroot", folder / "run"]
        return subprocess.check_output(["buildah", *folders, *arguments], text=True, env=ENVIRONMENT)

    try:
        base = buildah("from", "scratch").strip()
        buildah("add", base, base_archive(), "/")
        mounts, env = lend_to_build(folder / "lent")
        buildah("config", *(f"--env={name}={value}" for name, value in env.items()), base)
        buildah("commit", "--rm", base, "base")
        volumes = [f"--volume={outside}:{inside}" for inside, outside in mounts.items()]
        buildah("bud", "--pull-never", "--build-arg=BASE=localhost/base", *volumes, "-t", "carillon", ROOT)
        print(buildah("images"))
        buildah("push", "carillon", f"docker-archive:{archive}:carillon:latest")
    finally:
        subprocess.run(["rm", "-rf", "--one-file-system", folder / "store"], check=True)


@pytest.fixture(scope="module")
def box(tmp_path_factory):
    with BoxRoot(tmp_path_factory.mktemp("box"), *PACKAGES) as root:
        build_image(tmp_path_factory.mktemp("image"), root / "/image.tar")
        root.run(f"usermod --append --groups audio,docker {USER}")
        box = Box(root)
    with box:
        box.power_on()
        box.type("docker load --input /image.tar")
        yield box


@contextmanager
def container(box, command):
    """Gives the id of the container that the command starts, once it plays. It must then stop cleanly."""
    name = box.type(command).splitlines()[-1]
    box.guest.client = f"docker exec {name} carillon"
    try:
        box.guest.wait_for_status(lambda status: status["audio"] == "running", "audio")
        yield name
        box.guest.run(f"docker stop {name}")
        assert box.guest.run(f"docker inspect --format '{{{{.State.ExitCode}}}}' {name}") == "0"
    finally:
        print(box.guest.run(f"docker logs {name}; docker rm --force {name}"))


def assert_a4_sounds_in(box, name):
    box.guest.run(f"docker exec {name} jack_rec -f /tmp/heard.wav -d 2 -b 16 -B 1000000 carillon:out_1")
    box.guest.run(f"docker exec {name} cat /tmp/heard.wav >/work/heard.wav")
    with wave.open(str(box.guest.work / "heard.wav")) as heard:
        samples = np.frombuffer(heard.readframes(heard.getnframes()), np.int16) / 32768
    assert level_db(samples, key_hz(69)) > -40


def test_a_container_is_healthy_sounds_a_note_and_leaves_its_scene_to_the_next(box):
    _build, run, ask = block(INSTALL, "docker build").splitlines()
    with container(box, run) as name:
        assert "running" in box.type(ask)
        assert box.guest.run(f"docker exec {name} id --user") != "0"
        box.guest.wait_for(f"docker inspect --format '{{{{.State.Health.Status}}}}' {name} | grep -x healthy")
        box.guest.run(f"{box.guest.client} midi 90 45 64")
        assert_a4_sounds_in(box, name)
        box.guest.run(f"{box.guest.client} set {CUTOFF} 1234")
    with container(box, run):
        assert float(box.guest.run(f"{box.guest.client} get {CUTOFF}")) == 1234


def test_the_host_gets_in_through_the_published_ports_once_it_has_paired(box):
    with container(box, block(INSTALL, "docker build").splitlines()[1]) as name:
        fetch = "curl --silent --output /dev/null --write-out '%{http_code}' http://localhost:8440"
        assert box.guest.run(f"{fetch}/ui/") == "401"
        token = re.search(r"\?token=\w+", box.type(quoted(INSTALL, "synth carillon pair")))[0]
        assert box.guest.run(f"{fetch}/ui/{token} --location --cookie ''") == "200"
        box.guest.run("oscsend localhost 8000 /note_on ii 69 100")
        assert_a4_sounds_in(box, name)


def test_a_container_plays_a_keyboard_through_the_sound_card_in_real_time(box):
    box.guest.run("printf USB >/sys/class/sound/card0/id")
    with container(box, block(INSTALL, "--device")) as name:
        assert "RUNNING" in box.guest.run("cat /proc/asound/USB/pcm0p/sub0/status")
        box.guest.run("amidi -p hw:VirMIDI,0 -S '90 45 64'")
        assert_a4_sounds_in(box, name)
        status = box.guest.wait_for_status(bool, "the status")
        assert status["period"] == 128 and status["jack"]["realtime"] and status["host"]["memory_locked"]


def test_a_container_joins_the_hosts_jack_server(box):
    jackd = box.guest.spawn(f"{AS_USER} jackd --no-realtime --port-max 128 -d dummy -p 4096", "jackd.log")
    box.guest.run(f"{AS_USER} jack_wait --wait")
    with container(box, block(INSTALL, "--ipc host")), box.guest.record(AS_USER) as tape:
        box.guest.run(f"{box.guest.client} midi 90 45 64")
        tape.until_keys(69)
    box.guest.run(f"kill {jackd}")
