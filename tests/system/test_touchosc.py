"""The TouchOSC layout: its form against the editor's own, and its messages against the server."""

import itertools
import socket
import urllib.request

import pytest
from pytest import approx

from harness.osc import TcpOscClient, decode
from harness.process import DEADLINE_SECONDS, PROGRAMS
from harness.render import corpus
from harness.scenes import dry_scene
from harness.sound import cents, key_hz, pitch_hz
from harness.tosc import children, initial, listens_to, properties, read_layout, sent_by


def layout_file(daemon, *options):
    daemon.cli("touchosc", "-o", daemon.folder / "layout.tosc", *options)
    return (daemon.folder / "layout.tosc").read_bytes()


def layout_of(daemon, *options):
    return read_layout(layout_file(daemon, *options))


def captioned(layout):
    """Each parameter's control, between the label above it and the label below it."""
    for group in layout.iter("node"):
        nodes = children(group)
        for above, control, below in zip(nodes, nodes[1:], nodes[2:]):
            if control.get("type") != "LABEL" and listens_to(control):
                yield above, control, below


def named(layout, name):
    return [node for node in layout.iter("node") if properties(node)["name"] == name]


def move(osc, control, x):
    for message in sent_by(control, x):
        osc.send(*message)


@pytest.fixture
def crowded(stopped_daemon):
    """More parts, effects and macros than fit on one page of each."""
    daemon = stopped_daemon.start(audio="waiting")
    daemon.cli("batch", "-", input="\n".join(
        [f"part add p{n}\nmacro set m{n} /part/p{n}/voice/oscillator2/warp/bend" for n in range(11)]
        + [f"block add echo{n} delay" for n in range(4)] + ["block add trim gain", "block add tone filter"]))
    return daemon


def test_the_command_the_web_address_and_the_package_give_the_same_layout(stopped_daemon):
    daemon = stopped_daemon.start(audio="waiting")

    def download():
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(f"http://127.0.0.1:{daemon.http_port}/ui/carillon.tosc") as response:
            assert "carillon.tosc" in response.headers["content-disposition"]
            return response.read()

    ready_made = (PROGRAMS.parent / "share" / "carillon" / "carillon.tosc").read_bytes()
    assert layout_file(daemon) == download() == ready_made
    [pager] = read_layout(ready_made).findall("children/node/children/node[@type='PAGER']")
    assert [properties(page)["tabLabel"] for page in children(pager)] == ["Play", "Sound", "Effects", "Mix"]
    daemon.cli("scene", "load", "split")
    assert layout_file(daemon) == download() != ready_made


def test_its_form_is_that_of_a_layout_saved_by_the_editor(crowded):
    def forms(layout):
        """For each kind of node its properties and values, and for each other element what it holds."""
        found = set()
        for node in layout.iter("node"):
            typed = tuple((each.get("type"), each.findtext("key")) for each in node.find("properties"))
            values = tuple(each.findtext("key") for each in node.find("values"))
            found.add((node.get("type"), tuple(node.attrib), typed, values))
        return found | {(each.tag, *dict.fromkeys(part.tag for part in each)) for each in layout.iter()}

    ours = layout_of(crowded)
    theirs = read_layout(corpus("tosc/controls.tosc").read_bytes())
    # The editor's file has no label that only listens, and so needs no trigger.
    unexampled = {("osc", "enabled", "send", "receive", "feedback", "connections", "path", "arguments")}
    assert forms(ours) - forms(theirs) == unexampled
    identities = [node.get("ID") for node in ours.iter("node")]
    assert len(set(identities)) == len(identities)
    assert {len(each) for each in identities} == {len(theirs.get("ID"))}


def test_every_node_lies_within_its_parent_and_no_two_controls_overlap(crowded):
    for parent in layout_of(crowded).iter("node"):
        _, _, width, height = properties(parent)["frame"]
        frames = [(node.get("type"), *properties(node)["frame"]) for node in children(parent)]
        for kind, x, y, w, h in frames:
            assert 0 <= x < x + w <= width and 0 <= y < y + h <= height
            assert kind == "LABEL" or min(w, h) >= 48, "too small for a finger"
        solid = [frame[1:] for frame in frames if frame[0] != "LABEL" and parent.get("type") != "PAGER"]
        for (ax, ay, aw, ah), (bx, by, bw, bh) in itertools.combinations(solid, 2):
            assert ax + aw <= bx or bx + bw <= ax or ay + ah <= by or by + bh <= ay


def test_each_control_moves_the_parameter_that_its_labels_name(crowded):
    parameters = {each["path"]: each for each in crowded.json("list")}
    reached = []
    with TcpOscClient(crowded.osc_port, "length") as osc:
        for above, control, below in captioned(layout_of(crowded)):
            [label] = listens_to(below)
            parameter = parameters[path := label.removeprefix("/label")]
            assert initial(above, "text").replace(" ", "_") in path
            assert listens_to(control) == ["/norm" + path]
            assert (control.get("type") == "BUTTON") == (parameter["kind"] == "toggle")
            assert initial(below, "text") == parameter["label"]
            assert float(initial(control, "x")) == approx(osc.ask("/norm" + path), abs=1e-6)
            for x, end in [(0, "min"), (1, "max")]:
                move(osc, control, x)
                choices = parameter["choices"]
                assert osc.ask(path) == (choices[int(parameter[end])] if choices else approx(parameter[end]))
            reached.append(path)
    assert len(reached) == len(set(reached))
    assert {path for path in parameters if not path.startswith("/part/")} < set(reached)
    assert sum(path.startswith("/part/p10/") for path in reached) == 62
    assert crowded.status()["refusals"] == 0


def test_the_keys_wheels_pedal_and_buttons_play(daemon, jack, osc):
    layout = layout_of(daemon)
    bend, wheel, pedal = named(layout, "midi")
    daemon.cli("cc", "add", "--cc", 1, "/tempo")
    keys = range(36, 84)
    for x in (1, 0):
        for key in keys:
            move(osc, *named(layout, f"key/{key}"), x)
    daemon.wait_for_status(lambda status: status["notes"] == len(keys) and not status["voices"], "every key")

    with jack.record() as recording:
        for control, x in [(pedal, 1), (*named(layout, "key/69"), 1), (*named(layout, "key/69"), 0)]:
            move(osc, control, x)
        for x, key in [(0, 67), (float(initial(bend, "x")), 69)]:
            move(osc, bend, x)
            recording.until(lambda heard: abs(cents(pitch_hz(heard) + 1e-9, key_hz(key))) < 0.5, f"key {key}")
        move(osc, pedal, 0)
        recording.until_silent()
        for name in ("key/60", "panic"):
            move(osc, *named(layout, name), 1)
            recording.until_key(60) if name == "key/60" else recording.until_silent()

    move(osc, *named(layout, "norm/part/main/pan"), 1)
    for name, pan in [("undo", 0), ("redo", 1)]:
        for x in (1, 0):
            move(osc, *named(layout, name), x)
        daemon.wait_for_status(lambda _: osc.ask("/part/main/pan") == pan, name)
    move(osc, wheel, 1)
    daemon.wait_for_status(lambda _: osc.ask("/tempo") == 400, "the wheel")


def test_connect_brings_a_value_to_every_control_and_label(stopped_daemon, osc):
    daemon = stopped_daemon.start(audio="waiting")
    with socket.socket(type=socket.SOCK_DGRAM) as tablet:
        tablet.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
        tablet.bind(("127.0.0.1", 0))
        tablet.settimeout(DEADLINE_SECONDS)
        layout = layout_of(daemon, "--reply-port", tablet.getsockname()[1])
        for x in (1, 0):
            move(osc, *named(layout, "subscribe/norm"), x)
        waiting = {address: node for node in layout.iter("node") for address in listens_to(node)}
        while waiting:
            [(address, value)] = decode(tablet.recv(65536))
            if (node := waiting.pop(address, None)) is not None:
                shown = initial(node, "text") or approx(float(initial(node, "x")), abs=1e-6)
                assert value == shown


def test_hostile_names_are_shown_as_text(stopped_daemon, osc):
    names = ["<img src=x onerror=alert(1)>", "a&amp;'\"<!-- é🎹"]
    daemon = stopped_daemon.start(scene=dry_scene(), audio="waiting")
    for name in names:
        daemon.cli("part", "add", name)
        daemon.cli("macro", "set", name, "/part/main/voice/pitch_env/curve")
    daemon.cli("part", "add", "not a character: \uFFFF")
    layout = layout_of(daemon)
    assert layout.find(".//img") is None
    for name in names:
        assert name in [properties(node).get("tabLabel") for node in layout.iter("node")]
        assert name in [initial(above, "text") for above, _, _ in captioned(layout)]
        move(osc, *named(layout, f"norm/part/{name}/pan"), 1)
        assert osc.ask(f"/part/{name}/pan") == 1
