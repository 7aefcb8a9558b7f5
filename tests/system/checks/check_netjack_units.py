"""docs/network-audio.md on a box that runs the services. The other machine is a network namespace in it."""

import pytest

from harness.box import AS_SERVICE, SLOW_JACK, Box, BoxRoot
from harness.manual import block, quoted

PAGE = "docs/network-audio.md"
ELSEWHERE = "ip netns exec other env JACK_DEFAULT_SERVER=other HOME=/tmp"
PORT = "bass:from_slave_1"

# The network comes up some time after the sound card, as it does with DHCP.
CABLE_UNIT = f"""
[Unit]
Before=network-online.target
[Service]
Type=oneshot
RemainAfterExit=yes
ExecStart=sleep 20
ExecStart=ip netns add other
ExecStart=ip link add eth0 type veth peer name eth0 netns other
ExecStart=ip address add 192.0.2.1/24 dev eth0
ExecStart=ip link set eth0 up
ExecStart={quoted(PAGE, "ip route")}
ExecStart=ip -netns other address add 192.0.2.2/24 dev eth0
ExecStart=ip -netns other link set eth0 up
ExecStart=ip -netns other link set lo up
ExecStart=ip netns exec other {quoted(PAGE, "ip route")}
[Install]
WantedBy=multi-user.target
"""


@pytest.fixture
def box(tmp_path):
    with BoxRoot(tmp_path) as root:
        root.install(root.add_package())
        (root / "/etc/systemd/system/cable.service").write_text(CABLE_UNIT)
        root.run(f"systemctl --quiet enable cable; {SLOW_JACK} /etc/carillon/jack.conf")
        box = Box(root)
    with box:
        box.power_on()
        yield box
        print(box.journal())


def assert_the_master_hears_a_key(box, under, server):
    box.guest.wait_for_status(lambda status: status["audio"] == "running", "audio")
    box.guest.wait_for(f"{under} jack_lsp --connections {PORT} | grep -q system:playback_1")
    box.assert_a_key_sounds(under, server, PORT)


def test_a_box_is_the_master_at_once_and_after_a_boot(box):
    def assert_another_box_is_heard():
        settings = " ".join(block(PAGE, "CARD=net").splitlines())
        box.guest.spawn(f"{ELSEWHERE} {settings} /usr/libexec/carillon/start-jack", "jackd.log")
        box.guest.spawn(f"{ELSEWHERE} carillond --jack-name synth --socket /tmp/other.sock", "carillond.log")
        box.guest.client = "carillon --socket /tmp/other.sock"
        assert_the_master_hears_a_key(box, AS_SERVICE, "default")

    box.edit_unit(quoted(PAGE, "systemctl edit"), block(PAGE, "ExecStartPost", "ini"))
    box.type(quoted(PAGE, "systemctl restart"))
    assert_another_box_is_heard()
    box.reboot()
    assert_another_box_is_heard()


def test_a_box_plays_into_a_master_at_once_and_after_a_boot(box):
    def assert_it_is_heard_at_a_master():
        box.guest.spawn(f"{ELSEWHERE} CARD=none PERIOD=4096 /usr/libexec/carillon/start-jack", "jackd.log")
        box.guest.run(f"{ELSEWHERE} jack_wait --wait; {ELSEWHERE} {block(PAGE, 'jack_load').strip()}")
        assert_the_master_hears_a_key(box, ELSEWHERE, "other")

    box.type(f"sudo tee --append /etc/carillon/jack.conf <<'END'\n{block(PAGE, 'CARD=net')}END")
    box.type(quoted(PAGE, "systemctl restart"))
    assert_it_is_heard_at_a_master()
    box.reboot()
    assert_it_is_heard_at_a_master()
