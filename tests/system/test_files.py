"""Files as people really save them, and files just past each limit, given to the renderer."""

import json
import re
import resource
import struct
import subprocess

import pytest

from harness import sound
from harness.process import ROOT
from harness.render import RATE, Renderer, chunk, midi_file, pcm_wav
from harness.scenes import dry_scene, plain_patch

SONG = midi_file([(0, "90 3E 7F")], RATE // 20)

PATCH = """{
  "description": "Doux, très doux",
  "level": -4.5,
  "voice": { "oscillator1": { "waveform": "square" }, "filter": { "cutoff": 880.5 } }
}
"""
SCENE = """{
  "blocks": [
    { "type": "poly_synth", "name": "clé", "patch": { "pan": -0.25 } },
    { "type": "output", "name": "out" }
  ],
  "connections": [{ "from": "clé", "to": "out" }]
}
"""
SCALE = "! just.scl\nGamme naturelle, à peu près\n3\n!\n150.5\n5/4\n2/1\n"
MAP = "! Référence\n2\n0\n127\n60\n60\n256.5\n3\n1\n2\n"
# Flag, extension, text, the sign of a comment.
KINDS = {"patch": ("--patch", "json", PATCH, "//"), "scene": ("--scene", "json", SCENE, "//"),
         "scale": ("--scl", "scl", SCALE, "!"), "map": ("--kbm", "kbm", MAP, "!")}


@pytest.fixture
def renderer(tmp_path):
    return Renderer(tmp_path)


def heard(renderer, *flags):
    result = renderer.render(SONG, "--dry", "--tail", 0, *flags)
    assert result.warnings == []
    return result.file.read_bytes()


def ways_to_save(extension, text, comment):
    """Pairs of a file's name and its bytes."""
    for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "latin-1"):
        yield f"{encoding}.{extension}", text.encode(encoding)
    yield f"crlf.{extension}", text.replace("\n", "\r\n")
    yield f"cr.{extension}", text.replace("\n", "\r")
    yield f"notepad.{extension}", text.replace("\n", "\r\n").encode("utf-16")
    yield f"padded.{extension}", "\t" + text.replace("\n", " \t\n  ") + "\n\n"
    yield f"unended.{extension}", text.rstrip()
    yield f"remarks.{extension}", f"{comment} Début\n" + text.replace("\n", f"\n{comment} 1,5 – ok\n")
    yield f"chinese remarks.{extension}", f"{comment} 舞台音色\n".encode("gbk") + text.encode()
    yield f"Mes sons/Été n° 1.{extension}", text
    yield f"LOUD.{extension.upper()}", text


@pytest.mark.parametrize("kind", KINDS)
def test_however_a_file_is_saved_it_sounds_as_the_clean_one(renderer, kind):
    flag, extension, text, comment = KINDS[kind]
    clean = heard(renderer, flag, renderer.put(f"clean.{extension}", text))
    assert clean != heard(renderer), "the file makes no difference"
    for name, content in ways_to_save(extension, text, comment):
        assert heard(renderer, flag, renderer.put(name, content)) == clean, name


def test_a_locale_with_a_decimal_comma_changes_nothing(renderer):
    flags = ("--patch", renderer.put("p.json", PATCH), "--scl", renderer.put("s.scl", SCALE),
             "--kbm", renderer.put("k.kbm", MAP), "--set", "/part/main/pan=0.5")
    plain = heard(renderer, *flags)
    subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", renderer.folder / "de_DE"], check=True)
    renderer.env |= {"LOCPATH": str(renderer.folder), "LC_ALL": "de_DE"}
    assert subprocess.check_output(["locale", "decimal_point"], env=renderer.env) == b",\n"
    assert heard(renderer, *flags) == plain


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1", "utf-16"])
def test_a_name_with_accents_and_spaces_finds_its_file_from_any_encoding(renderer, encoding):
    renderer.put("state/carillon/tunings/Tempéré à 24.SCL", "\n1\n50.0\n")
    patch = json.dumps(plain_patch() | {"tuning": {"scale": "Tempéré à 24"}}, ensure_ascii=False)
    renderer.put("state/carillon/patches/Mes sons/Flûte.JSON", patch.encode(encoding))
    result = renderer.render(midi_file([(0, "90 3E 7F")], RATE // 2), "--dry", "--patch", "Flûte")
    assert sound.sounds(result.between(0.1, 0.5), 61)


def test_sox_reads_the_wav_files_that_we_write_with_no_warning(renderer, server):
    sox = ["sox", "-r", "44100", "-n", "-b", "16", renderer.folder / "saw.wav", "synth", "4096s", "saw", "43"]
    subprocess.run(sox, check=True)
    server.cli("table", "import", renderer.folder / "saw.wav")
    table, = server.folder.rglob("tables/saw.wav")
    for file, frames in (table, 4096), (renderer.render(SONG, "--dry", "--tail", 0).file, RATE // 20):
        result = subprocess.run(["soxi", "-s", file], capture_output=True, text=True)
        assert (result.stdout, result.stderr) == (f"{frames}\n", "")


def test_a_quoted_number_is_read_as_that_number(renderer):
    quoted = renderer.put("quoted.json", PATCH.replace("-4.5", '"-4.5"'))
    assert heard(renderer, "--patch", quoted) == heard(renderer, "--patch", renderer.put("p.json", PATCH))


@pytest.mark.parametrize("kind, right, wrong, words", [
    ("patch", "-4.5", "-4,5", ":3: this is not valid JSON: a decimal comma"),
    ("patch", "-4.5", '"-4,5"', ':3: level: "-4,5" is not a number'),
    ("patch", "880.5", '"1 880"', ":4: voice/filter/cutoff: "),
    ("patch", "-4.5", '-4.5, "level": 0', ':3: the key "level" is there twice'),
    ("patch", '"level"', "“level”", ":3: this is not valid JSON"),
    ("patch", '"level"', '"Level"', ':3: unknown key "Level"; did you mean "level"?'),
    ("scene", '"name": "out"', '"name": "out", "id": "1"', ":4: blocks/2/id: expected a number"),
    ("scale", "150.5", "150,5", ":5: note 1 of 3"),
    ("scale", "150.5", "1.505e2", ":5: note 1 of 3"),
    ("scale", "150.5", "1 150.5", ":5: note 1 of 3"),
    ("scale", "5/4", "5:4", ":6: note 2 of 3"),
    ("scale", "5/4", "4\\12", ":6: note 2 of 3"),
    ("map", "256.5", "256,5", ":7: the reference frequency"),
    ("map", "256.5", "2.565e2", ":7: the reference frequency"),
])
def test_what_could_be_misread_is_refused_with_its_file_line_and_cause(renderer, kind, right, wrong, words):
    flag, extension, text, _ = KINDS[kind]
    file = renderer.put(f"mine.{extension}", text.replace(right, wrong))
    assert file.name + words in renderer.refusal(1, renderer.put("song.mid", SONG), "-o", "o.wav", flag, file)


def test_a_keyboard_map_is_not_taken_for_a_scale(renderer):
    flags = ("-o", "o.wav", "--scl", renderer.put("white.KBM", MAP))
    assert "a keyboard map, not a scale" in renderer.refusal(1, renderer.put("song.mid", SONG), *flags)


@pytest.mark.parametrize("page", ["files.md", "sound-design.md"])
def test_the_examples_of_the_manual_play(renderer, page):
    examples = re.findall(r"```json\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)
    assert examples
    for text in examples:
        flag = "--scene" if '"blocks"' in text else "--patch"
        result = renderer.render(SONG, flag, renderer.put("example.json", text), "--tail", 0)
        assert sound.peak_db(result.samples) > -40, text


# Limits.

def cap_memory_and_time():
    resource.setrlimit(resource.RLIMIT_DATA, (512 << 20, 512 << 20))
    resource.setrlimit(resource.RLIMIT_CPU, (10, 10))


@pytest.fixture
def capped(renderer):
    """A renderer that is killed if it takes much memory or processor time."""
    renderer.before_exec = cap_memory_and_time
    renderer.put("song.mid", SONG)
    return renderer


def blocks(kind, count):
    return [{"type": kind, "name": f"{kind}{number}"} for number in range(count)]


def with_connections(count):
    pairs = [(f"gain{low}", f"gain{high}") for high in range(40) for low in range(high)][:count]
    return {"blocks": blocks("gain", 40), "connections": [{"from": [a, 0], "to": [b, 0]} for a, b in pairs]}


def with_voice(**voice):
    return dry_scene({"voice": voice})


SCENE_LIMITS = {
    "parts": (32, lambda n: {"blocks": blocks("poly_synth", n)}),
    "outputs": (16, lambda n: {"blocks": blocks("output", n)}),
    "blocks": (128, lambda n: {"blocks": blocks("gain", n)}),
    "connections": (512, with_connections),
    "routes": (256, lambda n: dry_scene(routes=[{"part": "main"}] * n)),
    "CC maps": (256, lambda n: dry_scene(cc_maps=[{"cc": 20, "path": "/tempo"}] * n)),
    "programs": (1024, lambda n: dry_scene(programs=[
        {"bank": bank, "program": 0, "patch": "default"} for bank in range(n)])),
    "macros": (128, lambda n: dry_scene(parameter_bindings={
        f"m{number}": {"block": "main", "param": "pan"} for number in range(n)})),
    "name": (64, lambda n: {"blocks": [{"type": "output", "name": "x" * n}]}),
    "text": (1024, lambda n: dry_scene({"description": "x" * n})),
    "voices": (512, lambda n: dry_scene({"polyphony": {"max_voices": n}})),
    "matrix": (64, lambda n: with_voice(matrix=[{"source": "key", "target": "pan"}] * n)),
    "controllers": (16, lambda n: with_voice(matrix=[
        {"source": "cc", "cc": cc, "target": "pan"} for cc in range(n)])),
    "points": (128, lambda n: with_voice(mseg1={"points": [[time, 0] for time in range(n)]})),
}


@pytest.mark.parametrize("what", SCENE_LIMITS)
def test_a_scene_at_a_limit_plays_and_one_past_it_is_refused_by_the_limit(capped, what):
    limit, scene = SCENE_LIMITS[what]
    capped.render(SONG, "--scene", capped.put("at.json", scene(limit)), "--tail", 0)
    line = capped.refusal(1, "song.mid", "-o", "o.wav", "--scene", capped.put("past.json", scene(limit + 1)))
    assert re.search(rf"past\.json:1: .*\b{limit}\b", line)


@pytest.mark.parametrize("text, words", [
    ("[" * 33 + "]" * 33, "at most 32 deep"),
    ("[" * 10_000_000, "at most 32 deep"),
    ("[" + "0," * 999_999 + "0]", "at most 1000000 values"),
    (" " * (32 << 20) + "{}", "larger than 32 MiB"),
], ids=["deep", "very deep", "many values", "large"])
def test_json_past_a_limit_is_refused_by_the_limit(capped, text, words):
    assert words in capped.refusal(1, "song.mid", "-o", "o.wav", "--patch", capped.put("p.json", text))


def test_a_file_with_no_end_is_refused(capped):
    assert "larger than 32 MiB" in capped.refusal(1, "/dev/zero", "-o", "o.wav")


@pytest.mark.parametrize("seconds", [24 * 3600 + 1, 5 * 365 * 24 * 3600], ids=["a day", "years"])
def test_a_song_longer_than_a_day_is_refused_before_anything_is_written(capped, seconds):
    ticks = seconds * 1500  # At 16 s to the beat.
    rests = [(tick, "FF 01 00") for tick in range(0, ticks, 0xFFFFFFF)]
    song = capped.put("long.mid", midi_file([(0, "FF 51 03 F4 24 00"), *rests], ticks))
    assert "more than 24 hours" in capped.refusal(1, song, "-o", "o.flac")
    assert not (capped.folder / "o.flac").exists()


@pytest.mark.parametrize("at, lie", [(4, b"\0\0\0\xFF"), (10, b"\xFF\xFF"), (18, b"\xFF\xFF\xFF\xFF")],
                         ids=["header length", "track count", "track length"])
def test_a_song_whose_length_field_lies_still_plays(capped, at, lie):
    assert capped.dry(SONG[:at] + lie + SONG[at + len(lie):]).stats["notes"] == 1


def table_patch(renderer, content):
    oscillator = {"waveform": "wavetable", "table": renderer.put("table.wav", content).name}
    return renderer.put("patch.json", plain_patch(oscillator1=oscillator))


def test_a_table_whose_length_fields_lie_plays_what_is_there(capped):
    wav = pcm_wav([0.5] * 1024 + [-0.5] * 1024)
    honest = heard(capped, "--patch", table_patch(capped, wav))
    huge = b"\xFF\xFF\xFF\xFF"
    wt_header = struct.pack("<4sIHH", b"vawt", 2048, 0xFFFF, 12)
    for header in (wav[:4] + huge + wav[8:40] + huge, wt_header):
        assert heard(capped, "--patch", table_patch(capped, header + wav[44:])) == honest


@pytest.mark.parametrize("content, words", [
    (pcm_wav([0.5] * 256 * 513, chunks=chunk(b"clm ", b"<!>0256")), "at most 512 frames, not 513"),
    (struct.pack("<4sIHH", b"vawt", 16385, 1, 4) + bytes(2 * 16385), "2 to 16384 samples"),
    (struct.pack("<4sIHH", b"vawt", 0xFFFFFFFF, 0xFFFF, 4) + bytes(64), "2 to 16384 samples"),
], ids=["frames", "frame size", "lying header"])
def test_a_table_past_a_limit_is_refused_by_the_limit(capped, content, words):
    assert words in capped.refusal(1, "song.mid", "-o", "o.wav", "--patch", table_patch(capped, content))


@pytest.mark.parametrize("count, words", [(1_000_000, "ends before note 2"), (1_000_001, "0 to 1000000")])
def test_a_scale_whose_count_lies_is_refused(capped, count, words):
    scale = capped.put("s.scl", f"\n{count}\n2/1\n")
    assert words in capped.refusal(1, "song.mid", "-o", "o.wav", "--scl", scale)


def test_a_library_name_cannot_climb_out_of_its_shelf(capped):
    capped.put("state/carillon/patches/mine.json", {})
    capped.put("state/carillon/x.json", {})
    scene = capped.put("scene.json", dry_scene("../x"))
    assert 'no patch "../x"' in capped.refusal(1, "song.mid", "-o", "o.wav", "--scene", scene)
