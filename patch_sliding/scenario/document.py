"""YAML text to dictionaries, lists and strings.

Scalars stay text, so YAML's own guesses (``1e-3`` a string, ``010`` eight, ``1:30`` ninety) never
reach a number.
"""

import re
from collections.abc import Collection, Iterator
from typing import Any

import yaml

from ..errors import ScenarioError

MAX_NESTING = 32

_SEMICOLON_LIST = re.compile(r"\[[^\[\]{}:\n]*;[^\[\]{}:\n]*\]")
_TYPOGRAPHY = str.maketrans(
    {"\u00a0": " ", "\u202f": " ", "\u2212": "-", "\u201c": '"', "\u201d": '"'}
)


def parse_document(text: str, keys: Collection[str]) -> Any:
    """The one document in `text`, with its keys in lower case.

    `keys` tell a title line from a broken first entry.
    """
    text = _SEMICOLON_LIST.sub(
        lambda found: found[0].replace(",", ".").replace(";", ","), text.translate(_TYPOGRAPHY)
    )
    try:
        events = yaml.parse(
            _without_title(text, keys), Loader=getattr(yaml, "CBaseLoader", yaml.BaseLoader)
        )
        documents = [
            _build(next(events), events, {}, 0)
            for e in events
            if isinstance(e, yaml.DocumentStartEvent)
        ]
    except yaml.MarkedYAMLError as error:
        place = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        hint = "; indent with spaces, not tabs" if re.search(r"^ *\t", text, re.MULTILINE) else ""
        raise ScenarioError(f"{place}not valid YAML: {error.problem}{hint}") from None
    except yaml.YAMLError as error:
        raise ScenarioError(f"not valid YAML: {str(error).splitlines()[0]}") from None
    documents = [document for document in documents if document != ""]
    if len(documents) != 1:
        raise ScenarioError(
            "the file is empty" if not documents else "more than one YAML document; keep one a file"
        )
    return documents[0]


def _without_title(text: str, keys: Collection[str]) -> str:
    title = re.match(r"\s*([^\W\d]+)[^:\n]*\n(?=\s*\S)", text)
    if title is None or title[1].lower() in keys:
        return text
    return "\n" * title[0].count("\n") + text[title.end() :]


def _build(event: Any, events: Iterator[Any], anchors: dict[str, Any], depth: int) -> Any:
    line = f"line {event.start_mark.line + 1}"
    if depth > MAX_NESTING:
        raise ScenarioError(f"{line}: nested deeper than the limit of {MAX_NESTING} levels")
    if isinstance(event, yaml.AliasEvent):
        if event.anchor not in anchors:
            raise ScenarioError(f"{line}: *{event.anchor} refers to no finished anchor")
        return anchors[event.anchor]
    value: Any
    if isinstance(event, yaml.ScalarEvent):
        value = event.value
    else:
        value = []
        while not isinstance(child := next(events), yaml.CollectionEndEvent):
            value.append(_build(child, events, anchors, depth + 1))
        if isinstance(event, yaml.MappingStartEvent):
            value = _mapping(value[::2], value[1::2], line)
    if event.anchor:
        anchors[event.anchor] = value
    return value


def _mapping(keys: list[Any], values: list[Any], line: str) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    for key, value in zip(keys, values, strict=True):
        if not isinstance(key, str):
            raise ScenarioError(f"{line}: a key must be a word")
        if (name := key.strip().lower()) in mapping:
            raise ScenarioError(f'{line}: "{name}" stands twice in this section; keep one')
        mapping[name] = value
    if isinstance(mapping.get("<<"), dict):
        return {**mapping.pop("<<"), **mapping}
    return mapping
