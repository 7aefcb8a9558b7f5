"""Chromium, through Playwright for Node. Its methods keep their arguments; their names are in snake case."""

import json
import os
import re
import shutil
import subprocess

from .process import BUILD, DEADLINE_SECONDS, ROOT, wait_for

MODULES = ROOT / "clients/web/node_modules"


def _camel(name):
    return re.sub("_(.)", lambda match: match[1].upper(), name)


class PlaywrightError(Exception):
    pass


class _Remote:
    """An object in the driver."""

    def __init__(self, browser, reference):
        self._browser, self._reference = browser, reference

    def __getattr__(self, name):
        return _Member(self._browser, {"target": self._reference, "member": _camel(name)})


class _Member:
    """A method if it is called, else a property such as `page.mouse`."""

    def __init__(self, browser, address):
        self._browser, self._address = browser, address

    def __call__(self, *arguments, **options):
        if options:
            arguments += ({_camel(name): value for name, value in options.items()},)
        return self._browser.ask(self._address | {"arguments": arguments})

    def __getattr__(self, name):
        return getattr(self._browser.ask(self._address), name)


def _encode(value):
    return {"reference": value._reference} if isinstance(value, _Remote) else os.fspath(value)


class Browser:
    """`under` is a command to run it with."""

    def __init__(self, under=()):
        driver = BUILD / "tests/web/driver.cjs"
        assert driver.exists(), f"the web client is not built: run cmake --build {BUILD} --target web"
        chromium = os.environ.get("CARILLON_CHROMIUM") or shutil.which("chromium")
        assert chromium, "there is no chromium: run scripts/setup, or set CARILLON_CHROMIUM"
        # It ends, and takes Chromium with it, when its input does.
        self._driver = subprocess.Popen(
            [*under, "node", driver], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True,
            env=os.environ | {"NODE_PATH": str(MODULES)})
        self._chromium = _Remote(self, 0).launch(
            executable_path=chromium, args=["--disable-gpu", "--disable-quic", "--no-proxy-server"])

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self._chromium.close()
        self._driver.communicate(timeout=DEADLINE_SECONDS)

    def ask(self, call):
        print(json.dumps(call, default=_encode), file=self._driver.stdin, flush=True)
        answer = json.loads(
            self._driver.stdout.readline(),
            object_hook=lambda item: _Remote(self, item["reference"]) if "reference" in item else item)
        if "error" in answer:
            raise PlaywrightError(answer["error"])
        return answer["value"]

    def new_context(self, **options):
        """A profile of its own, with no cookies."""
        context = self._chromium.new_context(**options)
        context.set_default_timeout(1000 * DEADLINE_SECONDS)
        return context


def named(within, role, name):
    """The element that a screen reader would announce so."""
    return within.get_by_role(role, name=name, exact=True)


def place_in(element, across=0.5, down=0.5):
    """A point of the element, in the page's pixels."""
    element.scroll_into_view_if_needed()
    box = element.bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def drag(page, start, by_x, by_y):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(start[0] + by_x, start[1] + by_y, steps=2)
    page.mouse.up()


def until_attribute(element, name, condition):
    """`condition` is the text that it must have, or a function of that."""
    holds = condition if callable(condition) else lambda text: text == condition
    wait_for(lambda: holds(element.get_attribute(name)), f"{name} to change")
