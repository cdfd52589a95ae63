"""JSON and XML, as a tree of dictionaries, lists and cells."""

import json
import re
from typing import Any
from xml.parsers import expat

import numpy as np

from gerrykern.support.errors import InputError
from gerrykern.tables.files.encoding import as_declared, as_utf8
from gerrykern.tables.files.web import is_page

#: Real feeds nest under ten levels deep. Anything beyond this is refused before it is built.
DEEPEST = 32
_START = re.compile(rb'[\xef\xbb\xbf\xff\xfe\s]*(?:(?P<json>\[\s*[\[{]|\{\s*")|<[?!A-Za-z_])')
_ENTITY = re.compile(rb"""(?s)<!--.*?-->|<!\[CDATA\[.*?]]>|&(?!(?:amp|lt|gt|quot|apos);)(\w+);""")
_DECLARED = re.compile(rb"""<\?xml[^>]*encoding=["']([\w.-]+)""")
_STRING = re.compile(rb'"[^"\\]*+(?:\\.[^"\\]*+)*+"?', re.S)
_SPACE = re.compile(r"\s*")


def is_nested(data: bytes) -> bool:
    """Whether a file starts as JSON or XML does. A web page does not count."""
    head = data[:2000].replace(b"\0", b"")
    start = _START.match(head)
    if start is None or start["json"]:
        return start is not None
    return b">" in head and b"office:spreadsheet" not in head and not is_page(data)


def read_tree(name: str, data: bytes, encoding: str | None, notes: list[str]) -> Any:
    """The content of a file that `is_nested`."""
    declared = _DECLARED.match(data)
    encoding = encoding or (as_declared(declared[1].decode(), data, notes) if declared else None)
    text = as_utf8(name, data, encoding, notes).lstrip()
    return _from_xml(name, text) if text.startswith(b"<") else _from_json(name, text)


def _too_deep(name: str) -> InputError:
    return InputError(
        f"{name}: is nested more than {DEEPEST} levels deep, which no file of results is. "
        "Give the part that holds the results, or save it as CSV."
    )


def _from_json(name: str, data: bytes) -> Any:
    """Parse JSON. Several values in a row, as in JSON Lines, become a list."""
    marks = np.frombuffer(_STRING.sub(b"", data), np.uint8)
    steps = np.isin(marks, list(b"[{")).astype(np.int8) - np.isin(marks, list(b"]}"))
    if steps[steps != 0].cumsum().max(initial=0) > DEEPEST:
        raise _too_deep(name)

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            seen: dict[str, int] = {}
            twice = next(key for i, (key, _) in enumerate(pairs) if seen.setdefault(key, i) != i)
            raise InputError(f"{name}: has the key {twice!r} twice in one object. Rename one.")
        return found

    decoder = json.JSONDecoder(object_pairs_hook=without_repeats, parse_int=str)
    text = data.decode().rstrip()
    values = []
    position = 0
    try:
        while position < len(text):
            value, end = decoder.raw_decode(text, position)
            values.append(value)
            position = _SPACE.match(text, end).end()  # type: ignore[union-attr]
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}, column {error.colno}: is not valid JSON ({error.msg}). "
            "Mend it there, or fetch the file again."
        ) from None
    return values[0] if len(values) == 1 else values


def _from_xml(name: str, data: bytes) -> Any:
    """Parse XML. An element becomes its text, or a dictionary that has any text under ""."""
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    open_elements: list[tuple[dict[str, Any], list[str]]] = [({}, [])]

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(open_elements) > DEEPEST:
            raise _too_deep(name)
        own = {key: value for key, value in attributes.items() if not key.startswith("xmlns")}
        open_elements.append((own, []))

    def end(tag: str) -> None:
        fields, pieces = open_elements.pop()
        text = "".join(pieces).strip()
        siblings, _ = open_elements[-1]
        key = tag.rpartition(":")[2]
        value = fields | {"": text} if fields and text else fields or text
        if key not in siblings:
            siblings[key] = value
        elif isinstance(siblings[key], list):
            siblings[key].append(value)
        else:
            siblings[key] = [siblings[key], value]

    def refuse_entity(entity: str, *_: object, line: int = 0) -> None:
        raise InputError(
            f"{name}, line {line or parser.CurrentLineNumber}: has the XML entity {entity!r}. "
            "Entities are never expanded or fetched, so write its text in its place."
        )

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda text: open_elements[-1][1].append(text)
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(data, True)
    except expat.ExpatError as error:
        raise InputError(
            f"{name}, line {error.lineno}: is not valid XML ({expat.ErrorString(error.code)}). "
            "Mend it there, or fetch the file again."
        ) from None
    # Under a document type, the parser drops an unknown entity from an attribute without a word.
    for found in _ENTITY.finditer(data) if b"<!DOCTYPE" in data else ():
        if found[1]:
            refuse_entity(found[1].decode(), line=data.count(b"\n", 0, found.start()) + 1)
    return next(iter(open_elements[0][0].values()))
