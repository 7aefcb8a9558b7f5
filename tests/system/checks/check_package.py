"""The .deb, in a fresh Debian 12."""

import shutil
from contextlib import closing
from http.client import HTTPConnection

import numpy as np
import pytest

from harness.debian_root import DebianRoot, build_package
from harness.installation import assert_renders, c_example
from harness.process import Process, free_port, wait_for
from harness.sound import key_hz, level_db


@pytest.fixture
def root(tmp_path):
    with DebianRoot(tmp_path) as root:
        yield root


def assert_renders_and_plays(root, jack, log):
    assert_renders(root)
    http_port = free_port()
    flags = f"--jack-server {jack.name} --osc-port 0 --rpc-port 0 --http-port {http_port}"
    daemon = Process(root.command(f"cd /opt; exec carillond {flags}"), log)
    try:
        wait_for(lambda: daemon.assert_alive() or root.succeeds("carillon status | grep running"), "audio")
        for shelf in ("patch", "table"):
            assert len(root.output(f"carillon {shelf} list").splitlines()) > 10
        with closing(HTTPConnection("127.0.0.1", http_port)) as browser:
            browser.request("GET", "/ui/")
            assert b"<script" in browser.getresponse().read()
        with jack.record() as recording:
            root.run("carillon midi 90 3C 64")
            recording.until_keys(60)
    finally:
        assert daemon.stop() == 0


def test_the_package_works_and_keeps_the_users_files_through_an_upgrade_and_a_removal(root, jack, tmp_path):
    shutil.copy(build_package(), root / "/carillon.deb")
    root.install("/carillon.deb")
    assert_renders_and_plays(root, jack, tmp_path / "log")
    for file in ("man/man1/carillon.1.gz", "man/man1/carillond.1.gz", "bash-completion/completions/carillon",
                 "zsh/vendor-completions/_carillon", "doc/carillon/docs/install.md"):
        assert (root / f"/usr/share/{file}").stat().st_size > 0
    assert 'listen = "0.0.0.0"' in (root / "/etc/carillon/carillon.toml").read_text()
    assert int(root.output("id -u carillon")) < 1000

    root.install("gcc", "libc6-dev", "pkgconf")
    (root / "/srv/chord.c").write_text(c_example())
    root.run("cd /srv; cc chord.c $(pkg-config --cflags --libs carillon) -o chord; ./chord >chord.f32")
    assert level_db(np.fromfile(root / "/srv/chord.f32", np.float32)[:96000:2], key_hz(60)) > -50

    root.run(r"""
        echo '# mine' | tee -a /etc/carillon/jack.conf >>/etc/carillon/carillon.toml
        mkdir -p /var/lib/carillon/patches; echo '{}' >/var/lib/carillon/patches/mine.json
        dpkg-deb -R /carillon.deb /newer; sed -i 's/^Version: .*/&+1/' /newer/DEBIAN/control
        dpkg-deb -Znone -b /newer /newer.deb""")
    for step in ("dpkg -i /newer.deb", "dpkg --remove carillon"):
        root.run(step)
        assert root.output("tail -qn 1 /etc/carillon/*") == "# mine\n# mine"
    assert not (root / "/usr/bin/carillond").exists()
    root.run("dpkg --purge carillon")
    assert (root / "/var/lib/carillon/patches/mine.json").exists()
