"""docs/reliability.md names a test for each guarantee, and only tests that exist."""

import re

from harness.manual import PAGES
from harness.process import ROOT

PAGE = PAGES["docs/reliability.md"]


def named_in(text):
    return set(re.findall(r"`(test_\w+|[A-Z]\w+\.[A-Z]\w+)`", text))


def defined_in(pattern, definition):
    return {".".join(found.groups()) for file in (ROOT / "tests").rglob(pattern)
            for found in re.finditer(definition, file.read_text(), re.MULTILINE)}


def test_every_test_that_the_reliability_page_names_exists():
    python = defined_in("*.py", r"^def (test_\w+)\(")
    cpp = defined_in("*.cpp", r"^(?:TYPED_)?TEST(?:_[FP])?\((\w+),\s+(\w+)\)")
    assert named_in(PAGE) - python - cpp == set()


def test_every_guarantee_on_the_reliability_page_names_a_test():
    tables = re.findall(r"^\| (?:guarantee|check) \|.*\n.*\n((?:\|.*\n)+)", PAGE, re.MULTILINE)
    rows = "".join(tables).splitlines()
    assert rows and [row for row in rows if not named_in(row)] == []
