"""YAML in which every scalar stays text, so that `007` and `NO` keep their spelling."""

from collections.abc import Iterator
from typing import Any

import yaml

from opp.problem.errors import InputError

MAX_CHARACTERS, MAX_DEPTH = 1_000_000, 20


def parse_yaml(text: str) -> Any:
    """Refuses duplicate keys, deep nesting and a second document."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"it is longer than the limit of {MAX_CHARACTERS:,} characters")
    try:
        events = iter(yaml.parse(text, Loader=yaml.BaseLoader))
        documents = [
            _value(next(events), events, {}, depth=0)
            for event in events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1
        raise InputError(f"line {line}: not valid YAML: {error.problem}") from None
    except yaml.YAMLError as error:
        raise InputError(f"not valid YAML: {str(error).splitlines()[0]}") from None
    documents = [document for document in documents if document != ""]
    if len(documents) != 1:
        raise InputError(f"it holds {len(documents)} YAML documents, and should hold one")
    return documents[0]


def _value(event: Any, events: Iterator[Any], anchors: dict[str, Any], depth: int) -> Any:
    line = event.start_mark.line + 1
    if depth > MAX_DEPTH:
        raise InputError(f"line {line}: it is nested more than {MAX_DEPTH} deep")
    if isinstance(event, yaml.AliasEvent):
        if event.anchor not in anchors:
            raise InputError(f"line {line}: *{event.anchor} refers to nothing before it")
        return anchors[event.anchor]
    value: Any
    if isinstance(event, yaml.ScalarEvent):
        value = event.value
    elif isinstance(event, yaml.SequenceStartEvent):
        value = [_value(item, events, anchors, depth + 1) for item in _members(events)]
    else:
        value = {}
        for key_event in _members(events):
            key = _value(key_event, events, anchors, depth + 1)
            if not isinstance(key, str) or key in value:
                cause = (
                    f"key {key!r} appears twice" if isinstance(key, str) else "a key is not text"
                )
                raise InputError(f"line {key_event.start_mark.line + 1}: {cause}")
            value[key] = _value(next(events), events, anchors, depth + 1)
    anchors[event.anchor] = value
    return value


def _members(events: Iterator[Any]) -> Iterator[Any]:
    while not isinstance(event := next(events), yaml.CollectionEndEvent):
        yield event
