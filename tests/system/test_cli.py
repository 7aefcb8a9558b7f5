"""The command-line client, as a musician and a script use it."""

import json
import os
import pty
import re
import subprocess

import pytest

from harness.process import DEADLINE_SECONDS, ROOT, Process, free_port, program, wait_for
from harness.song import one_note_song
from harness.sound import is_steady_sine, peak_db

CUTOFF = "/part/main/voice/filter/cutoff"
LEVEL = "/part/main/level"
WAVEFORM = "/part/main/voice/oscillator1/waveform"


def rows(table):
    return [line.split() for line in table.splitlines()]


def test_status_tells_people_and_scripts_the_same(daemon):
    daemon.cli("midi", "90", "3C", "64")
    status = daemon.wait_for_voices(1)
    assert (status["audio"], status["sample_rate"], status["xruns"] >= 0) == ("running", 48000, True)
    assert 0 <= status["load"] and status["generation"] >= 0
    assert {each["name"]: (each["fill"], each["dropped"]) for each in status["devices"]} == {
        "jack": (0, 0), "osc": (0, 0), "rpc": (0, 0)}
    text = daemon.cli("status")
    assert f"running, 48000 Hz, {status['period']} frames" in text
    assert ["voices", "1,"] in [row[:2] for row in rows(text)]


def test_get_prints_a_bare_value_or_a_branch_and_set_is_one_commit(server):
    before = server.status()["generation"]
    assert server.cli("set", CUTOFF, "440.5", LEVEL, "-6", WAVEFORM, "Square", "/part/main/pan", "-.5") == ""
    assert server.status()["generation"] == before + 1
    assert [server.cli("get", path) for path in (CUTOFF, LEVEL, WAVEFORM)] == ["440.5", "-6", "square"]
    assert [server.json("get", path) for path in ("/part/main/pan", WAVEFORM)] == [-0.5, "square"]
    assert [CUTOFF, "440.5"] in rows(server.cli("get", "/part/main/voice/filter"))
    assert server.json("get", "/part/main/")[CUTOFF] == 440.5
    server.cli("set", "/norm" + CUTOFF, 1, LEVEL, 1000)
    assert (server.json("get", CUTOFF), server.json("get", LEVEL)) == (20000, 24)


def test_a_number_may_carry_its_unit(server):
    release = "/part/main/voice/amp_env/release"
    for path, typed, kept in [(CUTOFF, "1.2kHz", 1200), (CUTOFF, "440 hz", 440), (LEVEL, "-6dB", -6),
                              (release, "250ms", 0.25), (release, "2s", 2)]:
        server.cli("set", path, typed)
        assert server.json("get", path) == kept


def test_list_describes_parameters(server):
    [cutoff] = server.json("list", CUTOFF)
    assert [cutoff[key] for key in ("path", "kind", "unit", "min", "max", "curve")] == [
        CUTOFF, "number", "Hz", 20, 20000, "exponential"]
    assert "20 to 20000 Hz" in server.cli("list", CUTOFF)
    assert "sine, sawtooth" in server.cli("list", WAVEFORM)
    assert len(server.json("list")) == len(server.json("get", "/"))


def test_watch_streams_changes_under_its_path(server, osc, tmp_path):
    plain = Process(server.cli_command("watch", CUTOFF, "--current"), tmp_path / "plain")
    as_json = Process(server.cli_command("watch", "--current", "--json", CUTOFF), tmp_path / "json")
    wait_for(lambda: plain.log() and as_json.log(), "the present value")
    osc.send(LEVEL, -1)
    osc.send(CUTOFF, 500)
    wait_for(lambda: "500" in plain.log() and "500" in as_json.log(), "the change")
    assert rows(plain.log()) == [[CUTOFF, "8000"], [CUTOFF, "500"]]
    assert json.loads(as_json.log().splitlines()[1])["label"] == "500 Hz"
    as_json.stop()
    assert server.stop() == 0
    assert plain.wait(DEADLINE_SECONDS) == 1 and "closed the connection" in plain.log()


def test_note_ends_its_keys_and_midi_leaves_them_until_panic(daemon, jack):
    daemon.cli("note", "C4", "f#4", "Bb4", "--seconds", 0.05)
    assert daemon.wait_for_status(lambda status: status["notes"] == 3 and not status["voices"], "a chord")
    with jack.record() as recording:
        daemon.cli("midi", "90", "45", "7F")
        loud = peak_db(recording.until_key(69))
        daemon.cli("panic")
        recording.until_silent()
        command = daemon.cli_command("note", "A4", "--velocity", 40, "--seconds", 600)
        soft = Process(command, jack.folder / "note.log")
        assert peak_db(recording.until_key(69)) < loud - 6
        soft.kill()
        recording.until_silent()


def test_play_sounds_a_file_and_shows_progress_on_a_terminal_only(daemon, jack, tmp_path):
    song = tmp_path / "song.mid"
    song.write_bytes(one_note_song(69, beats=2))
    with jack.record() as recording:
        result = daemon.run("--json", "play", song)
        assert (json.loads(result.stdout)["notes"], result.stderr) == (1, "")
        assert peak_db(recording.samples()) > -40
    screen, terminal = pty.openpty()
    subprocess.run(daemon.cli_command("play", song), stderr=terminal, check=True, timeout=DEADLINE_SECONDS)
    shown = os.read(screen, 65536).decode()
    os.close(screen), os.close(terminal)
    assert "\r[" in shown and " / 0:01" in shown and shown.endswith("\r\x1B[K")


def test_a_part_is_added_routed_heard_and_removed(daemon, jack, tmp_path):
    (tmp_path / "sine.json").write_text(daemon.cli("patch", "dump"))
    daemon.cli("route", "clear")
    assert "no route" in daemon.run("note", "C4", "--seconds", 0).stderr
    daemon.cli("part", "add", "low", "--patch", tmp_path / "sine.json")
    route = daemon.cli(*"route add --device rpc --part low --keys C2-B3 --transpose 12".split())
    assert rows(daemon.cli("route", "list"))[1] == [route, "rpc", "low", "all", "C2-B3", "1-127", "12"]
    assert [part["name"] for part in daemon.json("part", "list")] == ["main", "low"]
    with jack.record() as recording:
        daemon.cli("midi", "90 3C 64", "90 39 64")
        recording.until_key(69)
        assert daemon.status()["voices"] == 1
        daemon.cli("route", "remove", route)
        daemon.cli("part", "remove", "low")
        recording.until_silent()
    assert (daemon.json("route", "list"), len(daemon.json("part", "list"))) == ([], 1)


def test_a_controller_is_mapped_learnt_and_unmapped(daemon, osc, tmp_path):
    added = daemon.cli("cc", "add", "--cc", 74, CUTOFF, "--device", "osc", "--min", 200, "--max", 900)
    osc.send("/midi", 0xB0, 74, 127)
    wait_for(lambda: osc.ask(CUTOFF) == 900, "the mapped controller")
    daemon.cli("cc", "remove", added)
    learning = Process(daemon.cli_command("cc", "learn", LEVEL), tmp_path / "learn")
    wait_for(lambda: osc.send("/midi", 0xB2, 21, 5) or learning.poll() is not None, "learning")
    [learnt] = daemon.json("cc", "list")
    assert [learnt[key] for key in ("device", "channel", "cc", "path")] == ["osc", 3, 21, LEVEL]
    assert LEVEL in learning.log() and LEVEL in daemon.cli("cc", "list")
    daemon.cli("cc", "clear")
    assert daemon.json("cc", "list") == []


def test_a_closed_device_is_silent_until_it_is_opened(daemon, osc):
    osc.send("/note_on", 60, 100)
    daemon.wait_for_voices(1)
    daemon.cli("device", "close", "osc")
    daemon.wait_for_voices(0)
    assert ["osc", "closed"] in [row[:2] for row in rows(daemon.cli("device", "list"))]
    daemon.cli("device", "open", "osc")
    daemon.cli("device", "reset")
    osc.send("/note_on", 60, 100)
    daemon.wait_for_voices(1)


def test_blocks_macros_and_programs_are_edited(server):
    server.cli("batch", "-", input="""
        block add echo delay
        block disconnect main out
        block connect main echo
        block connect echo out
        macro set wet /fx/echo/mix
        set /macro/wet 0.75
        program set 3 organ --bank 1
        program follow main --off""")
    assert ["echo", "delay", "/fx/echo", "out"] in rows(server.cli("block", "list"))
    assert server.json("get", "/fx/echo/mix") == 0.75
    assert rows(server.cli("macro", "list"))[1:] == [["wet", "/fx/echo/mix"]]
    assert rows(server.cli("program", "list"))[1:] == [["1", "3", "organ"]]
    assert not server.json("part", "list")[0]["follows_programs"]
    server.cli("batch", "-", input="macro remove wet\nprogram remove 3 --bank 1\nblock remove echo")
    assert [len(server.json(group, "list")) for group in ("macro", "program", "block")] == [0, 0, 2]


BATCH = f"""# A split.
carillon part add "Fräulein B" --patch bass_sub
route add --part 'Fräulein B' --keys 0-47

set {CUTOFF} 300 {LEVEL} -3  # darker
"""


@pytest.mark.parametrize("encoding, newline", [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"),
                                               ("latin-1", "\n")])
def test_a_batch_is_one_commit_and_one_step_to_undo(server, tmp_path, encoding, newline):
    file = tmp_path / "split.txt"
    file.write_text(BATCH, encoding, newline=newline)
    before, scene = server.status()["generation"], server.cli("scene", "dump")
    assert "4 changes would be accepted" in server.cli("batch", file, "--dry-run")
    server.cli("batch", file)
    assert server.status()["generation"] == before + 1
    assert server.json("route", "list")[-1]["part"] == "Fräulein B"
    server.cli("undo")
    assert server.cli("scene", "dump") == scene
    server.cli("redo")
    assert server.json("get", CUTOFF) == 300


def test_a_batch_in_another_code_page_is_refused_unless_that_is_only_in_comments(server, tmp_path):
    file = tmp_path / "batch.txt"
    file.write_text("set /tempo 90  # 速度很慢\n", "gbk")
    server.cli("batch", file)
    assert server.json("get", "/tempo") == 90
    file.write_text("set /tempo 80\npart add 钢琴\n", "gbk")
    assert "batch.txt, line 2: the text is in neither Unicode nor" in server.run("batch", file).stderr
    assert server.json("get", "/tempo") == 90


def test_a_batch_whose_last_line_is_wrong_changes_nothing_and_names_the_line(server):
    before = server.status()["generation"], server.cli("scene", "dump")
    for last in ("set /part/main/levle 0", "route add --part nobody", "patch load nothing", "sett", "status",
                 "route add --part main --channel 17", 'set "/tempo 90'):
        result = server.run("batch", "-", input=BATCH + last)
        assert (result.returncode, result.stderr.count("\n")) == (1, 1)
        assert result.stderr.startswith("carillon: standard input, line 6: "), last
    assert (server.status()["generation"], server.cli("scene", "dump")) == before


def test_a_commit_can_require_a_generation(server):
    seen = server.json("set", LEVEL, -1)["generation"]
    server.cli("set", LEVEL, -2, "--if-generation", seen)
    assert server.run("set", LEVEL, -3, "--if-generation", seen).returncode == 1
    assert server.json("get", LEVEL) == -2


def test_a_commit_can_wait_for_a_frame(daemon):
    due = daemon.status()["frame"] + 48000
    daemon.cli("set", LEVEL, -1, "--at-frame", due)
    wait_for(lambda: daemon.json("get", LEVEL) == -1, "the commit")
    # It is handed to the audio thread some 50 ms early.
    assert daemon.status()["frame"] > due - 4800


MISTAKES = [
    (1, f"set {CUTOFF}f 100", f'did you mean "{CUTOFF}"'),
    (1, "get /part/mian/level", f'did you mean "{LEVEL}"'),
    (1, "set cutoff 100", f'did you mean "{CUTOFF}"'),
    (1, "list /fx/nothing", "/fx/nothing"),
    (1, "watch /nothing", "/nothing"),
    (1, f"set {LEVEL} -20 {CUTOFF} bright", "not a number"),
    (1, f"set {LEVEL} 3kHz", "not a number of dB"),
    (1, "patch load pad", 'did you mean "pad_'),
    (1, "touchosc -o missing/layout.tosc", "No such file"),
    (1, f"set {LEVEL} nan", "number"),
    (1, f"set {WAVEFORM} sqare", 'did you mean "square"'),
    (1, "route add --part mian", 'did you mean "main"'),
    (1, "route add --part main --keys 70-60", "above the highest"),
    (1, "route remove 99", "no route 99"),
    (1, "cc remove 99", "no CC map 99"),
    (1, f"cc add --cc 200 {LEVEL}", "200"),
    (1, "part add main", "main"),
    (1, "part remove nobody", "nobody"),
    (1, "device close oscc", 'did you mean "osc"'),
    (1, "patch load orgn", 'did you mean "organ"'),
    (1, "patch load ./missing.json", "No such file"),
    (1, "patch load broken.json", "broken.json"),
    (1, "scene load broken.json", "broken.json"),
    (1, "play broken.json", "broken.json"),
    (1, "play .", "directory"),
    (1, "table import broken.json", "broken"),
    (1, "tuning import broken.json", "broken"),
    (1, "batch missing.txt", "missing.txt"),
    (1, "midi 90 3C", "MIDI"),
    (1, "redo", "nothing"),
    (2, "", "a command is needed"),
    (2, "stauts", 'did you mean "status"'),
    (2, "route", "add, list, remove, clear"),
    (2, "route ad", 'did you mean "add"'),
    (2, "route add", "--part"),
    (2, "route remove first", "ID"),
    (2, f"set {LEVEL}", "pairs"),
    (2, "get", "PATH"),
    (2, "panic now", "too many"),
    (2, "note H4", "not a key"),
    (2, "note C4 --velocity 128", "1 to 127"),
    (2, "note C4 --velocty 1", 'did you mean "--velocity"'),
    (2, "note C4 --seconds", "--seconds"),
    (2, "midi 9G", "hexadecimal"),
    (2, "--host localhost status", "not both"),
]


def test_each_mistake_gets_one_clear_line_and_the_sound_goes_on_unchanged(daemon, jack, tmp_path):
    (tmp_path / "broken.json").write_text('{"voice": {"filter": ')
    daemon.cli("midi", "90 45 64")
    with jack.record() as recording:
        recording.until_key(69)
        before, first = daemon.status()["generation"], recording.frames()
        for status, line, cause in MISTAKES:
            result = daemon.run(*line.split(), cwd=tmp_path)
            assert (result.returncode, result.stdout, result.stderr.count("\n")) == (status, "", 1), line
            assert result.stderr.startswith("carillon: ") and cause in result.stderr, line
        assert daemon.status()["generation"] == before
        recording.next(0.2)
        assert is_steady_sine(recording.between(first, recording.frames()), 440)


def carillon(*words, **options):
    return subprocess.run([program("carillon"), *map(str, words)], capture_output=True, text=True, **options)


def test_the_server_is_found_by_its_usual_socket_or_by_host(stopped_daemon):
    usual = stopped_daemon.folder / "carillon" / "carillon.sock"
    stopped_daemon.socket = usual
    daemon = stopped_daemon.start(audio="waiting")
    assert carillon("get", "/tempo", env=daemon.env).stdout == "120\n"
    assert carillon("--host", f"127.0.0.1:{daemon.rpc_port}", "get", "/tempo").stdout == "120\n"
    for flag, place in [("--socket", daemon.folder / "none"), ("--host", f"127.0.0.1:{free_port()}")]:
        result = carillon(flag, place, "status")
        assert (result.returncode, result.stderr.count("\n")) == (1, 1) and "carillond" in result.stderr


def test_the_qr_code_of_pair_holds_the_address_with_the_token(server, tmp_path):
    printed = server.run("pair", "--name", "tablet").stdout.splitlines()
    code = [line for line in printed if line.startswith("█")]
    dark = [["1" if cell in unlit else "0" for cell in line] for line in code for unlit in ("▄ ", "▀ ")]
    pixels = [" ".join(cell for cell in row for _ in range(4)) for row in dark for _ in range(4)]
    (tmp_path / "code.pbm").write_text(f"P1 {4 * len(code[0])} {len(pixels)}\n" + "\n".join(pixels))
    scanned = subprocess.run(["zbarimg", "--nodbus", "-q", "--raw", "code.pbm"], cwd=tmp_path,
                             capture_output=True)
    told = dict(line.split()[:2] for line in printed if line.startswith(("browser", "token")))
    assert scanned.stdout.decode().strip() == told["browser"] and told["token"] in told["browser"]

    [pairing] = server.json("pair", "list")
    assert pairing["name"] == "tablet" and "tablet" in server.cli("pair", "list")
    assert server.json("pair", "revoke", pairing["id"]) == []


def test_every_command_has_help_and_is_in_the_manual():
    manual = (ROOT / "docs" / "cli.md").read_text()
    commands = re.findall(r"^  ([a-z]+(?: [a-z]+)?) ", carillon("--help").stdout, re.MULTILINE)
    assert {command.split()[0] for command in commands} == set(carillon("--complete", "").stdout.split())
    for command in commands:
        assert f"`{command}" in manual
        assert carillon(*command.split(), "--help").stdout.startswith(f"Usage: carillon {command}")
    assert carillon("--version").stdout.startswith("carillon 0.")
