"""Warnings about config keys that nothing reads, which are often misspelt ones."""

import difflib
import sys
from collections.abc import Iterator
from typing import Any

from opp.study.job.job import Values


def warn_of_unread_keys(labels: dict[str, Values], interpolated: set[str]) -> None:
    """Warn of each key that nothing reads. `labels` maps it to a config that has it."""
    for label, values in sorted(labels.items()):
        if any(f"{key}.".startswith(f"{label}.") for key in interpolated):
            continue
        keys = list(dotted_keys(values))
        strays = [key for key in keys if any(f"{key}.".startswith(f"{x}.") for x in labels)]
        stray = next((key for key in strays if f"{key}.".startswith(f"{label}.")), label)
        nearest = _nearest_key(stray, [key for key in keys if key not in strays])
        advice = f"; did you mean {nearest}?" if nearest else ""
        print(f"warning: nothing reads {stray}, so it only labels runs{advice}", file=sys.stderr)


def _nearest_key(stray: str, real: list[str]) -> str | None:
    """Return the real key that is most like `stray`, which may lack or misspell its section."""
    section, _, name = stray.partition(".")
    if name and difflib.get_close_matches(section, ["solver_params"], cutoff=0.7):
        return f"+solver_params.{name}"
    spellings = {key.rpartition(".")[2]: key for key in real} | {key: key for key in real}
    for text in (stray, stray.rpartition(".")[2]):
        if close := difflib.get_close_matches(text, spellings, n=1, cutoff=0.7):
            return spellings[close[0]]
    return None


def dotted_keys(value: Any, place: str = "") -> Iterator[str]:
    """Yield the full key of each single value within `value`, which stands at the key `place`."""
    if not (isinstance(value, dict) and value):
        yield place
        return
    for name, inner in value.items():
        yield from dotted_keys(inner, f"{place}.{name}" if place else str(name))
