"""What the server tells its protobuf clients unasked."""

import pytest

from harness.rpc import plain, refused, setting

FILTER = "/part/main/voice/filter"
CUTOFF = FILTER + "/cutoff"


def test_a_subscriber_gets_the_present_values_under_its_path_then_their_changes(offline, connect):
    watcher = connect()
    watcher.ask("subscribe", path=FILTER)
    assert watcher.event("values") == offline.ask("get", path=FILTER)
    offline.commit(setting("/tempo", 90), setting(CUTOFF, 440))
    (news,) = watcher.event("values").values
    assert (news.path, plain(news.value), news.label, news.own) == (CUTOFF, 440, "440 Hz", False)
    watcher.set(CUTOFF, 880)
    assert watcher.event("values").values[0].own


def test_nothing_comes_from_a_path_after_unsubscribing(offline):
    for path in (FILTER, "/tempo"):
        offline.ask("subscribe", path=path, changes_only=True)
    offline.ask("unsubscribe", path="/part")
    offline.commit(setting(CUTOFF, 440), setting("/tempo", 90))
    assert offline.values_until("/tempo", 90) == [("/tempo", 90)]
    refused("not_found", "did you mean", offline.ask, "subscribe", path="/part/mian")


def test_a_change_is_told_under_its_macro_and_its_place_on_the_fader(offline):
    offline.commit({"set_macro": {"name": "tone", "path": CUTOFF}})
    for path in ("/macro", "/norm" + CUTOFF):
        offline.ask("subscribe", path=path, changes_only=True)
    offline.set(CUTOFF, 20000)
    assert sorted(offline.values_until("/macro/tone", 20000)) == [
        ("/macro/tone", 20000), ("/norm" + CUTOFF, 1)]


def test_structure_and_devices_are_told_when_they_change(offline, connect):
    offline.ask("subscribe", topics=["TOPIC_STRUCTURE", "TOPIC_DEVICES"])
    assert offline.event("structure") == offline.structure()
    other = connect()
    other.commit({"add_part": {"name": "bass"}})
    offline.event("structure", lambda news: "bass" in [block.name for block in news.blocks])
    other.ask("close_device", name="osc")
    offline.event("devices", lambda news: [each.name for each in news.devices if not each.open] == ["osc"])


def test_meters_and_load_follow_a_note(rpc):
    rpc.ask("subscribe", topics=["TOPIC_METERS", "TOPIC_LOAD"])
    rpc.midi("90 45 7F")
    part = rpc.event("meters", lambda news: news.meters[0].peak_left > 0.249).meters[0]
    assert (part.block, part.voices, part.peak_right) == ("main", 1, pytest.approx(0.25, abs=0.001))
    assert rpc.event("load", lambda news: news.voices == 1 and news.load > 0).running


def test_a_client_that_does_not_read_holds_up_nobody_costs_no_memory_and_gets_the_last_value(
        offline, connect):
    offline.commit(*({"add_part": {"name": f"p{number}"}} for number in range(3)))
    texts = [f"/part/p{number}/{key}" for number in range(3) for key in ("category", "description")]
    slow = connect()
    slow.ask("subscribe", changes_only=True, topics=["TOPIC_VALUES", "TOPIC_STRUCTURE"])
    offline.ask("subscribe", path="/tempo", changes_only=True)
    # Each event about the structure is now 250 kB, so a few fill the kernel's buffers.
    offline.commit(*[{"add_route": {"part": "p0", "device": "d" * 1000}}] * 250)

    def change(steps):
        for step in steps:
            offline.commit(
                setting("/tempo", 20 + step), *(setting(path, f"{step:1000}") for path in texts),
                {"follow_programs": {"part": "p0", "follow": step % 2 == 0}})
            offline.values_until("/tempo", 20 + step)
        return offline.status().host.resident_bytes

    filled = change(range(30))
    # Queued for the slow client, these would come to 15 MB.
    assert change(range(30, 90)) - filled < 4e6
    tempos = [value for path, value in slow.values_until("/tempo", 109) if path == "/tempo"]
    assert len(tempos) < 45 and tempos == sorted(tempos)
