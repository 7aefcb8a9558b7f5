"""Commits take effect whole or not at all, and can be staged, tried, timed and undone."""

import time

import numpy as np
import pytest

from harness.process import wait_for
from harness.rpc import refused, setting
from harness.scenes import plain_patch, two_part_scene
from harness.sound import onset, peak_db

CUTOFF = "/part/main/voice/filter/cutoff"
PAN = "/part/main/pan"


def test_no_frame_holds_half_of_1000_commits_that_each_change_two_parts(
        stopped_jack, stopped_daemon, connect):
    jack = stopped_jack.start(period=64)
    stopped_daemon.start(scene=two_part_scene())
    rpc = connect()
    with jack.record() as recording:
        recording.send("90 45 64")
        recording.until_key(69)
        first = rpc.status().generation
        for count in range(1000):
            level, pitch = -(count % 24), count % 7
            rpc.commit(
                setting("/part/left/level", level), setting("/part/left/voice/pitch", pitch),
                setting("/part/right/voice/pitch", pitch), setting("/part/right/level", level))
        recording.until_key(69 + pitch)
        heard = recording.samples()

        # The two are alike only for as long as each change reaches both on the same frame.
        rpc.set("/part/left/voice/pitch", 0)
        rpc.set("/part/right/voice/pitch", 0)
        apart = recording.until_key(69)

    assert rpc.status().generation == first + 1002
    assert peak_db(heard) > -20 and np.array_equal(heard[:, 0], heard[:, 1])
    assert not np.array_equal(apart[:, 0], apart[:, 1])


@pytest.mark.parametrize("wrong, cause", [
    ("set /part/main/voice/filter/cutof 500", "did you mean"),
    ("set /tempo fast", "/tempo"),
    ("route add --device osc --part nobody", "nobody"),
    ("patch load no-such-patch", "no-such-patch"),
    ("set /part/main/voice/oscillator1/table no-such-table", "no-such-table"),
])
def test_a_batch_whose_last_line_is_wrong_changes_nothing(stopped_daemon, offline, wrong, cause):
    good = f"set {CUTOFF} 300\npart add bass\nroute add --device osc --part bass\ncc add --cc 74 {CUTOFF}\n"
    before, generation = offline.dump(), offline.status().generation

    result = stopped_daemon.run("batch", "-", input=good + wrong)
    assert result.returncode == 1 and cause in result.stderr and "5" in result.stderr.split(cause)[0]
    status = offline.status()
    assert (offline.dump(), status.generation, status.undo_steps) == (before, generation, 0)

    stopped_daemon.cli("batch", "-", input=good)
    assert (offline.get(CUTOFF), offline.status().generation) == (300, generation + 1)


def test_a_refusal_counts_to_the_change_at_fault_from_the_first_staged_one(offline):
    offline.ask("stage", changes=[setting(PAN, 1), {"add_block": {"name": "trim", "type": "gain"}}])
    loop = {"connect": {"from_block": "trim", "to_block": "trim"}}
    error = refused(
        "invalid", "cycle", offline.commit, setting(CUTOFF, 100), loop, setting(PAN, 0), staged=True)
    assert error.change == 3
    assert offline.ask("stage").changes == 0


def test_only_the_result_of_a_commit_has_to_be_valid(offline):
    committed = offline.commit({"add_route": {"part": "bass"}}, {"add_part": {"name": "bass"}})
    assert [route.id for route in offline.structure().routes if route.part == "bass"] == committed.route_ids


def test_staged_changes_are_their_clients_own_until_it_commits(offline, connect):
    other = connect()
    assert offline.ask("stage", changes=[setting(CUTOFF, 300)]).changes == 1
    other.commit(setting(PAN, 1), staged=True)
    assert other.get(CUTOFF) == 8000
    offline.commit(staged=True)
    assert (other.get(CUTOFF), other.get(PAN)) == (300, 1)


def test_what_is_aborted_or_was_staged_by_a_client_that_went_is_dropped(offline, connect):
    gone = connect()
    gone.ask("stage", changes=[setting(PAN, 1)])
    gone.close()
    wait_for(lambda: offline.status().clients == 1, "the client to go")
    offline.ask("stage", changes=[setting(CUTOFF, 300)])
    offline.ask("abort")
    offline.commit(staged=True)
    assert (offline.get(CUTOFF), offline.get(PAN), offline.status().commits) == (8000, 0, 0)


def test_a_dry_run_checks_all_and_keeps_what_is_staged(offline):
    offline.ask("stage", changes=[setting(CUTOFF, 300)])
    refused("not_found", "nobody", offline.commit, {"remove_part": "nobody"}, staged=True, dry_run=True)
    offline.commit(staged=True, dry_run=True)
    assert (offline.get(CUTOFF), offline.status().commits) == (8000, 0)
    offline.commit(staged=True)
    assert offline.get(CUTOFF) == 300


def test_of_two_editors_who_read_one_generation_the_second_is_refused(offline, connect):
    generation = offline.status().generation
    offline.commit(setting(CUTOFF, 300), if_generation=generation)
    refused("conflict", "generation", connect().commit, setting(CUTOFF, 500), if_generation=generation)
    assert offline.get(CUTOFF) == 300


def test_numbers_are_clamped_and_those_that_are_not_finite_refused(offline):
    offline.set(CUTOFF, 1e300)
    for value in (float("nan"), float("inf"), "nan"):
        refused("invalid", CUTOFF, offline.set, CUTOFF, value)
    assert offline.get(CUTOFF) == 20000


def test_a_removed_part_takes_its_mappings_along_and_their_ids_never_come_back(
        stopped_daemon, offline, connect):
    def add(rpc):
        committed = rpc.commit(
            {"add_part": {"name": "bass"}}, {"add_route": {"part": "bass"}},
            {"set_macro": {"name": "boom", "path": "/part/bass/level"}},
            {"add_cc_map": {"cc": 7, "path": "/macro/boom"}})
        return committed.route_ids[0], committed.cc_map_ids[0]

    before = offline.structure()
    route, cc_map = add(offline)
    offline.commit({"remove_part": "bass"})
    assert offline.structure() == before
    stopped_daemon.stop()
    stopped_daemon.start(audio="waiting")
    assert add(connect()) == (route + 1, cc_map + 1)


def test_timed_commits_land_on_their_frames(stopped_jack, stopped_daemon, connect):
    # A long period gives the control thread time to hand each over, however busy the machine is.
    jack = stopped_jack.start(period=8192)
    stopped_daemon.start(scene=two_part_scene(plain_patch(amp_env={"attack": 0, "sustain": 1})))
    rpc = connect()
    rpc.commit({"clear_routes": {}})
    with jack.record() as recording:
        due = rpc.status().frame + 72000
        for part, frame in (("right", due + 12345), ("left", due)):
            changes = {"clear_routes": {}}, {"add_route": {"part": part}}
            assert rpc.commit(*changes, midi=b"\x90\x45\x7f", at_frame=frame).scheduled
        recording.until(lambda samples: peak_db(samples[:, 1]) > -20, "the second note")
        heard = recording.samples()
    assert onset(heard[:, 1]) - onset(heard[:, 0]) == 12345


def test_a_timed_commit_neither_leaks_through_a_later_one_nor_undoes_it(offline):
    offline.commit(setting(CUTOFF, 111), at_unix_ns=time.time_ns() + 500 * 10**9)
    offline.commit(setting("/tempo", 90), at_unix_ns=time.time_ns() + 5 * 10**8)
    offline.set(PAN, 1)
    wait_for(lambda: offline.get("/tempo") == 90, "the commit's time")
    assert (offline.get(CUTOFF), offline.get(PAN), offline.status().waiting_commits) == (8000, 1, 1)


def test_a_timed_commit_that_no_longer_fits_is_refused_whole_and_its_client_is_told(offline):
    timed = offline.send(
        "commit", changes=[setting("/tempo", 90), setting(PAN, 1)], at_unix_ns=time.time_ns() + 2 * 10**9)
    offline.commit({"remove_part": "main"})
    news = offline.event("refused")
    assert (news.request_id, news.error.change, offline.get("/tempo")) == (timed, 1, 120)


def test_a_fader_sweep_is_one_undo_step(offline, osc):
    offline.set(PAN, 0.5)
    for request in [offline.send("commit", changes=[setting(CUTOFF, hz)]) for hz in range(100, 600)]:
        offline.result(request)
    for bpm in range(60, 100):
        osc.send("/tempo", bpm)
    assert osc.ask("/tempo") == 99 and offline.status().undo_steps == 3

    def state_after(command):
        offline.ask(command)
        return offline.get(PAN), offline.get(CUTOFF), offline.get("/tempo")

    assert [state_after("undo") for _ in range(3)] == [(0.5, 599, 120), (0.5, 8000, 120), (0, 8000, 120)]
    refused("conflict", "nothing to undo", offline.ask, "undo")
    assert [state_after("redo") for _ in range(3)] == [(0.5, 8000, 120), (0.5, 599, 120), (0.5, 599, 99)]


def test_a_fader_that_has_rested_starts_a_new_step(offline):
    offline.set(CUTOFF, 100)
    time.sleep(1.1)
    offline.set(CUTOFF, 200)
    offline.ask("undo")
    assert offline.get(CUTOFF) == 100


def test_the_last_256_steps_go_back_and_forth_through_the_same_scenes(offline):
    kinds = (
        lambda n: {"add_part": {"name": f"p{n}"}}, lambda n: {"add_route": {"part": f"p{n - 1}"}},
        lambda n: {"load_patch": {"part": f"p{n - 2}", "patch": {"name": "organ"}}},
        lambda n: setting(f"/part/p{n - 3}/level", -6), lambda n: {"remove_part": f"p{n - 4}"})
    scenes = []
    for step in range(260):
        offline.commit(kinds[step % 5](step))
        scenes.append(offline.dump())
    for scene in reversed(scenes[3:-1]):
        offline.ask("undo")
        assert offline.dump() == scene
    refused("conflict", "nothing to undo", offline.ask, "undo")
    for scene in scenes[4:]:
        offline.ask("redo")
        assert offline.dump() == scene


def test_an_edit_after_an_undo_leaves_nothing_to_redo(offline):
    offline.set(CUTOFF, 100)
    offline.ask("undo")
    offline.set(PAN, 1)
    refused("conflict", "nothing to redo", offline.ask, "redo")
