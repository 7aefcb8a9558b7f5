"""Reads a TouchOSC layout, and works out the messages that its controls send, as the app would."""

import zlib
from xml.etree import ElementTree


def read_layout(data):
    """The root node of a .tosc file."""
    [root] = ElementTree.fromstring(zlib.decompress(data))
    return root


def properties(node):
    """By key: text, or for a frame or a colour a tuple of numbers."""
    return {
        each.findtext("key"): tuple(float(part.text) for part in each.find("value")) or each.findtext("value")
        for each in node.iterfind("properties/property")}


def initial(node, key):
    return node.findtext(f"values/value[key='{key}']/default")


def children(node):
    return node.findall("children/node")


def address(osc):
    partials = osc.findall("path/partial")
    assert all(partial.findtext("type") == "CONSTANT" for partial in partials)
    return "".join(partial.findtext("value") for partial in partials)


def sent_by(node, x):
    """The messages that go out when the control is moved to `x`, each as (address, argument, ...)."""
    def argument(partial):
        low, high = float(partial.findtext("scaleMin")), float(partial.findtext("scaleMax"))
        constant = partial.findtext("type") == "CONSTANT"
        number = float(partial.findtext("value")) if constant else low + x * (high - low)
        return {"FLOAT": float, "INTEGER": int}[partial.findtext("conversion")](number)

    return [(address(osc), *map(argument, osc.iterfind("arguments/partial")))
            for osc in node.iterfind("messages/osc[send='1']")]


def listens_to(node):
    return [address(osc) for osc in node.iterfind("messages/osc[receive='1']")]
