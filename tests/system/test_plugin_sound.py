"""What LV2 plug-ins are given and what becomes of their sound, sample by sample, through the renderer."""

import re
import subprocess

import numpy as np
import pytest

from harness.plugins import DX10, KEYS, LATE, MDA, MORE_PORTS, VOICE, Plugins, plugin_patch, with_effect
from harness.render import RATE, Renderer, midi_file
from harness.scenes import plain_patch
from harness.sound import key_hz, largest_step, level_db, onset, peak_db, sounds

# The test plug-in's modes that put its controls on the left and the right.
GATE_AND_FREQ, VEL_AND_GAIN = {"mode": "gate and freq"}, {"mode": "vel and gain"}
A4 = midi_file([(1000, "90 45 7F"), (3000, "80 45 00")], 4000)
AUDIO_IN = ', [ a lv2:AudioPort , lv2:InputPort ; lv2:index 7 ; lv2:symbol "in" ; lv2:name "In" ]'
MIDI_IN = (', [ a atom:AtomPort , lv2:InputPort ; lv2:index 7 ; lv2:symbol "in" ; lv2:name "In" ;'
           ' atom:bufferType atom:Sequence ; atom:supports midi:MidiEvent ]')


@pytest.fixture
def plugins(tmp_path):
    return Plugins(tmp_path)


@pytest.fixture
def renderer(tmp_path, plugins):
    renderer = Renderer(tmp_path)
    renderer.env |= plugins.env
    return renderer


def controls_at(renderer, song, frame, **keys):
    """The gate, the frequency and the velocity that the plug-in has at that frame."""
    def heard(mode):
        patch = plugin_patch(**keys | {"params": keys.get("params", {}) | mode})
        return renderer.dry(song, "--tail", 0, patch=patch).samples[frame]
    gate, freq = heard(GATE_AND_FREQ)
    return pytest.approx((gate, freq * 1024, heard(VEL_AND_GAIN)[0]), rel=1e-5)


def names(freq, gate, vel):
    return {'name "freq"': f'name "{freq}"', 'name "gate"': f'name "{gate}"', 'name "vel"': f'name "{vel}"'}


PLAYED, GATE_ALONE, JUST_RUNS = (1, 440, 1), (1, 220, 0.5), (0, 220, 0.5)
BY_SYMBOL = {'symbol "a"': 'symbol "PITCH"', 'symbol "b"': 'symbol "Gate"', 'symbol "c"': 'symbol "velocity"'}


@pytest.mark.parametrize("changes, keys, expected", [
    pytest.param({}, {}, PLAYED, id="freq gate vel"),
    pytest.param(names("Frequency", "GATE", "Velocity"), {}, PLAYED, id="long names in any case"),
    pytest.param(names("pitch", "gate", "VEL"), {}, PLAYED, id="pitch"),
    pytest.param(names("x", "y", "z") | BY_SYMBOL, {}, PLAYED, id="symbols"),
    pytest.param(names("x", "gate", "z"), {}, GATE_ALONE, id="a gate alone"),
    pytest.param(names("freq", "y", "vel"), {}, JUST_RUNS, id="no gate"),
    pytest.param(names("freq", "gated", "vel"), {}, JUST_RUNS, id="a name must match whole"),
    pytest.param({MORE_PORTS: AUDIO_IN}, {}, JUST_RUNS, id="an audio input"),
    pytest.param({MORE_PORTS: MIDI_IN}, {}, PLAYED, id="a gate wins over MIDI"),
    pytest.param(names("x", "y", "z"), {"freq": "X", "gate": "b", "vel": "z"}, PLAYED, id="all named"),
    pytest.param(names("freq", "y", "vel"), {"gate": "y"}, PLAYED, id="the gate named"),
    pytest.param(names("x", "y", "z"), {"freq": "x"}, (0, 440, 0.5), id="the frequency named, with no gate"),
    pytest.param({MORE_PORTS: AUDIO_IN}, {"gate": "gate"}, GATE_ALONE, id="named, with an audio input"),
    pytest.param({}, {"freq": "vel"}, (1, 220, 440), id="a name overrides detection"),
    pytest.param({}, {"midi": False, "params": {"gate": 1, "freq": 300}}, (1, 300, 0.5), id="midi false"),
    pytest.param({}, {"freq_unit": "midi"}, (1, 69, 1), id="note numbers"),
])
def test_notes_drive_the_controls_that_are_detected_or_named(renderer, plugins, changes, keys, expected):
    plugins.install(changes)
    assert controls_at(renderer, A4, 2000, **keys) == expected


def test_velocity_goes_out_as_0_to_1(renderer):
    assert controls_at(renderer, midi_file([(0, "90 45 20")], 4000), 2000) == (1, 440, 32 / 127)


@pytest.mark.parametrize("block", [1, 64, 1000])
def test_the_gate_rises_and_falls_on_the_frames_of_the_note(renderer, block):
    song = midi_file([(1001, "90 45 7F"), (1338, "80 45 00")], 2000)
    gate = renderer.dry(song, "--block", block, "--tail", 0,
                        patch=plugin_patch(params=GATE_AND_FREQ)).samples[:, 0]
    assert np.flatnonzero(gate).tolist() == list(range(1001, 1338))


@pytest.mark.parametrize("second", [0x48, 0x45], ids=["stolen", "restruck"])
def test_a_voice_that_is_taken_sees_its_gate_fall_and_rise_a_frame_later(renderer, second):
    song = midi_file([(100, "90 45 7F"), (1001, f"90 {second:02X} 7F")], 2000)
    heard = renderer.dry(song, "--tail", 0, patch=plugin_patch(params=GATE_AND_FREQ))
    assert heard.samples[999:1004, 0].tolist() == [1, 1, 0, 1, 1]
    assert heard.samples[1002, 1] * 1024 == pytest.approx(key_hz(second))
    assert heard.stats["steals"] == (second != 0x45)


def test_a_chord_has_its_pitches_and_a_steal_takes_the_oldest(renderer):
    keys = [60, 64, 67, 72]
    song = midi_file([(0, "90 3C 7F"), (10, "90 40 7F"), (20, "90 43 7F"), (RATE, "90 48 7F")], 2 * RATE)
    heard = renderer.dry(song, patch=plugin_patch(voices=3))

    def sounding(start, end):
        return [key for key in keys if abs(level_db(heard.between(start, end), key_hz(key)) + 12) < 1.5]
    assert (sounding(0.1, 1), sounding(1.1, 2)) == (keys[:3], keys[1:])
    assert level_db(heard.between(1.1, 2), key_hz(60)) < -100


def test_a_released_voice_sleeps_and_the_output_becomes_zero(renderer):
    heard = renderer.dry(A4, patch=plugin_patch())
    assert heard.stats["voices_at_end"] == 0 and len(heard.samples) < RATE
    assert heard.samples[3400].any() and not heard.samples[3500:].any()


def test_the_pedal_the_wheel_and_a_tuning_are_ours(renderer):
    scale = renderer.put("quarters.scl", "quarter tones\n1\n50.0\n")
    song = midi_file([(0, "B0 40 7F"), (0, "90 3E 7F"), (10, "80 3E 00"), (RATE, "E0 00 00")], 2 * RATE)
    heard = renderer.dry(song, "--scl", scale, patch=plugin_patch())
    assert sounds(heard.between(0.1, 1), 61) and sounds(heard.between(1.1, 2), 59)


def cc_scene(path, patch, **ends):
    return with_effect(LATE, patch=patch, cc_maps=[{"cc": 20, "path": path, **ends}])


def test_a_control_reaches_every_voice_and_those_that_wake_later(renderer):
    scene = cc_scene("/part/main/lv2/params/gain", plugin_patch(voices=3, params=VEL_AND_GAIN), max=0.125)
    song = midi_file([(0, "90 3C 7F"), (0, "90 40 7F"), (2000, "B0 14 7F"), (9000, "90 43 7F")], 10000)
    gains = renderer.render(song, "--scene", renderer.put("scene.json", scene)).samples[:, 1]
    assert gains[[1999, 8999, 9000]].tolist() == [2 * 0.25, 2 * 0.125, 3 * 0.125]
    assert largest_step(gains[100:8999]) < 0.25 / 20, "it glides"


def test_the_period_does_not_change_the_sound(renderer):
    scene = renderer.put("scene.json", cc_scene("/part/main/lv2/params/gain", plugin_patch(voices=2)))
    song = midi_file([(7, "90 3C 7F"), (300, "90 40 60"), (999, "B0 14 50"), (1500, "E0 00 60"),
                      (3001, "90 43 40"), (5003, "B0 7B 00")], 6000)
    first, *others = (renderer.render(song, "--scene", scene, "--block", block, "--tail", 1).samples
                      for block in (1, 37, 1024))
    assert peak_db(first) > -20 and all(np.array_equal(first, other) for other in others)


def test_an_instrument_gets_each_note_on_its_frame_and_one_note_off_for_each(renderer):
    song = midi_file([(1001, "90 40 7F"), (1200, "91 08 7F"), (1300, "90 40 7F"), (1777, "80 40 00"),
                      (1800, "80 30 00")], 3000)
    heard = renderer.dry(song, patch=plugin_patch(KEYS))
    keys = heard.samples[:, 0] * 1024
    assert keys[[1000, 1001, 1199, 1200, 1300, 1776, 1777, 2999]].tolist() == [0, 64, 64, 72, 72, 72, 8, 8]
    assert not keys[3000:].any() and heard.stats["held_at_end"] == 1


def test_an_instruments_slow_job_is_done_before_the_renderer_goes_on(renderer):
    song = midi_file([(0, "C0 20"), (200, "90 40 7F")], 1000)
    assert renderer.dry(song, patch=plugin_patch(KEYS)).samples[200, 1] == 32 / 128


def test_a_mono_effect_keeps_both_channels_and_its_latency_is_taken_out(renderer):
    patch = plain_patch() | {"pan": 0.5}
    dry = renderer.dry(A4, "--tail", 0.1, patch=patch).samples
    scene = renderer.put("scene.json", with_effect(LATE, {"divisor": 4}, patch))
    heard = renderer.render(A4, "--scene", scene, "--tail", 0.1)
    assert heard.stats["latency_frames"] == 100
    assert peak_db(dry) > -30 and np.array_equal(heard.samples, dry / 4)


def test_a_voice_that_blows_up_is_lost_alone_and_plays_again(renderer):
    song = midi_file([(0, "90 45 7F"), (12000, "90 60 7F"), (24000, "80 60 00"), (24000, "90 3C 7F")], RATE)
    heard = renderer.dry(song, patch=plugin_patch(voices=2, params={"mode": "blows up"}))
    assert np.isfinite(heard.samples).all() and heard.stats["block_resets"] == 1
    assert sounds(heard.between(0.1, 0.5), 69) and largest_step(heard.between(0, 0.5)) < 0.02
    assert min(level_db(heard.between(0.55, 1), key_hz(key)) for key in (60, 69)) > -14


def test_an_effect_whose_output_is_not_finite_is_mute_until_it_recovers(renderer):
    scene = cc_scene("/fx/effect/divisor", plain_patch(), min=0, max=1)
    song = midi_file([(0, "90 45 7F"), (6000, "B0 14 00"), (RATE // 2, "B0 14 7F")], 2 * RATE)
    heard = renderer.render(song, "--scene", renderer.put("scene.json", scene))
    assert np.isfinite(heard.samples).all() and heard.stats["block_resets"] > 0
    assert not heard.between(0.25, 0.5).any() and sounds(heard.between(1, 2), 69)


@pytest.mark.parametrize("patch, changes, words", [
    (plugin_patch("urn:test:gone"), {}, "<urn:test:gone> is not installed"),
    (plugin_patch("voice"), {}, '"voice" is not a plug-in\'s URI'),
    (plugin_patch(KEYS), {"worker#schedule": "x#y"},
     "<urn:test:keys> needs the feature <http://lv2plug.in/ns/ext/x#y>"),
    (plugin_patch(), {MORE_PORTS: AUDIO_IN.replace("AudioPort", "OddPort")}, 'has a port, "in", of a type'),
    (plugin_patch(), {"plugins.so": "gone.so"}, "<urn:test:voice> has no library"),
    (plugin_patch(), {"plugins.so": "manifest.ttl"}, "<urn:test:voice> cannot be loaded: "),
    (plugin_patch(params={"gian": 1}), {}, 'no control "gian"; did you mean "gain"?'),
    (plugin_patch(params={"gain": 2}), {}, "lv2/params/gain: 2 is outside the range 0 to 1"),
    (plugin_patch(params={"gain": 1, "Loudness": 0}), {}, "an earlier key names the same control"),
    (plugin_patch(params={"freq": 100}), {}, 'notes drive the control "freq"'),
    (plugin_patch(gate="trig"), {}, 'no control "trig"'),
    (plugin_patch(freq_unit="cents"), {}, "is not one of hz, midi"),
    (plugin_patch(KEYS, state="@prefix a: <urn:a> .\n<urn:b> a"), {}, "line 2 of the state is not Turtle"),
    (plugin_patch(KEYS, state="<urn:a> <urn:b> <urn:c> ."), {}, "the state is not an LV2 preset"),
    (plugin_patch(KEYS, state="[] a pset:Preset ; odd:key 1 ."), {}, "state is not"),
    (plugin_patch(KEYS, state=f"[] a pset:Preset ; lv2:appliesTo <{VOICE}> ."), {}, "of another plug-in"),
    (plugin_patch(KEYS, state="x" * (4 << 20 | 1)), {}, "at most 4 MiB"),
    (plugin_patch(params={f"p{n}": 0 for n in range(4098)}), {}, "at most 4096 controls"),
    (plugin_patch() | plain_patch(), {}, "voice or lv2, not both"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_what_cannot_be_played_is_refused_with_its_cause(renderer, plugins, patch, changes, words):
    plugins.install(changes)
    song, file = renderer.put("song.mid", A4), renderer.put("patch.json", patch)
    assert words in renderer.refusal(1, song, "-o", "out.wav", "--patch", file)


@pytest.mark.parametrize("vice, words", [
    ("refuse", "refuses to start"), ("throw", "throws an exception"),
    ("only-48k", "refuses to start at 44100 Hz")])
def test_a_plugin_that_will_not_start_is_refused_by_name(renderer, plugins, vice, words):
    plugins.misbehave(vice)
    song, file = renderer.put("song.mid", A4), renderer.put("patch.json", plugin_patch())
    assert f"<{VOICE}> {words}" in renderer.refusal(1, song, "-o", "out.wav", "--patch", file, "--rate",
                                                    44100)


def test_a_plugin_that_expects_a_screen_plays_without_one(renderer, plugins):
    plugins.misbehave("like-qt")
    assert renderer.dry(A4, patch=plugin_patch()).samples.any()


def test_a_plugin_that_keeps_time_follows_the_tempo(renderer):
    song = midi_file([(0, "FF 51 03 06 1A 80")], 5 * RATE // 2)  # Five beats, of 0.4 s.
    heard = renderer.dry(song, "--tail", 0, patch=plugin_patch("http://lv2plug.in/plugins/eg-metro"))
    loud = np.flatnonzero(np.abs(heard.samples[:, 0]) > 0.01)
    ticks = loud[1:][np.diff(loud) > RATE // 10] / RATE
    assert ticks == pytest.approx([0.4, 0.8, 1.2, 1.6], abs=0.001)


def test_an_mda_instrument_plays_through_an_mda_effect(renderer):
    song = midi_file([(1001, "90 45 60"), (12000, "80 45 00")], RATE)

    def heard(mix):
        scene = with_effect(MDA + "Ambience", {"mix": mix, "size": 1}, DX10)
        return renderer.render(song, "--scene", renderer.put("scene.json", scene), "--tail", 1,
                               output=f"{mix}.wav")
    dry, wet = heard(0), heard(0.9)
    assert 1001 <= onset(dry.samples) <= 1003
    assert level_db(dry.between(0.05, 0.25), 440) > -40
    assert peak_db(wet.samples - dry.samples) > -40


def mda_plugins():
    manifest = subprocess.run(["lv2ls"], env={"LV2_PATH": "/usr/lib/lv2"}, capture_output=True, text=True,
                              check=True)
    return re.findall(f"{MDA}(.*)", manifest.stdout)


def test_every_mda_plugin_gives_finite_sound(renderer):
    instruments = {"DX10", "EPiano", "JX10", "Piano"}
    song = midi_file([(0, "90 30 7F"), (100, "90 45 60"), (6000, "E0 00 70"), (18000, "80 30 00")], RATE // 2)
    assert len(mda_plugins()) == 36
    for name in mda_plugins():
        scene = (with_effect(LATE, patch=plugin_patch(MDA + name)) if name in instruments
                 else with_effect(MDA + name, patch=plain_patch("sawtooth")))
        heard = renderer.render(song, "--scene", renderer.put("scene.json", scene), "--tail", 0.5)
        assert np.isfinite(heard.samples).all() and heard.stats["block_resets"] == 0, name
        assert -70 < peak_db(heard.samples) < 20, name
