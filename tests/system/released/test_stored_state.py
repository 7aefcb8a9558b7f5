"""A state folder that the first release wrote comes back whole."""

import json
import shutil

from served import STORED


def holds(now, then):
    """`now` may have gained keys."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


def test_a_stored_state_folder_comes_back_whole(stopped_daemon):
    stored = STORED / "state"
    shutil.copytree(stored, stopped_daemon.state_dir)
    daemon = stopped_daemon.start(audio="waiting")

    assert daemon.status()["warnings"] == []
    assert holds(json.loads(daemon.cli("scene", "dump")), json.loads((stored / "state.json").read_text()))
    assert [device["name"] for device in daemon.json("device", "list") if not device["open"]] == ["osc"]
    assert [pairing["name"] for pairing in daemon.json("pair", "list")] == ["tablet"]
    assert daemon.cli("route", "add", "--part", "low") == "7", "route 6 was removed, and no id is used twice"

    daemon.cli("patch", "load", "keys/low", "--part", "clé")
    patch = json.loads((stored / "patches/keys/low.json").read_text())
    assert holds(json.loads(daemon.cli("patch", "dump", "--part", "clé")), patch)
    assert daemon.json("table", "import", stored / "tables/two_sines.wav")["frame_size"] == 64
