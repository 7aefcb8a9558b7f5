"""Files that others made, played through the renderer. CARILLON_CORPUS names their folder."""

import pytest

from harness import sound
from harness.render import RATE, Renderer, corpus, midi_file
from harness.scenes import plain_patch

# Name, note-ons, seconds.
SONGS = [
    ("test-2-tracks-type-0", 16, 4.5),
    ("test-2-tracks-type-1", 16, 4.5),
    ("test-2-tracks-type-2", 16, 9),
    ("test-all-gm-percussion", 183, 137.25),
    ("test-c-major-scale", 8, 4),
    ("test-control-00-20-bank-select", 8, 5.5),
    ("test-control-40-damper", 8, 8),
    ("test-control-41-portamento", 8, 7),
    ("test-control-54-portamento-control", 1, 3),
    ("test-control-7c-omni-mode-off", 0, 0.5),
    ("test-control-7d-omni-mode-on", 0, 0.5),
    ("test-control-7e-mono-mode-on", 0, 0.5),
    ("test-control-7f-poly-mode-on", 0, 0.5),
    ("test-corrupt-file-extra-byte", 8, 4),
    ("test-corrupt-file-missing-byte", 8, 4),
    ("test-empty", 0, 0),
    ("test-illegal-message-all", 8, 4),
    ("test-multichannel-chords-0", 24, 4),
    ("test-multichannel-chords-1", 24, 4),
    ("test-multichannel-chords-2", 24, 4),
    ("test-note-on-velocity", 9, 4.5),
    ("test-rpn-00-00-pitch-bend-range", 5, 29.5),
    ("test-rpn-00-02-coarse-tuning", 8, 4),
    ("test-rpn-00-05-modulation-depth-range", 5, 17),
    ("test-running-status-metaevent", 8, 4),
    ("test-silence-all-notes-off", 0, 5),
    ("test-silence-end-of-track", 0, 5),
    ("test-silence-text-metaevent", 0, 5),
    ("test-smpte-offset", 8, 4),
    ("test-sysex-7f-04-03-master-fine-tuning", 5, 2.5),
    ("test-sysex-7x-08-0x-scale-tuning", 65, 34.5),
    ("test-track-length", 1, 1.5),
    ("test-vlq-2-byte", 8, 4),
    ("test-vlq-3-byte", 8, 4),
    ("song_tttheme2", 4056, 103.26),
]
DAMAGED = {"test-corrupt-file-extra-byte", "test-corrupt-file-missing-byte", "test-illegal-message-all"}


@pytest.fixture
def renderer(tmp_path):
    return Renderer(tmp_path)


def assert_pitches(rendering, notes):
    """`notes` are (seconds, key): from then, and for 0.2 s, that pitch sounds within 0.1 cent."""
    samples = rendering.samples
    for seconds, key in notes:
        hz = sound.pitch_hz(samples[round(seconds * RATE):round((seconds + 0.2) * RATE)])
        assert abs(sound.cents(hz, sound.key_hz(key))) < 0.1, f"{hz} Hz at {seconds} s, for key {key}"


def test_every_midi_file_is_accounted_for():
    listed = {name for name, _, _ in SONGS} | {"test-empty-file", "test-not-a-midi-file"}
    assert {file.stem for file in corpus("midi").iterdir()} == listed


@pytest.mark.parametrize("name, notes, seconds", SONGS)
def test_a_song_plays_all_its_notes_and_leaves_none_held(renderer, name, notes, seconds):
    result = renderer.dry(corpus(f"midi/{name}.mid"), output="/dev/null")
    assert [result.stats[key] for key in ("notes", "held_at_end", "voices_at_end")] == [notes, 0, 0]
    assert -0.006 < result.stats["frames"] / RATE - seconds < 0.06  # The release, and the step to silence.
    assert bool(result.warnings) == (name in DAMAGED), result.warnings


@pytest.mark.parametrize("name", ["test-empty-file.mid", "test-not-a-midi-file.mid"])
def test_what_is_not_midi_is_refused_by_name(renderer, name):
    assert f"{name}: this is not a MIDI file" in renderer.refusal(1, corpus(f"midi/{name}"), "-o", "out.wav")


def test_a_real_song_through_general_midi_does_not_clip_even_with_no_limiter_and_leaves_no_voice(renderer):
    flags = ("--scene", "gm", "--set", "/fx/limiter/bypass=on")
    result = renderer.render(corpus("midi/song_tttheme2.mid"), *flags)
    counts = [result.stats[key] for key in ("notes", "held_at_end", "voices_at_end", "block_resets")]
    assert counts == [4056, 0, 0, 0]
    assert -12 < sound.peak_db(result.samples) < 0
    assert sound.silent(result.samples[-100:])


def test_rpn_0_sets_the_reach_of_the_bend(renderer):
    result = renderer.dry(corpus("midi/test-rpn-00-00-pitch-bend-range.mid"))
    for note, semitones in enumerate([2, 0.64, 12, 24, 36]):  # The file's "half semitone" is 64 cents.
        low, high = 60 - semitones, 60 + semitones
        assert_pitches(result, [(6 * note + 0.2, 60), (6 * note + 1.55, low), (6 * note + 3.8, high)])


def test_rpn_2_makes_a_major_scale_of_one_key(renderer):
    result = renderer.dry(corpus("midi/test-rpn-00-02-coarse-tuning.mid"))
    scale = [60, 62, 64, 65, 67, 69, 71, 72]
    assert_pitches(result, [(note / 2 + 0.2, key) for note, key in enumerate(scale)])


def test_master_fine_tuning_makes_quarter_tones_of_one_key(renderer):
    result = renderer.dry(corpus("midi/test-sysex-7f-04-03-master-fine-tuning.mid"))
    assert_pitches(result, [(note / 2 + 0.2, 59 + note / 2) for note in range(5)])


def test_each_kind_of_scale_tuning_message_moves_the_keys_62_cents_up_and_down_in_turn(renderer):
    result = renderer.dry(corpus("midi/test-sysex-7x-08-0x-scale-tuning.mid"))
    for start, offset in [(0, 0), (6.5, 0.62), (13.5, 0.62), (20.5, 0.62), (27.5, 0.62)]:
        assert_pitches(result, [(start + n / 2 + 0.2, 60 + n + offset * (-1) ** n) for n in range(13)])


def test_a_scale_and_its_map_are_heard(renderer):
    song = midi_file([(0, "90 3D 7F"), (RATE // 2, "80 3D 00"), (RATE // 2, "90 48 7F")], RATE)
    flags = ("--scl", corpus("scala/31edo.scl"), "--kbm", corpus("scala/31edo_meantone.kbm"))
    keys = [69 + sound.cents(hz, 440) / 100 for hz in (275.1244, 526.1842)]
    assert_pitches(renderer.dry(song, *flags), zip((0.2, 0.7), keys))


def test_every_wavetable_plays_in_tune(renderer):
    files = sorted(corpus("wavetables").iterdir())
    assert files
    for file in files:
        patch = plain_patch(oscillator1={"waveform": "wavetable", "table": str(file), "position": 0})
        samples = renderer.dry(midi_file([(0, "90 2D 7F")], RATE // 2), patch=patch).between(0.1, 0.5)
        strongest = sound.pitch_hz(samples)
        assert sound.peak_db(samples) > -50, file.name
        assert abs(sound.cents(strongest, 110 * round(strongest / 110))) < 0.1, file.name
        assert sound.level_db(samples, 110) > sound.level_db(samples, 55) + 40, file.name
