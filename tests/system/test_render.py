"""carillon-render, as it is used from a shell."""

import os
import pty
import subprocess

import numpy as np
import pytest

from harness import sound
from harness.process import ROOT
from harness.render import RATE, Renderer, chunk, midi_file, pcm_wav
from harness.scenes import dry_scene, plain_patch

A4 = midi_file([(0, "90 45 7F"), (RATE // 2, "80 45 00")], RATE // 2)
INSTANT = {"attack": 0, "decay": 0, "sustain": 1, "release": 0.02}


@pytest.fixture
def renderer(tmp_path):
    return Renderer(tmp_path)


def note_hz(rendering):
    return sound.pitch_hz(rendering.between(0.1, 0.5), rendering.stats["sample_rate"])


def with_effect(kind, **params):
    """`main` through one effect, named `effect`."""
    scene = dry_scene(plain_patch(amp_env=INSTANT))
    scene["blocks"].append({"id": 2, "type": kind, "name": "effect", "params": params})
    scene["connections"] = [{"from": "main", "to": "effect"}, {"from": "effect", "to": "out"}]
    return scene


def test_with_no_flags_a_song_sounds_and_ends_when_it_has_died(renderer):
    result = renderer.render(A4)
    assert result.warnings == []
    assert -40 < sound.peak_db(result.samples) < 0
    assert sound.peak_db(result.samples[-100:]) < -80
    assert RATE / 2 < len(result.samples) == result.stats["frames"] < 30 * RATE
    assert (result.stats["notes"], result.stats["peak_voices"], result.stats["voices_at_end"]) == (1, 1, 0)


@pytest.mark.parametrize("rate", [22050, 44100, 192000])
def test_the_pitch_and_the_length_hold_at_any_rate(renderer, rate):
    result = renderer.dry(A4, "--rate", rate, "--tail", 0.5)
    assert len(result.samples) == rate
    assert abs(sound.cents(note_hz(result), 440)) < 0.1


@pytest.mark.parametrize("block", [1, 104, 8192])
def test_a_note_starts_on_its_frame_with_the_limiters_latency_taken_out(renderer, block):
    song = midi_file([(20001, "90 45 7F")], 21000)
    scene = renderer.put("scene.json", with_effect("limiter"))
    from_the_crest = "/part/main/voice/oscillator1/phase=0.25"
    result = renderer.render(song, "--scene", scene, "--set", from_the_crest, "--block", block, "--tail", 0)
    assert result.stats["latency_frames"] > 0
    assert (sound.onset(result.samples), len(result.samples)) == (20001, 21000)


def test_the_same_input_gives_the_same_bytes_with_any_number_of_threads(renderer):
    first = renderer.render(A4, "--tail", 0.5).file.read_bytes()
    assert renderer.render(A4, "--tail", 0.5, "--threads", 64).file.read_bytes() == first
    assert b"PEAK" not in first[:100], "that chunk holds the time of day"


def test_the_block_size_changes_neither_the_sound_nor_its_length(renderer):
    small, large = (renderer.dry(A4, "--block", block).samples for block in (17, 8192))
    assert len(small) == len(large)
    assert sound.peak_db(small - large) < -80


def test_keys_and_pedals_still_down_at_the_end_are_counted_and_released_there(renderer):
    song = midi_file([(0, "B0 40 7F"), (0, "90 3C 64"), (10, "80 3C 00"), (10, "91 40 64"), (10, "92 43 64"),
                      (9000, "82 43 00")], 9000)
    result = renderer.dry(song)
    assert (result.stats["held_at_end"], result.stats["voices_at_end"]) == (2, 0)
    assert len(result.samples) < 9000 + RATE / 10


def test_a_sound_that_will_not_die_is_cut_30_seconds_after_the_end(renderer):
    flags = ("--set", "/part/main/voice/amp_env/release=60", "--rate", 22050)
    result = renderer.dry(A4, *flags, output="/dev/null")
    assert (result.stats["frames"], result.stats["voices_at_end"]) == (30.5 * 22050, 1)


def test_more_events_on_one_frame_than_a_queue_holds_are_all_played(renderer):
    burst = ["90 3C 64", "B0 01 40", "F0 09 7D 01 02 03 04 05 06 07 F7", "80 3C 00"] * 3000
    result = renderer.dry(midi_file([(tick, message) for tick in (0, 30, 100) for message in burst], 100))
    assert (result.stats["notes"], result.stats["held_at_end"]) == (9000, 0)


def test_a_synced_delay_follows_the_tempo_of_the_file(renderer):
    scene = renderer.put("scene.json", with_effect("delay", tempo_sync=True, beats=1, mix=1, feedback=0))
    at_100_bpm = midi_file([(0, "FF 51 03 09 27 C0"), (RATE // 2, "90 45 7F")], RATE)  # A beat is 0.6 s.
    samples = renderer.render(at_100_bpm, "--scene", scene, "--tail", 0.2).samples
    assert np.flatnonzero(np.abs(samples[:, 0]) > 1e-3)[0] == pytest.approx(1.2 * RATE, abs=10)


def test_dry_skips_the_effects_and_what_points_at_them(renderer):
    scene = with_effect("gain", level=-20) | {
        "parameter_bindings": {"trim": {"block": "effect", "param": "level"}},
        "cc_maps": [{"cc": 20, "path": "/macro/trim"}]}
    flags = ("--scene", renderer.put("scene.json", scene), "--set", "/macro/trim=-6")
    wet, dry = (sound.peak_db(renderer.render(A4, *flags, *more).samples) for more in ([], ["--dry"]))
    assert (wet, dry) == pytest.approx((-18.04, -12.04), abs=0.05)


def test_the_song_is_the_device_named_file(renderer):
    def played(device):
        scene = renderer.put("scene.json", dry_scene(routes=[{"device": device, "part": "main"}]))
        result = renderer.render(A4, "--scene", scene)
        return result.stats["notes"], len(result.warnings)

    assert (played("file"), played("Keys*")) == ((1, 0), (0, 1))


def test_the_example_scene_and_the_benchmark_patches_play(renderer):
    for flag, file in [("--scene", "formats/example-scene.json"), ("--patch", "bench/analog.json"),
                       ("--patch", "bench/wavetable.json")]:
        result = renderer.render(A4, flag, ROOT / "tests" / file, "--dry", "--tail", 0)
        assert abs(sound.cents(note_hz(result), 440)) < 20, file


def test_a_patch_and_a_scale_are_found_by_name_in_the_users_library(renderer):
    renderer.put("state/carillon/patches/mine.json", plain_patch() | {"tuning": {"scale": "quarters"}})
    renderer.put("state/carillon/tunings/quarters.scl", "Quarter tones\n1\n50.0\n")
    result = renderer.render(A4, "--patch", "mine", "--dry")
    assert abs(sound.cents(note_hz(result), sound.key_hz(64.5))) < 0.1


def test_scl_and_kbm_retune_the_parts(renderer):
    renderer.put("equal.scl", "Equal\r\n12\r\n" + "".join(f"{100 * n}.0\r\n" for n in range(1, 13)) + "! end")
    renderer.put("piano.kbm", "0\n21\n108\n21\n69\n432.0\n88\n")
    for key, hz in [(69, 432), (81, 864)]:
        song = midi_file([(0, f"90 {key:02X} 7F")], RATE // 2)
        result = renderer.dry(song, "--scl", "equal.scl", "--kbm", "piano.kbm")
        assert abs(sound.cents(note_hz(result), hz)) < 0.1


@pytest.mark.parametrize("name, size, frames, width, chunks, oscillator", [
    ("odd chunk.wav", 2048, 4, 2, chunk(b"note", b"abc"), {}),
    ("T.WAV", 256, 64, 2, b"", {"frame_size": 256}),
    ("T.WAV", 256, 64, 2, b"", {}),
    ("24 bits.wav", 2048, 8, 3, chunk(b"clm ", b"<!>2048 00000000"), {}),
], ids=["odd chunk", "size given", "size guessed", "24 bits"])
def test_an_awkward_table_file_plays_its_first_and_last_frames_in_tune(
        renderer, name, size, frames, width, chunks, oscillator):
    cycle = np.sin(2 * np.pi * np.arange(size) / size)
    renderer.put(name, pcm_wav(np.outer(np.linspace(0.8, 0.2, frames), cycle).ravel(), width, chunks))
    levels = []
    for position in (0, 1):
        settings = {"waveform": "wavetable", "table": name, "position": position} | oscillator
        result = renderer.dry(A4, patch=plain_patch(oscillator1=settings))
        assert abs(sound.cents(note_hz(result), 440)) < 0.1
        levels.append(sound.peak_db(result.samples))
    assert levels[0] - levels[1] == pytest.approx(12.04, abs=0.05)


def test_flac_is_written_by_its_extension_and_clipping_is_reported(renderer):
    assert renderer.dry(midi_file([], 0), output="empty.flac").file.read_bytes().startswith(b"fLaC")
    result = renderer.dry(A4, "--set", "/part/main/level=18", output="loud.FLAC")
    assert result.file.read_bytes().startswith(b"fLaC")
    assert len(result.warnings) == 1 and "clipped" in result.warnings[0]


@pytest.mark.parametrize("root, value", [("", "1e6"), ("", "50kHz"), ("/norm", "2")])
def test_a_setting_out_of_range_is_clamped_with_a_warning(renderer, root, value):
    (warning,) = renderer.dry(A4, "--set", f"{root}/part/main/voice/filter/cutoff={value}").warnings
    assert warning.endswith("using 20000 Hz")


def test_a_damaged_song_plays_what_is_there_with_a_warning(renderer):
    result = renderer.dry(A4[:-6])
    assert result.stats["notes"] == 1
    assert len(result.warnings) == 1 and "song.mid: a track is cut short" in result.warnings[0]


def test_the_portable_kernels_can_be_asked_for(renderer):
    assert renderer.dry(A4, "--simd", "PORTABLE").stats["simd"] == "portable"


def test_a_terminal_is_shown_progress(renderer):
    ours, theirs = pty.openpty()
    done = renderer.run(renderer.put("song.mid", A4), "-o", "out.wav", "--tail", 0, stderr=theirs)
    os.close(theirs)
    with open(ours, "rb", buffering=0) as terminal:
        assert done.returncode == 0 and b"%" in terminal.read(4096)


@pytest.mark.parametrize("status, arguments, words", [
    (2, "song.mid", "--output is required"),
    (2, "song.mid -o out.wav --rat 44100", 'did you mean "--rate"'),
    (2, "song.mid -o out.wav --rate 8000", "22050 to 192000"),
    (2, "song.mid -o out.wav --rate 192001", "22050 to 192000"),
    (2, "song.mid -o out.wav --block 0", "1 to 8192"),
    (2, "song.mid -o out.wav --block 8193", "1 to 8192"),
    (2, "song.mid -o out.wav --threads 0", "--threads"),
    (2, "song.mid -o out.wav --tail nan", "--tail"),
    (2, "song.mid -o out.wav --simd mmx", "avx2"),
    (2, "song.mid -o out.wav --set /tempo", "PATH=VALUE"),
    (2, "song.mid -o out.wav --scene a --patch b", "excludes"),
    (2, "song.mid -o out.mp3", ".wav or a .flac"),
    (1, "none.mid -o out.wav", "none.mid: there is no such file"),
    (1, "bad.json -o out.wav", "bad.json: this is not a MIDI file"),
    (1, "song.mid -o out.wav --patch bad.json", 'bad.json:2: unknown key "levle"; did you mean "level"?'),
    (1, "song.mid -o out.wav --patch none.json", "none.json: there is no such file"),
    (1, "song.mid -o out.wav --scl bad.json", "bad.json:2: the number of notes"),
    (1, "song.mid -o out.wav --set /part/main/levle=0", 'did you mean "/part/main/level"?'),
    (1, "song.mid -o out.wav --set /tempo=nan", "finite"),
    (1, "song.mid -o out.wav --set /part/main/voice/oscillator1/table=gone.wav", 'no table "gone.wav"'),
    (1, "song.mid -o out.wav --tail 20000", "write a .flac file"),
    (1, "song.mid -o none/out.wav", "none/out.wav: cannot write it: No such file"),
    (1, "song.mid -o /dev/full", "No space left"),
])
def test_a_mistake_gets_one_line_and_leaves_the_old_output(renderer, status, arguments, words):
    renderer.put("song.mid", A4)
    renderer.put("bad.json", '{\n"levle": 0}')
    old = renderer.put("out.wav", "an earlier take")
    assert words in renderer.refusal(status, *arguments.split())
    assert old.read_text() == "an earlier take"


def test_the_song_itself_is_never_overwritten(renderer):
    song = renderer.put("song", A4)
    assert "the song itself" in renderer.refusal(1, song, "-o", "./song")
    assert song.read_bytes() == A4


def test_help_and_version_go_to_standard_output(renderer):
    for flag, words in [("--help", "--stats"), ("--version", "carillon-render ")]:
        done = renderer.run(flag, stderr=subprocess.DEVNULL)
        assert done.returncode == 0 and words in done.stdout


def test_routes_to_midi_outputs_and_echoes_leave_the_sound_alone(renderer):
    wheel = [(frame, f"B0 01 {frame % 128:02X}") for frame in range(1, 6000)]
    song = midi_file([(0, "90 45 7F"), *wheel, (RATE // 2, "80 45 00")], RATE // 2)
    outputs = [{"output": "jack"}, {"output": "Juno:MIDI 1"}]
    echo = {"cc": 20, "path": "/part/main/pan", "echo_to": "jack"}

    def render(**keys):
        return renderer.render(song, "--scene", renderer.put("scene.json", dry_scene(**keys)))

    plain, routed = render(), render(routes=[*outputs, {"part": "main"}], cc_maps=[echo])
    assert np.array_equal(plain.samples, routed.samples)
    assert (routed.warnings, routed.stats["notes"]) == ([], 1)
    assert "no note is played" in render(routes=outputs).warnings[0]
