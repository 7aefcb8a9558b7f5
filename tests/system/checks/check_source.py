"""The services of an installation from source, in a virtual machine. The build runs outside it."""

from harness.box import SLOW_JACK, Box, BoxRoot
from harness.installation import c_example
from harness.manual import block, quoted

INSTALL = "docs/install.md"
LIBRARY = "docs/c-library.md"


def test_the_services_play_from_usr_local_and_a_c_program_plays_through_alsa(tmp_path):
    with BoxRoot(tmp_path) as root:
        root.copy_checkout()
        root.run(f"cd /src\n{block(INSTALL, 'cmake --install')}")
        root.run(f"rm -r /src; apt-get clean; {SLOW_JACK} /usr/local/etc/carillon/jack.conf")
        box = Box(root)
    with box:
        box.power_on()
        try:
            box.type(quoted(LIBRARY, "ldconfig") + "; sudo usermod --append --groups audio $USER")
            box.type(f"cat >chord.c <<'END'\n{c_example()}END\n{block(LIBRARY, 'aplay')}")

            box.type(block(INSTALL, "systemd-sysusers"))
            assert box.assert_it_plays()["jack"]["realtime"]
            box.guest.run("systemctl reload carillon")
            box.reboot()
            box.assert_it_plays()
        finally:
            print(box.journal())
