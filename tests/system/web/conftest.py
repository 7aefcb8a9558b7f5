"""One Chromium for all the tests of the web client, and pages that are open on a daemon."""

import subprocess
from contextlib import ExitStack

import pytest

from harness.browser import Browser
from harness.network import Machine
from harness.scenes import dry_scene

NOTE_FAULTS = """
    window.faults = [];
    addEventListener("error", (event) => faults.push(event.message));
    addEventListener("unhandledrejection", (event) => faults.push(String(event.reason)));
    addEventListener("securitypolicyviolation", (event) => faults.push("blocked " + event.blockedURI));
"""


@pytest.fixture(scope="session")
def cable(tmp_path_factory):
    """The box, and the tablet that the browser runs on. None where namespaces cannot be made."""
    folder = tmp_path_factory.mktemp("machines")
    with ExitStack() as stack:
        try:
            box, tablet = (stack.enter_context(Machine(folder / name)) for name in ("box", "tablet"))
        except pytest.skip.Exception:
            yield None
            return
        # An IPv6 address comes up late, and Chromium drops its requests when the network changes.
        switch = "/proc/sys/net/ipv6/conf/default/disable_ipv6"
        subprocess.run([*tablet.enter, "sh", "-c", f"[ ! -e {switch} ] || echo 1 >{switch}"], check=True)
        box.link(tablet)
        yield box, tablet


@pytest.fixture(scope="session")
def beside_browser(cable):
    """What goes in front of a command that is to share the browser's loopback."""
    return cable[1].enter if cable else []


@pytest.fixture(scope="session")
def browser(beside_browser):
    with Browser(beside_browser) as running:
        yield running


@pytest.fixture
def daemon(jack, stopped_daemon, beside_browser):
    return stopped_daemon.start(scene=dry_scene(), under=beside_browser)


@pytest.fixture
def visit(browser, stopped_daemon):
    """Opens a view, or any address, in a profile of its own. A page whose script fails fails the test."""
    pages = []

    def open_page(place="play", script="", width=1440, height=900, **options):
        page = browser.new_context(viewport={"width": width, "height": height}, **options).new_page()
        pages.append(page)
        page.add_init_script(NOTE_FAULTS + script)
        if "://" in place:
            page.goto(place)
        else:
            page.goto(f"http://127.0.0.1:{stopped_daemon.http_port}/ui/#{place}")
            page.locator("main:not([inert]) > *").wait_for()
        return page

    yield open_page
    faults = [fault for page in pages if not page.is_closed() for fault in page.evaluate("faults")]
    for page in pages:
        page.context().close()
    assert faults == []
