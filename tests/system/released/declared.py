"""Facts about the surfaces that declare themselves: the protocol, the C header and the command lines."""

import re
import subprocess

from google.protobuf.descriptor_pb2 import FieldDescriptorProto, FileDescriptorSet

from harness.installation import output
from harness.process import BUILD, ROOT, program


def _enum_facts(enum, scope):
    for value in enum.value:
        yield f"{scope}.{enum.name}.{value.name} = {value.number}"


def _message_facts(message, scope):
    scope = f"{scope}.{message.name}"
    for field in message.field:
        words = [field.type_name[1:] or FieldDescriptorProto.Type.Name(field.type)[len("TYPE_"):].lower()]
        if field.label == field.LABEL_REPEATED:
            words.insert(0, "repeated")
        elif field.proto3_optional:
            words.insert(0, "optional")
        elif field.HasField("oneof_index"):
            words.append(f"in {message.oneof_decl[field.oneof_index].name}")
        yield f"{scope}.{field.name} = {field.number} {' '.join(words)}"
    yield from _facts_within(message.nested_type, message.enum_type, scope)


def _facts_within(messages, enums, scope):
    for message in messages:
        yield from _message_facts(message, scope)
    for enum in enums:
        yield from _enum_facts(enum, scope)


def protobuf(folder):
    files = sorted((ROOT / "proto").rglob("*.proto"))
    output("protoc", "-I", ROOT / "proto", f"--descriptor_set_out={folder}/set", *files)
    for file in FileDescriptorSet.FromString((folder / "set").read_bytes()).file:
        yield from _facts_within(file.message_type, file.enum_type, file.package)


def c_library(folder):
    (library,) = BUILD.glob("lib*/**/libcarillon.so")
    header = ROOT / "server/apps/libcarillon/carillon.h"
    yield "soname " + re.search(r"SONAME +(\S+)", output("objdump", "--private-headers", library))[1]

    exported = output("nm", "--dynamic", "--defined-only", "--format=just-symbols", library).split()
    output("gcc", "-fsyntax-only", "-aux-info", folder / "prototypes", "-x", "c", header)
    prototypes = (folder / "prototypes").read_text()
    for name in exported:
        result, takes = re.search(rf"extern (.*?) ?{name} (\(.*);", prototypes).groups()
        yield f"function {name} {takes} gives {result}"

    code = re.sub(r"/\*.*?\*/", "", header.read_text(), flags=re.S)
    yield from re.findall(r"typedef [\w *]+;", code)
    yield from (f"macro {name}" for name in re.findall(r"#define (\w+) ", code))
    for body in re.findall(r"enum \{(.*?)\}", code, re.S):
        yield from (f"constant {' '.join(constant.split())}" for constant in body.split(","))
    for name, body in re.findall(r"struct (\w+) \{(.*?)\}", code, re.S):
        fields = [" ".join(field.split()) for field in body.split(";")[:-1]]
        yield from (f"struct {name} field {place:02} is {field}" for place, field in enumerate(fields, 1))
        if fields[0] != "size_t size":
            yield f"struct {name} ends after field {len(fields):02}"


def _help(name, *words):
    return subprocess.check_output([program(name), *words, "--help"], text=True)


def _rows(text):
    """The left column of a help's tables."""
    return re.findall(r"^  (\S+(?: \S+)*)", text, re.M)


def _options(text):
    for row in _rows(text):
        names, _, value = row.partition(" ")
        if names.startswith("-"):
            takes_one = value and not value.startswith(("Excludes", "Needs"))
            yield from (name + (" VALUE" if takes_one else "") for name in names.split(","))


def client_commands():
    """Such as "route add"."""
    rows = [row for row in _rows(_help("carillon")) if not row.startswith("-")]
    return [re.match(r"[a-z]+( [a-z][a-z-]*)?", row)[0] for row in rows]


def _client_command(command, everywhere):
    """What it takes, and what it cannot do without."""
    text = _help("carillon", *command.split())
    usage = text.splitlines()[0].removeprefix(f"Usage: carillon {command}")
    takes, needs, place = set(_options(text)) - everywhere, set(), 0
    for argument in re.findall(r"\[[^]]*\](?:\.\.\.)?|-\S+ \S+|\S+", usage):
        name = argument.lstrip("[").split()[0]
        if not name.startswith("-"):
            name = f"word{(place := place + 1)}"
            takes |= {name, "more words"} if "..." in argument else {name}
        if not argument.startswith("["):
            needs.add(name)
    return takes, needs


def _plain_program(name):
    text = _help(name)
    words = [row for row in _rows(text) if not row.startswith("-")]
    takes = set(_options(text)) | {f"word{place}" for place, _ in enumerate(words, 1)}
    needs = {f"word{words.index(row) + 1}" if row in words else row.split()[0].split(",")[-1]
             for row in _rows(text) if "REQUIRED" in row}
    return takes, needs


def command_lines(recorded):
    everywhere = set(_options(_help("carillon")))
    usages = {f"carillon {command}": _client_command(command, everywhere) for command in client_commands()}
    usages |= {name: _plain_program(name) for name in ("carillond", "carillon-render")}
    for command, (takes, needs) in (usages | {"carillon": (everywhere, set())}).items():
        yield from (f"{command} takes {argument}" for argument in takes)
        lead = f"{command} needs no more than:"
        yield " ".join([lead, *sorted(needs)])
        yield from (fact for fact in recorded if fact.startswith(lead) and needs <= set(fact.split()))
