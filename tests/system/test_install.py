"""`cmake --install` of this build, and the units that it writes."""

import json
import re

import pytest

from harness.installation import install, output
from harness.song import one_note_song


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    prefix = tmp_path_factory.mktemp("prefix")
    install(prefix)
    return prefix


def test_an_installed_program_takes_the_factory_sounds_from_beside_itself(prefix, tmp_path):
    patches = prefix / "share/carillon/patches"
    (patches / "only_here.json").write_bytes((patches / "pad_glass.json").read_bytes())
    (tmp_path / "song.mid").write_bytes(one_note_song(69, beats=1))
    render = [prefix / "bin/carillon-render", "song.mid", "-o", "song.wav", "--patch", "only_here"]
    assert json.loads(output(*render, "--tail", "0", "--stats", cwd=tmp_path))["notes"] == 1


def test_installing_again_keeps_an_edited_config(prefix):
    config = prefix / "etc/carillon/carillon.toml"
    config.write_text("# mine\n")
    install(prefix)
    assert config.read_text() == "# mine\n"


def test_the_units_are_sound_and_the_main_one_is_sandboxed(prefix):
    units = [prefix / f"lib/systemd/system/{name}.service" for name in ("carillon", "carillon-jack")]
    assert output("systemd-analyze", "verify", "--man=no", *units) == ""
    report = output("systemd-analyze", "security", "--offline=true", units[0])
    assert float(re.search(r"level for carillon.service: ([\d.]+)", report)[1]) <= 4.0


@pytest.mark.parametrize("name", ["carillon", "carillon-jack"])
def test_a_unit_has_real_time_limits_and_a_system_account(prefix, name):
    unit = (prefix / f"lib/systemd/system/{name}.service").read_text().splitlines()
    assert {"LimitRTPRIO=95", "LimitMEMLOCK=infinity", "User=carillon"} <= set(unit)
    root = prefix / name
    (root / "etc").mkdir(parents=True)
    plan = output("systemd-sysusers", "--dry-run", f"--root={root}", prefix / "lib/sysusers.d/carillon.conf")
    assert int(re.search(r"user '?carillon'? .* UID (\d+)", plan)[1]) < 1000
