"""The Dockerfile, built and run with buildah."""

import json
import os
import shlex
import subprocess
import wave

import numpy as np

from harness.debian_root import base_archive, lend_to_build
from harness.process import ROOT
from harness.sound import key_hz, level_db

ENVIRONMENT = os.environ | {
    "BUILDAH_ISOLATION": "chroot", "STORAGE_DRIVER": "vfs", "BUILDAH_FORMAT": "docker"}


def test_a_container_with_no_flags_answers_and_sounds_a_note(tmp_path):
    def buildah(*arguments, under=()):
        folders = ["--root", tmp_path / "store", "--runroot", tmp_path / "run"]
        return subprocess.check_output([*under, "buildah", *folders, *arguments], text=True, env=ENVIRONMENT)

    try:
        base = buildah("from", "scratch").strip()
        buildah("add", base, base_archive(), "/")
        mounts, env = lend_to_build(tmp_path / "lent")
        buildah("config", *(f"--env={name}={value}" for name, value in env.items()), base)
        buildah("commit", "--rm", base, "base")
        volumes = [f"--volume={outside}:{inside}" for inside, outside in mounts.items()]
        print(buildah("bud", "--pull-never", "--build-arg=BASE=localhost/base", *volumes, "-t", "carillon",
                      ROOT))
        print(buildah("images"))

        config = json.loads(buildah("inspect", "--type", "image", "carillon"))["Docker"]["config"]
        health = config["Healthcheck"]["Test"][1]
        (tmp_path / "out").mkdir()
        (tmp_path / "out").chmod(0o777)
        script = f"""
            healthy() {{ {health}; }}
            if healthy; then exit 1; fi
            {shlex.join(config["Entrypoint"])} &
            until healthy; do kill -0 $!; sleep 0.5; done
            carillon status; carillon midi 90 45 64
            jack_rec -f /out/heard.wav -d 2 -b 16 -B 1000000 carillon:out_1
            id -u >/out/user; kill $!; wait $!"""
        # Its own network, since the image listens on every address, and processes that end with it.
        alone = ["unshare", "--net", "--pid", "--fork", "--kill-child", "--mount-proc", "sh", "-c",
                 'ip link set lo up && exec timeout 300 "$@"', "-"]
        container = buildah("from", "--pull-never", "carillon").strip()
        print(buildah("run", f"--volume={tmp_path}/out:/out", container, "bash", "-ec", script, under=alone))
    finally:
        subprocess.run(["rm", "-rf", "--one-file-system", tmp_path / "store"], check=True)

    assert int((tmp_path / "out/user").read_text()) != 0
    with wave.open(str(tmp_path / "out/heard.wav")) as heard:
        samples = np.frombuffer(heard.readframes(heard.getnframes()), np.int16) / 32768
    assert level_db(samples, key_hz(69)) > -40
