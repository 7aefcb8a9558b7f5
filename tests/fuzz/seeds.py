"""Writes what a fuzzer starts from: its seeds, and a dictionary of the words that its parser knows.

usage: seeds.py TARGET FOLDER
"""

import re
import struct
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def files(*patterns):
    return [file.read_bytes() for pattern in patterns for file in sorted(ROOT.glob(pattern))]


def words_in(*patterns):
    """The short string literals of those sources."""
    return {word for text in files(*patterns) for word in re.findall(rb'"([ -!#-\[\]-~]{2,24})"', text)}


def in_every_encoding(text):
    return [text.encode(), *(text.replace("\n", "\r\n").encode(encoding)
                             for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"))]


def config():
    shipped = (ROOT / "config/carillon.toml").read_text()
    settings = "".join(re.findall(r"^(?:# ?)?(\[\w+\]\n|\w+ = .*\n)", shipped, re.M))
    other = "jack = {name = 'Flügel', connect_to = ['a:1', \"b:\\u0032\"]}\nfolders.state = '''~/é'''\n"
    seeds = [shipped.encode(), settings.encode(), *in_every_encoding(other), "# 钢琴\na = '琴'".encode("gbk")]
    return seeds, words_in("server/formats/config.cpp")


def midi_bytes():
    name = "20 " * 16
    return [bytes.fromhex(text) for text in (
        "90 3C 64 3E 64 F8 40 FE 64 B0 40 7F 80 3C 00 A0 3E 10 C0 05 D0 20 E0 00 60 B0 7B 00 F2 01 02 FF",
        "B0 65 00 64 06 06 07 BF 65 00 64 06 06 09 91 30 64 9E 40 64",
        "B1 65 00 64 00 06 18 26 05 B0 63 01 62 02 06 03",
        "F8 80 10 10 " * 30,
        "F0 7F 7F 08 02 00 01 3C 3D 40 00 F7 90 3C 64 F0 7F 7F 08 07 00 00 01 3C 7F 7F 7F F7",
        f"F0 7E 00 08 01 00 {name} {'45 10 00 ' * 128} 00 F7 90 3C 64",
        f"F0 7E 00 08 06 00 00 {name} {'40 01 ' * 12} 00 F7 F0 7F 7F 08 08 03 7F 7F {'50 ' * 12} F7 90 3C 64",
        "F0 7F 7F 04 03 00 50 F7 F0 7F 7F 04 04 00 45 F7 90 3C 64 F0 7E 7F 09 01 F7",
    )], set()


def chunk(name, content, order="<"):
    return name + struct.pack(order + "I", len(content)) + content + bytes(len(content) % 2)


def midi_file():
    events = bytes.fromhex("00 FF 51 03 07 A1 20 00 90 3C 64 60 3C 00 00 F0 03 7E 7F 09 10 F7 02 01 F7 "
                           "81 00 C0 05 00 FF 01 01 41 00 FF 2F 00")
    track = b"MTrk" + struct.pack(">I", len(events)) + events
    songs = [chunk(b"MThd", struct.pack(">3H", kind, 2, division), ">") + 2 * track
             for kind, division in ((1, 96), (2, 480), (0, 0xE328))]
    wrapped = chunk(b"RIFF", b"RMID" + chunk(b"data", songs[0]) + chunk(b"DISP", b"x"))
    return [*files("tests/bench/*.mid"), *songs, wrapped], {b"MThd", b"MTrk", b"\xFF\x2F\0", b"\xFF\x51\3"}


def padded(text):
    return text.encode() + bytes(4 - len(text.encode()) % 4)


def behind_length(content):
    return struct.pack(">I", len(content)) + content


def osc_message(address, *arguments):
    tags = "".join({int: "i", float: "f", str: "s", bytes: "b"}[type(argument)] for argument in arguments)
    packers = {"i": struct.Struct(">i").pack, "f": struct.Struct(">f").pack, "s": padded,
               "b": lambda blob: behind_length(blob) + bytes(-len(blob) % 4)}
    packed = (packers[tag](argument) for tag, argument in zip(tags, arguments))
    return padded(address) + padded("," + tags) + b"".join(packed)


def osc_bundle(time, *elements):
    return b"#bundle\0" + struct.pack(">Q", time) + b"".join(map(behind_length, elements))


def osc_wire():
    note = osc_message("/note_on", 60, 0.5, "Flügel", b"\x90\xC0\xDB")
    rare = padded("/a") + padded(",hdcmTFNIS") + bytes(range(1, 25)) + padded("symbol")
    bundle = osc_bundle(1, note, osc_bundle(1 << 63, note, osc_bundle(0)), padded("/panic"))
    patterns = (b"/part/m*/?evel\n/part/main/level", b"//{cutoff,gain}\n/fx/a/gain", b"/[!a-c]/[0-9-]\n/d/4")
    streams = (behind_length(note) + behind_length(bundle), b"\xC0/a\xDB\xDC\xDB\xDD\xC0\xC0/b\xC0")
    return [note, rare, bundle, *streams, *patterns], {b"#bundle\0", b",bb\0", b"//"}


def osc_commands():
    def message(line):
        address, *words = line.split()
        return osc_message(address, *(float(word) if re.fullmatch(r"-?\d+\.\d+", word)
                                      else int(word) if word.isdigit() else word for word in words))

    scripts = [[message(line) for line in script.split(";")] for script in (
        "/note_on 60 100 1; /note_off 60; /key/61 1.0; /midi 176 64 127; /panic",
        "/begin; /tempo 90.0; /part/main/voice/oscillator1/waveform square; /commit; /undo; /redo",
        "/begin; /part/main/pan 0.5; /abort; /status; /ping; /1/fader1/z 1",
        "/route/add * main 1 0 127 12; /route/add_output osc jack; /route/remove 1; /route/clear",
        "/subscribe /fx 9000; /norm/macro/TONE 0.5; /label/fx/filter/cutoff; /unsubscribe /fx",
        "/part/*/voice/oscillator[12]/level 0.5; //cutoff 900; /fx/filter/{cutoff,resonance}",
        "/part/main/voice/mseg1/points 0,1; /part/main/voice/matrix/1/target voice/filter/cutoff",
        "/part/main/voice/oscillator1/table basic; /part/main/tuning/scale a.scl",
    )] + [[osc_message("/midi", b"\x90\x3C\x64\xF0\x7E\x7F\x09\x01\xF7")]]
    seeds = [seed for script in scripts for seed in (b"\f\f\f\f".join(script), osc_bundle(1, *script))]
    return seeds, words_in("server/net/osc/command.cpp", "server/model/*_rows.h") | {b"\f\f\f\f"}


def rpc():
    def request(text):
        protoc = ["protoc", "--encode=carillon.v1.Request", "carillon/v1/carillon.proto"]
        return behind_length(subprocess.check_output(protoc, input=text.encode(), cwd=ROOT / "proto"))

    text = (ROOT / "tests/fuzz/requests.txt").read_text()
    for name, content in (("$song", midi_file()[0][-1]), ("$table", table_file()[0][0])):
        text = text.replace(name, "".join(f"\\{byte:03o}" for byte in content))
    streams = [b"".join(map(request, re.split(r"\n(?! )", script.strip()))) for script in text.split("\n\n")]
    streams += [b"\x7F\0\0\0", b"\0\0\0\x09\x08"]
    return streams, words_in("server/model/*") | {b"../", b"/part/main"}


def scene():
    documents = files("config/*/*.json", "tests/bench/*.json", "tests/formats/**/*.json")
    documents += re.findall(rb"```json\n(.*?)```", b"".join(files("docs/*.md")), re.S)
    documents.append(b'''{"blocks": [], "routes": [{"output": "jack", "output_channel": 2}],
        "cc_maps": [{"cc": 1, "path": "/tempo", "echo_to": "jack", "mode": "nrpn"}]}''')
    small = in_every_encoding('// warm\n{"description": "café", /* loud */\n"level": -3}\n')
    words = words_in("server/formats/s*_*.*", "server/formats/*_json.cpp", "server/model/*")
    edges = {b"1e38", b"-0.0", b"4294967296", b"\\u0000"}
    return documents + small, words | edges


def scala():
    scale = "! just.scl\nJüst\n 4\n!\n 9/8\n 386.3137 a third\n 3 / 2\n 2\n"
    keys = "! white.kbm\n5\n0\n127\n60\n62\n440.0\n4\n0\nx\n1\n2\n3\n"
    pairs = [text + b"\f" + keys.encode() for text in in_every_encoding(scale)]
    return [*pairs, b"\n0\n\f0\n10\n90\n60\n69\n432\n0\n"], {b"1000000", b"-1000000", b"9" * 40}


def table_file():
    def ramp(length):
        return struct.pack(f"<{length}h", *(at % 128 * 400 - 25000 for at in range(length)))

    def wav(data, *chunks, tag=1, bits=16):
        form = struct.pack("<HHIIHH", tag, 1, 44100, 44100 * bits // 8, bits // 8, bits)
        return chunk(b"RIFF", b"WAVE" + chunk(b"fmt ", form) + b"".join(chunks) + chunk(b"data", data))

    cues = b"".join(struct.pack("<II4sIII", n, 0, b"data", 0, 0, 16 * n) for n in (1, 2))
    markers = [chunk(b"clm ", b"<!>0016 1"), chunk(b"uhWT", struct.pack("<3I", 0, 3, 16)),
               chunk(b"cue ", struct.pack("<I", 2) + cues), chunk(b"srge", struct.pack("<2I", 1, 16)),
               chunk(b"smpl", struct.pack("<15I", *[0] * 7, 1, 0, 0, 0, 5, 20, 0, 0))]
    common = struct.pack(">HIH", 1, 48, 16) + bytes.fromhex("400EAC44000000000000")
    return [
        *(wav(ramp(48), marker) for marker in markers),
        *(wav(ramp(length)) for length in (256, 600, 2048)),
        wav(ramp(8192), bits=8),
        wav(struct.pack("<4f", 0, 9, -1, 0.5), tag=3, bits=32),
        chunk(b"FORM", b"AIFF" + chunk(b"COMM", common, ">") + chunk(b"SSND", bytes(8) + ramp(48), ">"), ">"),
        b"vawt" + struct.pack("<IHH", 16, 3, 4) + ramp(48),
        b"vawt" + struct.pack("<IHH4f", 2, 2, 0, 0, 1, 0, -1),
    ], words_in("server/formats/table_file.cpp", "server/formats/frame_size.cpp")


def main(target, folder):
    seeds, words = globals()[target]()
    Path(folder, "seeds").mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        Path(folder, "seeds", str(number)).write_bytes(seed)
    lines = ("".join(f"\\x{byte:02x}" for byte in word) for word in sorted(words | {b"\xEF\xBB\xBF"}))
    Path(folder, "words").write_text("".join(f'"{line}"\n' for line in lines))


if __name__ == "__main__":
    main(*sys.argv[1:])
