"""The README and the manual, for the tests that follow them as they are printed."""

import re
import textwrap

from .process import ROOT

PAGES = {str(file.relative_to(ROOT)): file.read_text()
         for file in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])}


def blocks(page, language):
    fenced = re.findall(rf"^ *```{language}\n(.*?)^ *```$", PAGES[page], re.M | re.S)
    return [textwrap.dedent(block) for block in fenced]


def block(page, words, language="sh"):
    """The page's one block that holds those words."""
    (found,) = [text for text in blocks(page, language) if words in text]
    return found


def quoted(page, words):
    """The one command or setting in the page's prose that holds those words."""
    prose = re.sub(r"```.*?```", "", PAGES[page], flags=re.S)
    (found,) = {text for text in re.findall(r"`([^`]+)`", prose) if words in text}
    return found
