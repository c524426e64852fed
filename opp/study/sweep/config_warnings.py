"""Warnings about configs that do something other than they seem to.

A key that nothing reads is often a misspelt one, and Hydra's way of merging changes a layout in
two ways that are seldom meant.
"""

import difflib
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from typing import Any

from hydra.core.config_loader import ConfigLoader

from opp.problem.wording import listed
from opp.study.job.instances import GeneratedInstance
from opp.study.job.job import Job, Values, unread_keys
from opp.study.sweep.composer import override_key
from opp.study.sweep.config_files import Setting, dotted_keys, users_settings


class ConfigWarnings:
    """Gathers what a sweep's configs get wrong, and says each thing once.

    Without `may_import`, no own method is imported, and each is assumed to take all its keys.
    """

    def __init__(self, loader: ConfigLoader, config_name: str, may_import: bool = True) -> None:
        self._loader, self._config_name, self._may_import = loader, config_name, may_import
        self._is_said: dict[str, bool] = {}
        self._layouts: set[tuple[str, ...]] = set()
        self._unread: dict[str, Values] = {}
        self._is_taken: dict[tuple[str, str], bool] = {}

    def add(self, warning: str) -> None:
        self._is_said.setdefault(f"warning: {warning}", False)

    def look_at(self, lines: Sequence[str], values: Values, job: Job) -> None:
        """Take in the overrides and the config of a valid job."""
        for key in unread_keys(values):
            if not self._is_argument(key, job):
                self._unread[key] = values
        of_layout = tuple(x for x in lines if override_key(x).partition(".")[0] == "layout")
        if isinstance(job.source, GeneratedInstance) and of_layout not in self._layouts:
            self._layouts.add(of_layout)
            settings = users_settings(self._loader, self._config_name, lines)
            for warning in _layout_warnings(values["layout"], settings):
                self.add(warning)

    def say(self, interpolated: set[str], notes: Iterable[str] = ()) -> None:
        """Print what is new. `interpolated` has the keys that other values refer to."""
        for warning in unread_key_warnings(self._unread, interpolated):
            self.add(warning)
        for note in notes:
            self._is_said.setdefault(f"note: {note}", False)
        for message in [message for message, is_said in self._is_said.items() if not is_said]:
            print(message, file=sys.stderr)
            self._is_said[message] = True

    def _is_argument(self, key: str, job: Job) -> bool:
        """Say whether the dotted `key` stands beside a `_target_` whose function takes it."""
        section, _, name = key.partition(".")
        if section == "generator" and isinstance(job.source, GeneratedInstance):
            return job.source.transform is not None and name in job.source.transform.taken_beside()
        if section != "method" or job.own is None:
            return False
        if not self._may_import:
            return True
        if (job.own.target, name) not in self._is_taken:
            from opp.study.run.runner import JobRunner

            with closing(JobRunner()) as runner:
                self._is_taken[job.own.target, name] = name in runner.taken_beside(job)
        return self._is_taken[job.own.target, name]


def unread_key_warnings(labels: dict[str, Values], interpolated: set[str]) -> Iterator[str]:
    """Yield a warning for each key that nothing reads. `labels` maps it to a config that has it."""
    for label, values in sorted(labels.items()):
        if any(f"{key}.".startswith(f"{label}.") for key in interpolated):
            continue
        keys = list(dotted_keys(values))
        strays = [key for key in keys if any(f"{key}.".startswith(f"{x}.") for x in labels)]
        stray = next((key for key in strays if f"{key}.".startswith(f"{label}.")), label)
        nearest = _nearest_key(stray, [key for key in keys if key not in strays])
        if not nearest and stray.startswith("method.") and "_target_" in values["method"]:
            nearest = f"+method.params.{stray.partition('.')[2]}"
        advice = f"; did you mean {nearest}?" if nearest else ""
        yield f"nothing reads {stray}, so it only labels runs{advice}"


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


def _layout_warnings(layout: Values, settings: Sequence[Setting]) -> Iterator[str]:
    """Yield the warnings for a job's `layout`, which the user's `settings` have led to."""
    times = list(_given("layout.segment_time", settings))
    is_uneven = any(x.file and isinstance(t, list) and len(set(map(repr, t))) > 1 for x, t in times)
    own = [time for setting, time in times if setting.file.startswith("layout/")]
    if is_uneven and isinstance(time := layout.get("segment_time"), int) and [time] != own[-1:]:
        yield (
            f"layout.segment_time gives one time to all segments of {layout['name']}, whose own "
            "are uneven; layout.travel_scale multiplies them instead"
        )
    if layout.get("picker_count") is None:
        for setting, pickers in _given("layout.pickers", settings):
            if not isinstance(pickers, dict) or not _is_meant_to_replace(setting, pickers, layout):
                continue
            if kept := [name for name in layout["pickers"] if name not in pickers]:
                yield (
                    f"Hydra merges dicts, so layout.pickers keeps {listed(kept)} of "
                    f"{layout['name']} too; layout.picker_count=N replaces the pickers by N, and "
                    "'~layout.pickers' '+layout.pickers={...}' by your own"
                )


def _is_meant_to_replace(setting: Setting, pickers: Values, layout: Values) -> bool:
    """Tell a whole team from a change to some pickers, which a file can write in no other way."""
    zones = [zone for zone in pickers.values() if isinstance(zone, list)]
    return not setting.file or all(any(x in zone for zone in zones) for x in layout["buffers"])


def _given(key: str, settings: Sequence[Setting]) -> Iterator[tuple[Setting, Any]]:
    """Yield in order each setting that gives the dotted `key` a value, with that value."""
    for setting in settings:
        parts, place = key.split("."), setting.place.split(".") if setting.place else []
        value = setting.value if parts[: len(place)] == place else None
        for part in parts[len(place) :]:
            value = value.get(part) if isinstance(value, dict) else None
        if value is not None:
            yield setting, value
