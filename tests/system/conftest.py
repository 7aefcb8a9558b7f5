"""The fixtures of the system tests. docs/testing.md describes them."""

from contextlib import ExitStack

import pytest

pytest.register_assert_rewrite("harness")

from harness.daemon import Daemon  # noqa: E402
from harness.jack import JackServer  # noqa: E402
from harness.network import Machine  # noqa: E402
from harness.osc import OscClient  # noqa: E402
from harness.pipewire import PipeWire  # noqa: E402
from harness.process import make_shared_memory_private  # noqa: E402
from harness.rpc import Rpc  # noqa: E402
from harness.scenes import dry_scene  # noqa: E402


def pytest_addoption(parser):
    parser.addoption("--pipewire", action="store_true", help="serve JACK's clients with PipeWire")


def pytest_sessionstart():
    make_shared_memory_private()


@pytest.fixture
def stopped_jack(request, tmp_path):
    """A JACK server that has a name and has not been started."""
    server = (PipeWire if request.config.getoption("pipewire", False) else JackServer)(tmp_path)
    yield server
    server.close()


@pytest.fixture
def jack(stopped_jack):
    """The same server, running at 48 kHz."""
    return stopped_jack.start()


@pytest.fixture
def stopped_daemon(stopped_jack):
    """A daemon for the test to start. Without the `jack` fixture, start it with audio="waiting"."""
    daemon = Daemon(stopped_jack)
    yield daemon
    daemon.close()


@pytest.fixture
def daemon(jack, stopped_daemon):
    """A daemon with audio running, whose part `main` plays a sine with no effects."""
    return stopped_daemon.start(scene=dry_scene())


@pytest.fixture
def server(stopped_daemon):
    """A daemon with the same scene and no JACK server. It answers commands all the same."""
    return stopped_daemon.start(scene=dry_scene(), audio="waiting")


@pytest.fixture
def osc(stopped_daemon):
    """A UDP client of the daemon."""
    with OscClient(stopped_daemon.osc_port) as client:
        yield client


@pytest.fixture
def connect(stopped_daemon):
    """Makes protobuf clients, on the daemon's Unix socket unless told otherwise."""
    with ExitStack() as clients:
        yield lambda address=stopped_daemon.socket, kind=Rpc, **options: clients.enter_context(
            kind(address, **options))


@pytest.fixture
def rpc(daemon, connect):
    """A protobuf client of `daemon`."""
    return connect()


@pytest.fixture
def offline(stopped_daemon, connect):
    """A protobuf client of a daemon that has the same scene and no JACK server."""
    stopped_daemon.start(scene=dry_scene(), audio="waiting")
    return connect()


@pytest.fixture
def machines(tmp_path):
    """Two network namespaces on one cable: the box, and a tablet."""
    with Machine(tmp_path / "box.log") as box, Machine(tmp_path / "tablet.log") as tablet:
        box.link(tablet)
        yield box, tablet
