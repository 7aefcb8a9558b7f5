"""`carillon patch`, `scene`, `table` and `tuning`: the library, and local files on their way to it."""

import json
import wave

import numpy as np

from harness.scenes import dry_scene, plain_patch
from harness.sound import cents, key_hz, level_db, peak_db, pitch_hz

CUTOFF = "/part/main/voice/filter/cutoff"
OSCILLATOR = "/part/main/voice/oscillator1"
QUARTER_TONES = "! quarter.scl\r\n24 equal steps\r\n24\r\n" + "".join(f"{50 * n}.0\r\n" for n in range(1, 25))


def write_table(file, frame_size, frames=4):
    """Each frame holds the first harmonic and, at half its amplitude, the third."""
    phase = 2 * np.pi * np.arange(frames * frame_size) / frame_size
    with wave.open(str(file), "wb") as table:
        table.setparams((1, 2, 48000, 0, "NONE", ""))
        table.writeframes((16000 * (np.sin(phase) + np.sin(3 * phase) / 2)).astype("<i2").tobytes())
    return file


def is_that_table_at(hz):
    return lambda heard: (peak_db(heard) > -60 and abs(cents(pitch_hz(heard), hz)) < 1
                          and abs(level_db(heard, hz) - level_db(heard, 3 * hz) - 6) < 0.5)


def names(daemon, shelf, factory):
    return [entry["name"] for entry in daemon.json(shelf, "list") if entry["factory"] == factory]


def test_patches_and_scenes_are_listed_saved_dumped_and_loaded(stopped_daemon):
    daemon = stopped_daemon.start(audio="waiting")
    assert "organ" in names(daemon, "patch", factory=True) and "split" in names(daemon, "scene", factory=True)
    daemon.cli("set", CUTOFF, 321)
    assert (daemon.cli("patch", "save", "mine"), daemon.cli("scene", "save", "gig")) == ("mine", "gig")
    assert [names(daemon, shelf, factory=False) for shelf in ("patch", "scene")] == [["mine"], ["gig"]]
    dumped = daemon.cli("scene", "dump")

    daemon.cli("scene", "load", "split")
    daemon.cli("patch", "load", "mine", "--part", "keys")
    assert json.loads(daemon.cli("patch", "dump", "--part", "keys"))["voice"]["filter"]["cutoff"] == 321
    for source in ("gig", "-"):
        daemon.cli("scene", "load", "layer")
        daemon.cli("scene", "load", source, input=dumped)
        assert daemon.json("get", CUTOFF) == 321


def test_an_imported_table_is_swapped_in_under_a_held_note(daemon, jack, tmp_path):
    assert len(names(daemon, "table", factory=True)) >= 16
    said = daemon.cli("table", "import", write_table(tmp_path / "Reedy.WAV", 2048))
    assert said.startswith("Reedy: 4 frames of 2048 samples")
    unmarked = write_table(tmp_path / "t.wav", 256)
    small = daemon.json("table", "import", unmarked, "--frame-size", 256, "--name", "s")
    assert (small["name"], small["frames"], small["frame_size"]) == ("s", 4, 256)
    assert names(daemon, "table", factory=False) == ["Reedy", "s"]
    with jack.record() as recording:
        daemon.cli("midi", "90 45 64")
        for table in ("Reedy", "s"):
            daemon.cli("set", OSCILLATOR + "/waveform", "sine")
            recording.until(lambda heard: level_db(heard, 1320) < -80 < level_db(heard, 440), "a sine")
            daemon.cli("set", OSCILLATOR + "/waveform", "wavetable", OSCILLATOR + "/table", table)
            recording.until(is_that_table_at(440), table)


def test_an_imported_scale_retunes_a_part_and_a_bad_one_is_refused_by_line(daemon, jack, tmp_path):
    (tmp_path / "bad.scl").write_text("bad\n2\n100.0\nthree\n")
    refused = daemon.run("tuning", "import", tmp_path / "bad.scl")
    assert refused.returncode == 1 and "bad.scl:4:" in refused.stderr
    (tmp_path / "quarter.scl").write_text(QUARTER_TONES, newline="")
    (tmp_path / "a.kbm").write_text("0\n0\n127\n60\n69\n432.0\n0\n")
    for file in ("quarter.scl", "a.kbm"):
        assert daemon.cli("tuning", "import", tmp_path / file) == file
    assert names(daemon, "tuning", factory=False) == ["a.kbm", "quarter.scl"]
    daemon.cli("set", "/part/main/tuning/scale", "quarter.scl", "/part/main/tuning/keyboard_map", "a.kbm")
    with jack.record() as recording:
        daemon.cli("midi", "90 46 64")
        recording.until(lambda heard: abs(cents(pitch_hz(heard) + 1e-9, 432) - 50) < 1, "a quarter tone up")


def test_a_local_scene_brings_the_patch_table_and_tuning_that_it_names(daemon, jack, tmp_path):
    folder = tmp_path / "set" / "sounds"
    folder.mkdir(parents=True)
    write_table(folder / "reedy.wav", 2048)
    (folder / "quarter.scl").write_text(QUARTER_TONES, newline="")
    patch = plain_patch(oscillator1={"waveform": "wavetable", "table": "reedy.wav"})
    (folder / "lead.json").write_text(json.dumps(patch | {"tuning": {"scale": "quarter.scl"}}))
    (folder.parent / "gig.json").write_text(json.dumps(dry_scene("sounds/lead.json")))

    daemon.cli("scene", "load", "set/gig.json", cwd=tmp_path)
    assert names(daemon, "table", factory=False) == ["reedy"]
    assert names(daemon, "tuning", factory=False) == ["quarter.scl"]
    with jack.record() as recording:
        daemon.cli("midi", "90 3E 64")
        recording.until(is_that_table_at(key_hz(61)), "two quarter tones above C4")
