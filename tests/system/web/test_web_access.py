"""Who may open the page, and what it does when the server or the network goes."""

import signal

import numpy as np
import pytest

from harness.browser import named, until_attribute
from harness.process import wait_for
from harness.scenes import dry_scene
from harness.sound import key_hz, sounds

# Puts an analyser beside the loudspeakers.
OVERHEAR = """
    const connect = AudioNode.prototype.connect;
    AudioNode.prototype.connect = function (destination) {
      window.analyser ??= new AnalyserNode(this.context, { fftSize: 8192 });
      connect.call(this, analyser);
      return connect.call(this, destination);
    };
    window.heard = () => {
      const samples = new Float32Array(8192);
      window.analyser?.getFloatTimeDomainData(samples);
      return [...samples];
    };"""


@pytest.fixture
def far_rpc(cable, jack, stopped_daemon, connect):
    """A client on the box, whose daemon the browser reaches over the cable."""
    if not cable:
        pytest.skip("this user may not make a network namespace")
    stopped_daemon.start("--listen", cable[0].address, scene=dry_scene(), under=cable[0].enter)
    return connect()


def test_a_tablet_pairs_by_token_listens_over_plain_http_and_is_revoked(far_rpc, visit):
    paired = far_rpc.ask("pair")
    address = paired.urls[0].partition("?")[0]
    page = visit(f"{address}?token=wrong", script=OVERHEAR)
    assert "carillon pair" in page.locator("body").inner_text()

    page.goto(paired.urls[0])
    named(page, "slider", "Cutoff").wait_for()
    assert page.evaluate("[location.href, document.cookie, isSecureContext]") == [address, "", False]

    def is_a_seamless_tone():
        """A sine's sample follows from the two before it, so a frame lost or doubled at a joint shows."""
        samples = np.array(page.evaluate("heard()"))
        expected = 2 * np.cos(2 * np.pi * key_hz(69) / 48000) * samples[1:-1] - samples[:-2]
        return sounds(samples, 69) and np.max(np.abs(samples[2:] - expected)) < 2e-4

    named(page, "switch", "Listen").click()
    page.keyboard.down("KeyH")
    wait_for(is_a_seamless_tone, "A4 from the page")

    far_rpc.ask("revoke", id=paired.pairing.id)
    page.get_by_role("alert").get_by_text("carillon pair").wait_for()
    wait_for(lambda: far_rpc.status().held_notes == 0, "the key to be released")


def test_a_tablet_that_drops_off_the_network_lets_go_and_comes_back(cable, far_rpc, visit):
    page = visit(far_rpc.ask("pair").urls[0])
    named(page, "slider", "Cutoff").wait_for()
    page.keyboard.down("KeyA")
    wait_for(lambda: far_rpc.status().held_notes == 1, "the key")

    # Each sends to a card that is not there, so that nothing arrives and nobody is told.
    ends = list(zip(cable, reversed(cable)))
    try:
        for machine, other in ends:
            machine.ip(f"neighbour replace {other.address} lladdr 02:00:00:00:00:01 dev eth0")
        wait_for(lambda: far_rpc.status().held_notes == 0, "the key to be released")
        page.get_by_text("Cut off").wait_for()
    finally:
        for machine, other in ends:
            machine.ip(f"neighbour delete {other.address} dev eth0")
    page.get_by_text("Cut off").wait_for(state="detached")


def test_the_page_recovers_from_a_restart_with_what_it_had_staged(jack, daemon, beside_browser, visit):
    page = visit("play")
    named(page, "switch", "Stage").click()
    named(page, "slider", "Resonance").press("End")
    daemon.stop(signal.SIGKILL)
    page.get_by_text("Cut off").wait_for()

    scene = dry_scene()
    scene["blocks"][0]["patch"]["voice"]["filter"]["cutoff"] = 300
    daemon.start(scene=scene, under=beside_browser)
    page.get_by_text("Cut off").wait_for(state="detached")
    until_attribute(named(page, "slider", "Cutoff"), "aria-valuetext", "300 Hz")
    named(page, "button", "Commit").click()
    wait_for(lambda: daemon.cli("get", "/part/main/voice/filter/resonance") == "1", "the staged change")
    with jack.record() as recording:
        page.keyboard.down("KeyA")
        recording.until_key(60)

    jack.stop()
    page.get_by_text("waiting for JACK").wait_for()


def test_a_page_from_another_origin_cannot_connect(daemon, rpc, visit):
    def opens_from(host):
        # Both names lead to the daemon, but they are two origins. This path sets no content policy.
        page = visit(f"http://{host}:{daemon.http_port}/healthz")
        return page.evaluate(f"""new Promise((resolve) => {{
            const socket = new WebSocket("ws://127.0.0.1:{daemon.http_port}/rpc");
            socket.onopen = socket.onerror = (event) => resolve(event.type === "open");
        }})""")

    assert opens_from("127.0.0.1")
    assert rpc.status().refusals == 0
    assert not opens_from("localhost")
    wait_for(lambda: rpc.status().refusals == 1, "the refusal to be the server's")
