"""LV2 plug-ins in the running server: loading, control, restarts, and what happens when one fails."""

import json
import re
import shlex
import signal
import subprocess
import zlib
from pathlib import Path

import numpy as np
import pytest

from harness.http import fetch
from harness.manual import block, blocks
from harness.plugins import DX10, KEYS, LATE, MDA, VOICE, Plugins, plugin_patch, with_effect
from harness.process import DEADLINE_SECONDS, PROGRAMS, wait_for
from harness.render import pcm_wav
from harness.rpc import refused
from harness.scenes import dry_scene, plain_patch
from harness.sound import is_steady_sine, key_hz, largest_step, level_db, onset, peak_db

GAIN = "/part/main/lv2/params/gain"
SAMPLER = "http://lv2plug.in/plugins/eg-sampler"
MANUAL = "docs/plugins.md"


@pytest.fixture(autouse=True)
def plugins(tmp_path, stopped_daemon):
    plugins = Plugins(tmp_path)
    stopped_daemon.env |= plugins.env
    return plugins


def main_patch(daemon):
    return json.loads(daemon.cli("patch", "dump"))


def problems(daemon):
    return {block["name"]: block["problem"] for block in daemon.json("block", "list") if block["problem"]}


def refusal(daemon, *arguments):
    done = daemon.run(*arguments)
    assert done.returncode == 1, done.stdout
    return done.stderr


def until_level(recording, left, right=None):
    """For the instrument, whose output stands still."""
    def holds(heard):
        return (heard[:, 0] == left).all() and (right is None or (heard[:, 1] == right).all())
    recording.until(holds, f"a level of {left}", 0.05)


def test_the_tutorial_leads_from_faust_to_eight_voices_played_over_osc(jack, stopped_daemon, osc, tmp_path):
    del stopped_daemon.env["LV2_PATH"]
    daemon = stopped_daemon.start(scene=dry_scene())
    (tmp_path / "reed.dsp").write_text(block(MANUAL, "Reed", "faust"))
    build, chord, darken, add_effect = blocks(MANUAL, "sh")

    def follow(commands):
        commands = commands.replace("carillon ", f"carillon --socket {shlex.quote(str(daemon.socket))} ")
        return subprocess.run(
            ["bash", "-ec", commands.replace("localhost 8000", f"localhost {daemon.osc_port}")], cwd=tmp_path,
            env=daemon.env | {"PATH": f"{PROGRAMS}:{daemon.env['PATH']}"}, check=True, stdout=subprocess.PIPE,
            text=True, timeout=20 * DEADLINE_SECONDS).stdout

    shown = follow(build)
    assert all(re.search(f"^{job} +{job}_\\d$", shown, re.M) for job in ("freq", "gate", "vel")), shown

    def third_harmonics(heard):
        return np.array([level_db(heard, 3 * key_hz(key)) - level_db(heard, key_hz(key)) for key in (64, 67)])

    with jack.record() as recording:
        follow(chord)
        recording.until_keys(60, 64, 67)
        recording.until(lambda heard: (abs(third_harmonics(heard) + 9.5) < 1).all(), "sawtooths")
        follow(darken)
        recording.until(lambda heard: (third_harmonics(heard) < -20).all(), "darker sawtooths")
        for key in (61, 62, 63, 65, 66, 69):
            osc.send("/note_on", key, 100)
        assert daemon.wait_for_status(lambda status: status["steals"] == 1, "a steal")["peak_voices"] == 8
        recording.until(lambda heard: level_db(heard, key_hz(60)) < -70 < level_db(heard, 440),
                        "the oldest to go", 1)
        daemon.cli("panic")
        recording.until_silent()
    follow(add_effect)
    daemon.cli("patch", "load", "-", input=block(MANUAL, "EPiano", "json"))
    assert daemon.cli("get", "/part/main/lv2/params/hardness") == "0.8"


def test_list_and_show_say_how_each_plugin_would_be_played(server, plugins):
    plugins.install({"worker#schedule": "x#y"})
    plugins.misbehave("crash")
    listed = {each["uri"]: each for each in server.json("plugin", "list")}
    roles = [listed[uri]["role"] for uri in (VOICE, LATE, MDA + "JX10", KEYS)]
    assert roles == ["generator", "effect", "instrument", ""]
    assert "needs the feature" in listed[KEYS]["problem"]
    assert re.search(f"^{KEYS} +Keys +nothing: it needs", server.cli("plugin", "list"), re.M)

    shown = server.json("plugin", "show", VOICE)
    assert (shown["freq"], shown["gate"], shown["vel"]) == ("a", "b", "c")
    assert [(each["path"], each["title"], each["kind"]) for each in shown["controls"]] == [
        ("lv2/params/gain", "Loudness", "number"), ("lv2/params/mode", "Mode", "choice")]
    assert "<urn:test:gone> is not installed" in refusal(server, "plugin", "show", "urn:test:gone")


def test_a_control_is_reached_as_our_own_are(daemon, jack, osc):
    daemon.cli("plugin", "load", VOICE, "--voices", 2)
    daemon.cli("cc", "add", "--cc", 20, GAIN)
    daemon.cli("macro", "set", "loud", GAIN)
    with jack.record() as recording:
        def both_voices_at(gain):
            def holds(heard):
                return all(abs(level_db(heard, key_hz(key)) - 20 * np.log10(gain)) < 1 for key in (57, 76))
            recording.until(holds, f"a gain of {gain}")
        recording.send("90 39 7F, 90 4C 7F")
        both_voices_at(0.25)
        osc.send(GAIN, 0.05)
        both_voices_at(0.05)
        daemon.cli("set", "/macro/loud", 0.4)
        both_voices_at(0.4)
        daemon.cli("undo")
        both_voices_at(0.05)
        recording.send("B0 14 20")
        both_voices_at(32 / 127)
    assert json.loads(fetch(("127.0.0.1", daemon.http_port), GAIN).text)["RANGE"] == [{"MIN": 0, "MAX": 1}]
    daemon.cli("touchosc", "-o", daemon.folder / "layout.tosc")
    assert b"Loudness" in zlib.decompress((daemon.folder / "layout.tosc").read_bytes())
    assert osc.ask(GAIN) == pytest.approx(32 / 127)


def test_a_plugin_is_loaded_on_a_frame_but_not_by_a_dry_run(daemon, jack, plugins):
    plugins.misbehave("like-qt")
    daemon.cli("plugin", "load", VOICE, "--dry-run")
    assert "voice" in main_patch(daemon)
    daemon.cli("plugin", "load", VOICE, "--voices", 4, "--at-frame", daemon.status()["frame"] + 48000)
    wait_for(lambda: daemon.json("part", "list")[0]["patch"] == "Voice", "the commit's frame")
    assert level_db(jack.play([(0, "90 45 7F")], 0.4)[4800:], 440) == pytest.approx(-12, abs=1)


def test_a_plugin_that_just_runs_is_mute_after_a_panic_until_it_is_edited(jack, stopped_daemon):
    daemon = stopped_daemon.start(scene=dry_scene(plugin_patch(midi=False, params={"gate": 1})))
    with jack.record() as recording:
        recording.until_key(57)
        daemon.cli("panic")
        recording.until_silent()
        daemon.cli("set", GAIN, 0.2)
        recording.until_key(57)
        daemon.cli("part", "remove", "main")
        recording.until_silent()
        assert largest_step(recording.samples()[onset(recording.samples()):]) < 0.005


def test_a_held_note_plays_on_untouched_through_more_voices_and_other_patches(jack, stopped_daemon):
    daemon = stopped_daemon.start(scene=dry_scene(plugin_patch()))
    with jack.record() as recording:
        recording.send("90 45 7F")
        recording.until_key(69)
        first = recording.frames()
        daemon.cli("set", "/part/main/polyphony/max_voices", 16)
        daemon.cli("plugin", "load", KEYS)
        daemon.cli("patch", "load", "-", input=json.dumps(plain_patch()))
        daemon.cli("undo")
        recording.next(0.2)
        assert is_steady_sine(recording.between(first, recording.frames()), 440)
        recording.send("80 45 00")
        recording.until_silent()
        assert largest_step(recording.samples()) < 0.016
    daemon.wait_for_voices(0)


@pytest.mark.parametrize("event", ["route clear", "plugin load " + VOICE, "part remove main", "panic",
                                   "device close jack"])
def test_an_instrument_is_left_with_no_note(jack, stopped_daemon, event):
    daemon = stopped_daemon.start(scene=dry_scene(plugin_patch(KEYS)))
    with jack.record() as recording:
        recording.send("90 40 7F")
        until_level(recording, 64 / 1024)
        daemon.cli(*event.split())
        if event.startswith(("route", "plugin")):
            assert (recording.next(0.7)[:, 0] == 64 / 1024).all()
            recording.send("80 40 00")
        recording.until_silent()
        if event == "panic":
            recording.send("90 08 7F")
            until_level(recording, 8 / 1024)


def test_an_effect_is_added_bypassed_and_removed_with_no_click_and_tells_its_latency(daemon, jack):
    with jack.record() as recording:
        recording.send("90 21 7F")
        plain = recording.until_key(33)
        first = recording.frames()
        daemon.cli("batch", "-", input=f"block add late lv2 --uri {LATE}\nset /fx/late/divisor 4\n"
                   "block disconnect main out\nblock connect main late\nblock connect late out")
        recording.until(lambda heard: abs(peak_db(heard) - peak_db(plain) + 12) < 0.1,
                        "a quarter of the level")
        assert daemon.status()["latency_frames"] == 100
        daemon.cli("set", "/fx/late/bypass", "on")
        recording.until(lambda heard: abs(peak_db(heard) - peak_db(plain)) < 0.1, "the whole level")
        daemon.cli("undo")
        daemon.cli("undo")
        recording.until(lambda heard: abs(peak_db(heard) - peak_db(plain)) < 0.1, "the whole level")
        assert largest_step(recording.between(first, recording.frames())) < 1.5 * largest_step(plain)


def test_an_mda_instrument_and_effect_play_and_come_back_with_their_settings(jack, stopped_daemon):
    daemon = stopped_daemon.start(scene=with_effect(MDA + "Overdrive", patch=DX10))

    def play():
        return jack.play([(2048, "90 45 60")], 0.4)[4096:]
    plain = play()
    daemon.cli("panic")
    daemon.cli("set", "/part/main/lv2/params/octave", 0.65, "/fx/effect/output", 0.2)
    daemon.stop()
    daemon.start()
    assert (daemon.cli("get", "/part/main/lv2/params/octave"),
            daemon.cli("get", "/fx/effect/output")) == ("0.65", "0.2")
    edited = play()
    assert level_db(plain, 440) > -40 > level_db(edited, 440) + 20 and level_db(edited, 880) > -50
    assert peak_db(edited) < peak_db(plain) - 8


def test_a_state_that_midi_changed_outlasts_jack_and_the_server(jack, stopped_daemon):
    daemon = stopped_daemon.start(scene=dry_scene(plugin_patch(KEYS)))

    def plays_the_program(first=""):
        with jack.record() as recording:
            recording.send(first + "90 40 7F")
            until_level(recording, 64 / 1024, 32 / 128)
    plays_the_program("C0 20, ")
    wait_for(lambda: "state" in main_patch(daemon)["lv2"] and daemon.status()["saved"],
             "the state to be saved")

    jack.stop()
    daemon.wait_for_status(lambda status: status["audio"] == "waiting", "JACK to go")
    jack.start(rate=44100)
    daemon.wait_for_status(lambda status: status["sample_rate"] == 44100, "JACK to be back")
    plays_the_program()

    daemon.stop(signal.SIGKILL)
    daemon.start()
    plays_the_program()


def test_a_sampler_loads_the_file_that_its_default_state_names(jack, stopped_daemon):
    stopped_daemon.start(scene=dry_scene(plugin_patch(SAMPLER)))
    heard = jack.play([(4096, "90 3C 7F")], 0.3)
    assert not heard[:4096].any() and peak_db(heard) > -30


def test_a_sampler_loads_the_file_that_a_patchs_state_names(daemon, jack, tmp_path):
    (tmp_path / "steady tone.wav").write_bytes(pcm_wav(np.full(44100, 0.25)))
    state = f"""[] a pset:Preset ; lv2:appliesTo <{SAMPLER}> ;
        state:state [ <{SAMPLER}#sample> <{(tmp_path / "steady tone.wav").as_uri()}> ] ."""
    daemon.cli("patch", "load", "-", input=json.dumps(plugin_patch(SAMPLER, state=state)))
    daemon.stop()
    daemon.start()
    assert (jack.play([(4096, "90 3C 7F")], 0.3)[8192:] == 0.25).all()


def test_a_state_may_not_come_over_the_network(server, connect):
    patch = json.dumps(plugin_patch(KEYS,
                                    state="<urn:a> a <http://lv2plug.in/ns/ext/presets#Preset> .")).encode()
    change = {"load_patch": {"patch": {"json": patch}}}
    refused("denied", "cannot be sent over the network", connect(("127.0.0.1", server.rpc_port)).commit,
            change)
    refused("invalid", "state of another plug-in", connect().commit, change)


@pytest.mark.parametrize("command, words", [
    ("plugin load urn:test:gone", "<urn:test:gone> is not installed"),
    ("block add x lv2 --uri urn:test:gone", "<urn:test:gone> is not installed"),
    (f"block add x lv2 --uri {VOICE}", "has no audio input, so it is no effect"),
    ("block add x lv2", "needs the URI of a plug-in"),
    (f"block add x gain --uri {LATE}", "only a block of type lv2"),
    (f"plugin load {VOICE} --voices 513", "outside the range 1 to 512"),
    ("cc add --cc 1 /part/main/lv2/params/gian", 'did you mean "/part/main/lv2/params/gain"'),
    ("cc add --cc 1 /part/main/polyphony/max_voices", "cannot set how many instances"),
    ("program set 1 voice", "give it a part of its own"),
])
def test_a_refusal_names_its_cause_and_changes_nothing(server, command, words):
    server.cli("plugin", "load", VOICE)
    server.cli("patch", "save", "voice")
    before = server.cli("scene", "dump")
    assert words in refusal(server, *command.split())
    assert server.cli("scene", "dump") == before


def test_a_cc_map_waits_while_its_parameter_is_away(server):
    server.cli("cc", "add", "--cc", 74, "/part/main/voice/filter/cutoff")
    before = server.cli("scene", "dump")
    assert "does nothing while" in server.run("plugin", "load", VOICE).stderr
    assert "does nothing while" in server.status()["warnings"][0]
    server.cli("undo")
    assert (server.cli("scene", "dump"), server.status()["warnings"]) == (before, [])
    server.cli("batch", "-", input=f"plugin load {VOICE}\npart remove main")
    assert server.json("cc", "list") == []


def test_a_scene_keeps_plugins_that_are_missing_and_plays_them_once_they_are_back(jack, stopped_daemon,
                                                                                  plugins):
    patch = plugin_patch(voices=4, params={"gain": 0.5}, freq="a")
    daemon = stopped_daemon.start(scene=with_effect(LATE, {"divisor": 2}, patch,
                                                    cc_maps=[{"cc": 1, "path": GAIN}]))
    daemon.cli("scene", "save", "gig")
    before = json.loads(daemon.cli("scene", "dump"))
    daemon.stop()
    plugins.remove()

    daemon.start()
    assert problems(daemon).keys() == {"main", "effect"}
    assert f"/part/main: the plug-in <{VOICE}> is not installed" in daemon.status()["warnings"][0]
    assert "has a problem" in daemon.cli("part", "list") and "is not installed" in daemon.run("doctor").stdout
    assert not jack.play([(0, "90 45 7F")], 0.1).any()
    daemon.cli("scene", "load", "default")
    assert "is not installed" in daemon.run("scene", "load", "gig").stderr
    daemon.stop()
    daemon.start()
    assert json.loads(daemon.cli("scene", "dump"))["blocks"] == before["blocks"]

    plugins.install()
    daemon.cli("plugin", "reload")
    assert daemon.status()["warnings"] == []
    assert level_db(jack.play([(0, "90 45 7F")], 0.4)[4800:], 440) == pytest.approx(-12, abs=1)


def test_a_rebuilt_plugin_is_reloaded_with_the_settings_that_fit(stopped_daemon, plugins):
    plugins.install({'"gain" ; lv2:name "Loudness"': '"gain_1" ; lv2:name "gain"'})
    daemon = stopped_daemon.start(scene=dry_scene(plugin_patch(params={"gain": 0.75, "mode": 1})),
                                  audio="waiting")
    plugins.install({'"gain" ; lv2:name "Loudness"': '"gain_2" ; lv2:name "gain"',
                     'symbol "mode" ; lv2:name "Mode"': 'symbol "kind" ; lv2:name "Kind"'})
    daemon.cli("plugin", "reload")
    assert main_patch(daemon)["lv2"]["params"] == {"gain_2": 0.75, "kind": 0}
    mapped = Path(f"/proc/{daemon.process.pid}/maps").read_text().splitlines()
    libraries = {line.split()[4] for line in mapped if "plugins.so" in line}
    assert len(libraries) == 2, "the new code runs, and the old may still"

    daemon.stop()
    plugins.install()
    daemon.start(audio="waiting")
    assert "no longer fits its saved settings" in problems(daemon)["main"]
    assert main_patch(daemon)["lv2"]["params"] == {"gain_2": 0.75, "kind": 0}
    daemon.cli("plugin", "reload")
    assert (problems(daemon), daemon.cli("get", GAIN)) == ({}, "0.75")


def test_a_plugin_that_is_slow_to_load_holds_up_no_edit_and_undoes_none(stopped_daemon, plugins):
    daemon = stopped_daemon.start(scene=dry_scene(plugin_patch()), audio="waiting")
    plugins.install({'name "Mode"': 'name "Kind"'})
    plugins.misbehave("wait")
    with subprocess.Popen(daemon.cli_command("plugin", "reload")) as reload:
        try:
            wait_for((plugins.bundle / "waiting").exists, "the plug-in to be loading")
            daemon.cli("set", GAIN, 0.75, "/part/main/level", -7)
        finally:
            plugins.misbehave("none")
    assert reload.returncode == 0 and daemon.json("list", "/part/main/lv2/params/mode")[0]["title"] == "Kind"
    assert (daemon.cli("get", GAIN), daemon.cli("get", "/part/main/level")) == ("0.75", "-7")


def test_a_plugin_that_refuses_the_new_sample_rate_is_flagged(stopped_jack, stopped_daemon, plugins):
    plugins.misbehave("only-48k")
    stopped_jack.start(rate=44100)
    daemon = stopped_daemon.start(scene=dry_scene(plugin_patch()))
    assert "refuses to start at 44100 Hz" in problems(daemon)["main"]
    assert not stopped_jack.play([(0, "90 45 7F")], 0.1).any()


def start_that_crashes(daemon, *flags):
    done = subprocess.run(daemon.command(*flags), env=daemon.env, cwd=daemon.folder, timeout=DEADLINE_SECONDS)
    assert done.returncode == -signal.SIGSEGV


@pytest.mark.parametrize("vice, crashes, by_flag",
                         [("crash", 1, False), ("crash", 1, True), ("crash-elsewhere", 3, False)])
def test_a_plugin_that_crashes_the_start_is_held_back(stopped_daemon, plugins, vice, crashes, by_flag):
    daemon = stopped_daemon
    (daemon.folder / "patch.json").write_text(json.dumps(plugin_patch(params={"gain": 0.5})))
    daemon.start("--patch", daemon.folder / "patch.json", audio="waiting")
    daemon.stop()
    plugins.misbehave(vice)
    flags = ("--patch", daemon.folder / "patch.json") if by_flag else ()
    for _ in range(crashes):
        start_that_crashes(daemon, *flags)
    for _ in range(2):
        daemon.start(*flags, audio="waiting")
        assert "is held back" in problems(daemon)["main"]
        assert "is held back" in refusal(daemon, "plugin", "load", VOICE)
        daemon.stop()

    plugins.misbehave("none")
    daemon.start(audio="waiting")
    daemon.cli("plugin", "reload")
    daemon.stop()
    daemon.start(audio="waiting")
    assert (problems(daemon), daemon.cli("get", GAIN)) == ({}, "0.5")


def test_a_plugin_that_crashes_while_it_plays_is_held_back_alone(jack, stopped_daemon):
    daemon = stopped_daemon.start(scene=with_effect(LATE, patch=plugin_patch(params={"mode": "crashes"})))
    daemon.wait_for_status(lambda status: status["saved"], "the scene to be saved")
    daemon.run("midi", "90", "45", "7F")
    assert daemon.stop(0) == -signal.SIGSEGV
    daemon.start()
    assert problems(daemon).keys() == {"main"}
