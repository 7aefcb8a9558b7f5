"""OSC as control surfaces and scripts speak it: values, commands, transactions, refusals and transports."""

import math
import random
import socket
import struct
import subprocess
import time

import pytest
from pytest import approx

from harness.osc import OscClient, TcpOscClient, bundle, message
from harness.process import Process, free_port, wait_for
from harness.sound import is_steady_sine

LEVEL = "/part/main/level"
PAN = "/part/main/pan"
CUTOFF = "/part/main/voice/filter/cutoff"
UNISON = "/part/main/voice/oscillator1/unison/voices"
WAVEFORM = "/part/main/voice/oscillator1/waveform"


def generation(osc):
    osc.send("/status")
    return osc.receive("/status")[7]


def test_any_numeric_or_boolean_type_serves_for_any_other(server, osc):
    for path, sent, kept in [
            (UNISON, 3.0, 3), (UNISON, 4.9999, 5), (UNISON, 2.4, 2), (LEVEL, 1, 1), (LEVEL, "-6", -6),
            ("/part/main/voice/filter/enabled", True, 1), ("/part/main/voice/filter/enabled", False, 0),
            (WAVEFORM, "SQUARE", "square"), (WAVEFORM, 3, "triangle"), (WAVEFORM, 1.0, "sawtooth"),
            (CUTOFF, 1e9, 20000), (CUTOFF, -5, 20)]:
        osc.send(path, sent)
        assert osc.ask(path) == kept, (path, sent)


def test_every_parameter_that_is_not_text_is_reached_by_its_address_and_one_float(stopped_daemon):
    daemon = stopped_daemon.start(audio="waiting")
    parameters = [each for each in daemon.json("list") if each["kind"] not in ("text", "points", "target")]
    assert len(parameters) > 500
    with TcpOscClient(daemon.osc_port, "length") as osc:
        for each in parameters:
            for value in (each["min"], each["max"]):
                osc.send(each["path"], float(value))
                expected = each["choices"][int(value)] if each["choices"] else approx(value)
                osc.send(each["path"])
                assert osc.receive() == (each["path"], expected)


def test_norm_follows_the_fader_curve_and_label_gives_the_unit(server, osc):
    osc.send("/norm" + CUTOFF, 0.5)
    assert osc.ask(CUTOFF) == approx(math.sqrt(20 * 20000))
    osc.send(CUTOFF, 2000)
    assert osc.ask("/norm" + CUTOFF) == approx(2 / 3)
    assert osc.ask("/label" + CUTOFF) == "2000 Hz"


def test_a_pattern_sets_and_reads_all_that_it_matches_in_one_commit(server, osc):
    server.cli("batch", "-", input="part add bass\npart add lead")
    before = generation(osc)
    osc.send("/part/*/level", -12)
    osc.send("/norm/part/{bass,lead}/pan", 1.0)
    assert generation(osc) == before + 2
    osc.send("/part/*/{level,pan}")
    assert dict(osc.drain()) == {
        LEVEL: -12, "/part/bass/level": -12, "/part/lead/level": -12,
        PAN: 0, "/part/bass/pan": 1, "/part/lead/pan": 1}

    server.cli("part", "remove", "bass")
    osc.send("/part/*/level")
    assert set(dict(osc.drain())) == {LEVEL, "/part/lead/level"}


def test_asking_for_a_branch_gives_all_under_it(server, osc):
    osc.send("/part/main/voice/filter")
    assert dict(osc.drain()) == server.json("get", "/part/main/voice/filter")


def test_notes_take_floats_buttons_and_raw_midi(daemon, jack, osc):
    with jack.record() as recording:
        for key, press, release in [
                (60, ("/note_on", 60.0, 100.0), ("/note_off", 60.0)),
                (62, ("/note_on", 62, 100, 5), ("/note_off", 62, 5)),
                (64, ("/note_on", 64, 100), ("/note_on", 64, 0)),
                (65, ("/key/65", 0.8), ("/key/65", 0.0)),
                (67, ("/midi", 144.0, 67.0, 100.0), ("/midi", bytes([0x80, 67, 0]))),
                (69, ("/key/69", True), ("/panic", 1.0))]:
            osc.send(*press)
            recording.until_key(key)
            osc.send(*release)
            recording.until_silent()
    assert osc.drain() == []


def test_status_gives_the_audio_and_the_voices(daemon, osc):
    osc.send("/note_on", 60, 100)
    status = daemon.wait_for_voices(1)
    osc.send("/status")
    assert osc.receive()[:5] == ("/status", "running", 48000, status["period"], 1)


def test_routes_are_added_removed_and_cleared(server, osc):
    osc.send("/route/clear", 1.0)
    osc.send("/route/add", "osc", "main", 2, 36, 59.0, -12)
    _, added = osc.receive("/route/added")
    [route] = server.json("route", "list")
    keys = ("id", "device", "part", "channel", "note_low", "note_high", "transpose")
    assert [route[key] for key in keys] == [added, "osc", "main", 2, 36, 59, -12]
    osc.send("/route/remove", float(added))
    assert osc.drain() == []
    assert server.json("route", "list") == []


def test_a_button_fires_once_for_each_press_and_not_on_release(server, osc):
    for press in [(1.0,), (), (1,), (True,)]:
        before, level = generation(osc), osc.ask(LEVEL)
        osc.send("/begin", *press)
        osc.send("/begin", 0.0)
        osc.send(LEVEL, level - 1)
        osc.send(PAN, level / 10)
        for released in ("/commit", "/abort", "/undo", "/route/clear"):
            osc.send(released, 0.0)
        assert (generation(osc), osc.ask(LEVEL)) == (before, level)
        osc.send("/commit", *press)
        osc.send("/commit", 0.0)
        assert (generation(osc), osc.ask(LEVEL)) == (before + 1, level - 1)


def test_undo_takes_back_a_whole_sweep_and_redo_brings_it_again(server, osc):
    osc.send_packet(bundle(message(PAN, 1)))
    for level in range(1, 30):
        osc.send(LEVEL, -level)
    osc.send("/undo", 1.0)
    osc.send("/undo", 0.0)
    assert (osc.ask(LEVEL), osc.ask(PAN)) == (0, 1)
    osc.send("/redo")
    assert osc.ask(LEVEL) == -29


def test_a_refusal_is_one_line_whatever_the_address_holds(server, osc):
    for each in [("/begin",), ("/a\nb", 1), ("/commit",)]:
        osc.send(*each)
    assert osc.drain()[-1][2] == "nothing was changed, because /a?b was refused since /begin"


def test_what_is_staged_belongs_to_its_sender(server, osc):
    osc.send("/begin")
    osc.send(LEVEL, -6)
    with OscClient(server.osc_port) as other:
        other.send(PAN, 1)
        other.send("/commit")
        assert (other.ask(LEVEL), other.ask(PAN)) == (0, 1)
    osc.send("/abort")
    osc.send("/commit")
    assert osc.ask(LEVEL) == 0


@pytest.mark.parametrize("wrong", [("/part/main/levle", 1), (PAN, math.nan), ("/route/add", "osc", "nobody")])
def test_one_bad_change_refuses_its_whole_bundle_or_staging_and_is_named(server, osc, wrong):
    before = generation(osc)
    osc.send_packet(bundle(message(LEVEL, -6), message(*wrong), message(CUTOFF, 100)))
    assert [each[:2] for each in osc.drain()] == [("/error", wrong[0])]
    for each in [("/begin",), (LEVEL, -6), wrong, (CUTOFF, 100), ("/commit",)]:
        osc.send(*each)
    assert osc.drain()[0][:2] == ("/error", wrong[0])
    assert (generation(osc), osc.ask(LEVEL), osc.ask(CUTOFF)) == (before, 0, 8000)

    osc.send_packet(bundle(message(LEVEL, -6), bundle(message(CUTOFF, 100))))
    assert (generation(osc), osc.ask(LEVEL), osc.ask(CUTOFF)) == (before + 1, -6, 100)


def test_a_refused_bundle_still_ends_its_notes(daemon, osc):
    for wrong in (message("/nowhere"), message("/part/main/levle", 1)):
        osc.send("/note_on", 60, 100)
        daemon.wait_for_voices(1)
        osc.send_packet(bundle(message("/note_off", 60), wrong))
        daemon.wait_for_voices(0)


@pytest.mark.parametrize("ending", ["80 3C 00 3E 00", "90 3C 00 90 40 64 90 3E 00", "B0 7B 00"])
def test_a_refused_bundle_ends_its_notes_in_raw_midi_too_and_starts_none(daemon, osc, ending):
    osc.send("/midi", bytes.fromhex("90 3C 64 3E 64"))
    daemon.wait_for_voices(2)
    osc.send_packet(bundle(message("/midi", bytes.fromhex(ending)), message("/nowhere")))
    assert daemon.wait_for_voices(0)["notes"] == 2


def test_a_note_off_is_played_however_many_timed_ones_were_refused_before_it(daemon):
    with TcpOscClient(daemon.osc_port, "length") as osc:
        osc.send("/note_on", 60, 100)
        daemon.wait_for_voices(1)
        for key, seconds in [(61, 500)] * 100 + [(60, 0.5)]:
            osc.send_packet(bundle(message("/note_off", key), message("/nowhere"), at=time.time() + seconds))
        assert len(osc.drain()) == 101
    daemon.wait_for_voices(0)


WRONG_PACKETS = [
    (message("/part/main/voice/filter/cutof", 1.0), f'did you mean "{CUTOFF}"'),
    (message("/note_of", 60), 'did you mean "/note_off"'),
    (message("/part/main", 1.0), "is a branch"),
    (message(LEVEL, math.nan), "NaN"),
    (message(LEVEL, math.inf), "infinity"),
    (message(LEVEL, "loud"), "not a number"),
    (message(LEVEL, 1, 2), "one number"),
    (message(WAVEFORM, "sqare"), 'did you mean "square"'),
    (message("/label" + LEVEL, 1), "only be read"),
    (message("/part/main/voice/oscillator1/table", "missing"), "missing"),
    (message("/note_on", 128, 100), "0 to 127"),
    (message("/note_on", 60, 100, 17), "1 to 16"),
    (message("/note_on"), "key, velocity"),
    (message("/key/200", 1.0), "0 to 127"),
    (message("/midi", 60), "status byte"),
    (message("/midi", b""), "status byte"),
    (message("/midi", 0x90, 60), "MIDI"),
    (message("/route/remove", 99), "no route 99"),
    (message("/subscribe", "/part/nobody"), "nobody"),
    (message("/part/[a/level", 0), "with no ]"),
    (message("/part/x*/level", 0), "matches no parameter"),
    (message("/" + "*a" * 40, 0), "at most 16 wildcards"),
    (message("/" + "a" * 300), "at most 255 bytes"),
    (message(LEVEL, -20.0)[:-4], "do not fit"),
    (message(LEVEL, -20.0)[:-1], "padded"),
    (bundle(message(LEVEL, -20.0))[:-4], "ends inside"),
    (b"hello\n", "not an OSC packet"),
    (b"", "not an OSC packet"),
]


def test_each_wrong_packet_gets_one_clear_line_and_the_sound_goes_on_unchanged(daemon, jack, osc):
    osc.send("/note_on", 69, 100)
    with jack.record() as recording:
        recording.until_key(69)
        before, first = generation(osc), recording.frames()
        for packet, cause in WRONG_PACKETS:
            osc.send_packet(packet)
            [(address, _, reason)] = osc.drain()
            assert address == "/error" and cause in reason and "\n" not in reason, packet
        assert generation(osc) == before
        recording.next(0.2)
        assert is_steady_sine(recording.between(first, recording.frames()), 440)


def test_damaged_packets_neither_stop_the_server_nor_flood_its_log(server, osc):
    dice = random.Random(1)
    whole = bundle(message(LEVEL, -1.0), message("/midi", b"\x90\x3C\0"), bundle(message("/*/*/pan", "0")))
    for _ in range(40):
        for _ in range(25):
            damaged = bytearray(whole[:dice.choice([len(whole), dice.randrange(len(whole))])] or b"/")
            damaged[dice.randrange(len(damaged))] = dice.randrange(256)
            osc.send_packet(damaged)
        osc.drain()
    assert server.status()["refusals"] > 500
    assert 0 < server.log().count("OSC") < 100


def test_a_flood_is_gathered_into_fewer_commits_and_keeps_its_order_and_its_refusals(server, osc):
    sweep = [message(path, count / 4096) for count in range(1, 4097) for path in (LEVEL, PAN)]
    sweep[5000:5000] = [message(PAN), message("/part/main/pam", 0)]
    before = generation(osc)
    with TcpOscClient(server.osc_port, "length") as flooder:
        flooder.socket.sendall(b"".join(map(flooder.framed, sweep)))
        flooder.socket.shutdown(socket.SHUT_WR)
        assert flooder.receive() == (PAN, 2500 / 4096)
        assert flooder.receive()[:2] == ("/error", "/part/main/pam")
        assert flooder.socket.recv(1) == b""
    assert (osc.ask(LEVEL), osc.ask(PAN)) == (1, 1)
    assert generation(osc) - before < len(sweep)


def test_what_a_tablet_sends_unasked_is_ignored(server, osc):
    for chatter in [("/ping",), ("/accxyz", 0.1, 0.2, 0.9), ("/2",), ("/pager1", 1), (LEVEL + "/z", 1.0)]:
        osc.send(*chatter)
    assert osc.drain() == []
    assert server.status()["refusals"] == 0


@pytest.mark.parametrize("framing", ["slip", "length"])
def test_tcp_is_answered_in_its_own_framing_even_one_byte_at_a_time(server, framing):
    assert struct.pack(">f", -2.0)[0] == 0xC0
    with TcpOscClient(server.osc_port, framing) as osc:
        for byte in osc.framed(message(LEVEL, -2.0)) + osc.framed(message(LEVEL)):
            osc.socket.send(bytes([byte]))
        assert osc.receive() == (LEVEL, -2.0)
        osc.send("/nowhere")
        assert osc.receive()[:2] == ("/error", "/nowhere")
        osc.send("/subscribe", PAN)
        assert osc.receive() == (PAN, 0)
        server.cli("set", PAN, 1)
        assert osc.receive() == (PAN, 1)


def test_a_tcp_stream_that_is_not_osc_is_told_so_and_closed(server):
    for stream, cause in [(b"GET / HTTP/1.1\r\n\r\n", "not OSC"), (b"\0\xFF\xFF\xFF", "at most 1048576")]:
        with TcpOscClient(server.osc_port, "length") as osc:
            osc.socket.sendall(stream)
            assert cause in osc.receive("/error")[2]
            assert osc.socket.recv(1) == b""


def test_what_a_closed_connection_staged_is_dropped(server, osc):
    clients = server.status()["clients"]
    with TcpOscClient(server.osc_port, "slip") as gone:
        gone.send("/begin")
        gone.send(LEVEL, -6)
        gone.drain()
    server.wait_for_status(lambda status: status["clients"] == clients, "the connection to be forgotten")
    osc.send("/commit")
    assert osc.ask(LEVEL) == 0


def test_senders_that_use_a_new_port_for_each_message_never_crowd_out_a_subscriber(server, osc):
    osc.send("/subscribe", LEVEL)
    osc.receive(LEVEL)
    for count in range(1, 301):
        with OscClient(server.osc_port) as once:
            once.send(PAN, count / 512)
            assert once.ask(PAN) == count / 512
    server.cli("set", LEVEL, -3)
    assert osc.receive() == (LEVEL, -3)


def test_oscsend_and_oscdump_work_as_peers(daemon, jack, tmp_path):
    def oscsend(*words, scheme="udp"):
        url = f"osc.{scheme}://127.0.0.1:{daemon.osc_port}"
        subprocess.run(["oscsend", url, *map(str, words)], check=True)

    port = free_port()
    dump = Process(["oscdump", "-L", port], tmp_path / "dump.txt")
    try:
        wait_for(lambda: oscsend("/subscribe", "si", CUTOFF, port) or "f 8000" in dump.log(), "a value")
        for scheme, tag, hz in [("udp", "f", 500), ("udp", "h", 600), ("tcp", "d", 700), ("tcp", "i", 800)]:
            oscsend(CUTOFF, tag, hz, scheme=scheme)
            wait_for(lambda: f"{CUTOFF} f {hz}.0" in dump.log(), f"feedback of {hz} Hz")
    finally:
        dump.stop()
    with jack.record() as recording:
        oscsend("/midi", "m", "00904564")
        recording.until_key(69)
        oscsend("/note_off", "i", 69)
        recording.until_silent()
