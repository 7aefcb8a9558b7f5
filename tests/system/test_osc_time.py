"""Time tags: where their notes and changes land in the recorded audio, and what a wrong clock can do."""

import signal
import time
from contextlib import contextmanager
from fractions import Fraction

import numpy as np
import pytest

from harness.osc import TcpOscClient, bundle, message
from harness.process import program, wait_for
from harness.scenes import dry_scene, plain_patch

LEVEL = "/part/main/level"
PAN = "/part/main/pan"
RATE = 48000
HOUR = 3600


@pytest.fixture
def clicking(stopped_jack, stopped_daemon):
    """Each note is a blip. The long period leaves a busy machine time to hand events over."""
    stopped_jack.start(rate=RATE, period=8192)
    blip = plain_patch(amp_env={"attack": 0, "decay": 0.005, "sustain": 0, "release": 0})
    return stopped_daemon.start(scene=dry_scene(blip))


def starts_in(channel):
    """The first frame of each sound that follows a silence."""
    sounding = np.flatnonzero(channel)
    return sounding[np.diff(sounding, prepend=-RATE) > 100]


def tagged(start, frame, *messages):
    return bundle(*messages, at=start + Fraction(frame, RATE))


def test_notes_land_on_the_frames_of_their_tags_in_whatever_order_they_came(clicking, stopped_jack, osc):
    frames = [0, 1001, 2003, 8191, 9999, 16385, 20011, 33333]
    with stopped_jack.record() as recording:
        start = Fraction(time.time()) + 1
        notes = [tagged(start, frame, message("/note_on", 60 + n, 100)) for n, frame in enumerate(frames)]
        osc.send_packet(bundle(*reversed(notes)))
        assert osc.drain() == []
        wait_for(lambda: len(starts_in(recording.samples()[:, 0])) == len(frames), "the notes")
        assert time.time() > start
        starts = starts_in(recording.samples()[:, 0])
    assert list(starts - starts[0]) == frames


def test_a_tagged_change_lands_on_its_frame_and_not_before(clicking, stopped_jack, osc):
    """A route is heard at once, where a level would glide: the note one frame too early finds none."""
    clicking.cli("route", "clear")
    with stopped_jack.record() as recording:
        start = Fraction(time.time()) + 1
        osc.send_packet(bundle(
            tagged(start, 999, message("/note_on", 60, 100)),
            tagged(start, 1000, message("/route/add", "osc", "main"), message("/note_on", 69, 100)),
            tagged(start, 4999, message("/note_on", 62, 100)),
            tagged(start, 5000, message("/route/clear")),
            tagged(start, 5000, message("/note_on", 64, 100))))
        clicking.wait_for_status(lambda status: status["waiting_commits"] == 0 and status["notes"], "notes")
        recording.next(0.5)
        starts = starts_in(recording.samples()[:, 0])
    assert list(starts - starts[0]) == [0, 3999]
    assert clicking.status()["notes"] == 2


def test_a_skewed_clock_piles_nothing_up_and_delays_nothing(daemon, osc):
    osc.send_packet(bundle(message(LEVEL, -1)))
    osc.send_packet(bundle(message(PAN, 1), at=time.time() - HOUR))
    assert (osc.ask(LEVEL), osc.ask(PAN)) == (-1, 1)

    osc.send_packet(bundle(message(LEVEL, -2), at=time.time() + 0.1))
    wait_for(lambda: osc.ask(LEVEL) == -2, "the bundle that was 100 ms ahead")

    for _ in range(100):
        for _ in range(100):
            osc.send_packet(bundle(message(LEVEL, -3), at=time.time() + 365 * 24 * HOUR))
        for _ in range(100):
            assert "at most 10 minutes ahead" in osc.receive("/error")[2]
    osc.send("/note_on", 60, 100)
    status = daemon.wait_for_voices(1)
    assert (status["waiting_commits"], status["refusals"], osc.ask(LEVEL)) == (0, 10000, -2)


def test_waiting_bundles_are_limited_and_hold_nothing_else_up(daemon):
    with TcpOscClient(daemon.osc_port, "length") as osc:
        for _ in range(4097):
            osc.send_packet(bundle(message("/note_on", 60, 100), at=time.time() + 590))
        [(_, address, reason)] = osc.drain()
        assert address == "/note_on" and "at most 4096" in reason
        osc.send("/note_on", 64, 100)
        assert daemon.wait_for_voices(1)["waiting_commits"] == 4096
        osc.send("/panic")
        assert daemon.wait_for_voices(0)["waiting_commits"] == 0


def test_a_bundle_that_no_longer_fits_when_it_is_due_is_reported(daemon, osc):
    [route] = daemon.json("route", "list")[:1]
    osc.send_packet(bundle(
        bundle(message("/route/remove", route["id"]), message(LEVEL, -9), at=time.time() + 2),
        bundle(message("/route/clear"), at=time.time() + 1.9)))
    assert "no longer fitted" in osc.receive("/error")[2]
    assert osc.ask(LEVEL) == 0


@contextmanager
def stalled(jack):
    jack.process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        jack.process.send_signal(signal.SIGCONT)


def assert_no_note_hangs(jack, rpc):
    wait_for(lambda: rpc.status().waiting_commits == 0, "the bundles to land")
    jack.listen(0.25)
    assert (rpc.status().held_notes, rpc.status().voices) == (0, 0)


def test_a_tagged_note_off_that_falls_due_while_jack_stands_still_ends_its_note(daemon, jack, osc, rpc):
    osc.send("/note_on", 60, 100)
    daemon.wait_for_voices(1)
    with stalled(jack):
        daemon.wait_for_status(lambda status: status["audio"] == "waiting", "the stall to be noticed")
        osc.send_packet(bundle(message("/note_off", 60), message("/note_on", 64, 100), at=time.time() + 0.2))
        osc.drain()
        wait_for(lambda: rpc.status().waiting_commits == 0, "the bundle to land")
    assert_no_note_hangs(jack, rpc)


@pytest.mark.parametrize("tagged_off", [True, False], ids=["tagged", "untagged"])
def test_a_note_off_does_not_overtake_a_tagged_note_that_a_dropout_has_made_late(jack, osc, rpc, tagged_off):
    start = time.time() + 1.2
    osc.send_packet(bundle(message("/note_on", 60, 100), at=start))
    osc.drain()
    with stalled(jack):
        time.sleep(max(0, start - time.time()))
    frame = rpc.status().frame
    wait_for(lambda: rpc.status().frame > frame + 2048, "the audio to go on")
    osc.send_packet(bundle(message("/note_off", 60), at=time.time() + 0.1 if tagged_off else None))
    osc.drain()
    assert_no_note_hangs(jack, rpc)


def test_a_step_of_the_wall_clock_moves_no_waiting_bundle(jack, stopped_daemon, osc, tmp_path):
    offset = tmp_path / "offset"

    def step_clock(seconds):
        (tmp_path / "next").write_text(f"{seconds:+d}\n")
        (tmp_path / "next").replace(offset)

    step_clock(0)
    daemon = stopped_daemon.start(scene=dry_scene(), env={
        "LD_PRELOAD": program("libstepped_clock.so"), "CLOCK_OFFSET_FILE": str(offset)})
    osc.send_packet(bundle(message(PAN, 1), at=time.time() + 500))
    osc.drain()
    step_clock(HOUR)
    osc.send_packet(bundle(message(LEVEL, -1), at=time.time() + HOUR + 1))
    assert osc.drain() == []
    step_clock(-HOUR)
    wait_for(lambda: osc.ask(LEVEL) == -1, "the bundle that was a second ahead")
    osc.send("/note_on", 60, 100)
    assert daemon.wait_for_voices(1)["waiting_commits"] == 1
    assert osc.ask(PAN) == 0
